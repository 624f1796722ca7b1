import { type Draft, RowFacts } from '../encoding/draft.js';

/** An encoded row, from intake until its outcome is final. The objects are reused. */
export class StoredRow extends RowFacts {
  index = 0;
  /** Where its bytes are in the store. Compaction moves them. */
  offset = 0;
  length = 0;
  /** The next row of the same partition. */
  next: StoredRow | undefined;
  older: StoredRow | undefined;
  newer: StoredRow | undefined;
}

const FIRST_CAPACITY = 64 << 10;

// The share of the buffer that rows may fill. The slack means that a compaction, which moves every
// row, happens once for each fifth of a buffer of intake.
const FILL = 0.8;

// Bookkeeping for a row and its group takes about this much heap, so it bounds the number of small rows.
const BYTES_PER_ROW = 256;

// Once full, intake resumes when this much is left: in runs, rather than row by row.
const RESUME = 63 / 64;

/**
 * Holds the bytes of all unsettled rows in one buffer, in input order. Rows leave in any order,
 * and the gaps are closed when the end of the buffer is reached.
 */
export class RowStore {
  buffer = Buffer.allocUnsafeSlow(0);
  oldest: StoredRow | undefined;
  private newest: StoredRow | undefined;
  private spare: StoredRow | undefined;
  private end = 0;
  private bytes = 0;
  private rows = 0;

  constructor(private readonly capacity: number) {}

  get isFull(): boolean {
    return this.usage >= 1;
  }

  get hasRoom(): boolean {
    return this.usage < RESUME;
  }

  /** Never refuses: a row larger than the whole buffer is held by itself. */
  add(draft: Draft, index: number): StoredRow {
    const { length } = draft.out;
    if (this.end + length > this.buffer.length) this.compact(this.bytes + length);
    this.buffer.set(new Uint8Array(draft.out.buffer.buffer, 0, length), this.end);

    const row = this.spare ?? new StoredRow();
    this.spare = row.newer;
    row.copyFrom(draft);
    row.index = index;
    row.offset = this.end;
    row.length = length;
    row.next = row.newer = undefined;
    row.older = this.newest;
    if (this.newest) this.newest.newer = row;
    else this.oldest = row;
    this.newest = row;

    this.end += length;
    this.bytes += length;
    this.rows++;
    return row;
  }

  /** Valid until the next `add`. */
  bytesOf(row: StoredRow): Buffer {
    return this.buffer.subarray(row.offset, row.offset + row.length);
  }

  release(row: StoredRow): void {
    const { older, newer } = row;
    if (older) older.newer = newer;
    else this.oldest = newer;
    if (newer) newer.older = older;
    else this.newest = older;
    row.newer = this.spare;
    this.spare = row;
    this.bytes -= row.length;
    if (--this.rows === 0) this.end = 0;
  }

  private get usage(): number {
    return Math.max(this.bytes / FILL, this.rows * BYTES_PER_ROW) / this.capacity;
  }

  private compact(needed: number): void {
    const source = this.buffer;
    // A small save keeps a small buffer. Past the capacity, it grows only for what a caller forces in.
    const wanted = Math.max(
      Math.min(Math.max(needed * 4, FIRST_CAPACITY), this.capacity),
      Math.ceil(needed * 1.1),
    );
    const outgrown = needed > source.length || (needed * 2 > source.length && source.length < this.capacity);
    if (outgrown)
      source.copy((this.buffer = Buffer.allocUnsafeSlow(Math.max(wanted, this.end))), 0, 0, this.end);

    let end = 0;
    for (let row = this.oldest; row;) {
      // Rows that lie side by side move together.
      const from = row.offset;
      const to = end;
      for (; row?.offset === from + (end - to); row = row.newer) {
        row.offset = end;
        end += row.length;
      }
      if (from !== to) this.buffer.copyWithin(to, from, from + (end - to));
    }
    this.end = end;
  }
}
