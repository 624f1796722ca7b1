import { ANY_NODE, Fifo, type ReplicaSet, type Token } from '../../cluster/index.js';
import { type BatchLimits, MAX_ENTRIES, MAX_WEIGHT } from './batch-limits.js';
import { GroupTable } from './group-table.js';
import { type Group, Lane } from './lane.js';
import type { StoredRow } from './row-store.js';

/** The rows of one request. Those of a partition are together, and in input order. */
export class Batch {
  readonly rows: StoredRow[] = [];
  /** The groups that wait until this batch is settled. */
  readonly holds: Group[] = [];
  partitions = 0;
  entries = 0;
  size = 0;
  weight = 0;

  constructor(readonly lane: Lane) {}
}

/** Sorts waiting rows by partition and replicas, and cuts batches from them. */
export class PartitionGroups {
  readonly lanes = new Map<string, Lane>();
  private readonly table = new GroupTable();
  /** Rows that would have opened one batch too many, and all rows after them. */
  private readonly parked = new Fifo<{ row: StoredRow; token: Token }>();
  private open = 0;

  constructor(
    private readonly limits: BatchLimits,
    private readonly held: boolean,
    private readonly replicasOf: (token: Readonly<Token>) => ReplicaSet,
  ) {}

  get isEmpty(): boolean {
    return this.open === 0;
  }

  get isBlocked(): boolean {
    return this.parked.length > 0;
  }

  add(row: StoredRow, token: Readonly<Token>, now: number): void {
    if (this.isBlocked || !this.admit(row, token, now)) this.parked.push({ row, token: { ...token } });
  }

  /** Starts with `first`. If that is small, other small groups of its lane come along. */
  take(first: Group, now: number): Batch {
    const batch = new Batch(first.lane);
    for (let group: Group | undefined = first; group; group = this.companion(batch)) {
      this.move(group, batch, now);
    }
    for (let next; (next = this.parked.peek()) && this.admit(next.row, next.token, now);) this.parked.shift();
    return batch;
  }

  release(batch: Batch): void {
    for (const group of batch.holds) {
      group.held = false;
      this.refile(group);
    }
  }

  /** Takes out every row that still waits. */
  drain(): StoredRow[] {
    const rows = this.parked.drain().map(({ row }) => row);
    for (const group of this.table.all()) {
      if (group.rows > 0) this.count(group.lane, -1);
      while (group.rows > 0) rows.push(group.shift());
      this.refile(group);
    }
    return rows.sort((a, b) => a.index - b.index);
  }

  private admit(row: StoredRow, token: Readonly<Token>, now: number): boolean {
    let group = this.table.find(token);
    if (!group?.first) {
      const lane = group?.lane ?? this.laneOf(token);
      const opensBatch = !this.limits.opensLanes || lane.groups === 0;
      if (opensBatch && this.open >= this.limits.open) return false;
      group ??= this.table.create(token);
      group.lane = lane;
      group.since = now;
      this.count(lane, 1);
    }
    group.push(row);
    group.lane.requeue(group);
    return true;
  }

  private laneOf(token: Readonly<Token>): Lane {
    const replicas = this.limits.unrouted ? ANY_NODE : this.replicasOf(token);
    let lane = this.lanes.get(replicas.key);
    if (!lane) this.lanes.set(replicas.key, (lane = new Lane(replicas)));
    return lane;
  }

  /** Moves as many rows as fit, and one at least. */
  private move(group: Group, batch: Batch, now: number): void {
    do {
      const row = group.shift();
      batch.rows.push(row);
      batch.entries += row.entries;
      batch.size += row.size;
      batch.weight += row.weight;
    } while (
      group.first &&
      this.fits(batch, 1, group.first, MAX_WEIGHT) &&
      batch.entries + group.first.entries <= MAX_ENTRIES
    );

    batch.partitions++;
    if (group.rows === 0) this.count(group.lane, -1);
    group.since = now;
    if (this.held) {
      group.held = true;
      batch.holds.push(group);
    }
    this.refile(group);
  }

  /** The fullest group that fits whole, among those at the front of their ranks. */
  private companion(batch: Batch): Group | undefined {
    const { partitions, sharedWeight } = this.limits;
    if (batch.partitions >= partitions || batch.weight >= sharedWeight) return undefined;
    for (let rank = batch.lane.topRank; rank >= 0; rank--) {
      const group = batch.lane.head(rank);
      if (group && this.fits(batch, group.rows, group, sharedWeight)) return group;
    }
    return undefined;
  }

  private fits(batch: Batch, rows: number, more: StoredRow | Group, maxWeight: number): boolean {
    const { limits } = this;
    return (
      batch.rows.length + rows <= limits.rows &&
      batch.size + more.size <= limits.size &&
      batch.weight + more.weight <= maxWeight
    );
  }

  private refile(group: Group): void {
    group.lane.requeue(group);
    if (group.rows === 0 && !group.held) this.table.remove(group);
  }

  /** Keeps count of the open batches as a group gains its first row or loses its last. */
  private count(lane: Lane, change: 1 | -1): void {
    const before = Math.sign(lane.groups);
    lane.groups += change;
    this.open += this.limits.opensLanes ? Math.sign(lane.groups) - before : change;
  }
}

export function fullestGroup(lanes: readonly Lane[]): Group | undefined {
  let best: Group | undefined;
  for (const lane of lanes) {
    const group = lane.topRank < 0 ? undefined : lane.head(lane.topRank);
    if (group && (!best || group.rank > best.rank || (group.rank === best.rank && group.since < best.since)))
      best = group;
  }
  return best;
}

/** Among the groups at the front of their ranks, the one that has waited longest, if since before `time`. */
export function overdueGroup(lanes: readonly Lane[], time: number): Group | undefined {
  let best: Group | undefined;
  for (const lane of lanes) {
    for (let rank = lane.topRank; rank >= 0; rank--) {
      const group = lane.head(rank);
      if (group && group.since < (best?.since ?? time)) best = group;
    }
  }
  return best;
}
