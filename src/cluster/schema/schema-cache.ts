import { closedError, SchemaError } from '../../errors.js';
import type { SchemaChange } from '../../protocol/index.js';
import type { ControlConnection } from '../network/control-connection.js';
import type { Node } from '../network/node.js';
import { PromiseCache } from '../promise-cache.js';
import { ChangeLog } from './change-log.js';
import { readTable } from './schema-tables.js';
import { quoteTable, type TableName } from './table-name.js';
import type { TableSchema } from './table-schema.js';

const MAX_TABLES = 2000;

// How many more nodes are asked for a table that one node lacks.
const FURTHER_NODES = 2;

export interface SchemaCacheContext {
  readonly control: ControlConnection;
  readonly localNodes: () => readonly Node[];
  /** How long a read waits for a node, unless its caller says otherwise. */
  readonly outageTimeoutMs: number;
  readonly closing: AbortSignal;
}

/** Reads the schemas of tables when they are first needed, and keeps them until the schema changes. */
export class SchemaCache {
  readonly changes = new ChangeLog();
  private readonly tables = new PromiseCache<TableSchema>(MAX_TABLES);

  constructor(private readonly context: SchemaCacheContext) {}

  /** Rises whenever the schema may have changed. */
  get epoch(): number {
    return this.changes.now;
  }

  async table(name: TableName, maxWaitMs = this.context.outageTimeoutMs): Promise<TableSchema> {
    if (this.context.closing.aborted) throw closedError();
    return this.tables.get(quoteTable(name), () => this.freshTable(name, () => true, maxWaitMs));
  }

  /** Bypasses the cache. If the table is missing or does not fit, other nodes are asked, as the first may be behind. */
  async freshTable(
    name: TableName,
    fits: (table: TableSchema) => boolean,
    maxWaitMs = 0,
  ): Promise<TableSchema> {
    const { control, localNodes } = this.context;
    let asked: string | undefined;
    const first = control.use((connection) => {
      asked = connection.address;
      return readTable(connection, name);
    }, maxWaitMs);
    try {
      if (fits(await first)) return await first;
    } catch (error) {
      if (!(error instanceof SchemaError)) throw error;
    }

    const others = localNodes().filter((node) => node.isUp && !node.isSuspect && node.address !== asked);
    const answers = await Promise.allSettled(
      others.slice(0, FURTHER_NODES).map((node) => readTable(node.connections[0]!, name)),
    );
    const tables = answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []));
    return tables.find(fits) ?? first;
  }

  /** Without a `change`, anything may have changed. */
  invalidate(change?: SchemaChange): void {
    this.tables.clear();
    this.changes.note(change);
  }
}
