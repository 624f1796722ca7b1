import { isAscii, isUtf8 } from 'node:buffer';
import { ArgumentError } from '../../errors.js';
import { FileError } from '../../disk/index.js';
import { LF } from '../scanning/record-scanner.js';
import { peek } from './peek.js';

const BYTE_ORDER_MARKS = [
  ['utf-32le', Buffer.of(0xff, 0xfe, 0, 0)],
  ['utf-32be', Buffer.of(0, 0, 0xfe, 0xff)],
  ['utf-8', Buffer.of(0xef, 0xbb, 0xbf)],
  ['utf-16le', Buffer.of(0xff, 0xfe)],
  ['utf-16be', Buffer.of(0xfe, 0xff)],
] as const;

const WINDOWS_1252 = 'windows-1252';
const SAMPLE_BYTES = 256 << 10;

// These patterns match bytes, read as Latin-1. This one finds UTF-8 that Windows-1252 text would not hold by chance.
const LIKELY_UTF8 = /[\xC2-\xC5][\x80-\xBF]|[\xE0-\xF0][\x80-\xBF]{2}|(?:[\xC6-\xDF][\x80-\xBF]){2}/;
// In Western text, non-ASCII characters stand alone among ASCII letters. Text in other scripts has runs of them, or
// bytes that are rare signs in Windows-1252.
const NOT_WESTERN =
  /[\x80-\xFF]{3,}|(?<![A-Za-z\x80-\xFF])[\xC0-\xFF][\x80-\xFF](?![A-Za-z])|[\x81\x83\x86-\x89\x8D\x8F\x90\x98\x9D]/g;

/** Turns a file's bytes into UTF-8, and back for its rejects. */
export class TextDecoding {
  /** Undecided for as long as the file has shown only ASCII. */
  private detected: string | undefined;
  private byteOrderMark = Buffer.alloc(0);

  constructor(
    private readonly file: string,
    private readonly given: string | undefined,
    private readonly note: (message: string) => void,
  ) {}

  get encoding(): string {
    return this.detected ?? 'utf-8';
  }

  /** Converts UTF-8 back to the input's encoding. The first piece gets the input's byte-order mark. */
  async toOriginalEncoding(utf8: Buffer, isFirst: boolean): Promise<Buffer> {
    const bytes = this.encoding === 'utf-8' ? utf8 : (await iconv()).encode(utf8.toString(), this.encoding);
    return isFirst ? Buffer.concat([this.byteOrderMark, bytes]) : bytes;
  }

  async *decode(source: AsyncIterator<Buffer>): AsyncGenerator<Buffer, void> {
    const { head, chunks } = await peek(source, 4);
    const [marked, byteOrderMark] =
      BYTE_ORDER_MARKS.find(([, bytes]) => head.subarray(0, bytes.length).equals(bytes)) ?? [];
    // A byte-order mark is certain, so it overrides the option.
    this.detected ??=
      marked ?? (this.given === undefined ? detectUtf16(head) : await canonicalEncoding(this.given));
    this.byteOrderMark = byteOrderMark ?? this.byteOrderMark;
    let rest: AsyncIterableIterator<Buffer> = chunks;
    let line = 1;
    try {
      let first = ((await rest.next()).value as Buffer | undefined)?.subarray(byteOrderMark?.length ?? 0);
      while (first && this.detected === undefined && isAscii(first)) {
        line += lineFeedsIn(first);
        yield first;
        first = (await rest.next()).value as Buffer | undefined;
      }
      if (!first) return;
      if (this.detected === undefined) {
        const ahead = await peek(rest, SAMPLE_BYTES, () => true);
        rest = ahead.chunks;
        this.detected = this.guessEncoding(Buffer.concat([first, ahead.head]), ahead.isWhole, line);
      }
      if (this.detected === 'utf-8') {
        yield first;
        yield* rest;
      } else {
        yield* this.transcode(first, rest, line);
      }
    } finally {
      await rest.return?.();
    }
  }

