import { ByteWriter } from '../../protocol/index.js';
import type { Draft } from '../encoding/draft.js';
import { GROWTH, NONE, resized } from './typed-arrays.js';

/** An encoded row, from intake until its outcome is final. */
export type RowId = number;

const FIRST_CAPACITY = 4 << 10;

// A batch visits its rows all over the store. With a row's fields side by side, that is one cache miss and not eight.
const FIELDS = 8;
const NO_RECORDS = new Int32Array(0);
const CACHE_LINE = 64;
// Past this length, the CPU's prefetcher takes over.
const WARMED_BYTES = 512;

// The share of the buffer that rows may fill. The slack means that a compaction, which moves every
// row, happens once for each quarter of a buffer of intake.
const FILL = 0.75;

// Small rows are counted as this large, which covers the bookkeeping for a row and its group.
const MIN_ROW_BYTES = 160;

// A full store takes rows again when it is down to this share, so that intake resumes in runs and not row by row.
const RESUME = 63 / 64;

/**
 * Holds the bytes of all unsettled rows in one buffer, in input order. Rows leave in any order,
 * and the gaps are closed when the end of the buffer is reached.
 */
export class RowStore {
  readonly bytes = new ByteWriter(FIRST_CAPACITY);

  // These are views of one array of records, each starting at its own field. A row's id is where its record starts.
  /** Where a row's bytes are. Compaction moves them. NONE once the row is released. */
  offset: Int32Array = NO_RECORDS;
  length = this.offset;
  /** The next row of the same partition. */
  next = this.offset;
  // The other fields are copied from the row's Draft.
  entries = this.offset;
  size = this.offset;
  weight = this.offset;
  readAtSeconds = this.offset;
  holdsList = this.offset;

  /** Takes what `warm` reads, so that the reads are not optimised away. */
  sink = 0;

  private indexes = new Float64Array(0);
  /** Every id: first the `used` ones in input order, live or released, then the free ones. */
  private order = new Int32Array(0);
  private used = 0;
  /** Those before this place in the order are known to be released. */
  private released = 0;
  private liveRows = 0;
  private liveBytes = 0;

  private readonly maxRows: number;
  private readonly maxBytes: number;

  /** `limits` can set lower limits than `capacity` implies. */
  constructor(
    private readonly capacity: number,
    limits = { rows: Infinity, bytes: Infinity },
  ) {
    this.maxBytes = Math.min(capacity * FILL, limits.bytes);
    this.maxRows = Math.min((capacity * FILL) / MIN_ROW_BYTES, limits.rows);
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
    return this.isEmpty ? undefined : this.indexOf(this.order[this.released]!);
  }

  /** Always succeeds. The buffer grows for a row that is larger than all of it. */
  add(draft: Draft, index: number): RowId {
    const { bytes } = this;
    const { length } = draft.out;
    if (bytes.length + length > bytes.buffer.length || this.used === this.order.length) this.makeRoom(length);

    const row = this.order[this.used++]!;
    this.offset[row] = bytes.length;
    this.length[row] = length;
    this.indexes[row / FIELDS] = index;
    this.next[row] = NONE;
    this.entries[row] = draft.entries;
    this.size[row] = draft.size;
    this.weight[row] = draft.weight;
    this.readAtSeconds[row] = draft.readAtSeconds;
    this.holdsList[row] = Number(draft.holdsList);
    bytes.append(draft.out, 0, length);
    this.liveRows++;
    this.liveBytes += length;
    return row;
  }

  /** Its position in the source. */
  indexOf(row: RowId): number {
    return this.indexes[row / FIELDS]!;
  }

  /** Brings rows into the cache. A copy would wait for each line in turn, and this waits for many at once. */
  warm(rows: readonly RowId[]): void {
    const { buffer } = this.bytes;
    let sum = 0;
    for (const row of rows) {
      const start = this.offset[row]!;
      const last = start + Math.min(this.length[row]!, WARMED_BYTES) - 1;
      for (let at = start; at < last; at += CACHE_LINE) sum |= buffer[at]!;
      sum |= buffer[last]!;
    }
    this.sink = sum;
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
    // In rising order, the ids of new rows walk through the records instead of jumping about in them.
    for (let row = 0, free = live; free < order.length; row += FIELDS) {
      if (offset[row] === NONE) order[free++] = row;
    }
    this.bytes.length = end;
    this.used = live;
    this.released = 0;
  }

  private addIds(count: number): void {
    const first = this.order.length;
    this.order = resized(this.order, count);
    this.indexes = resized(this.indexes, count);
    const records = (this.offset = resized(this.offset, count * FIELDS));
    this.length = records.subarray(1);
    this.next = records.subarray(2);
    this.entries = records.subarray(3);
    this.size = records.subarray(4);
    this.weight = records.subarray(5);
    this.readAtSeconds = records.subarray(6);
    this.holdsList = records.subarray(7);
    for (let i = first; i < count; i++) records[(this.order[i] = i * FIELDS)] = NONE;
  }
}

/**
 * The new size of a buffer. Once half full, it grows by a large step, or straight to `limit` if that is near. It passes
 * `limit` only if a caller ignores backpressure, and then in small steps that still leave room between compactions.
 */
function grown(held: number, needed: number, limit: number): number {
  if (held < limit && needed * 2 > held) {
    return Math.max(needed, needed * GROWTH * 4 > limit ? limit : needed * GROWTH);
  }
  return needed > held * 0.9 ? Math.ceil(needed * 1.25) : held;
}
