// Rows that were encoded ahead, perhaps on another thread. Each is a header of ints, and then the row's bytes.
import type { ByteWriter } from '../../protocol/index.js';
import { Draft } from './draft.js';

const [LENGTH, TOKEN_HIGH, TOKEN_LOW, STAMP_AT, ENTRIES, SIZE, WEIGHT, HOLDS_LIST, NOTE_AT] = [
  0, 4, 8, 12, 16, 20, 24, 28, 32,
];
const HEADER = 36;

export class RowPacker {
  private readonly draft: Draft;

  constructor(private readonly out: ByteWriter) {
    this.draft = new Draft(out);
  }

  /** Starts the draft of the next row. */
  begin(): Draft {
    this.out.reserve(HEADER);
    this.draft.begin();
    return this.draft;
  }

  /** Takes back the row since `begin`. */
  discard(): void {
    this.out.length = this.draft.start - HEADER;
  }

  /** Keeps the row since `begin`. */
  add(): void {
    const { draft } = this;
    const { view, length } = this.out;
    const at = draft.start - HEADER;
    view.setInt32(at + LENGTH, length - draft.start, true);
    view.setInt32(at + TOKEN_HIGH, draft.token.high, true);
    view.setInt32(at + TOKEN_LOW, draft.token.low, true);
    view.setInt32(at + STAMP_AT, draft.stampAt === 0 ? 0 : draft.stampAt - draft.start, true);
    view.setInt32(at + ENTRIES, draft.entries, true);
    view.setInt32(at + SIZE, draft.size, true);
    view.setInt32(at + WEIGHT, draft.weight, true);
    view.setInt32(at + HOLDS_LIST, draft.holdsList ? 1 : 0, true);
    view.setInt32(at + NOTE_AT, draft.entriesEnd - draft.start, true);
  }
}

/** Steps through what a RowPacker has written. */
export class PackedRows {
  readonly view: DataView;
  private at = 0;
  private nextAt = 0;

  constructor(readonly buffer: Buffer) {
    this.view = new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
  }

  next(): boolean {
    if (this.nextAt === this.buffer.length) return false;
    this.at = this.nextAt;
    this.nextAt += HEADER + this.view.getInt32(this.at + LENGTH, true);
    return true;
  }

  /** Fills a fresh draft with the current row. */
  unpack(draft: Draft): void {
    const { view, at } = this;
    const stampAt = view.getInt32(at + STAMP_AT, true);
    draft.out.append(this, at + HEADER, this.nextAt);
    draft.token.high = view.getInt32(at + TOKEN_HIGH, true);
    draft.token.low = view.getInt32(at + TOKEN_LOW, true);
    draft.stampAt = stampAt === 0 ? 0 : draft.start + stampAt;
    draft.entries = view.getInt32(at + ENTRIES, true);
    draft.size = view.getInt32(at + SIZE, true);
    draft.weight = view.getInt32(at + WEIGHT, true);
    draft.holdsList = view.getInt32(at + HOLDS_LIST, true) === 1;
    draft.entriesEnd = draft.start + view.getInt32(at + NOTE_AT, true);
  }
}
