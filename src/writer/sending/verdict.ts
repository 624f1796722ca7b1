import type { Diagnosis } from '../../cluster/index.js';

export interface Attempt {
  readonly diagnosis: Diagnosis;
  readonly rows: number;
  /** The consistency level needs more replicas than there are. */
  readonly canNeverSucceed: boolean;
}

/** `retry` is for as long as that is safe and allowed. `halt` ends the save, as other rows would fare no better. */
export type Verdict = 'retry' | 'halve' | 'reject' | 'halt';

/** What a save does about a request that failed. */
export function judge({ diagnosis, rows, canNeverSucceed }: Attempt): Verdict {
  switch (diagnosis.fault) {
    case 'row':
    case 'size':
      return rows > 1 ? 'halve' : 'reject';
    case 'call':
    case 'statement':
      return 'halt';
    case 'cluster':
      return canNeverSucceed ? 'halt' : 'retry';
    case 'load':
    case 'node':
      return 'retry';
  }
}
