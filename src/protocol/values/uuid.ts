import { type Codec, emptyOrMalformed, refuse } from './codec.js';

const DASH = 0x2d;
const HEX_DIGITS = Int8Array.from({ length: 128 }, (_, code) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(code).toLowerCase()),
);

/** Where each run of four digits starts. */
const QUADS = Uint8Array.of(0, 4, 9, 14, 19, 24, 28, 32);

/** Writes the 16 bytes of a UUID in its usual spelling. Returns false for any other text. */
export function writeUuid(view: DataView, at: number, text: string): boolean {
  if (text.length !== 36) return false;
  for (let i = 8; i <= 23; i += 5) if (text.charCodeAt(i) !== DASH) return false;
  for (let quad = 0; quad < 8; quad++) {
    const from = QUADS[quad]!;
    const a = text.charCodeAt(from);
    const b = text.charCodeAt(from + 1);
    const c = text.charCodeAt(from + 2);
    const d = text.charCodeAt(from + 3);
    if ((a | b | c | d) >= HEX_DIGITS.length) return false;
    const bits = (HEX_DIGITS[a]! << 12) | (HEX_DIGITS[b]! << 8) | (HEX_DIGITS[c]! << 4) | HEX_DIGITS[d]!;
    if (bits < 0) return false;
    view.setUint16(at + 2 * quad, bits);
  }
  return true;
}

export const uuid: Codec = {
  encode(out, value) {
    const at = out.ensure(16);
    if (typeof value === 'string' && writeUuid(out.view, at, value)) out.length = at + 16;
    else if (value instanceof Uint8Array && value.length === 16) out.raw(value);
    else refuse(value, 'is not a UUID.');
  },
  decode(bytes, start, end) {
    if (end - start !== 16) return emptyOrMalformed(start, end, 'uuid');
    const hex = bytes.toString('hex', start, end);
    return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}-${hex.slice(16, 20)}-${hex.slice(20)}`;
  },
};

export function uuidVersion(bytes: Buffer, start: number): number {
  return bytes[start + 6]! >> 4;
}

export const timeuuid: Codec = {
  encode(out, value) {
    uuid.encode(out, value);
    if (uuidVersion(out.buffer, out.length - 16) !== 1) {
      refuse(value, 'is not a version 1 UUID. Use a uuid column.');
    }
  },
  decode: uuid.decode,
};
