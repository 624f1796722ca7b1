import { ByteWriter } from '../../protocol/index.js';
import { type DumpRules, Text } from '../values/index.js';
import { unescapeDump } from './dump-escapes.js';
import { BACKSLASH, byteSet, CR, LF, RecordScanner, SPACE, TAB } from './record-scanner.js';

export interface CsvSyntax {
  /** One ASCII character. */
  readonly delimiter: string;
  /** One ASCII character, or empty for none. Inside quotes, it is written twice. */
  readonly quote: string;
  /** Where a backslash escapes: before any character, as for cqlsh, or in quotes before a quote or itself, as for DSBulk. */
  readonly backslash: 'nowhere' | 'everywhere' | 'in-quotes';
  /** Spaces around a field are not part of it. */
  readonly trim: boolean;
  readonly firstLine: number;
  /** Whether `"",""` is a row. Some tools write blank rows so. */
  readonly keepsEmptyStrings?: boolean;
  /** One ASCII character. A line that starts with it is no record. */
  readonly comment?: string;
  readonly dump?: DumpRules;
  readonly keepsEmptyLines?: boolean;
  /** If given, only this ends a record, and the other line ends are text. */
  readonly lineEnd?: 'lf' | 'crlf';
}

// A statement cannot have more bind markers than this.
const MAX_FIELDS = 65_535;

const [QUOTED, ESCAPED] = [1, 2];
const [MINUS, POINT, ZERO, CAPITAL_N] = [0x2d, 0x2e, 0x30, 0x4e];

/** It has ten digits, and V8 still needs no memory for it. */
export const NOT_SHORT = -(2 ** 30);

/** Marks where each field of a record is, and copies nothing. */
export class CsvScanner extends RecordScanner {
  count = 0;
  private starts = new Int32Array(64);
  private ends = new Int32Array(64);
  private flags = new Int32Array(64);
  private readonly delimiter: number;
  private readonly quote: number;
  private readonly comment: number;
  private readonly bareStops: Uint8Array;
  private readonly quotedStops: Uint8Array;
  private readonly padding: Uint8Array;
  private readonly unescaped = new ByteWriter();
  /** Line ends inside the record so far. */
  private innerLines = 0;
  private fieldFlags = 0;

  constructor(
    file: string,
    private readonly syntax: CsvSyntax,
  ) {
    super(file);
    const delimiter = (this.delimiter = syntax.delimiter.charCodeAt(0));
    this.quote = syntax.quote === '' ? -1 : syntax.quote.charCodeAt(0);
    this.comment = syntax.comment?.charCodeAt(0) ?? -1;
    const cr = syntax.lineEnd !== 'lf' && CR;
    this.bareStops = byteSet(delimiter, LF, cr, syntax.backslash === 'everywhere' && BACKSLASH);
    this.quotedStops = byteSet(this.quote, LF, cr, syntax.backslash !== 'nowhere' && BACKSLASH);
    this.padding = byteSet(delimiter !== SPACE && SPACE, delimiter !== TAB && TAB);
  }

  isQuoted(field: number): boolean {
    return (this.flags[field]! & QUOTED) !== 0;
  }

  /** Whether a field is a dump's `\N`. */
  isNullMark(field: number): boolean {
    return this.isLoneEscape(field, CAPITAL_N) && this.syntax.dump !== undefined;
  }

  /** Points `text` at a field's value, which is valid until the scanner moves to the next record. */
  read(field: number, text: Text): void {
    if (text.bytes !== this.bytes) text.bytes = this.bytes;
    text.start = this.starts[field]!;
    text.end = this.ends[field]!;
    if ((this.flags[field]! & ESCAPED) !== 0) this.unescape(text, this.isQuoted(field));
  }

  /** A field such as `-123`, of nine digits at most. Returns NOT_SHORT for any other. */
  shortInteger(field: number): number {
    const { bytes } = this;
    const start = this.starts[field]!;
    const end = this.ends[field]!;
    const first = bytes[start] === MINUS ? start + 1 : start;
    if (first >= end || end - first > 9) return NOT_SHORT;
    let magnitude = 0;
    for (let at = first; at < end; at++) {
      const digit = bytes[at]! - ZERO;
      if (digit < 0 || digit > 9) return NOT_SHORT;
      magnitude = (magnitude * 10 + digit) | 0;
    }
    return first === start ? magnitude : -magnitude | 0;
  }

  strings(): string[] {
    const text = new Text();
    return Array.from({ length: this.count }, (_, field) => {
      this.read(field, text);
      return text.bytes.toString('utf8', text.start, text.end);
    });
  }

  /** Whether a field is `""`, or is unquoted and holds nothing but spaces. */
  isEmpty(field: number): boolean {
    if (this.isQuoted(field)) return this.starts[field] === this.ends[field];
    for (let at = this.starts[field]!; at < this.ends[field]!; at++) {
      if (this.padding[this.bytes[at]!] === 0) return false;
    }
    return true;
  }

  protected scan(): boolean {
    if (!this.skipTo(this.syntax.firstLine)) return false;
    while (this.position < this.limit) {
      const isComment = this.bytes[this.position] === this.comment;
      if (!(isComment ? this.skipLine() : this.scanRecord())) return false;
      if (!isComment && !this.isBlank()) return true;
    }
    return false;
  }

  protected longRecordHint(): string {
    return ' Is a quote not closed?';
  }

  private isLoneEscape(field: number, byte: number): boolean {
    const start = this.starts[field]!;
    return this.flags[field] === ESCAPED && this.ends[field] === start + 2 && this.bytes[start + 1] === byte;
  }

