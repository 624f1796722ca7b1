import { RingwireError } from '../errors.js';

export type Outcome = 'rejected' | 'unknown' | 'not-applied' | 'not-sent';

/** A row that was not written, or may not have been. */
export interface Failure {
  /** The row's position in the source, from 0. */
  readonly index: number;
  /** By column, decoded from what was encoded. If encoding failed, the input itself. */
  readonly values: unknown;
  readonly column?: string;
  readonly error: Error;
  readonly outcome: Outcome;
}

/** Once a save has ended, its five outcomes add up to `taken`. */
export interface SaveReport {
  readonly taken: number;
  readonly written: number;
  /** Certainly not stored. */
  readonly rejected: number;
  /** Perhaps stored: an attempt got no clear answer. */
  readonly unknown: number;
  /** With `ifNotExists`: the row was there already. */
  readonly notApplied: number;
  /** The save stopped before their turn. */
  readonly notSent: number;
  /** The number of leading rows whose outcome is final. A later save can start from this row. */
  readonly settledThrough: number;
  /** Properties of the first row that matched no column. */
  readonly unmatched: readonly string[];
  readonly warnings: readonly string[];
  readonly requests: number;
  /** Requests that repeated an earlier one. */
  readonly retries: number;
  /** The encoded values of the rows written. */
  readonly bytes: number;
  readonly seconds: number;
}

/** A save stopped early. `cause` says why. */
export class SaveError extends RingwireError {
  override name = 'SaveError';
  declare readonly code: 'SAVE_FAILED' | 'ABORTED';
  /** The rows that were not written and that no `onError` took, in input order. */
  declare readonly failures: readonly Failure[];

  /** @internal */
  static beforeAnyRow(cause: Error): SaveError {
    const outcomes = {
      taken: 0,
      written: 0,
      rejected: 0,
      unknown: 0,
      notApplied: 0,
      notSent: 0,
      settledThrough: 0,
    };
    const report = {
      ...outcomes,
      unmatched: [],
      warnings: [],
      requests: 0,
      retries: 0,
      bytes: 0,
      seconds: 0,
    };
    return new SaveError(cause.message, cause, report, []);
  }

  /** @internal */
  constructor(
    reason: string,
    cause: unknown,
    readonly report: SaveReport,
    failures: readonly Failure[],
  ) {
    const aborted = cause instanceof RingwireError && cause.code === 'ABORTED';
    super(aborted ? 'ABORTED' : 'SAVE_FAILED', `${reason}\n${tally(report)}`, { cause });
    // Not enumerable: logging the error should not spill the user's rows into a log.
    Object.defineProperty(this, 'failures', { value: failures });
  }
}

function tally({ taken, written, rejected, unknown, notApplied, notSent }: SaveReport): string {
  const others = Object.entries({ rejected, unknown, 'not applied': notApplied, 'not sent': notSent });
  const parts = others.filter(([, count]) => count > 0).map(([outcome, count]) => `, ${count} ${outcome}`);
  return `Of ${taken} rows taken: ${written} written${parts.join('')}.`;
}
