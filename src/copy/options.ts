import type { ReadDefaults, ScanOptions } from '../reader/index.js';
import type { DeliveryOptions, SaveReport, TimeSpan, WriteTime } from '../writer/index.js';

export interface CopyOptions<T = object>
  extends
    Pick<ScanOptions<T>, 'where' | 'split' | 'shard' | 'limit' | 'perPartitionLimit'>,
    Pick<DeliveryOptions, 'onError' | 'signal'> {
  /** The target's columns, each from the source's column of the same name or of `from`. Default: all the source has. */
  readonly columns?: readonly (string | { readonly column: string; readonly from: string })[];
  /** Which of each cell's times to keep. */
  readonly preserve?: readonly ('ttl' | 'timestamp')[];
  /** The write time of every cell. An early one loses to whatever else is written to the target. */
  readonly timestamp?: WriteTime;
  /** The TTL of every cell, in seconds. 0 means no expiry. */
  readonly ttl?: number | TimeSpan;
  /** Leaves alone the rows that the target has. */
  readonly ifNotExists?: boolean;
  /** Only the rows whose latest write was at this time or later. */
  readonly writtenAfter?: WriteTime;
  /** Only the rows whose latest write was before this time. */
  readonly writtenBefore?: WriteTime;
  /** Counters can only be added to, so a second run would double them. Saying so permits the copy. */
  readonly counters?: 'add';
  /** Permits a `shard` or a `checkpoint` although rows that are sent again would be applied twice. */
  readonly resend?: boolean;
  /** A file in which the copy keeps its place. The same call then goes on from there. */
  readonly checkpoint?: string;
  /** Creates the target if it is missing, with the source's types, options and indexes, and its keyspace too. */
  readonly create?: boolean;
  /** Reads and converts every row, and writes none. */
  readonly dryRun?: boolean;
  /** `fraction` is how much of the source has been read, from 0 to 1. */
  readonly onProgress?: (report: SaveReport & { readonly fraction: number }) => unknown;
  /** How many threads share the work, counting the main one. By default that depends on the cores and the job's size. */
  readonly threads?: number | 'auto';
  readonly read?: Omit<ReadDefaults, 'signal'>;
  readonly write?: Omit<DeliveryOptions, 'onError' | 'onProgress' | 'signal'>;
}
