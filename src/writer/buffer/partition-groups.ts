import { Fifo, type Token } from '../../cluster/index.js';
import type { WriteKind } from '../write-kinds.js';
import { type BatchLimits, MAX_ENTRIES, MAX_WEIGHT } from './batch-limits.js';
import { NONE } from './typed-arrays.js';
import type { Destinations } from './destinations.js';
import { type GroupId, GroupTable } from './group-table.js';
import { Lane } from './lane.js';
import type { RowId, RowStore } from './row-store.js';

/** The rows of one request. Those of a partition are together, and in input order. */
export class Batch {
  readonly rows: RowId[] = [];
  /** The groups that wait until this batch is settled, and where their rows are among the batch's. */
  readonly holds: { readonly group: GroupId; readonly start: number; readonly end: number }[] = [];
  partitions = 0;
  entries = 0;
  size = 0;
  weight = 0;

  constructor(readonly lane: Lane) {}
}

/** Sorts waiting rows by partition and replicas, and cuts batches from them. */
export class PartitionGroups {
  readonly lanes: Lane[] = [];
  /** Totals of what is in no batch yet. */
  readonly waiting = { rows: 0, groups: 0, lanes: 0, weight: 0 };
  private readonly table: GroupTable;
  /** A row that would have exceeded the limit on open batches, and all rows after it. */
  private readonly parked = new Fifo<{ row: RowId; token: Token }>();

  constructor(
    private readonly store: RowStore,
    private readonly limits: BatchLimits,
    private readonly kind: WriteKind,
    private readonly destinations: Destinations,
  ) {
    this.table = new GroupTable(store);
  }

  get isEmpty(): boolean {
    return this.waiting.groups === 0;
  }

  get isBlocked(): boolean {
    return this.parked.length > 0;
  }

  add(row: RowId, token: Readonly<Token>, now: number): void {
    if (this.isBlocked || !this.admit(row, token, now)) this.parked.push({ row, token: { ...token } });
  }

  /** A batch that starts with about the fullest group of these lanes. */
  takeFullest(lanes: readonly Lane[], now: number): Batch | undefined {
    let best = NONE;
    for (const lane of lanes) {
      if (lane.topRank === NONE) continue;
      const group = lane.head(lane.topRank);
      if (best === NONE || this.isFullerOrOlder(group, best)) best = group;
    }
    return this.take(best, now);
  }

  /** Of the groups at the front of their ranks, takes the one that has waited longest, if that is over `minWaitMs`. */
  takeOverdue(lanes: readonly Lane[], now: number, minWaitMs: number): Batch | undefined {
    let best = NONE;
    let earliest = now - minWaitMs;
    for (const lane of lanes) {
      for (let rank = lane.topRank; rank >= 0; rank--) {
        const group = lane.head(rank);
        if (group === NONE || this.table.waitingSince(group) >= earliest) continue;
        best = group;
        earliest = this.table.waitingSince(group);
      }
    }
    return this.take(best, now);
  }

  release(batch: Batch): void {
    for (const { group } of batch.holds) {
      this.table.held[group] = 0;
      this.requeueOrRemove(group);
    }
  }

  /** The rows of a group's partition that are in no batch yet, in input order. */
  waitingRows(group: GroupId): RowId[] {
    const { table, store } = this;
    const rows: RowId[] = [];
    for (let row = table.first[group]!; rows.length < table.rows[group]!; row = store.next[row]!) {
      rows.push(row);
    }
    for (const { row, token } of this.parked) if (table.find(token) === group) rows.push(row);
    return rows;
  }

  /** Takes out every row that still waits, in input order. */
  drain(): RowId[] {
    const { table, store } = this;
    const rows = this.parked.drain().map(({ row }) => row);
    for (const group of table.occupied()) {
      for (const row of this.waitingRows(group)) rows.push(row);
      table.shift(group, table.rows[group]!, table.size[group]!, table.weightOf(group), NONE);
      this.count(this.laneOf(group), -1);
      this.requeueOrRemove(group);
    }
    this.waiting.rows = this.waiting.weight = 0;
    return rows.sort((a, b) => store.indexOf(a) - store.indexOf(b));
  }

  private isFullerOrOlder(group: GroupId, other: GroupId): boolean {
    const { table } = this;
    const lead = table.rank[group]! - table.rank[other]!;
    return lead === 0 ? table.waitingSince(group) < table.waitingSince(other) : lead > 0;
  }

