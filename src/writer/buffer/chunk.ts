import { copyRange } from '../../protocol/index.js';
import { type Draft, entryEnd, opensRow } from '../encoding/draft.js';
import { type Block, NO_BLOCK } from './blocks.js';

// Until it is sent, the header of a row's first entry also holds what is needed if that row fails. These are offsets in it.
const [INDEX_HIGH, INDEX_LOW, SIZE, NOTE_LENGTH, HOLDS_LIST] = [6, 8, 12, 16, 20];
const TWO_32 = 2 ** 32;

/** Rows whose entries lie side by side: a whole chunk, or one row of it. */
export interface Span {
  readonly chunk: Chunk;
  /** Where the entries are in the bytes of the chunk's block. */
  readonly start: number;
  readonly end: number;
  readonly rows: number;
  readonly entries: number;
  readonly size: number;
  readonly holdsList: boolean;
}

export interface Row extends Span {
  /** Its position in the source. */
  readonly index: number;
  readonly noteStart: number;
  readonly noteEnd: number;
}

/**
 * Rows that will travel in the same request. Their entries fill a block from its front, as they will stand in that
 * request, and their notes fill it from its back. A single row is looked at only if something fails.
 */
export class Chunk implements Span {
  readonly chunk: Chunk = this;
  block = NO_BLOCK;
  start = 0;
  end = 0;
  private notesStart = 0;

  // Totals, as a Draft has them.
  rows = 0;
  entries = 0;
  size = 0;
  weight = 0;
  holdsList = false;
  /** Rows that have no outcome yet. */
  unsettled = 0;

  /** The next chunk of its group. */
  next: Chunk | undefined = undefined;
  /** Its neighbours in the store. */
  earlier: Chunk | undefined = undefined;
  later: Chunk | undefined = undefined;

  constructor(readonly firstIndex: number) {}

  get room(): number {
    return this.notesStart - this.end;
  }

  /** The bytes that are in use. */
  get length(): number {
    return this.block.size - this.room;
  }

  /** The draft must start at 0, and there must be room for it. */
  append(draft: Draft, index: number): void {
    const { bytes } = this.block;
    const { out, entriesEnd } = draft;
    const at = this.end;
    const noteLength = out.length - entriesEnd;
    bytes.buffer.set(out.head(entriesEnd), at);
    this.end = at + entriesEnd;
    if (noteLength > 0) copyRange(out, entriesEnd, out.length, bytes, (this.notesStart -= noteLength));

    const { view } = bytes;
    view.setUint16(at + INDEX_HIGH, index < TWO_32 ? 0 : index / TWO_32);
    view.setUint32(at + INDEX_LOW, index);
    view.setInt32(at + SIZE, draft.size);
    view.setInt32(at + NOTE_LENGTH, noteLength);
    view.setUint8(at + HOLDS_LIST, draft.holdsList ? 1 : 0);
    this.count(1, draft);
  }

  /** There must be room for them. */
  appendRowsOf(other: Chunk): void {
    this.copyBytesOf(other.block, other.end, other.notesStart);
    this.count(other.rows, other);
  }

  moveTo(block: Block): void {
    const { block: old, end, notesStart } = this;
    this.block = block;
    this.start = this.end = block.start;
    this.notesStart = block.start + block.size;
    if (old !== NO_BLOCK) this.copyBytesOf(old, end, notesStart);
  }

  /** Each row by itself. They are valid until the chunk moves. */
  split(): Row[] {
    const { buffer, view } = this.block.bytes;
    const rows: Row[] = [];
    let noteEnd = this.block.start + this.block.size;
    for (let start = this.start; start < this.end;) {
      let end = entryEnd(buffer, start);
      let entries = 1;
      for (; end < this.end && !opensRow(buffer, end); entries++) end = entryEnd(buffer, end);
      const noteStart = noteEnd - view.getInt32(start + NOTE_LENGTH);
      rows.push({
        chunk: this,
        start,
        end,
        rows: 1,
        entries,
        size: view.getInt32(start + SIZE),
        holdsList: buffer[start + HOLDS_LIST] === 1,
        index: view.getUint16(start + INDEX_HIGH) * TWO_32 + view.getUint32(start + INDEX_LOW),
        noteStart,
        noteEnd,
      });
      noteEnd = noteStart;
      start = end;
    }
    return rows;
  }

  private copyBytesOf({ bytes, start, size }: Block, end: number, notesStart: number): void {
    copyRange(bytes, start, end, this.block.bytes, this.end);
    this.end += end - start;
    this.notesStart -= start + size - notesStart;
    copyRange(bytes, notesStart, start + size, this.block.bytes, this.notesStart);
  }

  private count(rows: number, { entries, size, weight, holdsList }: Draft | Chunk): void {
    this.rows += rows;
    this.unsettled += rows;
    this.entries += entries;
    this.size += size;
    this.weight += weight;
    if (holdsList) this.holdsList = true;
  }
}

export function rowsIn(spans: readonly Span[]): Row[] {
  return spans.flatMap((span) => (span instanceof Chunk ? span.split() : (span as Row)));
}

/** The row as its encoder wrote it: its entries, and then its note. */
export function bytesOf({ chunk, start, end, noteStart, noteEnd }: Row): Buffer {
  const { buffer } = chunk.block.bytes;
  return Buffer.concat([buffer.subarray(start, end), buffer.subarray(noteStart, noteEnd)]);
}
