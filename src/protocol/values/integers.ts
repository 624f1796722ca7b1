import Long from 'long';
import { ProtocolError, ValueError } from '../../errors.js';
import { int32At } from '../byte-reader.js';
import type { ByteWriter } from '../byte-writer.js';
import { MAX_VARINT_SIZE } from '../limits.js';
import { type Codec, type Decoder, EMPTY, emptyOrMalformed, refuse } from './codec.js';

/** Also true for a Long from another copy of the package, such as cassandra-driver's. */
export function isLong(value: unknown): value is Long {
  return typeof value === 'object' && Long.isLong(value);
}

/** The exact integer that a value stands for. */
export function toInteger(value: unknown): bigint {
  if (typeof value === 'bigint') return value;
  if (typeof value === 'number' && Number.isInteger(value)) {
    if (Number.isSafeInteger(value)) return BigInt(value);
    refuse(value, 'is beyond 2^53, where a number may have lost digits. Pass a bigint or a string.');
  }
  if (typeof value === 'string' && /^[+-]?\d+$/.test(value)) return BigInt(value);
  if (isLong(value)) {
    const signed = (BigInt(value.high) << 32n) | BigInt(value.low >>> 0);
    return value.unsigned ? BigInt.asUintN(64, signed) : signed;
  }
  return refuse(value, 'is not an integer.');
}

export function toSignedBits(value: unknown, bits: number, advice = ''): bigint {
  const integer = toInteger(value);
  if (BigInt.asIntN(bits, integer) !== integer) {
    refuse(integer, `is too ${integer < 0 ? 'small' : 'large'}.${advice}`);
  }
  return integer;
}

function narrow(value: unknown, bits: 8 | 16 | 32, advice: string): number {
  const unused = 32 - bits;
  if (typeof value === 'number' && (value << unused) >> unused === value) return value;
  return Number(toSignedBits(value, bits, advice));
}

export const tinyint: Codec = {
  encode: (out, value) => out.uint8(narrow(value, 8, ' Use a smallint or int column.')),
  decode: (bytes, start, end) =>
    end - start === 1 ? bytes.readInt8(start) : emptyOrMalformed(start, end, 'tinyint'),
};

export const smallint: Codec = {
  encode: (out, value) => out.uint16(narrow(value, 16, ' Use an int column.')),
  decode: (bytes, start, end) =>
    end - start === 2 ? bytes.readInt16BE(start) : emptyOrMalformed(start, end, 'smallint'),
};

export const int: Codec = {
  encode: (out, value) => out.int32(narrow(value, 32, ' Use a bigint column.')),
  decode: (bytes, start, end) =>
    end - start === 4 ? int32At(bytes, start) : emptyOrMalformed(start, end, 'int'),
};

export const bigint: Codec = {
  encode: (out, value) =>
    out.int64(
      Number.isSafeInteger(value) ? (value as number) : toSignedBits(value, 64, ' Use a varint column.'),
    ),
  decode: (bytes, start, end) =>
    end - start === 8 ? bytes.readBigInt64BE(start) : emptyOrMalformed(start, end, 'bigint'),
};

export const decodeLong: Decoder = (bytes, start, end) =>
  end - start === 8
    ? new Long(int32At(bytes, start + 4), int32At(bytes, start))
    : emptyOrMalformed(start, end, 'bigint');

/** Two's complement, in the fewest bytes that keep the sign. */
export function writeVarint(out: ByteWriter, value: bigint, maxSize = MAX_VARINT_SIZE): void {
  const magnitude = (value < 0n ? ~value : value).toString(16);
  // Two hex digits make a byte. A first digit of 8 or more leaves no room for the sign bit, which takes one more.
  const size = (magnitude.length + (magnitude >= '8' ? 2 : 1)) >> 1;
  if (size > maxSize) throw new ValueError(`a number of ${size} bytes is more than the limit of ${maxSize}.`);
  const at = out.reserve(size);
  out.buffer.write(
    BigInt.asUintN(size * 8, value)
      .toString(16)
      .padStart(size * 2, '0'),
    at,
    'hex',
  );
}

export function readVarint(bytes: Buffer, start: number, end: number, maxSize = MAX_VARINT_SIZE): bigint {
  const size = end - start;
  if (size <= 6) return BigInt(bytes.readIntBE(start, size));
  if (size > maxSize) {
    throw new ProtocolError(`A number of ${size} bytes is more than the limit of ${maxSize}.`);
  }
  return BigInt.asIntN(size * 8, BigInt(`0x${bytes.toString('hex', start, end)}`));
}

export const varint: Codec = {
  encode: (out, value) => writeVarint(out, toInteger(value)),
  decode: (bytes, start, end) => (start === end ? EMPTY : readVarint(bytes, start, end)),
};
