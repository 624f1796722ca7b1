import { RingwireError } from '../../errors.js';

/** What a failed request tells us. */
export type FailureKind =
  /** It did not run here. Another node may take it at once. */
  | 'not-run'
  /** Too few replicas were alive. That may pass. */
  | 'unavailable'
  /** It may have run. The node is too busy. */
  | 'overloaded'
  /** It may have run. */
  | 'interrupted'
  /** It did not run, and its values are to blame. */
  | 'invalid'
  /** It did not run, and would not with other values. */
  | 'refused';

export function classify(error: Error): FailureKind {
  // Not an error of ours, so nothing is known of what ran.
  if (!(error instanceof RingwireError)) return 'interrupted';
  switch (error.code) {
    case 'NOT_SENT':
    case 'BOOTSTRAPPING':
      return 'not-run';
    case 'UNAVAILABLE':
      return 'unavailable';
    // Overloaded would mean "did not run" only with THROW_ON_OVERLOAD, which we do not ask for.
    case 'OVERLOADED':
    case 'REQUEST_TIMEOUT':
    case 'READ_TIMEOUT':
    case 'WRITE_TIMEOUT':
      return 'overloaded';
    case 'CONNECTION_LOST':
    case 'SERVER_ERROR':
    case 'READ_FAILURE':
    case 'WRITE_FAILURE':
    case 'CDC_WRITE_FAILURE':
    case 'CAS_WRITE_UNKNOWN':
    case 'TRUNCATE_FAILED':
    case 'MALFORMED_DATA':
      return 'interrupted';
    case 'INVALID_QUERY':
    case 'INVALID_VALUE':
      return 'invalid';
    default:
      return 'refused';
  }
}

export function mayRetry(kind: FailureKind, idempotent: boolean): boolean {
  switch (kind) {
    case 'not-run':
      return true;
    // A batch, or a conditional write, can meet this after a part of it has been applied.
    case 'unavailable':
    case 'overloaded':
    case 'interrupted':
      return idempotent;
    case 'invalid':
    case 'refused':
      return false;
  }
}
