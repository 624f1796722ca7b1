import type { CopyJob } from '../copy/index.js';
import type { ReadRequest } from '../reader/index.js';
import type { CompareOptions } from './options.js';

/** One call of `compareTo`, with the defaults of both tables filled in. */
export interface CompareJob extends Pick<CopyJob, 'source' | 'target' | 'read' | 'write' | 'openPipeline'> {
  readonly options: CompareOptions;
  readonly readTarget: ReadRequest;
  /** Runs a statement that may be repeated on the target's cluster. */
  execute(cql: string, values: readonly unknown[]): Promise<unknown>;
}
