import {
  displayTable,
  type RetryOptions,
  type PreparedStatement,
  type StatementCache,
} from '../../cluster/index.js';
import { SchemaError } from '../../errors.js';
import { EntryEncoder, type EntryOptions } from './entry-encoder.js';
import type { StatementPlan } from './statements.js';

// An entry has one byte for its statement's number.
const MAX_STATEMENTS = 256;

/** The statements of one save and their encoders, by statement number. More can be added while the save runs. */
export class PreparedEntries {
  /** Replaced when one is added, as a request keeps the list that it was made with. */
  statements: readonly PreparedStatement[] = [];
  readonly encoders: EntryEncoder[] = [];

  constructor(private readonly cache: StatementCache) {}

  async add(plan: StatementPlan, options: EntryOptions, retryOptions: RetryOptions): Promise<EntryEncoder> {
    const statement = await this.cache.prepare(plan.cql, retryOptions);
    if (this.statements.length === MAX_STATEMENTS) {
      const message = `${displayTable(options.table)} has been altered too often for one save. Start another.`;
      throw new SchemaError('SCHEMA_CHANGED', message, []);
    }
    const encoder = new EntryEncoder(this.statements.length, plan, statement.variables, options);
    this.statements = [...this.statements, statement];
    this.encoders.push(encoder);
    return encoder;
  }
}
