import { Writable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import type { WriteStream } from 'node:tty';

const COLOURS = { red: 31, green: 32, yellow: 33, cyan: 36 };
export type Colour = keyof typeof COLOURS;

const CLEAR_LINE = '\r\x1b[K';

// Control characters, and the characters that reorder text or break a line.
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Escapes each character that a terminal would act on, except those in `kept`. Valid JSON stays valid. */
export function printable(text: string, kept = ''): string {
  return text.replace(UNSAFE, (character) => {
    if (kept.includes(character)) return character;
    return character < ' '
      ? JSON.stringify(character).slice(1, -1)
      : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
}

export function paint(stream: WriteStream, colour: Colour, text: string): string {
  const isWanted = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return isWanted ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text;
}

/** Writes lines to stderr. On a terminal, it also keeps one status line below them. */
export class Screen {
  private readonly stream = process.stderr;
  readonly isLive = this.stream.isTTY && process.env.TERM !== 'dumb';
  private status = '';

  /** One less than the terminal's width, because a full line wraps on some terminals. */
  get width(): number {
    return (this.stream.columns || 80) - 1;
  }

  line(text: string, label?: readonly [Colour, string]): void {
    const lead = label ? `${paint(this.stream, ...label)} ` : '';
    const safe = printable(text.replace(/(cassandra:\/\/[^\s:/]*:)\S*@/g, '$1…@'), '\n');
    this.stream.write(`${this.status && CLEAR_LINE}${lead}${safe}\n${this.status}`);
  }

  /**
   * A stream for rows that go to a terminal. It escapes control characters, so that data cannot command the terminal.
   */
  escapedStdout(): Writable {
    const decoder = new StringDecoder();
    return new Writable({
      write: (chunk: Buffer, _encoding, done) =>
        void process.stdout.write(printable(decoder.write(chunk), '\n\t'), done),
    });
  }

  /** Replaces the status line. The empty string removes it. */
  setStatus(text: string): void {
    const status = printable(text).slice(0, this.width);
    if (status !== this.status) this.stream.write(CLEAR_LINE + status);
    this.status = status;
  }
}
