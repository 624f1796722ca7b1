import { MEGABYTE, type RateLimiter } from '../../cluster/index.js';
import type { BatchOptions } from '../options.js';
import type { WriteKind } from '../write-kinds.js';
import type { Chunk } from './chunk.js';
import type { Sharing } from './destinations.js';

/** What a server tolerates in a batch of several partitions. One of a single partition is exempt. */
export interface ServerLimits {
  readonly warnPartitions: number;
  readonly warnWeight: number;
  readonly failWeight: number;
}

export const DEFAULT_SERVER_LIMITS: ServerLimits = {
  warnPartitions: 10,
  warnWeight: 5 << 10,
  failWeight: 50 << 10,
};

// Beyond these a batch saves the server little more, and costs more when it has to be repeated.
const AUTO_ROWS = 256;
const AUTO_SIZE = 64 << 10;

/** No option lifts these: the protocol's limit on entries, and a size well within the server's 16 MiB for a mutation. */
const MAX_ENTRIES = 0xffff;
const MAX_WEIGHT = 8 * MEGABYTE;

export interface BatchLimits {
  readonly rows: number;
  readonly size: number;
  readonly partitions: number;
  /** For a batch of several partitions. Lowered if the server turns out to be stricter. */
  multiPartitionWeight: number;
  /** How many batches may be filling at once. With `countsLanesAsOpen` each lane counts as one, and otherwise each partition. */
  readonly open: number;
  readonly countsLanesAsOpen: boolean;
  readonly sharing: Sharing;
}

const explicit = (value: number | 'auto' | undefined): number | undefined =>
  value === 'auto' ? undefined : value;

/** No option can batch a kind of write in a way that would be unsafe for it. */
export function batchLimits(
  options: BatchOptions,
  kind: WriteKind,
  server: ServerLimits,
  limiter: RateLimiter,
): BatchLimits {
  const grouping = kind.batching === 'free' ? (options.grouping ?? 'auto') : 'partition';
  const [rows, bytes] = [explicit(options.rows), explicit(options.bytes)];
  const sized = rows !== undefined || bytes !== undefined;
  const countsLanesAsOpen = grouping === 'none' || grouping === 'replica_set';
  // An explicit size with `replica_set` or `none` is used even if the server warns about it.
  const isExplicitSize = countsLanesAsOpen && sized;
  // A pinned partition needs all of its replicas, to agree with other clients on one of them.
  const needsAllReplicas = Boolean(kind.pinned) || options.grouping === 'replica_set';
  return {
    rows:
      kind.batching === 'one-row'
        ? 1
        : (rows ?? (sized ? Infinity : Math.min(AUTO_ROWS, limiter.rowsPerRequest))),
    size: rows === undefined ? (bytes ?? Math.min(AUTO_SIZE, limiter.bytesPerRequest)) : Infinity,
    partitions: grouping === 'partition' ? 1 : isExplicitSize ? Infinity : server.warnPartitions,
    multiPartitionWeight: isExplicitSize ? server.failWeight : server.warnWeight,
    open: explicit(options.open) ?? Infinity,
    countsLanesAsOpen,
    sharing: grouping === 'none' ? 'nothing' : needsAllReplicas ? 'all-replicas' : 'one-replica',
  };
}

/** Whether the chunk would still be a batch with this row in it. In a mixed chunk, each row is another partition. */
export function hasRoomFor(
  limits: BatchLimits,
  chunk: Chunk,
  row: Pick<Chunk, 'entries' | 'size' | 'weight'>,
  isMixed: boolean,
): boolean {
  return (
    chunk.rows < (isMixed ? Math.min(limits.rows, limits.partitions) : limits.rows) &&
    chunk.size + row.size <= limits.size &&
    chunk.weight + row.weight <= (isMixed ? limits.multiPartitionWeight : MAX_WEIGHT) &&
    chunk.entries + row.entries <= MAX_ENTRIES
  );
}
