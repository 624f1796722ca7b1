import { isUtf8 } from 'node:buffer';
import { refuse } from '../../protocol/index.js';

/**
 * A CSV field's value: bytes that are not yet validated as UTF-8, without the file's quoting. It is reused for each
 * row.
 */
export interface Text {
  bytes: Buffer;
  start: number;
  end: number;
}

export function textOf(string: string): Text {
  const bytes = Buffer.from(string);
  return { bytes, start: 0, end: bytes.length };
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
