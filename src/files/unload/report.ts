import { asError, RingwireError } from '../../errors.js';

export interface UnloadReport {
  /** The rows that this run passed to the output. */
  readonly rows: number;
  /** The bytes that this run wrote, after compression. A Parquet file counts once it is closed. */
  readonly bytes: number;
  /** The fraction of the work that is done, from 0 to 1, including that of earlier runs. */
  readonly share: number;
  /** What the checkpoint showed as done by earlier runs. */
  readonly earlier: { readonly rows: number; readonly share: number };
  /** The finished files. Empty until the end, and for a stream. */
  readonly files: readonly string[];
  /** Whether the reader of the stream or pipe closed it before the last row. */
  readonly closedEarly: boolean;
  readonly seconds: number;
}

/** An unload stopped after it had begun to read. It has the code of its `cause`, or else ABORTED. */
export class UnloadError extends RingwireError {
  override name = 'UnloadError';

  /** @internal */
  constructor(
    cause: unknown,
    readonly report: UnloadReport,
  ) {
    super(cause instanceof RingwireError ? cause.code : 'ABORTED', asError(cause).message, { cause });
  }
}