  private admitParkedRows(now: number): void {
    while (this.isBlocked) {
      const { row, token } = this.parked.peek()!;
      if (!this.admit(row, token, now)) return;
      this.parked.shift();
    }
  }

  private admit(row: RowId, token: Readonly<Token>, now: number): boolean {
    const { table } = this;
    let group = table.find(token);
    const lane = group === NONE ? this.laneFor(token) : this.laneOf(group);
    if (group === NONE || table.rows[group] === 0) {
      const opensBatch = !this.limits.countsLanesAsOpen || lane.groups === 0;
      const open = this.limits.countsLanesAsOpen ? this.waiting.lanes : this.waiting.groups;
      if (opensBatch && open >= this.limits.open) return false;
      if (group === NONE) group = table.create(token, lane.number);
      table.startWaiting(group, now);
      this.count(lane, 1);
    }
    table.push(group, row);
    this.waiting.rows++;
    this.waiting.weight += this.store.weight[row]!;
    lane.requeue(group);
    return true;
  }

  private laneOf(group: GroupId): Lane {
    return this.lanes[this.table.lane[group]!]!;
  }

  private laneFor(token: Readonly<Token>): Lane {
    const { lanes, destinations } = this;
    const number = destinations.numberOf(token);
    if (number === lanes.length) lanes.push(new Lane(number, destinations.all[number]!, this.table));
    return lanes[number]!;
  }

  /** If `first` is small, other small groups of its lane come along. */
  private take(first: GroupId, now: number): Batch | undefined {
    if (first === NONE) return undefined;
    const batch = new Batch(this.laneOf(first));
    for (let group = first; group !== NONE; group = this.nextSmallGroup(batch)) this.move(group, batch, now);
    this.waiting.rows -= batch.rows.length;
    this.waiting.weight -= batch.weight;
    this.admitParkedRows(now);
    return batch;
  }

  /** Moves as many rows as fit, and one at least. */
  private move(group: GroupId, batch: Batch, now: number): void {
    const { table, store, kind } = this;
    const { size, weight } = batch;
    const start = batch.rows.length;
    let left = table.rows[group]!;
    let row = table.first[group]!;
    let holdsList = 0;
    do {
      holdsList |= store.holdsList[row]!;
      batch.rows.push(row);
      batch.entries += store.entries[row]!;
      batch.size += store.size[row]!;
      batch.weight += store.weight[row]!;
      row = store.next[row]!;
    } while (--left > 0 && this.hasRoomFor(batch, row));

    table.shift(group, batch.rows.length - start, batch.size - size, batch.weight - weight, row);
    batch.partitions++;
    if (table.rows[group] === 0) this.count(batch.lane, -1);
    else table.startWaiting(group, now);
    // If a list has to be repeated, its timestamp rises, and so must those of the partition's later rows.
    if (kind.oneInFlight || (holdsList && kind.hasOurTimestamps)) {
      table.held[group] = 1;
      batch.holds.push({ group, start, end: batch.rows.length });
    }
    this.requeueOrRemove(group);
  }

  private hasRoomFor(batch: Batch, row: RowId): boolean {
    const { size, weight, entries } = this.store;
    return (
      this.fits(batch, 1, size[row]!) &&
      batch.weight + weight[row]! <= MAX_WEIGHT &&
      batch.entries + entries[row]! <= MAX_ENTRIES
    );
  }

  /** The fullest group that fits whole, among those at the front of their ranks. */
  private nextSmallGroup(batch: Batch): GroupId {
    const { partitions, multiPartitionWeight } = this.limits;
    const { table } = this;
    if (batch.partitions >= partitions) return NONE;
    for (let rank = batch.lane.topRank; rank >= 0; rank--) {
      const group = batch.lane.head(rank);
      if (group === NONE || batch.weight + table.weightOf(group) > multiPartitionWeight) continue;
      if (this.fits(batch, table.rows[group]!, table.size[group]!)) return group;
    }
    return NONE;
  }

  private fits(batch: Batch, rows: number, size: number): boolean {
    return batch.rows.length + rows <= this.limits.rows && batch.size + size <= this.limits.size;
  }

  private requeueOrRemove(group: GroupId): void {
    const { table } = this;
    this.laneOf(group).requeue(group);
    if (table.rows[group] === 0 && !table.held[group]) table.remove(group);
  }

  /** Updates the totals when a group gains its first row or loses its last. */
  private count(lane: Lane, change: 1 | -1): void {
    const before = Math.sign(lane.groups);
    lane.groups += change;
    this.waiting.groups += change;
    this.waiting.lanes += Math.sign(lane.groups) - before;
  }
}