  private guessEncoding(sample: Buffer, isWhole: boolean, line: number): string {
    const text = sample.toString('latin1');
    const complete = isWhole ? text : text.replace(/[\xC0-\xFF][\x80-\xBF]{0,2}$/, '');
    const bytes = sample.subarray(0, complete.length);
    const nonAscii = bytes.toString().replace(/\p{ASCII}+/gu, '');
    const invalidCount = nonAscii.replace(/[^\uFFFD]+/g, '').length;
    // A file that is mostly UTF-8 is read as UTF-8, and only its rows with invalid bytes fail. Other encodings rarely
    // form valid UTF-8 sequences.
    if (isUtf8(bytes) || (invalidCount * 2 <= nonAscii.length && LIKELY_UTF8.test(text))) return 'utf-8';
    const foreign = (text.match(NOT_WESTERN) ?? []).join('').length;
    if (foreign * 4 > text.replace(/[^\x80-\xFF]+/g, '').length) {
      const at = text.search(NOT_WESTERN);
      const finding = `It is not UTF-8, and with the byte ${hexOf(sample[at]!)} here does not look like Windows-1252`;
      throw this.ambiguousEncoding(finding, line + lineFeedsIn(sample.subarray(0, at)));
    }
    this.note(
      `${this.file} is not UTF-8, and is read as Windows-1252. If that is wrong, set option "encoding".`,
    );
    return WINDOWS_1252;
  }

  private async *transcode(
    first: Buffer,
    rest: AsyncIterator<Buffer>,
    firstLine: number,
  ): AsyncGenerator<Buffer, void> {
    const { encoding } = this;
    const decoder = (await iconv()).getDecoder(encoding, { stripBOM: false });
    const isGuess = encoding === WINDOWS_1252 && this.given === undefined;
    let held = '';
    let line = firstLine;
    for (let chunk: Buffer | undefined = first; ; chunk = (await rest.next()).value as Buffer | undefined) {
      const utf8At = chunk && isGuess ? chunk.toString('latin1').search(LIKELY_UTF8) : -1;
      if (utf8At >= 0) {
        const utf8Line = line + lineFeedsIn(chunk!.subarray(0, utf8At));
        throw this.ambiguousEncoding('It has both Windows-1252 and UTF-8, as here', utf8Line);
      }
      const all = held + (chunk ? decoder.write(chunk) : (decoder.end() ?? ''));
      // A chunk can end between the halves of a surrogate pair.
      const text = chunk ? all.replace(/[\uD800-\uDBFF]$/, '') : all;
      held = all.slice(text.length);
      const invalidAt = text.search(encoding.startsWith('utf') ? /\p{Surrogate}/u : /\uFFFD/);
      line += text.slice(0, invalidAt < 0 ? undefined : invalidAt).split('\n').length - 1;
      if (invalidAt >= 0) {
        // Windows-1252 has one byte for each character.
        const bytes =
          encoding === WINDOWS_1252 && chunk ? `byte ${hexOf(chunk[invalidAt]!)} here is` : 'bytes here are';
        const problem = `The ${bytes} not ${encoding}. Mend the file, or set option "encoding".`;
        throw new FileError('INVALID_FILE', { file: this.file, line }, problem);
      }
      yield Buffer.from(text);
      if (!chunk) return;
    }
  }

  private ambiguousEncoding(finding: string, line: number): FileError {
    const advice =
      'Name its encoding with option "encoding": utf-8, windows-1252, windows-1251, gbk, shift_jis or another.';
    return new FileError('AMBIGUOUS_DATA', { file: this.file, line }, `${finding}. ${advice}`);
  }
}

function lineFeedsIn(bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(LF); at >= 0; at = bytes.indexOf(LF, at + 1)) count++;
  return count;
}

function hexOf(byte: number): string {
  return `0x${byte.toString(16).toUpperCase()}`;
}

// Node's own decoder lacks the € of Windows-1252 in some releases, and cannot encode.
async function iconv(): Promise<typeof import('iconv-lite')> {
  return (await import('iconv-lite')).default;
}

async function canonicalEncoding(name: string): Promise<string> {
  if (/^utf-?8$/i.test(name)) return 'utf-8';
  if (/^utf-?16$/i.test(name)) return 'utf-16le';
  if (!/^(base64|hex)$/i.test(name) && (await iconv()).encodingExists(name)) return name.toLowerCase();
  throw new ArgumentError(
    `Option "encoding" must name an encoding such as windows-1252, not ${JSON.stringify(name)}.`,
  );
}

/** Recognises UTF-16 without a byte-order mark by the zero bytes in its first two characters. */
function detectUtf16([a, b, c, d]: Buffer): string | undefined {
  if (a && c && b === 0 && d === 0) return 'utf-16le';
  return b && d && a === 0 && c === 0 ? 'utf-16be' : undefined;
}