  private isBlank(): boolean {
    const { dump, keepsEmptyLines } = this.syntax;
    if (dump) {
      const isEmptyLine = this.end === this.start && !keepsEmptyLines;
      return isEmptyLine || (dump.isPostgres && this.count === 1 && this.isLoneEscape(0, POINT));
    }
    const quotesCount = this.count === 1 || this.syntax.keepsEmptyStrings;
    for (let field = 0; field < this.count; field++) {
      if (!this.isEmpty(field) || (this.isQuoted(field) && quotesCount)) return false;
    }
    return this.problem === undefined;
  }

  private scanRecord(): boolean {
    const { bytes, bareStops, padding, delimiter, quote } = this;
    const { trim } = this.syntax;
    let at = this.position;
    this.count = this.innerLines = this.unescaped.length = 0;
    this.problem = undefined;
    while (true) {
      if (trim) while (padding[bytes[at]!] === 1) at++;
      let start = at;
      let end: number;
      if (bytes[at] === quote) {
        end = this.closingQuote(++start);
        if (end < 0) return false;
        at = this.afterQuote(end + 1);
      } else {
        this.fieldFlags = 0;
        while (bareStops[bytes[at]!] === 0) at++;
        if (bytes[at] !== delimiter) at = this.endOfBare(at);
        end = at;
        if (trim) while (end > start && padding[bytes[end - 1]!] === 1) end--;
      }
      this.addField(start, end);
      if (bytes[at] !== delimiter) break;
      at++;
    }

    const next = this.afterLineEnd(at);
    if (next < 0) return false;
    this.start = this.position;
    this.end = at;
    this.line = this.nextLine;
    this.nextLine += this.innerLines + 1;
    this.position = next;
    return true;
  }

  /** Returns the offset of the closing quote, or -1 if it has not arrived yet. */
  private closingQuote(from: number): number {
    const { bytes, quotedStops, quote, limit } = this;
    const openedOn = this.nextLine + this.innerLines;
    this.fieldFlags = QUOTED;
    for (let at = from; ; at++) {
      while (quotedStops[bytes[at]!] === 0) at++;
      if (at >= limit) {
        if (!this.ended) return -1;
        throw this.fail('A quote opens here, and is never closed.', openedOn);
      }
      const byte = bytes[at]!;
      const following = bytes[at + 1];
      if (byte === quote && following !== quote) return at;
      if (byte === quote || byte === BACKSLASH) {
        this.fieldFlags |= ESCAPED;
        if (following === quote || following === BACKSLASH) at++;
      } else if (this.endsLine(at)) {
        this.innerLines++;
      }
    }
  }

  private afterQuote(from: number): number {
    const { bytes, delimiter } = this;
    const isEnd = (at: number): boolean => bytes[at] === delimiter || bytes[at] === LF || bytes[at] === CR;
    let at = from;
    while (this.padding[bytes[at]!] === 1) at++;
    if (isEnd(at)) return at;
    this.problem ??=
      `Field ${this.count + 1} goes on after its closing quote. ` +
      (this.innerLines > 0 ? `That is ${this.innerLines} lines on: is a quote not closed? ` : '') +
      'If quotes are escaped otherwise, or not special, set option "dialect" or option "quote".';
    while (!isEnd(at)) at++;
    return at;
  }

  /** Goes on from a byte that may end a field without quotes, past any escapes, and line feeds that are text. */
  private endOfBare(from: number): number {
    const { bytes, bareStops, limit } = this;
    let at = from;
    while (bytes[at] === BACKSLASH || (bytes[at] === LF && at < limit && this.syntax.lineEnd === 'crlf')) {
      if (bytes[at] === BACKSLASH) {
        this.fieldFlags = ESCAPED;
        if (++at >= limit) return limit;
      }
      if (this.endsLine(at++)) this.innerLines++;
      while (bareStops[bytes[at]!] === 0) at++;
    }
    return at;
  }

  private addField(start: number, end: number): void {
    const field = this.count;
    if (field === MAX_FIELDS) {
      this.problem ??= `The record has more than ${MAX_FIELDS} fields.`;
      return;
    }
    if (field === this.starts.length) this.grow();
    this.starts[field] = start;
    this.ends[field] = end;
    this.flags[field] = this.fieldFlags;
    this.count++;
  }

  private grow(): void {
    for (const name of ['starts', 'ends', 'flags'] as const) {
      const larger = new Int32Array(this[name].length * 2);
      larger.set(this[name]);
      this[name] = larger;
    }
  }

  /** Unescapes into a separate buffer, because the record must stay unchanged for the rejects file. */
  private unescape(text: Text, quoted: boolean): void {
    const { bytes, quote, unescaped } = this;
    const { backslash, dump } = this.syntax;
    const start = unescaped.reserve(text.end - text.start);
    const { buffer } = unescaped;
    if (dump) {
      text.point(
        buffer,
        start,
        unescapeDump(dump, bytes.subarray(text.start, text.end), buffer, start, quoted ? quote : -1),
      );
      return;
    }
    let to = start;
    for (let at = text.start; at < text.end; at++) {
      const following = at + 1 < text.end ? bytes[at + 1] : undefined;
      const escapes =
        bytes[at] === BACKSLASH
          ? (backslash === 'everywhere' && following !== undefined) ||
            (backslash === 'in-quotes' && (following === quote || following === BACKSLASH))
          : quoted && bytes[at] === quote;
      buffer[to++] = bytes[escapes ? ++at : at]!;
    }
    text.point(buffer, start, to);
  }
}
