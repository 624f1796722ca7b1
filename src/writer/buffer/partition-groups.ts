import { Fifo, type Token } from '../../cluster/index.js';
import type { Draft } from '../encoding/draft.js';
import type { WriteKind } from '../write-kinds.js';
import { Batch } from './batch.js';
import { type BatchLimits, hasRoomFor } from './batch-limits.js';
import { type Chunk, type Row, rowsIn } from './chunk.js';
import type { ChunkStore } from './chunk-store.js';
import type { Destinations } from './destinations.js';
import { GroupTable } from './group-table.js';
import { Group, Lane, UNRANKED } from './lane.js';
import { Recurrence } from './recurrence.js';

/** Sorts waiting rows into chunks by partition and replicas, and makes batches of those. */
export class PartitionGroups {
  readonly lanes: Lane[] = [];
  /** Totals of what is in no batch yet. */
  readonly waiting = { rows: 0, mixedRows: 0, groups: 0, lanes: 0, weight: 0 };
  private readonly table = new GroupTable();
  /** Only where partitions may share a batch, and the user does not count the open ones. */
  private readonly recurrence: Recurrence | undefined;
  /** A row that would have exceeded the limit on open batches, and all rows after it. Each has a chunk to itself. */
  private readonly parked = new Fifo<{ chunk: Chunk; token: Token }>();

  constructor(
    private readonly store: ChunkStore,
    private readonly limits: BatchLimits,
    private readonly kind: WriteKind,
    private readonly destinations: Destinations,
  ) {
    this.recurrence = limits.partitions > 1 && limits.open === Infinity ? new Recurrence() : undefined;
  }

  get isEmpty(): boolean {
    return this.waiting.groups === 0;
  }

  get isBlocked(): boolean {
    return this.parked.length > 0;
  }

  add(draft: Draft, index: number, now: number): void {
    const { store } = this;
    const group = this.isBlocked ? undefined : this.groupFor(draft.token, draft.holdsList);
    if (!group) {
      this.parked.push({ chunk: store.add(draft, index), token: { ...draft.token } });
      return;
    }
    const { last } = group;
    const fits = last !== undefined && hasRoomFor(this.limits, last, draft, group.isMixed);
    const chunk = fits ? last : group.push(store.open(index, group.isMixed ? last?.length : 0));
    store.append(chunk, draft, index);
    this.noteRow(group, draft.weight, now);
  }

  /** A batch that starts with about the fullest group of these lanes. */
  takeFullest(lanes: readonly Lane[], now: number): Batch | undefined {
    let best: Group | undefined;
    for (const lane of lanes) {
      if (lane.topRank === UNRANKED) continue;
      const group = lane.head(lane.topRank)!;
      if (!best || isFullerOrOlder(group, best)) best = group;
    }
    return best && this.take(best, now);
  }

  /** Of the groups at the front of their ranks, takes the one that has waited longest, if that is over `minWaitMs`. */
  takeOverdue(lanes: readonly Lane[], now: number, minWaitMs: number): Batch | undefined {
    let best: Group | undefined;
    for (const lane of lanes) {
      for (let rank = lane.topRank; rank >= 0; rank--) {
        const group = lane.head(rank);
        if (group && group.waitingSince < (best?.waitingSince ?? now - minWaitMs)) best = group;
      }
    }
    return best && this.take(best, now);
  }

  release(batch: Batch): void {
    for (const { group } of batch.holds) {
      group.isHeld = false;
      this.requeueOrRemove(group);
    }
  }

  /** The rows of a group's partition that are in no batch yet, in input order. */
  waitingRows(group: Group): Row[] {
    const parked = [...this.parked].filter(({ token }) => this.table.find(token) === group);
    return rowsIn([...group.chunks(), ...parked.map(({ chunk }) => chunk)]);
  }

  /** Takes out every row that still waits, in input order. */
  drain(): Row[] {
    const chunks = this.parked.drain().map(({ chunk }) => chunk);
    for (const group of [...this.table.all(), ...this.lanes.map(({ mixed }) => mixed)]) {
      while (group.first) chunks.push(this.shift(group));
      this.requeueOrRemove(group);
    }
    return rowsIn(chunks).sort((a, b) => a.index - b.index);
  }

