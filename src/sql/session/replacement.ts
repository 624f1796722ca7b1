import { randomBytes } from 'node:crypto';
import { Table } from '../../client/index.js';
import { columnNames, displayTable, type TableName, type TableSchema } from '../../cluster/index.js';
import { abortError, asError, ServerError } from '../../errors.js';
import type { TableDefinition } from '../../mapping/index.js';
import { SaveError, type SaveReport } from '../../writer/index.js';
import type { Catalog } from '../catalog/catalog.js';
import { insert } from '../execution/insert.js';
import type { AnalyzedQuery } from '../execution/query.js';
import { invalid, SqlError } from '../sql-error.js';
import type { Task } from './task.js';
import type { TableRef } from './views.js';

// Cassandra documents this limit on the name of a table.
const MAX_NAME_LENGTH = 48;

// Any other error of a DROP, such as a timeout, leaves its outcome open.
const REFUSALS = ['UNAUTHORIZED', 'INVALID_QUERY', 'CONFIG_ERROR'];

const STATES = {
  unchanged: 'is unchanged',
  dropping: 'may have been dropped',
  dropped: 'was dropped, and may not have been created again',
  created: 'was replaced, and may lack some of its new rows',
};

/**
 * One REPLACE TABLE of a table that exists. Cassandra cannot rename a table, nor check a definition without
 * creating it. So the new table is first made in full under another name, as a draft. Whatever the server refuses,
 * it refuses there, and if anything fails after the DROP, the draft still has the rows.
 */
export class Replacement {
  private state: keyof typeof STATES = 'unchanged';
  private readonly draft: TableName;
  private readonly catalog: Catalog;
  /** For the steps that an abort must not come between, and for tidying up after one. */
  private readonly uncancellable: Catalog;

  constructor(
    private readonly task: Task,
    private readonly ref: TableRef,
    private readonly old: TableSchema,
    private readonly definition: TableDefinition,
  ) {
    const { call } = task;
    const suffix = `_draft_${randomBytes(4).toString('hex')}`;
    this.draft = {
      keyspace: old.keyspace,
      name: old.name.slice(0, MAX_NAME_LENGTH - suffix.length) + suffix,
    };
    this.catalog = call.catalog(ref.catalogEntry);
    this.uncancellable = call.catalog(ref.catalogEntry, {
      ...call.caller,
      signal: new AbortController().signal,
    });
  }

  /** Gives a report if there is a query. */
  async run(query: AnalyzedQuery | undefined): Promise<SaveReport | undefined> {
    const { call } = this.task;
    const { old, draft } = this;
    await this.checkDroppable();
    const { table } = await call.cassandraTable(this.ref);
    let report: SaveReport | undefined;
    try {
      // The server gives the same warnings again for the table itself.
      const quiet = call.catalog(this.ref.catalogEntry, { ...call.caller, warn: () => undefined });
      await quiet.createTable(draft.keyspace, draft.name, this.definition);
      if (query) report = await this.fill(table, query);
      else await this.swap();
    } catch (error) {
      throw await this.settleFailure(error, table, query !== undefined);
    }
    const leftover = await this.dropDraft();
    if (leftover) call.caller.warn(leftover);
    if (old.indexes.length > 0) {
      const names = columnNames(old.indexes).join(', ');
      call.caller.warn(`The indexes of ${displayTable(old)} were dropped with it: ${names}.`);
    }
    return report;
  }

  private async checkDroppable(): Promise<void> {
    const { old, catalog } = this;
    const name = displayTable(old);
    if (old.isView) invalid(`${name} is a materialized view, and this needs a table.`);
    const views = await catalog.viewsOf(old);
    if (views.length > 0) {
      invalid(
        `${name} cannot be replaced while it has materialized views. Drop them with CQL: ${views.join(', ')}.`,
      );
    }
    if (this.task.call.settings(this.ref).confirmTruncate) return;
    const advice = 'set confirm.truncate=true.';
    const hasRows = await catalog.hasRows(old).catch((cause: unknown) => {
      this.task.run.signal.throwIfAborted();
      const message = `Whether ${name} has rows could not be read from all its replicas (${asError(cause).message}). To replace it anyway, ${advice}`;
      throw new SqlError('SQL_FAILED', message, undefined, { cause });
    });
    if (hasRows) invalid(`REPLACE TABLE removes every row of ${name}. To allow that, ${advice}`);
  }

  private async fill(table: Table, query: AnalyzedQuery): Promise<SaveReport> {
    const { call, run } = this.task;
    const { ttl, writetime } = call.settings(this.ref);
    const { table: draft, schema } = await call.cassandraTable({ ...this.ref, table: this.draft.name });
    const truncate = (): Promise<void> => this.swap();
    return insert(run, query, { table, schema, columns: query.names, ttl, writetime, draft, truncate });
  }

  private async swap(): Promise<void> {
    const { keyspace, name } = this.old;
    // The first rows may have arrived while the draft was made.
    await this.checkDroppable();
    this.task.run.signal.throwIfAborted();
    this.state = 'dropping';
    await this.uncancellable.dropTable(keyspace, name, { ifExists: true }).catch((error: unknown) => {
      if (error instanceof ServerError && REFUSALS.includes(error.code)) this.state = 'unchanged';
      throw error;
    });
    this.state = 'dropped';
    await this.uncancellable.createTable(keyspace, name, this.definition);
    this.state = 'created';
  }

  /** Drops the draft unless it is needed, and gives the error to throw, which says what is left. */
  private async settleFailure(error: unknown, table: Table, hasQuery: boolean): Promise<unknown> {
    const { signal } = this.task.run;
    const isUnchanged = this.state === 'unchanged';
    const ofDraft =
      hasQuery && !isUnchanged
        ? `All the new rows are in ${displayTable(this.draft)}. Copy them from there, and then drop it.`
        : await this.dropDraft();
    const left = `Table ${displayTable(this.old)} ${STATES[this.state]}.${ofDraft ? ` ${ofDraft}` : ''}`;
    // Code that cancels a statement seldom reads its error.
    if (signal.aborted && (ofDraft || !isUnchanged)) Table.access(table).source.cluster.warnings.emit(left);

    if (isUnchanged) {
      if (signal.aborted) return signal.reason;
      // These two are about the draft, which would mislead. Other errors are the same as for CREATE TABLE.
      if (!ofDraft && !(error instanceof SaveError || error instanceof ServerError)) return error;
    } else if (this.state === 'created') {
      const failure =
        error instanceof SaveError
          ? error
          : SaveError.beforeAnyRow(signal.aborted ? abortError(signal) : asError(error));
      failure.message += `\n${left}`;
      return failure;
    }
    return new SqlError('SQL_FAILED', `${left} REPLACE TABLE failed: ${asError(error).message}`, undefined, {
      cause: error,
    });
  }

  /** Gives a sentence for the user if that fails. */
  private async dropDraft(): Promise<string | undefined> {
    const { draft } = this;
    try {
      await this.uncancellable.dropTable(draft.keyspace, draft.name, { ifExists: true });
      return undefined;
    } catch (error) {
      return `The draft ${displayTable(draft)} could not be dropped (${asError(error).message}). Drop it yourself.`;
    }
  }
}
