import { onAbort } from '../../cluster/index.js';
import { Engine, EngineError, type QueryResult } from '../../duckdb/index.js';
import { asError, RingwireError, ValueError } from '../../errors.js';
import type { RawRows, Source } from '../../mapping/index.js';
import type { CqlType } from '../../protocol/index.js';
import { SqlError } from '../sql-error.js';
import { STAGING } from '../typing/cassandra-types.js';
import { udfsIn } from '../typing/udf.js';

export interface RunOptions {
  readonly memoryBytes: number;
  /** Any of these cancels the statement. */
  readonly signals: readonly (AbortSignal | undefined)[];
}

/** One statement while it runs. It has a DuckDB of its own, opened on first use, so that its end leaves nothing behind. */
export class Run {
  readonly signal: AbortSignal;
  private readonly controller = new AbortController();
  private readonly stopListening: () => void;
  private readonly definedUdfs = new Set<string>();
  private opening: Promise<Engine> | undefined;

  constructor(private readonly options: RunOptions) {
    this.signal = this.controller.signal;
    this.stopListening = onAbort(options.signals, (error) => this.controller.abort(error));
  }

  engine(): Promise<Engine> {
    return (this.opening ??= Engine.open({ memoryBytes: this.options.memoryBytes, signal: this.signal }));
  }

  async execute(sql: string): Promise<void> {
    await (await this.engineFor(sql)).run(sql);
  }

  async query(sql: string): Promise<QueryResult> {
    return (await this.engineFor(sql)).query(sql);
  }

  /**
   * Fills a new table, whose columns are `v0`, `v1`…. `describeColumn` names a column in the error for a value
   * that does not fit.
   */
  async stage(
    table: string,
    types: readonly CqlType[],
    pages: Source<RawRows>,
    describeColumn: (position: number) => string,
  ): Promise<void> {
    const engine = await this.engine();
    const columns = types.map((type, i) => ({ name: `v${i}`, type }));
    const staged = await engine.stage(table, columns, STAGING);
    for await (const page of pages) {
      try {
        staged.append(page);
      } catch (error) {
        if (!(error instanceof ValueError && error.column !== undefined)) throw error;
        const { cause } = error;
        throw new ValueError(`${describeColumn(Number(error.column.slice(1)))}: ${asError(cause).message}`, {
          cause,
        });
      }
    }
    await staged.finish();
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
