import { MEGABYTE } from '../../cluster/index.js';
import { ByteWriter } from '../../protocol/index.js';
import { FileError } from '../../disk/index.js';

/** A server takes 16 MiB by default, and a value's text can be several times its size: a control character has six bytes in JSON. */
const MAX_RECORD_BYTES = 128 * MEGABYTE;

// An unfinished record is scanned again from its start. Above this size, the rescan waits until its bytes have doubled.
const LONG_RECORD_BYTES = 256 << 10;

export const [TAB, LF, CR, SPACE, QUOTE, BACKSLASH] = [0x09, 0x0a, 0x0d, 0x20, 0x22, 0x5c] as const;

/** Finds records in UTF-8 that arrives in chunks, cut anywhere. It exposes one record at a time. */
export abstract class RecordScanner {
  readonly window = new ByteWriter();
  /** The current record is `bytes` from `start` to `end`, without its line end. It is valid until the next `push`. */
  bytes: Buffer;
  start = 0;
  end = 0;
  /** The line on which the record begins, from 1. */
  line = 0;
  /** The line on which scanning goes on. */
  nextLine = 1;
  /** How many records have been found, this one included. */
  records = 0;
  /** The line on which the record before this one began. */
  previousLine = 0;
  /** What is wrong with the record, if it is malformed but has an end. */
  problem: string | undefined;

  /** `bytes[limit]` is a line feed, which spares the inner loops a check of their bounds. */
  protected limit = 0;
  protected position = 0;
  protected ended = false;

  private rescanAt = 0;
  private isPastPreamble = false;
  /** The first carriage return from some earlier position on, or `limit` if there is none. */
  private nextCr = -1;

  constructor(readonly file: string) {
    this.window.uint8(LF);
    this.bytes = this.window.buffer;
  }

  /** Whether the next byte that is pushed could start a record, or what stands between two. */
  get isBetweenRecords(): boolean {
    return this.isPastPreamble && this.unscannedBytes === 0;
  }

  get unscannedBytes(): number {
    return this.limit - this.position;
  }

  /** Where another scanner would have to start to find the current record. */
  get boundary(): number {
    return this.start;
  }

  /** Forgets all bytes, and counts lines from 1 again. */
  restart(): void {
    this.position = this.limit = this.rescanAt = 0;
    this.nextLine = 1;
  }

  push(chunk: Uint8Array): void {
    const { window } = this;
    if (this.position > 0) window.buffer.copyWithin(0, this.position, this.limit);
    window.length = this.limit - this.position;
    window.raw(chunk);
    this.position = 0;
    this.limit = window.length;
    window.uint8(LF);
    this.bytes = window.buffer;
    this.nextCr = -1;
  }

  /** Tells the scanner that no more bytes will come. */
  finish(): void {
    this.ended = true;
  }

  /** Moves to the next record that is not blank. Returns false if more bytes are needed, or no record is left. */
  next(): boolean {
    if (this.limit - this.position < this.rescanAt && !this.ended) return false;
    const { line } = this;
    const found = this.scan();
    const size = found ? this.end - this.start : this.limit - this.position;
    // An unfinished record may be waiting only for the second half of its line end.
    if (size > MAX_RECORD_BYTES + Number(!found)) {
      const problem = `The record that begins here is larger than the limit of 128 MiB.${this.longRecordHint()}`;
      throw this.fail(problem, found ? this.line : this.nextLine);
    }
    if (found) {
      this.records++;
      this.previousLine = line;
    }
    this.rescanAt = found || size < LONG_RECORD_BYTES ? 0 : Math.min(size * 2, MAX_RECORD_BYTES + 2);
    return found;
  }

  /** Sets the record's fields and moves `position` past it, or leaves `position` before it and returns false. */
  protected abstract scan(): boolean;

  protected abstract longRecordHint(): string;

  protected fail(problem: string, line = this.nextLine): FileError {
    return new FileError('INVALID_FILE', { file: this.file, line }, problem);
  }

  /** Whether the byte at `at` is the last of a line end: LF, CR LF or a lone CR. */
  protected endsLine(at: number): boolean {
    const { bytes } = this;
    return bytes[at] === LF || (bytes[at] === CR && (bytes[at + 1] !== LF || at + 1 === this.limit));
  }

  /** Where the next line starts, given a line end or the end of the bytes. Returns -1 if more bytes are needed. */
  protected afterLineEnd(at: number): number {
    const isCr = this.bytes[at] === CR;
    if (at + Number(isCr) >= this.limit) return this.ended ? this.limit : -1;
    return isCr && this.bytes[at + 1] === LF ? at + 2 : at + 1;
  }

  protected endOfLine(from: number): number {
    if (this.nextCr < from) {
      const found = this.bytes.subarray(0, this.limit).indexOf(CR, from);
      this.nextCr = found < 0 ? this.limit : found;
    }
    return Math.min(this.bytes.indexOf(LF, from), this.nextCr);
  }

  /** Moves past the line at `position`, whatever is in it. Returns false if more bytes are needed. */
  protected skipLine(): boolean {
    const next = this.afterLineEnd(this.endOfLine(this.position));
    if (next < 0 || this.position >= this.limit) return false;
    this.position = next;
    this.nextLine++;
    return true;
  }

  /** Skips the lines before `line`. Returns false if more bytes are needed. */
  protected skipTo(line: number): boolean {
    while (this.nextLine < line) if (!this.skipLine()) return false;
    return (this.isPastPreamble = true);
  }
}

export function byteSet(...members: (number | false)[]): Uint8Array {
  const set = new Uint8Array(256);
  for (const member of members) if (member !== false) set[member] = 1;
  return set;
}
