import type { Draft } from '../encoding/draft.js';
import { Blocks } from './blocks.js';
import { Chunk, type Row, type Span } from './chunk.js';

// What a chunk and its group take on the heap, about.
const CHUNK_OVERHEAD = 300;

// Small rows are counted as this large, which limits how long a full buffer takes to send.
const MIN_ROW_BYTES = 200;

// A chunk that is full moves to a block this many times as large, as long as the store is nearly empty. After that,
// it moves to the next size, which wastes a sixth of the memory on average.
const QUICK_GROWTH = 4;
const NEARLY_EMPTY = 1 / 3;

// A full store takes rows again when it is down to this share, so that intake resumes in runs and not row by row.
const RESUME = 63 / 64;

/** Holds all rows from intake until their outcome is final, within a limit on memory. */
export class ChunkStore {
  private readonly blocks = new Blocks();
  /** The chunks are linked in the order of their first rows. */
  private oldest: Chunk | undefined = undefined;
  private newest: Chunk | undefined = undefined;
  private chunks = 0;
  private rows = 0;
  private readonly maxRows: number;
  private readonly maxBytes: number;

  /** `limits` can set lower limits than `capacity` implies. */
  constructor(capacity: number, limits = { rows: Infinity, bytes: Infinity }) {
    this.maxBytes = Math.ceil(Math.min(capacity, limits.bytes));
    this.maxRows = Math.ceil(Math.min(capacity / MIN_ROW_BYTES, limits.rows));
  }

  get isEmpty(): boolean {
    return this.chunks === 0;
  }

  get isFull(): boolean {
    return this.bytes >= this.maxBytes || this.rows >= this.maxRows;
  }

  get hasRoom(): boolean {
    return this.bytes < this.maxBytes * RESUME && this.rows < this.maxRows * RESUME;
  }

  /** All rows before this position in the source have their outcome. */
  get firstIndex(): number | undefined {
    return this.oldest?.firstIndex;
  }

  private get bytes(): number {
    return this.blocks.totalSize + this.chunks * CHUNK_OVERHEAD;
  }

  /** An empty chunk, for the row at `index` and later ones. It starts with room for `expectedLength` bytes. */
  open(index: number, expectedLength = 0): Chunk {
    const chunk = new Chunk(index);
    chunk.earlier = this.newest;
    if (this.newest) this.newest.later = chunk;
    else this.oldest = chunk;
    this.newest = chunk;
    this.chunks++;
    if (expectedLength > 0) chunk.moveTo(this.blocks.allocate(expectedLength));
    return chunk;
  }

  /** A chunk of this row alone. */
  add(draft: Draft, index: number): Chunk {
    const chunk = this.open(index);
    this.append(chunk, draft, index);
    return chunk;
  }

  /** Stands for a row that is not encoded, so that flushing and resuming know of it. */
  placeholder(index: number): Row {
    const chunk = this.open(index);
    this.rows += chunk.unsettled = 1;
    return { ...NO_BYTES, chunk, index };
  }

  /** Always succeeds, also for a row that is larger than the whole store. */
  append(chunk: Chunk, draft: Draft, index: number): void {
    const length = draft.out.length - draft.start;
    if (length > chunk.room) this.grow(chunk, length);
    chunk.append(draft, index);
    this.rows++;
  }

  /** Moves all rows of `later` to the end of `chunk`. */
  merge(chunk: Chunk, later: Chunk): void {
    if (later.length > chunk.room) this.grow(chunk, later.length);
    chunk.appendRowsOf(later);
    this.remove(later);
  }

  release({ chunk, rows }: Span): void {
    this.rows -= rows;
    if ((chunk.unsettled -= rows) === 0) this.remove(chunk);
  }

  private grow(chunk: Chunk, more: number): void {
    const { block, length } = chunk;
    const isQuick = this.bytes + length * QUICK_GROWTH < this.maxBytes * NEARLY_EMPTY;
    chunk.moveTo(
      this.blocks.allocate(Math.max(length + more, isQuick ? length * QUICK_GROWTH : length + (length >> 2))),
    );
    this.blocks.free(block);
  }

  private remove(chunk: Chunk): void {
    const { earlier, later } = chunk;
    if (earlier) earlier.later = later;
    else this.oldest = later;
    if (later) later.earlier = earlier;
    else this.newest = earlier;
    // A dead chunk in the old generation would keep its young neighbours alive.
    chunk.earlier = chunk.later = undefined;
    this.chunks--;
    this.blocks.free(chunk.block);
  }
}

const NO_BYTES = {
  start: 0,
  end: 0,
  rows: 1,
  entries: 0,
  size: 0,
  holdsList: false,
  noteStart: 0,
  noteEnd: 0,
};
