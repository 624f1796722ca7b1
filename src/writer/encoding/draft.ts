import type { PreparedStatement, TableSchema, Token } from '../../cluster/index.js';
import { ByteWriter, int32At } from '../../protocol/index.js';
import type { WriteKind } from '../write-kinds.js';

// An encoded row is one or more entries, each a statement with its values:
//
//   statement number (1 byte), length of the cells (4), 1 if it opens its row (1), room (15), cells as the protocol has them
//
// The header is as long as what a batch has before a statement's cells, so that one can be written over the other.
// Any bytes after the last entry are the encoder's note. It stays with the row, and is not sent.
export const ENTRY_HEADER = 21;

export function entryEnd(bytes: Buffer, entry: number): number {
  return entry + ENTRY_HEADER + int32At(bytes, entry + 1);
}

export function opensRow(bytes: Buffer, entry: number): boolean {
  return bytes[entry + 5] === 1;
}

/** The row that is being encoded, and what batching needs to know of it. One is reused for every row. */
export class Draft {
  /** Where the row starts in `out`. It ends where `out` does. */
  start = 0;
  /** Where its note starts. */
  entriesEnd = 0;
  readonly token: Token = { high: 0, low: 0 };
  /** Where its first entry has room for a timestamp of ours, or 0 if it needs none. */
  stampAt = 0;
  entries = 0;
  /** The bytes of its values alone, which `batch.bytes` and rates count. */
  size = 0;
  /** An upper bound on what the server counts toward its limits on batches. */
  weight = 0;
  /** It sets a list that has elements and is not frozen. Sent twice as it is, it would double them. */
  holdsList = false;

  constructor(readonly out = new ByteWriter(4096)) {}

  /** Starts a row after what `out` holds. */
  begin(): void {
    this.start = this.entriesEnd = this.out.length;
    this.entries = this.size = this.weight = this.stampAt = 0;
    this.holdsList = false;
  }

  /** Completes the entry at `entry`, whose cells end where `out` does. */
  closeEntry(entry: number, statement: number): void {
    const { view, length } = this.out;
    view.setUint8(entry, statement);
    view.setInt32(entry + 1, length - entry - ENTRY_HEADER);
    view.setUint8(entry + 5, this.entries++ === 0 ? 1 : 0);
    this.entriesEnd = length;
  }

  /** Takes back what has been written of the row. */
  reset(): void {
    this.out.length = this.start;
    this.begin();
  }
}

/** Turns a source's items into encoded rows. The pipeline knows no more of them than this. */
export interface RowEncoder {
  readonly table: TableSchema;
  readonly kind: WriteKind;
  /** By statement number. */
  readonly statements: readonly PreparedStatement[];
  readonly unmatched: readonly string[];
  /** Returns a promise if the row cannot be encoded yet. It is offered again when that has resolved. */
  encode(input: unknown, index: number, draft: Draft): Promise<void> | undefined;
  /** A copy of such a row, for a caller that may reuse the original. */
  snapshot?(input: unknown): unknown;
  /** Where the timestamp's value is, among an entry's cells that start at `start`. */
  locateTimestamp(statement: number, bytes: ByteWriter, start: number): number;
  /** May change an entry's cells as they go out. They start at `start`. */
  patchOnSend?(statement: number, out: ByteWriter, start: number): void;
  /** The values of an encoded row, for a failure. */
  describe(bytes: Buffer): unknown;
  /** The values of an input that could not be encoded. Without this method, a failure carries the input itself. */
  describeInput?(input: unknown): unknown;
  /** Warnings that can be given only when all rows have been seen. */
  finalWarnings?(): string[];
}
