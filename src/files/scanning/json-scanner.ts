import { BACKSLASH, byteSet, CR, LF, QUOTE, RecordScanner, SPACE, TAB } from './record-scanner.js';

/** One value a line; the items of one array; or objects one after another, over any number of lines. */
export type JsonShape = 'lines' | 'array' | 'sequence';

const [COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [0x2c, 0x5b, 0x5d, 0x7b, 0x7d];

const WHITESPACE = byteSet(SPACE, TAB, CR, LF);
const STRUCTURE = byteSet(QUOTE, COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT, CR, LF);
const IN_STRING = byteSet(QUOTE, BACKSLASH, CR, LF);

/** Finds where each JSON record begins and ends. Validation is left to the parser, so that a bad record fails alone. */
export class JsonScanner extends RecordScanner {
  private arrayState: 'before' | 'inside' | 'after' = 'before';
  private readonly comment: number;

  constructor(
    file: string,
    private readonly shape: JsonShape,
    private readonly firstLine = 1,
    comment?: string,
  ) {
    super(file);
    this.comment = comment?.charCodeAt(0) ?? -1;
  }

  protected scan(): boolean {
    if (!this.skipTo(this.firstLine) || !this.skipBetween()) return false;
    return this.shape === 'lines' ? this.scanLine() : this.scanValue();
  }

  protected longRecordHint(): string {
    return `${this.shape === 'lines' ? '' : ' Is a bracket not closed?'} If the rows are inside it, set option "jsonPath".`;
  }

  /** Passes over what stands between records, and says whether one follows. */
  private skipBetween(): boolean {
    const { bytes, limit, shape } = this;
    for (; this.position < limit; this.position++) {
      const byte = bytes[this.position]!;
      if (WHITESPACE[byte] === 1) {
        if (byte === CR && this.afterLineEnd(this.position) < 0) return false;
        if (this.endsLine(this.position)) this.nextLine++;
      } else if (byte === this.comment) {
        if (!this.skipLine()) return false;
        this.position--;
      } else if (shape === 'array' && this.arrayState !== 'inside') {
        // Arrays follow each other where files were joined.
        if (byte !== OPEN_ARRAY) throw this.fail('There is text outside the array.');
        this.arrayState = 'inside';
      } else if (shape === 'array' && byte === CLOSE_ARRAY) {
        this.arrayState = 'after';
      } else if (shape === 'lines' || byte !== COMMA) {
        return true;
      }
    }
    if (this.ended && this.arrayState === 'inside') {
      throw this.fail('The file ends inside its array. Is it cut short?');
    }
    return false;
  }

  private scanLine(): boolean {
    const end = this.endOfLine(this.position);
    return (end < this.limit || this.ended) && this.acceptRecord(end, 0);
  }

  private scanValue(): boolean {
    const { bytes, limit } = this;
    let depth = 0;
    let lines = 0;
    for (let at = this.position; ; at++) {
      while (STRUCTURE[bytes[at]!] === 0) at++;
      if (bytes[at] === QUOTE) at = this.endOfString(at + 1, lines);
      if (at >= limit) {
        if (!this.ended) return false;
        if (depth === 0) return this.acceptRecord(limit, lines);
        throw this.fail('The record that begins here is never closed. Is the file cut short?');
      }
      const byte = bytes[at];
      if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) depth++;
      else if (depth === 0 && byte !== QUOTE) {
        return this.acceptRecord(Math.max(at, this.position + 1), lines);
      } else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) {
        if (--depth === 0) return this.acceptRecord(at + 1, lines);
      } else if (this.endsLine(at)) lines++;
    }
  }

  private endOfString(from: number, lines: number): number {
    const { bytes, limit } = this;
    for (let at = from; at < limit; at += 2) {
      while (IN_STRING[bytes[at]!] === 0) at++;
      if (bytes[at] === QUOTE || at >= limit) return at;
      // A line end inside a string is fatal, because after it strings cannot be told from the text between them.
      if (bytes[at] !== BACKSLASH) {
        throw this.fail('A quote opens here, and is not closed on its line.', this.nextLine + lines);
      }
    }
    return limit;
  }

  private acceptRecord(end: number, innerLines: number): true {
    this.start = this.position;
    this.position = this.end = end;
    this.line = this.nextLine;
    this.nextLine += innerLines;
    return true;
  }
}
