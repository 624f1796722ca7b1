import { ByteWriter } from '../../protocol/index.js';
import { Draft } from '../encoding/draft.js';
import { GROWTH, NONE, resized } from './typed-arrays.js';

/** An encoded row, from intake until its outcome is final. */
export type RowId = number;

// Rows are written into a window at the start of the buffer, which is this many times what the last compaction left.
// While the cluster keeps up, they then stay in the CPU's cache, and the rest of the buffer is never touched.
const WINDOW_SPREAD = 4;
const FIRST_WINDOW = 2 << 10;
const SMALL_WINDOW = 1 << 20;

// A row may start anywhere in the window, and so end beyond it. The buffer grows by itself if this is not enough.
const MAX_OVERHANG = 64 << 10;

// A batch visits its rows all over the store. With a row's fields side by side, that is one cache miss and not eight.
const FIELDS = 8;
const NO_RECORDS = new Int32Array(0);

// The share of the buffer that rows may fill. The slack means that a compaction, which moves every
// row, happens once for each quarter of a buffer of intake.
const FILL = 0.75;

// Small rows are counted as this large, which covers the bookkeeping for a row and its group.
const MIN_ROW_BYTES = 160;

// A full store takes rows again when it is down to this share, so that intake resumes in runs and not row by row.
const RESUME = 63 / 64;

/**
 * Holds the bytes of all unsettled rows in one buffer, in input order. Rows leave in any order,
 * and the gaps are closed when the end of the window is reached.
 */
export class RowStore {
  readonly bytes = new ByteWriter(2 * FIRST_WINDOW);
  /** Rows are encoded into this, and so straight into `bytes`. */
  readonly draft = new Draft(this.bytes);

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

  private indexes = new Float64Array(0);
  /** Every id: first the `used` ones in input order, live or released, then the free ones. */
  private order = new Int32Array(0);
  private used = 0;
  /** Those before this place in the order are known to be released. */
  private released = 0;
  /** From this place in the order on, each id is at its own place. */
  private shuffled = 0;
  private window = FIRST_WINDOW;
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

  /** Starts the draft of the next row. Always succeeds: the buffer grows for a row that is larger than all of it. */
  begin(): Draft {
    if (this.bytes.length >= this.window || this.used === this.order.length) this.makeRoom();
    this.draft.begin();
    return this.draft;
  }

  /** Keeps what has been written since `begin` as a row. */
  add(index: number): RowId {
    const { draft } = this;
    const length = this.bytes.length - draft.start;
    const row = this.order[this.used++]!;
    this.offset[row] = draft.start;
    this.length[row] = length;
    this.indexes[row / FIELDS] = index;
    this.next[row] = NONE;
    this.entries[row] = draft.entries;
    this.size[row] = draft.size;
    this.weight[row] = draft.weight;
    this.readAtSeconds[row] = draft.readAtSeconds;
    this.holdsList[row] = draft.holdsList ? 1 : 0;
    this.liveRows++;
    this.liveBytes += length;
    return row;
  }

  /** Its position in the source. */
  indexOf(row: RowId): number {
    return this.indexes[row / FIELDS]!;
  }

  /** Valid until the next `begin`. */
  bytesOf(row: RowId): Buffer {
    return this.bytes.buffer.subarray(this.offset[row], this.offset[row]! + this.length[row]!);
  }

  release(row: RowId): void {
    this.offset[row] = NONE;
    this.liveRows--;
    this.liveBytes -= this.length[row]!;
  }

  private makeRoom(): void {
    this.compact();
    const { bytes, liveBytes, capacity } = this;
    const wanted = Math.max(liveBytes * WINDOW_SPREAD, Math.min(this.window * WINDOW_SPREAD, SMALL_WINDOW));
    // Rows pass the capacity only if a caller ignores backpressure.
    this.window = Math.max(Math.min(wanted, capacity), Math.ceil(liveBytes * 1.25));
    const overhang = Math.min(this.window, MAX_OVERHANG);
    if (this.window + overhang > bytes.buffer.length) {
      bytes.resize(grown(this.window, capacity) + MAX_OVERHANG);
    }

    const [ids, maxIds] = [this.order.length, Math.ceil(capacity / MIN_ROW_BYTES)];
    const needed = Math.max(
      Math.min((this.liveRows + 1) * WINDOW_SPREAD, maxIds),
      (this.liveRows + 1) * 1.25,
    );
    if (needed > ids) this.addIds(grown(Math.ceil(needed), maxIds));
  }

  private compact(): void {
    const { order, offset, length, used } = this;
    const { buffer } = this.bytes;
    let live = 0;
    let highestId = NONE;
    // Rows that lie side by side move together, as a run.
    let runStart = 0;
    let runEnd = 0;
    let to = 0;
    for (let i = 0; i < used; i++) {
      const row = order[i]!;
      if (offset[row] === NONE) continue;
      if (offset[row] !== runEnd) {
        if (runStart !== to) buffer.copyWithin(to, runStart, runEnd);
        to += runEnd - runStart;
        runStart = runEnd = offset[row]!;
      }
      offset[row] = to + runEnd - runStart;
      runEnd += length[row]!;
      order[live++] = row;
      if (row > highestId) highestId = row;
    }
    if (runStart !== to) buffer.copyWithin(to, runStart, runEnd);
    this.bytes.length = to + runEnd - runStart;

    // In rising order, the ids of new rows walk through the records instead of jumping about in them.
    const end = Math.max(used, this.shuffled);
    for (let row = 0, free = live; free < end; row += FIELDS) if (offset[row] === NONE) order[free++] = row;
    this.shuffled = Math.floor(highestId / FIELDS) + 1;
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

/** The new size for a buffer that needs this much: twice that, or straight to `limit` if that is near. */
function grown(needed: number, limit: number): number {
  return needed * GROWTH > limit ? Math.max(limit, needed) : needed * 2;
}
