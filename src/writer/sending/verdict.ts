import type { FailureKind } from '../../cluster/index.js';

export interface Attempt {
  readonly failure: FailureKind;
  readonly rows: number;
  /** An earlier attempt with these rows may have landed. */
  readonly inDoubt: boolean;
  readonly repeatable: boolean;
  /** One partition and no condition: the server counts live replicas once, before it writes anything. */
  readonly atomic: boolean;
  readonly retriesLeft: boolean;
}

export interface Verdict {
  /** `give-up` ends these rows. `halt` ends the save, as other rows would fare no better. */
  readonly action: 'retry' | 'split' | 'give-up' | 'halt';
  /** Whether the rows may be stored, after this attempt. */
  readonly inDoubt: boolean;
}

export function judge({ failure, rows, inDoubt, repeatable, atomic, retriesLeft }: Attempt): Verdict {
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
      const mayHaveRun = failure !== 'unavailable' || !atomic;
      const safe = repeatable || !mayHaveRun;
      return { action: safe && retriesLeft ? 'retry' : 'give-up', inDoubt: inDoubt || mayHaveRun };
    }
  }
}
