import type { FailureKind } from '../../cluster/index.js';

export interface Attempt {
  readonly failure: FailureKind;
  readonly rows: number;
  /** An earlier attempt with these rows may have landed. */
  readonly inDoubt: boolean;
  readonly repeatable: boolean;
  /** The server counts live replicas again when it commits a condition, and for each partition of a batch. */
  readonly conditional: boolean;
  readonly onePartition: boolean;
  readonly retriesLeft: boolean;
  /** The consistency level needs more replicas than there are. */
  readonly hopeless: boolean;
}

export interface Verdict {
  /** `give-up` ends these rows. `halt` ends the save, as other rows would fare no better. */
  readonly action: 'retry' | 'split' | 'give-up' | 'halt';
  /** Whether the rows may be stored, after this attempt. */
  readonly inDoubt: boolean;
}

export function judge(attempt: Attempt): Verdict {
  const { failure, rows, inDoubt, repeatable, conditional, onePartition, retriesLeft, hopeless } = attempt;
  if (hopeless) return { action: 'halt', inDoubt: inDoubt || conditional };
  switch (failure) {
    case 'refused':
      return { action: 'halt', inDoubt };
    case 'invalid':
      return { action: rows > 1 ? 'split' : 'give-up', inDoubt };
    case 'not-run':
      return { action: retriesLeft ? 'retry' : 'halt', inDoubt };
    case 'unavailable':
    case 'overloaded':
    case 'interrupted': {
      const mayHaveRun = failure !== 'unavailable' || conditional || !onePartition;
      const safe = repeatable || !mayHaveRun;
      return { action: safe && retriesLeft ? 'retry' : 'give-up', inDoubt: inDoubt || mayHaveRun };
    }
  }
}
