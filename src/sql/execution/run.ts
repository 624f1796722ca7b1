import { tmpdir } from 'node:os';
import { onAbort } from '../../cluster/index.js';
import {
  Engine,
  EngineError,
  type QueryResult,
  type StagedColumn,
  type StagedTable,
  type TypeMapping,
} from '../../duckdb/index.js';
import { asError, RingwireError, ValueError } from '../../errors.js';
import type { RawRows, Source } from '../../mapping/index.js';
import type { CqlType } from '../../protocol/index.js';
import { SqlError } from '../sql-error.js';
import { STAGING } from '../typing/cassandra-types.js';
import { udfsIn } from '../typing/udf.js';
import { TableSizes } from './table-sizes.js';

export type Staging = Pick<StagedTable, 'append' | 'flush' | 'finish'>;

export interface RunOptions {
  readonly memoryBytes: number;
  readonly spillBytes: number;
  /** Any of these cancels the statement. */
  readonly signals: readonly (AbortSignal | undefined)[];
}

/** One statement while it runs. It has a DuckDB of its own, opened on first use, so that its end leaves nothing behind. */
export class Run {
  readonly signal: AbortSignal;
  readonly sizes: TableSizes;
  private readonly controller = new AbortController();
  private readonly stopListening: () => void;
  private readonly definedUdfs = new Set<string>();
  private opening: Promise<Engine> | undefined;

  constructor(private readonly options: RunOptions) {
    this.signal = this.controller.signal;
    this.sizes = new TableSizes(this.signal);
    this.stopListening = onAbort(options.signals, (error) => this.controller.abort(error));
  }

  engine(): Promise<Engine> {
    const { memoryBytes, spillBytes } = this.options;
    return (this.opening ??= Engine.open({ memoryBytes, spillBytes, signal: this.signal }));
  }

  async execute(sql: string): Promise<void> {
    await (await this.engineFor(sql)).run(sql);
  }

  async query(sql: string): Promise<QueryResult> {
    return (await this.engineFor(sql)).query(sql);
  }

  /** The number of rows in what can follow FROM. */
  async count(from: string): Promise<number> {
    const [row] = await (await this.query(`SELECT count(*) FROM ${from}`)).toArray();
    return Number(row![0]);
  }

  /** Fills a new table with rows that are not Cassandra's. See `openStaging`. */
  async stage(
    table: string,
    types: readonly CqlType[],
    pages: Source<RawRows>,
    describeColumn: (position: number) => string,
  ): Promise<void> {
    const columns = types.map((type, i) => ({ type, label: describeColumn(i) }));
    const staging = await this.openStaging(table, columns, STAGING);
    for await (const page of pages) staging.append(page);
    await staging.finish();
  }

  /** Creates a table whose columns are `v0`, `v1`…. `label` names a column in the error for a value that does not fit. */
  async openStaging(
    table: string,
    columns: readonly (Omit<StagedColumn, 'name'> & { readonly label: string })[],
    mapping: TypeMapping,
  ): Promise<Staging> {
    const engine = await this.engine();
    const named = columns.map((column, i) => ({ ...column, name: `v${i}` }));
    const staged = await engine.stage(table.replaceAll('"', ''), named, mapping);
    return {
      append(page) {
        try {
          staged.append(page);
        } catch (error) {
          if (!(error instanceof ValueError && error.column !== undefined)) throw error;
          const { cause } = error;
          const { label } = columns[Number(error.column.slice(1))]!;
          throw new ValueError(`${label}: ${asError(cause).message}`, { cause });
        }
      },
      flush: () => staged.flush(),
      finish: () => staged.finish(),
    };
  }

  /** Turns an error of this statement into the one that the user sees. `text` is the statement's text. */
  translateError(error: unknown, text: string): unknown {
    if (error instanceof SqlError) return error.locate(text);
    if (this.signal.aborted) return this.signal.reason;
    const isTooDeep =
      (error instanceof RangeError && error.message.includes('call stack')) ||
      (error instanceof EngineError &&
        /^[^\n]*(Parser|Binder) Error: Max expression depth/.test(error.message));
    if (isTooDeep) {
      return new SqlError('SQL_UNSUPPORTED', 'The statement is nested too deeply.', undefined, {
        cause: error,
      });
    }
    if (!(error instanceof EngineError)) return error;
    if (error.isNotImplemented) {
      const message =
        'This combination of joins and subqueries is not supported. Write the subquery as a join, or give it a name in WITH.';
      return new SqlError('SQL_UNSUPPORTED', message, undefined, { cause: error });
    }
    if (error.isOverSpillLimit) {
      const message =
        `The statement needs more temporary files than the setting "spillBytes" (${this.options.spillBytes}) or the space in ${tmpdir()} allows. ` +
        'Check that each join has a condition, or raise the setting.';
      return new SqlError('SQL_FAILED', message, undefined, { cause: error });
    }
    // Below its first line, DuckDB quotes our SQL, which the user did not write.
    const reason = (csvProblem(error.message) ?? error.message.split('\n')[0]!)
      .replace(/^Invalid Input Error: /, '')
      .replace(/ when casting from source column .*/, '')
      .replace(/\p{Cc}/gu, '');
    const advice = error.isOutOfMemory ? ' Raise option "memoryBytes".' : '';
    return new SqlError('SQL_FAILED', `The query failed: ${reason}${advice}`, undefined, { cause: error });
  }

  async close(): Promise<void> {
    this.stopListening();
    this.controller.abort(new RingwireError('CLOSED', 'The statement has ended.'));
    await this.opening?.then(
      (engine) => engine.close(),
      () => undefined,
    );
  }

  private async engineFor(sql: string): Promise<Engine> {
    const engine = await this.engine();
    const missing = udfsIn(sql).filter(({ name }) => !this.definedUdfs.has(name));
    for (const { name } of missing) this.definedUdfs.add(name);
    await engine.define(missing);
    return engine;
  }
}

/** Summarises a CSV error, for which DuckDB gives the cause and the file below the first line of its message. */
function csvProblem(message: string): string | undefined {
  const file = /^ {2}file = (.*)/m.exec(message)?.[1];
  if (file === undefined) return undefined;
  const line = /^.*CSV Error on Line: (\d+)/.exec(message)?.[1];
  const cause = /^(?:Invalid unicode|Value with unterminated|Expected Number|Maximum line size).*/m.exec(
    message,
  )?.[0];
  return `${file}${line ? `, line ${line}` : ''}: ${cause ?? 'It cannot be read as CSV. Its lines must all end in the same way.'}`;
}
