import type { Token } from '../../cluster/index.js';
import type { RowId, RowStore } from './row-store.js';
import { GROWTH, NONE, resized } from './typed-arrays.js';

/** The waiting rows of one partition, in input order. */
export type GroupId = number;

const FIRST_GROUPS = 64;
/** More than the default buffer can hold. */
const MANY_GROUPS = 2 ** 18;

// A group's record is one cache line: two doubles and twelve ints. Its id is where the record starts, counted in ints.
const FIELDS = 16;
const NO_RECORDS = new Int32Array(0);

// The hash table is kept sparse, as each group that a search passes over is a cache miss.
const BUCKETS_PER_GROUP = 2;

/** The groups, found by token. Tokens are hashes already, so their low bits choose the bucket. */
export class GroupTable {
  // These are views of one array of records, each starting at its own field.
  rows: Int32Array = NO_RECORDS;
  size = this.rows;
  first = this.rows;
  /** The number of its lane. */
  lane = this.rows;
  /** 1 while a request for its partition is under way, and the next must wait for that. */
  held = this.rows;
  // Its place in its lane.
  rank = this.rows;
  ahead = this.rows;
  behind = this.rows;

  private last = this.rows;
  private high = this.rows;
  private low = this.rows;
  /** The next group in the same bucket, or the next free id. */
  private chain = this.rows;
  private records = this.rows;
  private doubles: Float64Array = new Float64Array(0);

  private buckets = Int32Array.of(NONE);
  private free: GroupId = NONE;
  /** Ids from here on have never been used. */
  private end: GroupId = 0;

  constructor(private readonly store: RowStore) {}

  weightOf(group: GroupId): number {
    return this.doubles[group >> 1]!;
  }

  /** When its rows began to wait, on the monotonic clock. */
  waitingSince(group: GroupId): number {
    return this.doubles[(group >> 1) + 1]!;
  }

  startWaiting(group: GroupId, now: number): void {
    this.doubles[(group >> 1) + 1] = now;
  }

  /** The groups that have rows. */
  *occupied(): Generator<GroupId, void> {
    for (let group = 0; group < this.end; group += FIELDS) if (this.rows[group]! > 0) yield group;
  }

  find({ high, low }: Readonly<Token>): GroupId {
    let group = this.buckets[this.bucketOf(low)]!;
    while (group !== NONE && (this.low[group] !== low || this.high[group] !== high)) {
      group = this.chain[group]!;
    }
    return group;
  }

  create({ high, low }: Readonly<Token>, lane: number): GroupId {
    let group = this.free;
    if (group === NONE) {
      if (this.end === this.records.length) this.grow();
      group = this.end;
      this.end += FIELDS;
    } else {
      this.free = this.chain[group]!;
    }
    this.high[group] = high;
    this.low[group] = low;
    this.lane[group] = lane;
    this.rank[group] = NONE;
    this.insert(group);
    return group;
  }

  /** The group must be empty. */
  remove(group: GroupId): void {
    const { buckets, chain } = this;
    const bucket = this.bucketOf(this.low[group]!);
    let before = buckets[bucket]!;
    if (before === group) {
      buckets[bucket] = chain[group]!;
    } else {
      while (chain[before] !== group) before = chain[before]!;
      chain[before] = chain[group]!;
    }
    chain[group] = this.free;
    this.free = group;
  }

  push(group: GroupId, row: RowId): void {
    const { store } = this;
    if (this.rows[group]!++ === 0) this.first[group] = row;
    else store.next[this.last[group]!] = row;
    this.last[group] = row;
    this.size[group]! += store.size[row]!;
    this.doubles[group >> 1]! += store.weight[row]!;
  }

  /** Takes out a group's leading rows, which have this size and weight together. `next` is the row after them. */
  shift(group: GroupId, rows: number, size: number, weight: number, next: RowId): void {
    this.first[group] = next;
    this.rows[group]! -= rows;
    this.size[group]! -= size;
    this.doubles[group >> 1]! -= weight;
  }

  private bucketOf(low: number): number {
    return low & (this.buckets.length - 1);
  }

  private insert(group: GroupId): void {
    const bucket = this.bucketOf(this.low[group]!);
    this.chain[group] = this.buckets[bucket]!;
    this.buckets[bucket] = group;
  }

  /** Every id is in use. */
  private grow(): void {
    const used = this.end / FIELDS;
    const count = Math.max(FIRST_GROUPS, used * (used < MANY_GROUPS ? GROWTH : 2));
    const records = (this.records = resized(this.records, count * FIELDS));
    this.doubles = new Float64Array(records.buffer);
    this.rows = records.subarray(4);
    this.size = records.subarray(5);
    this.first = records.subarray(6);
    this.last = records.subarray(7);
    this.lane = records.subarray(8);
    this.held = records.subarray(9);
    this.rank = records.subarray(10);
    this.ahead = records.subarray(11);
    this.behind = records.subarray(12);
    this.high = records.subarray(13);
    this.low = records.subarray(14);
    this.chain = records.subarray(15);

    this.buckets = new Int32Array(count * BUCKETS_PER_GROUP).fill(NONE);
    for (let group = 0; group < this.end; group += FIELDS) this.insert(group);
  }
}
