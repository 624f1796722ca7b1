import {
  type Cluster,
  displayTable,
  MAX_TOKEN,
  MEGABYTE,
  MIN_TOKEN,
  type ReplicaSet,
  type TableSchema,
} from '../../cluster/index.js';
import { ArgumentError } from '../../errors.js';
import type { CountOptions, Split, SplitOptions } from '../options.js';
import { estimateBytes } from './size-estimate.js';
import { byOwner, divide, shardRanges, shareOf, type TokenRange, WHOLE_RING } from './token-ranges.js';
import { forEachYielding } from './yielding.js';

export interface Part {
  readonly replicas: ReplicaSet;
  readonly ranges: readonly TokenRange[];
}

const DEFAULT_SPLIT_BYTES = 64 * MEGABYTE;

// A part of any size is read in pages, so it is safe to cap what a far too high estimate would ask for.
const MAX_ESTIMATED_PARTS = 10_000;

export function partCount(bytes: number, splitBytes: number, atLeast: number): number {
  return Math.max(atLeast, Math.min(Math.ceil(bytes / splitBytes), MAX_ESTIMATED_PARTS));
}

/** Cuts `scope` into parts of about equal width. Consecutive parts have different replicas where they can. */
export async function cutIntoParts(
  cluster: Cluster,
  table: TableSchema,
  scope: readonly TokenRange[],
  options: SplitOptions & { readonly atLeast: number },
): Promise<Part[]> {
  requireRing(cluster, table);
  const count =
    options.count ??
    partCount(
      (await estimateBytes(cluster.control, table)) * shareOf(scope),
      options.splitBytes ?? DEFAULT_SPLIT_BYTES,
      options.atLeast,
    );
  const placement = cluster.topology.placement(table.keyspace);
  const whole = shareOf(scope);
  const groups = await byOwner(scope, placement.ring.tokens, (position) => placement.replicasAt(position));
  const parts: (Part & { progress: number })[] = [];
  await forEachYielding(groups, ({ owner, ranges }) => {
    const wanted = Math.round((count * shareOf(ranges)) / whole);
    const own = wanted > 1 ? divide(ranges, wanted) : [ranges];
    own.forEach((part, i) => parts.push({ replicas: owner, ranges: part, progress: i / own.length }));
  });
  return parts.sort((a, b) => a.progress - b.progress);
}

/** The token ranges to which a read is confined, if any. */
export function scopeOf({ split, shard }: Pick<CountOptions, 'split' | 'shard'>): TokenRange[] | undefined {
  return split ? parseSplit(split) : shard && shardRanges(shard.index, shard.count);
}

export function requireRing(cluster: Cluster, table: TableSchema): void {
  if (table.isVirtual) {
    throw new ArgumentError(
      `${displayTable(table)} is a virtual table, which has no token ranges to split or shard. Read it whole.`,
    );
  }
  if (cluster.topology.ring.tokens.length === 0) {
    throw new ArgumentError(
      'Reading by token range needs the Murmur3Partitioner. Reads by partition key work with any.',
    );
  }
}

export async function splitTable(
  cluster: Cluster,
  table: TableSchema,
  options: SplitOptions,
): Promise<Split[]> {
  const parts = await cutIntoParts(cluster, table, [WHOLE_RING], {
    ...options,
    atLeast: 4 * cluster.balancer.localNodes.length,
  });
  const splits: Split[] = [];
  await forEachYielding(parts, ({ ranges, replicas }) =>
    splits.push({
      version: 1,
      ranges: ranges.map(({ start, end }) => ({ start: String(start), end: String(end) })),
      replicas: replicas.nodes.map((node) => node.address),
    }),
  );
  return splits;
}

/** A damaged split is refused: read as it stands, it would lose or repeat rows. */
export function parseSplit(split: unknown): TokenRange[] {
  const fail = (problem: string): never => {
    throw new ArgumentError(`The split is not one from splits(): ${problem}.`);
  };
  const { version, ranges } = split as Partial<Record<keyof Split, unknown>>;
  if (version !== 1) fail(`its version is ${String(version)}, and this release reads version 1`);
  if (!Array.isArray(ranges) || ranges.length === 0) return fail('it has no ranges');
  const token = (text: unknown): bigint =>
    typeof text === 'string' && /^-?\d{1,19}$/.test(text)
      ? BigInt(text)
      : fail('a token is not decimal text');

  let floor = MIN_TOKEN;
  return ranges.map((range: { start?: unknown; end?: unknown } | null, i) => {
    const [start, end] = [token(range?.start), token(range?.end)];
    if (start < floor || start >= end || end > MAX_TOKEN) {
      fail(`range ${i} is empty, out of order or off the ring`);
    }
    floor = end;
    return { start, end };
  });
}
