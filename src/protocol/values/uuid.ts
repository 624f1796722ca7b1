import { type Codec, emptyOrMalformed, refuse } from './codec.js';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export const uuid: Codec = {
  encode(out, value) {
    if (typeof value === 'string' && UUID.test(value)) {
      const at = out.reserve(16);
      out.buffer.write(value.replaceAll('-', ''), at, 'hex');
    } else if (value instanceof Uint8Array && value.length === 16) out.raw(value);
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
