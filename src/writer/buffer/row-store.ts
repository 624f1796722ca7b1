import { ByteWriter } from '../../protocol/index.js';
import type { Draft } from '../encoding/draft.js';
import { GROWTH, NONE, resized } from './columns.js';

/** An encoded row, from intake until its outcome is final. */
export type RowId = number;

const FIRST_CAPACITY = 4 << 10;

// The share of the buffer that rows may fill. The slack means that a compaction, which moves every
// row, happens once for each quarter of a buffer of intake.
const FILL = 0.75;

// Small rows are counted as this large, which covers the bookkeeping for a row and its group.
const MIN_ROW_BYTES = 160;

// Once full, intake resumes when this much is left: in runs, rather than row by row.
const RESUME = 63 / 64;

/**
 * Holds the bytes of all unsettled rows in one buffer, in input order. Rows leave in any order,
 * and the gaps are closed when the end of the buffer is reached.
 */
export class RowStore {
  readonly bytes = new ByteWriter(FIRST_CAPACITY);

  /** Where a row's bytes are. Compaction moves them. NONE once the row is released. */
  offset = new Int32Array(0);
  length = new Int32Array(0);
  /** Its position in the source. */
  index = new Float64Array(0);
  /** The next row of the same partition. */
  next = new Int32Array(0);
  // These are the draft's.
  entries = new Int32Array(0);
  size = new Int32Array(0);
  weight = new Int32Array(0);
  bornAt = new Int32Array(0);
  repeatable = new Uint8Array(0);

  /** Every id: first the `used` ones in input order, live or released, then the free ones. */
  private order = new Int32Array(0);
  private used = 0;
  /** Those before this place in the order are known to be released. */
  private released = 0;
  private liveRows = 0;
  private liveBytes = 0;

  private readonly maxRows: number;
  private readonly maxBytes: number;

  /** `most` may hold the rows to less than the capacity does. */
  constructor(
    private readonly capacity: number,
    most = { rows: Infinity, bytes: Infinity },
  ) {
    this.maxBytes = Math.min(capacity * FILL, most.bytes);
    this.maxRows = Math.min((capacity * FILL) / MIN_ROW_BYTES, most.rows);
  }

  get isEmpty(): boolean {
    return this.liveRows === 0;
  }

  get isFull(): boolean {
    return this.liveBytes >= this.maxBytes || this.liveRows >= this.maxRows;
  }

  get hasRoom(): boolean {
    return this.liveBytes < this.maxBytes * RESUME && this.liveRows < this.maxRows * RESUME;
  }

  /** The position in the source of the oldest row. */
  get firstIndex(): number | undefined {
    while (this.released < this.used && this.offset[this.order[this.released]!] === NONE) this.released++;
    return this.isEmpty ? undefined : this.index[this.order[this.released]!];
  }

  /** Never refuses: a row larger than the whole buffer is held by itself. */
  add(draft: Draft, index: number): RowId {
    const { bytes } = this;
    const { length } = draft.out;
    if (bytes.length + length > bytes.buffer.length || this.used === this.order.length) this.makeRoom(length);

    const row = this.order[this.used++]!;
    this.offset[row] = bytes.length;
    this.length[row] = length;
    this.index[row] = index;
    this.next[row] = NONE;
    this.entries[row] = draft.entries;
    this.size[row] = draft.size;
    this.weight[row] = draft.weight;
    this.bornAt[row] = draft.bornAt;
    this.repeatable[row] = Number(draft.repeatable);
    bytes.append(draft.out, 0, length);
    this.liveRows++;
    this.liveBytes += length;
    return row;
  }

  /** Valid until the next `add`. */
  bytesOf(row: RowId): Buffer {
    return this.bytes.buffer.subarray(this.offset[row], this.offset[row]! + this.length[row]!);
  }

  release(row: RowId): void {
    this.offset[row] = NONE;
    this.liveRows--;
    this.liveBytes -= this.length[row]!;
  }

  private makeRoom(length: number): void {
    this.compact();
    const bytes = grown(this.bytes.buffer.length, this.liveBytes + length, this.capacity);
    if (bytes > this.bytes.buffer.length) this.bytes.resize(bytes);
    const ids = grown(this.order.length, this.liveRows + 1, Math.ceil(this.capacity / MIN_ROW_BYTES));
    if (ids > this.order.length) this.addIds(ids);
  }

  private compact(): void {
    const { order, offset, length, used } = this;
    const { buffer } = this.bytes;
    let live = 0;
    // Rows that lie side by side move together: the run from `from`, to `to`.
    let from = 0;
    let to = 0;
    let end = 0;
    for (let i = 0; i < used; i++) {
      const row = order[i]!;
      if (offset[row] === NONE) continue;
      if (offset[row] !== from + end - to) {
        if (from !== to) buffer.copyWithin(to, from, from + end - to);
        from = offset[row]!;
        to = end;
      }
      offset[row] = end;
      end += length[row]!;
      order[live++] = row;
    }
    if (from !== to) buffer.copyWithin(to, from, from + end - to);
    // In rising order, the ids of new rows walk through each column instead of jumping about in it.
    for (let row = 0, free = live; free < order.length; row++) if (offset[row] === NONE) order[free++] = row;
    this.bytes.length = end;
    this.used = live;
    this.released = 0;
  }

  private addIds(count: number): void {
    const first = this.order.length;
    this.order = resized(this.order, count);
    for (let row = first; row < count; row++) this.order[row] = row;
    this.offset = resized(this.offset, count).fill(NONE, first);
    this.length = resized(this.length, count);
    this.index = resized(this.index, count);
    this.next = resized(this.next, count);
    this.entries = resized(this.entries, count);
    this.size = resized(this.size, count);
    this.weight = resized(this.weight, count);
    this.bornAt = resized(this.bornAt, count);
    this.repeatable = resized(this.repeatable, count);
  }
}

/** A small save stays small. Past `limit`, there is growth only for what a caller forces in. */
function grown(held: number, needed: number, limit: number): number {
  if (held < limit && needed * 2 > held) {
    return Math.max(needed, needed * GROWTH * 4 > limit ? limit : needed * GROWTH);
  }
  return needed > held * 0.9 ? Math.ceil(needed * 1.25) : held;
}
