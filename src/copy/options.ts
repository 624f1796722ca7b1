import type { ReadDefaults, ScanOptions } from '../reader/index.js';
import type { DeliveryOptions } from '../writer/index.js';

export interface CopyOptions<T = object>
  extends
    Pick<ScanOptions<T>, 'where' | 'split' | 'shard' | 'limit' | 'perPartitionLimit'>,
    Pick<DeliveryOptions, 'onError' | 'onProgress' | 'signal'> {
  /** The target's columns, each from the source's column of the same name or of `from`. Default: all the source has. */
  readonly columns?: readonly (string | { readonly column: string; readonly from: string })[];
  /** Which of each cell's times to keep. */
  readonly preserve?: readonly ('ttl' | 'timestamp')[];
  /** Counters can only be added to, so a second run would double them. Saying so permits the copy. */
  readonly counters?: 'add';
  /** Permits a `shard` that would apply its rows twice if it were run again. */
  readonly resend?: boolean;
  /** How many threads share the work, counting the main one. By default that depends on the cores and the job's size. */
  readonly threads?: number | 'auto';
  readonly read?: Omit<ReadDefaults, 'signal'>;
  readonly write?: Omit<DeliveryOptions, 'onError' | 'onProgress' | 'signal'>;
}
