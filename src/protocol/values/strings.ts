import { type Codec, type Decoder, refuse } from './codec.js';
import { isLong, toInteger } from './integers.js';

function toText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'boolean' || typeof value === 'bigint' || Number.isFinite(value)) return String(value);
  return isLong(value)
    ? String(toInteger(value))
    : refuse(value, 'is not text. Convert it to a string first.');
}

// Up to this length, making the string here beats the call into Buffer's native code.
const SHORT_TEXT = 8;

const decodeText: Decoder = (bytes, start, end) => {
  if (end - start > SHORT_TEXT) return bytes.toString(undefined, start, end);
  let seen = 0;
  for (let at = start; at < end; at++) seen |= bytes[at]!;
  return seen < 0x80 ? shortAscii(bytes, start, end) : bytes.toString(undefined, start, end);
};

/** Each joining of two strings allocates a third, so characters are taken up to four at a time. */
function shortAscii(bytes: Buffer, at: number, end: number): string {
  switch (end - at) {
    case 0:
      return '';
    case 1:
      return String.fromCharCode(bytes[at]!);
    case 2:
      return String.fromCharCode(bytes[at]!, bytes[at + 1]!);
    case 3:
      return String.fromCharCode(bytes[at]!, bytes[at + 1]!, bytes[at + 2]!);
    default:
      return (
        String.fromCharCode(bytes[at]!, bytes[at + 1]!, bytes[at + 2]!, bytes[at + 3]!) +
        shortAscii(bytes, at + 4, end)
      );
  }
}

export const text: Codec = {
  encode: (out, value) => out.utf8(toText(value)),
  decode: decodeText,
};

export const ascii: Codec = {
  encode(out, value) {
    const string = toText(value);
    if (Buffer.byteLength(string) !== string.length) refuse(value, 'is not ASCII. Use a text column.');
    out.utf8(string);
  },
  decode: decodeText,
};

export const blob: Codec = {
  encode(out, value) {
    if (value instanceof Uint8Array) out.raw(value);
    else if (value instanceof ArrayBuffer) out.raw(new Uint8Array(value));
    else if (typeof value === 'string' && value.length % 2 === 0 && /^0x[\da-f]*$/i.test(value)) {
      out.raw(Buffer.from(value.slice(2), 'hex'));
    } else refuse(value, "is not bytes. Pass a Buffer, a Uint8Array or hex text such as '0x00ff'.");
  },
  // A copy, so that keeping one value does not keep its whole page.
  decode: (bytes, start, end) => Buffer.from(bytes.subarray(start, end)),
};
