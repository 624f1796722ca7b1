// Option "jsonPath": the rows are the items of an array inside a document, as in `{"data": [ … ]}`.
import { ArgumentError } from '../../errors.js';
import { FileError } from '../../disk/index.js';
import { BACKSLASH, CR, LF, QUOTE, SPACE } from '../scanning/record-scanner.js';

const [COMMA, COLON, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [
  0x2c, 0x3a, 0x5b, 0x5d, 0x7b, 0x7d,
];
const LONGEST_KEY = 1000;
const MAX_KEYS_SHOWN = 20;

/** The keys of `a.b`, which may also be written as JSONPath or jq have it: `$.a.b[*]`, `.a.b[]`, `a["b.c"]`. */
export function parseJsonPath(path: string): string[] {
  const steps = path.replace(/^\$(?=[.[])/, '').replace(/\[\*?\]$/, '');
  const keys = [...steps.matchAll(/(?:^\.?|\.)([^.[\]]+)|\.?\["([^"]*)"\]|\.?\['([^']*)'\]/gy)];
  if (keys.length === 0 || keys.map(([text]) => text).join('') !== steps) {
    throw new ArgumentError('A path is keys with points between them, such as data or result.items.');
  }
  return keys.map(([, bare, double, single]) => bare ?? double ?? single!);
}

/** Yields the arrays at the path, one for each document. Of all else only the line ends stay, so that lines keep their numbers. */
export async function* selectArrays(
  file: string,
  path: string,
  chunks: AsyncIterable<Buffer>,
): AsyncGenerator<Buffer, void> {
  const selector = new ArraySelector(file, path);
  for await (const chunk of chunks) {
    const selected = selector.select(chunk);
    if (selected.length > 0) yield selected;
    selector.throwIfFailed();
  }
  selector.finish();
}

/** Follows brackets and strings only. What is inside the arrays is left for the parser to check. */
class ArraySelector {
  private readonly keys: readonly string[];
  private line = 1;
  private depth = 0;
  /** How many of the open brackets are on the path. The last of them is the array, once there is one more than there are keys. */
  private matched = 0;
  private isInString = false;
  private isEscaped = false;
  /** The last string in the innermost object on the path. */
  private string: number[] = [];
  /** The next value is that of the path's next key. */
  private isAtKey = false;
  private hasFound = false;
  private otherKeys: string[] = [];
  private failure: FileError | undefined;

  constructor(
    private readonly file: string,
    private readonly path: string,
  ) {
    this.keys = parseJsonPath(path);
  }

  select(chunk: Buffer): Buffer {
    const selected = Buffer.allocUnsafe(chunk.length);
    let length = 0;
    for (let at = 0; at < chunk.length && !this.failure; at++) {
      const byte = chunk[at]!;
      const wasInArray = this.isInArray();
      if (this.isInString) this.inString(byte);
      else if (byte > SPACE) this.betweenStrings(byte);
      if (byte === LF) this.line++;
      if (wasInArray || this.isInArray() || byte === LF || byte === CR) selected[length++] = byte;
    }
    return selected.subarray(0, length);
  }

  throwIfFailed(): void {
    if (this.failure) throw this.failure;
  }

  finish(): void {
    // Inside the array, the scanner says so itself, after it has given the rows before.
    if (this.depth > 0 && !this.isInArray()) this.fail('The file ends inside its document. Is it cut short?');
    this.throwIfFailed();
  }

  private isInArray(): boolean {
    return this.matched > this.keys.length;
  }

  private inString(byte: number): void {
    if (byte === QUOTE && !this.isEscaped) this.isInString = false;
    else if (this.depth === this.matched && this.string.length < LONGEST_KEY) this.string.push(byte);
    this.isEscaped = byte === BACKSLASH && !this.isEscaped;
  }

  private betweenStrings(byte: number): void {
    if (this.depth === 0 || this.isAtKey) this.enter(byte);
    if (byte === QUOTE) {
      this.isInString = true;
      if (this.depth === this.matched) this.string = [];
    } else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
      this.depth++;
    } else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) {
      this.matched = Math.min(this.matched, --this.depth);
      if (this.depth === 0) this.endDocument();
    } else if (byte === COLON && this.depth === this.matched && !this.isInArray()) {
      this.readKey();
    }
  }

  /** At the first byte of a document, or of a value on the path. */
  private enter(byte: number): void {
    this.isAtKey = false;
    if (this.depth === 0 && byte === COMMA) return;
    const isLast = this.matched === this.keys.length;
    if (byte !== (isLast ? OPEN_ARRAY : OPEN_OBJECT)) {
      const what = this.depth === 0 ? 'the document' : `"${this.keys[this.matched - 1]!}"`;
      this.fail(
        `Option "jsonPath" is ${this.path}, but ${what} is not ${isLast ? 'an array' : 'an object'}.`,
      );
    }
    this.matched++;
    this.hasFound ||= isLast;
    this.otherKeys = [];
  }

  private readKey(): void {
    const text = Buffer.from(this.string).toString();
    let key = text;
    try {
      key = JSON.parse(`"${text}"`) as string;
    } catch {
      // It is cut short or malformed, and is compared as it stands.
    }
    this.isAtKey = key === this.keys[this.matched - 1];
    if (this.otherKeys.length < MAX_KEYS_SHOWN) this.otherKeys.push(key);
  }

  private endDocument(): void {
    const keys = this.otherKeys.map((key) => JSON.stringify(key)).join(', ') || 'none';
    if (!this.hasFound) {
      this.fail(`Option "jsonPath" is ${this.path}, which this document lacks. Its keys there are ${keys}.`);
    }
    this.hasFound = false;
  }

  private fail(problem: string): void {
    this.failure ??= new FileError('INVALID_FILE', { file: this.file, line: this.line }, problem);
  }
}
