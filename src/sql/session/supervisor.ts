import { onAbort } from '../../cluster/index.js';
import { SaveError } from '../../writer/index.js';
import type { Run } from '../execution/run.js';
import { SqlError } from '../sql-error.js';
import type { StatementResult } from './task.js';

/** A statement whose columns are known. It must be closed. */
export interface OpenResult extends Pick<StatementResult, 'columns' | 'report'> {
  readonly pages: AsyncIterable<unknown[][]>;
  readonly warnings: readonly string[];
  close(): Promise<void>;
}

const SECRET = /auth\.password|cassandra:\/\/[^\s@]{0,1000}@/;

/** Sees that each statement frees what it holds, however it ends, and that its errors make sense to the user. */
export class Supervisor {
  /** The function that closes each running statement. */
  private readonly running = new Set<() => Promise<void>>();

  async watch(
    run: Run,
    text: string,
    warnings: readonly string[],
    start: () => Promise<StatementResult>,
  ): Promise<OpenResult> {
    const starting = start();
    let closing: Promise<void> | undefined;
    const close = (): Promise<void> =>
      (closing ??= starting
        .catch(() => undefined)
        .then(() => run.close())
        .finally(() => this.running.delete(close)));
    this.running.add(close);
    // An abort closes the statement at once, because the consumer of a stream may never ask for another row.
    onAbort(run.signal, () => void close().catch(() => undefined));

    async function* guarded({ columns, pages }: StatementResult): AsyncGenerator<unknown[][], void> {
      // A statement without rows has already made its change, so a later abort must not fail it.
      if (columns.length === 0) return;
      try {
        run.signal.throwIfAborted();
        for await (const page of pages) {
          yield page;
          run.signal.throwIfAborted();
        }
      } catch (error) {
        throw userFacingError(run, error, text);
      }
    }
    try {
      const outcome = await starting;
      const { columns, report } = outcome;
      return {
        columns,
        report,
        pages: guarded(outcome),
        warnings: [...warnings, ...(report?.warnings ?? [])],
        close,
      };
    } catch (error) {
      const thrown = userFacingError(run, error, text);
      await close();
      throw thrown;
    }
  }

  async endAll(): Promise<void> {
    await Promise.allSettled([...this.running].map((end) => end()));
  }
}

function userFacingError(run: Run, error: unknown, text: string): unknown {
  // A SaveError is passed on, because its report says which rows were written. That matters most after an abort.
  if (error instanceof SaveError) return error;
  if (!(error instanceof SqlError && SECRET.test(text))) return run.translateError(error, text);
  return error.code === 'SQL_SYNTAX'
    ? new SqlError(
        error.code,
        'The statement has a syntax error. It is not quoted, as it may hold a password.',
      )
    : error;
}