  /** Returns `undefined` if the row would open a batch too many. */
  private groupFor(token: Readonly<Token>, holdsList: boolean): Group | undefined {
    const { limits, waiting, recurrence } = this;
    const group = this.table.find(token);
    if (group) recurrence?.count(true);
    if (group?.first) return group;

    const lane = group?.lane ?? this.laneFor(token);
    // A list may have to hold back its partition's later rows, for which it needs the group.
    if (!group && recurrence?.isLikelyAlone(token) && !holdsList) return lane.mixed;
    const opensBatch = !limits.countsLanesAsOpen || lane.groups === 0;
    if (opensBatch && (limits.countsLanesAsOpen ? waiting.lanes : waiting.groups) >= limits.open) {
      return undefined;
    }
    return group ?? this.table.add(new Group(lane, token.high, token.low));
  }

  private laneFor(token: Readonly<Token>): Lane {
    const { lanes, destinations } = this;
    const number = destinations.numberOf(token);
    if (number === lanes.length) lanes.push(new Lane(destinations.all[number]!));
    return lanes[number]!;
  }

  /** A row has been put into the group's last chunk. */
  private noteRow(group: Group, weight: number, now: number): void {
    const { waiting } = this;
    if (group.rows++ === 0) {
      group.waitingSince = now;
      this.count(group.lane, 1);
    }
    waiting.rows++;
    waiting.weight += weight;
    if (group.isMixed) waiting.mixedRows++;
    group.lane.requeue(group);
  }

  private admitParkedRows(now: number): void {
    while (this.isBlocked) {
      const { chunk, token } = this.parked.peek()!;
      const group = this.groupFor(token, chunk.holdsList);
      if (!group) return;
      this.parked.shift();
      if (group.last && hasRoomFor(this.limits, group.last, chunk, false)) {
        this.store.merge(group.last, chunk);
      } else group.push(chunk);
      this.noteRow(group, chunk.weight, now);
    }
  }

  /** If the first chunk is small, other small groups of its lane come along. */
  private take(first: Group, now: number): Batch {
    const { kind } = this;
    const batch = new Batch(first.lane);
    for (let group: Group | undefined = first; group; group = this.nextSmallGroup(batch)) {
      const chunk = this.shift(group);
      batch.add(chunk, group.isMixed ? chunk.rows : 1);
      group.waitingSince = now;
      // If a list has to be repeated, its timestamp rises, and so must those of the partition's later rows.
      if (kind.oneInFlight || (chunk.holdsList && kind.hasOurTimestamps)) {
        group.isHeld = true;
        batch.holds.push({ group, chunk });
      }
      this.requeueOrRemove(group);
    }
    this.admitParkedRows(now);
    return batch;
  }

  /** The fullest group that fits whole, among those at the front of their ranks. */
  private nextSmallGroup(batch: Batch): Group | undefined {
    if (batch.partitions >= this.limits.partitions) return undefined;
    for (let rank = batch.lane.topRank; rank >= 0; rank--) {
      const group = batch.lane.head(rank);
      if (!group || group.first !== group.last) continue;
      if (batch.canShareWith(group.first!, group.isMixed ? group.rows : 1, this.limits)) return group;
    }
    return undefined;
  }

  private shift(group: Group): Chunk {
    const { waiting } = this;
    const chunk = group.shift();
    waiting.rows -= chunk.rows;
    waiting.weight -= chunk.weight;
    if (group.isMixed) waiting.mixedRows -= chunk.rows;
    if (group.rows === 0) this.count(group.lane, -1);
    return chunk;
  }

  private requeueOrRemove(group: Group): void {
    group.lane.requeue(group);
    if (group.rows === 0 && !group.isHeld && !group.isMixed) this.table.remove(group);
  }

  /** Updates the totals when a group gains its first row or loses its last. */
  private count(lane: Lane, change: 1 | -1): void {
    const before = Math.sign(lane.groups);
    lane.groups += change;
    this.waiting.groups += change;
    this.waiting.lanes += Math.sign(lane.groups) - before;
  }
}

function isFullerOrOlder(group: Group, other: Group): boolean {
  return group.rank === other.rank ? group.waitingSince < other.waitingSince : group.rank > other.rank;
}
