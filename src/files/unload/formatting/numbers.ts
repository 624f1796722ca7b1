import { type ByteWriter, int32At } from '../../../protocol/index.js';

const ZERO = 0x30;
const MINUS = 0x2d;
const BILLION = 1e9;
/** The powers of ten that a double holds exactly. */
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const SMALLEST_NORMAL_FLOAT = 2 ** -126;

/** Writes the last `count` digits of a number below 2^31. */
export function putDigits(buffer: Buffer, at: number, count: number, value: number): void {
  for (let i = at + count - 1, rest = value | 0; i >= at; i--) {
    const tens = (rest / 10) | 0;
    buffer[i] = ZERO + rest - tens * 10;
    rest = tens;
  }
}

function digitCount(value: number): number {
  if (value < 1e4) return value < 100 ? (value < 10 ? 1 : 2) : value < 1000 ? 3 : 4;
  return value < 1e6 ? (value < 1e5 ? 5 : 6) : value < 1e7 ? 7 : value < 1e8 ? 8 : 9;
}

function writeDigits(out: ByteWriter, count: number, value: number): void {
  const at = out.reserve(count);
  putDigits(out.buffer, at, count, value);
}

/** `value` is a safe integer. */
export function writeInteger(out: ByteWriter, value: number): void {
  if (value < 0) out.uint8(MINUS);
  const size = Math.abs(value);
  if (size < BILLION) {
    writeDigits(out, digitCount(size), size);
  } else {
    const low = size % BILLION;
    const high = (size - low) / BILLION;
    writeDigits(out, digitCount(high), high);
    writeDigits(out, 9, low);
  }
}

/** The result is exact only if it is a safe integer. */
export function int64At(bytes: Buffer, at: number): number {
  return int32At(bytes, at) * 2 ** 32 + (int32At(bytes, at + 4) >>> 0);
}

export function writeInt64(out: ByteWriter, bytes: Buffer, at: number): void {
  const value = int64At(bytes, at);
  if (Number.isSafeInteger(value)) writeInteger(out, value);
  else out.utf8(String(bytes.readBigInt64BE(at)));
}

export function writeDouble(out: ByteWriter, value: number): void {
  if (Object.is(value, -0)) out.utf8('-0.0');
  else if (Number.isSafeInteger(value)) writeInteger(out, value);
  else out.utf8(String(value));
}

/** The double that prints as the fewest digits that still give this float. */
export function shortestFloat(value: number): number {
  const size = Math.abs(value);
  if (size === 0 || !Number.isFinite(size)) return value;
  const exponent = Math.floor(Math.log10(size));
  // A normal float keeps any 6 digits, so rounding to 6 also finds every shorter spelling.
  for (let digits = size < SMALLEST_NORMAL_FLOAT ? 1 : 6; digits < 9; digits++) {
    const rounded = roundTo(value, digits, exponent);
    if (Math.fround(rounded) !== value) continue;
    // Digits whose double lies midway between two floats are skipped, unless they are exact: parsers round them
    // differently.
    const mirrored = 2 * rounded - value;
    if (rounded === value || Number.isSafeInteger(rounded) || Math.fround(mirrored) !== mirrored) {
      return rounded;
    }
  }
  return Number(value.toPrecision(9));
}

function roundTo(value: number, digits: number, exponent: number): number {
  const scale = POWERS_OF_TEN[digits - 1 - exponent];
  return scale === undefined ? Number(value.toPrecision(digits)) : Math.round(value * scale) / scale;
}
