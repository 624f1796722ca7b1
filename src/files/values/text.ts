import { isUtf8 } from 'node:buffer';
import { refuse } from '../../protocol/index.js';

const NO_BYTES = Buffer.alloc(0);

/** A field's value: bytes that are not yet validated as UTF-8, without the file's quoting. It is reused for each row. */
export class Text {
  bytes: Buffer = NO_BYTES;
  start = 0;
  end = 0;

  point(bytes: Buffer, start: number, end: number): this {
    this.bytes = bytes;
    this.start = start;
    this.end = end;
    return this;
  }

  toString(): string {
    return looseString(this);
  }
}

export function textOf(string: string): Text {
  const bytes = Buffer.from(string);
  return new Text().point(bytes, 0, bytes.length);
}

/** Bytes that are not UTF-8 become U+FFFD. */
export function looseString({ bytes, start, end }: Text): string {
  return bytes.toString('utf8', start, end);
}

export function checkUtf8(text: Text): void {
  if (!isUtf8(text.bytes.subarray(text.start, text.end))) {
    refuse(looseString(text), 'is not UTF-8. The file may need option "encoding".');
  }
}

export function stringOf(text: Text): string {
  const string = looseString(text);
  if (string.includes('\uFFFD')) checkUtf8(text);
  return string;
}
