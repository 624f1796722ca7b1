import { asError, RingwireError } from '../../errors.js';

export interface UnloadReport {
  /** Handed to the output by this run. */
  readonly rows: number;
  /** Written by this run, after compression. A Parquet file counts once it is closed. */
  readonly bytes: number;
  /** How much of the work is done, from 0 to 1, with that of earlier runs. */
  readonly share: number;
  /** What the checkpoint showed as done by earlier runs. */
  readonly earlier: { readonly rows: number; readonly share: number };
  /** The finished files. Empty until the end, and for a stream. */
  readonly files: readonly string[];
  /** Whoever read the stream or pipe closed it before the last row. */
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
