import type { Token } from '../../cluster/index.js';
import { GROWTH, NONE, resized } from './typed-arrays.js';
import type { RowId, RowStore } from './row-store.js';

/** The waiting rows of one partition, in input order. */
export type GroupId = number;

const FIRST_GROUPS = 64;
/** More than the default buffer can hold. */
const MANY_GROUPS = 2 ** 18;

// The hash table is kept sparse, as each group that a search passes over is a cache miss.
const SLOTS_PER_GROUP = 2;

/** The groups, found by token. Tokens are hashes already, so their low bits choose the slot. */
export class GroupTable {
  rows = new Int32Array(0);
  size = new Int32Array(0);
  weight = new Float64Array(0);
  first = new Int32Array(0);
  /** The number of its lane. */
  lane = new Int32Array(0);
  /** 1 while a request for its partition is under way, and the next must wait for that. */
  held = new Uint8Array(0);
  /** When its rows began to wait, on the monotonic clock. */
  since = new Float64Array(0);
  // Its place in its lane.
  rank = new Int32Array(0);
  ahead = new Int32Array(0);
  behind = new Int32Array(0);

  private last = new Int32Array(0);
  private high = new Int32Array(0);
  private low = new Int32Array(0);
  /** The next group in the same slot, or the next free id. */
  private chain = new Int32Array(0);
  private slots = Int32Array.of(NONE);
  private free: GroupId = NONE;

  constructor(private readonly store: RowStore) {}

  find({ high, low }: Readonly<Token>): GroupId {
    let group = this.slots[this.slotOf(low)]!;
    while (group !== NONE && (this.low[group] !== low || this.high[group] !== high)) {
      group = this.chain[group]!;
    }
    return group;
  }

  create({ high, low }: Readonly<Token>, lane: number): GroupId {
    if (this.free === NONE) this.grow();
    const group = this.free;
    this.free = this.chain[group]!;
    this.high[group] = high;
    this.low[group] = low;
    this.lane[group] = lane;
    this.rank[group] = NONE;
    this.insert(group);
    return group;
  }

  /** The group must be empty. */
  remove(group: GroupId): void {
    const { slots, chain } = this;
    const slot = this.slotOf(this.low[group]!);
    let before = slots[slot]!;
    if (before === group) {
      slots[slot] = chain[group]!;
    } else {
      while (chain[before] !== group) before = chain[before]!;
      chain[before] = chain[group]!;
    }
    chain[group] = this.free;
    this.free = group;
  }

  push(group: GroupId, row: RowId): void {
    if (this.rows[group]!++ === 0) this.first[group] = row;
    else this.store.next[this.last[group]!] = row;
    this.last[group] = row;
    this.size[group]! += this.store.size[row]!;
    this.weight[group]! += this.store.weight[row]!;
  }

  shift(group: GroupId): RowId {
    const row = this.first[group]!;
    this.first[group] = this.store.next[row]!;
    this.rows[group]!--;
    this.size[group]! -= this.store.size[row]!;
    this.weight[group]! -= this.store.weight[row]!;
    return row;
  }

  private slotOf(low: number): number {
    return low & (this.slots.length - 1);
  }

  private insert(group: GroupId): void {
    const slot = this.slotOf(this.low[group]!);
    this.chain[group] = this.slots[slot]!;
    this.slots[slot] = group;
  }

  /** Every id is in use. */
  private grow(): void {
    const used = this.rows.length;
    const count = Math.max(FIRST_GROUPS, used * (used < MANY_GROUPS ? GROWTH : 2));
    this.rows = resized(this.rows, count);
    this.size = resized(this.size, count);
    this.weight = resized(this.weight, count);
    this.first = resized(this.first, count);
    this.lane = resized(this.lane, count);
    this.held = resized(this.held, count);
    this.since = resized(this.since, count);
    this.rank = resized(this.rank, count);
    this.ahead = resized(this.ahead, count);
    this.behind = resized(this.behind, count);
    this.last = resized(this.last, count);
    this.high = resized(this.high, count);
    this.low = resized(this.low, count);

    this.chain = new Int32Array(count);
    this.slots = new Int32Array(count * SLOTS_PER_GROUP).fill(NONE);
    for (let group = 0; group < used; group++) this.insert(group);
    for (let group = used; group < count; group++) this.chain[group] = group + 1 < count ? group + 1 : NONE;
    this.free = used;
  }
}
