import { asError, RingwireError } from '../../errors.js';
import type { SaveReport } from '../../writer/index.js';

/** A row that failed. */
export interface Reject {
  readonly file: string;
  readonly line: number;
  readonly column?: string;
  /** Why the row failed, without its file, line and column. */
  readonly reason: string;
  /** `unknown` if the row may have been stored despite the error. */
  readonly outcome: 'rejected' | 'unknown';
  readonly error: Error;
}

/** Once a load has ended, its five outcomes add up to `taken`. In a dry run, `written` counts the rows that would be sent. */
export interface LoadReport {
  readonly taken: number;
  readonly written: number;
  readonly rejected: number;
  readonly unknown: number;
  readonly notApplied: number;
  readonly notSent: number;
  /** The rows that the checkpoint showed as settled by earlier runs, and how many of those had failed. */
  readonly earlier: { readonly rows: number; readonly failed: number };
  /** The files that hold failed rows. */
  readonly rejectsFiles: readonly string[];
  readonly warnings: readonly string[];
  readonly requests: number;
  readonly retries: number;
  /** The bytes read from the inputs as they are stored. `totalBytes` is absent if an input is a stream. */
  readonly bytesRead: number;
  readonly totalBytes?: number;
  /** For one of several shares, a digest of all the files' names and sizes. Shares that differ in it may have missed rows. */
  readonly listing?: string;
  readonly seconds: number;
}

/** What the writer, or a dry run in its place, has counted. */
export type Counts = Partial<SaveReport> &
  Pick<SaveReport, 'taken' | 'rejected' | 'notSent' | 'settledThrough'>;

/** A load stopped after it had begun to take rows. It has the code of its `cause`, where that has one. */
export class LoadError extends RingwireError {
  override name = 'LoadError';

  /** @internal */
  constructor(
    cause: unknown,
    readonly report: LoadReport,
  ) {
    super(cause instanceof RingwireError ? cause.code : 'SAVE_FAILED', asError(cause).message, { cause });
  }
}
