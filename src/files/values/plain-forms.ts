// Parses the commonest forms straight from bytes, without making a string. Any other value takes the general path in
// value-encoders.ts, which also produces the errors.
import type { ByteWriter } from '../../protocol/index.js';
import { DAY_MS, dayNumber } from './calendar.js';
import type { ColumnSpelling } from './spelling.js';
import type { Text } from './text.js';

const SPACE = 0x20;
const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;
const LETTER_T = 0x54;
const LETTER_Z = 0x5a;
const LOWER_CASE = 0x20;
const TWO_32 = 2 ** 32;

/** A double holds every number of this many digits. */
export const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
const LONGEST_FRACTION = 32;

const HEX_DIGITS = Int8Array.from({ length: 256 }, (_, byte) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(byte).toLowerCase()),
);
const UUID_PAIRS = [0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34];

/** NaN unless all are digits. */
function digits(bytes: Buffer, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at]! - ZERO;
    if (digit < 0 || digit > 9) return NaN;
    value = value * 10 + digit;
  }
  return value;
}

/** Parses an integer such as `-123`. Returns NaN for any other form. */
export function plainInteger({ bytes, start, end }: Text): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (first >= end || end - first > EXACT_DIGITS) return NaN;
  const value = digits(bytes, first, end);
  return first === start ? value : 0 - value;
}

/** Writes an integer of 10 to 19 digits as two halves of 32 bits. Returns false for any other form. */
export function writePlainLong(out: ByteWriter, { bytes, start, end }: Text): boolean {
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (end - first < 10 || end - first > 19) return false;
  const billions = digits(bytes, first, end - 9);
  // 10^9 is 1953125 * 2^9. Splitting at 2^23 keeps each product exact.
  const rest = (billions % 2 ** 23) * 1e9 + digits(bytes, end - 9, end);
  const high = Math.floor(billions / 2 ** 23) * 1_953_125 + Math.floor(rest / TWO_32);
  if (!(high < 2 ** 31)) return false;
  const low = rest % TWO_32;
  out.int32(first === start ? high : -high - Number(low > 0));
  out.int32(first === start ? low : -low);
  return true;
}

/** Parses a number such as `-12.5` or `12`. Returns NaN for any other form. */
export function plainDouble({ bytes, start, end }: Text): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (first >= end || end - first > LONGEST_FRACTION) return NaN;
  let value = 0;
  let point = -1;
  for (let at = first; at < end; at++) {
    const digit = bytes[at]! - ZERO;
    if (digit >= 0 && digit <= 9) value = value * 10 + digit;
    else if (bytes[at] === POINT && point < 0 && at > first && at < end - 1) point = at;
    else return NaN;
  }
  if (end - first > EXACT_DIGITS) return Number(bytes.toString('latin1', start, end));
  // Both operands are exact, so the quotient is the nearest double.
  if (point >= 0) value /= POWERS_OF_TEN[end - point - 1]!;
  return first === start ? value : -value;
}

/** What the point of a plain double can be. In `1.234` it could separate thousands. */
export function roleOfPoint({ bytes, start, end }: Text): 'absent' | 'decimal' | 'either' {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let point = first;
  while (point < end && bytes[point] !== POINT) point++;
  if (point === end) return 'absent';
  return end - point === 4 && point - first <= 3 && bytes[first] !== ZERO ? 'either' : 'decimal';
}

/** Whether a plain number starts like `007`. */
export function hasLeadingZero({ bytes, start, end }: Text): boolean {
  const first = bytes[start] === MINUS ? start + 1 : start;
  return bytes[first] === ZERO && first + 1 < end && bytes[first + 1] !== POINT;
}

function dayAt(bytes: Buffer, at: number): number {
  if (bytes[at + 4] !== MINUS || bytes[at + 7] !== MINUS) return NaN;
  return dayNumber(digits(bytes, at, at + 4), digits(bytes, at + 5, at + 7), digits(bytes, at + 8, at + 10));
}

/** `2024-01-31` as days since 1970, or NaN. */
export function plainDate({ bytes, start, end }: Text, { datePattern }: ColumnSpelling): number {
  return end - start === 10 && !datePattern ? dayAt(bytes, start) : NaN;
}

/** `2024-01-31T08:00:00`, perhaps with a fraction and a zone, as milliseconds since 1970, or NaN. */
export function plainTimestamp({ bytes, start, end }: Text, spelling: ColumnSpelling): number {
  const { zone, truncatesTimes, datePattern } = spelling;
  if (datePattern) return NaN;
  if (end - start < 19 || bytes[start + 13] !== COLON || bytes[start + 16] !== COLON) return NaN;
  if (bytes[start + 10] !== LETTER_T && bytes[start + 10] !== SPACE) return NaN;
  const hours = digits(bytes, start + 11, start + 13);
  const minutes = digits(bytes, start + 14, start + 16);
  const seconds = digits(bytes, start + 17, start + 19);
  if (!(hours < 24 && minutes < 60 && seconds < 60)) return NaN;
  let local = dayAt(bytes, start) * DAY_MS + (hours * 3600 + minutes * 60 + seconds) * 1000;
  let at = start + 19;
  if (end - at >= 4 && bytes[at] === POINT) {
    local += digits(bytes, at + 1, at + 4);
    at += 4;
    const highest = truncatesTimes ? ZERO + 9 : ZERO;
    while (at < end && bytes[at]! >= ZERO && bytes[at]! <= highest) at++;
  }
  if (Number.isNaN(local)) return NaN;
  return local - (at === end ? zone.offsetOfLocal(local) : offsetAt(bytes, at, end));
}

function offsetAt(bytes: Buffer, at: number, end: number): number {
  const sign = bytes[at];
  if (end - at === 1) return sign === LETTER_Z ? 0 : NaN;
  if (sign !== PLUS && sign !== MINUS) return NaN;
  if (end - at !== 3 && end - at !== 5 && !(end - at === 6 && bytes[at + 3] === COLON)) return NaN;
  const hours = digits(bytes, at + 1, at + 3);
  const minutes = end - at === 3 ? 0 : digits(bytes, end - 2, end);
  return hours < 24 && minutes < 60 ? (hours * 60 + minutes) * (sign === MINUS ? -60_000 : 60_000) : NaN;
}

function equalsIgnoringCase({ bytes, start, end }: Text, word: string): boolean {
  if (end - start !== word.length) return false;
  for (let i = 0; i < word.length; i++) {
    if ((bytes[start + i]! | LOWER_CASE) !== word.charCodeAt(i)) return false;
  }
  return true;
}

/** `true` or `false`, in any case. */
export function plainBoolean(text: Text): boolean | undefined {
  return equalsIgnoringCase(text, 'true') ? true : equalsIgnoringCase(text, 'false') ? false : undefined;
}

export function isPlainUuid({ bytes, start, end }: Text): boolean {
  if (end - start !== 36) return false;
  for (let at = start + 8; at <= start + 23; at += 5) if (bytes[at] !== MINUS) return false;
  let all = 0;
  for (let i = 0; i < 16; i++) all |= hexPair(bytes, start + UUID_PAIRS[i]!);
  return all >= 0;
}

/** The text must have passed `isPlainUuid`. */
export function writePlainUuid(out: ByteWriter, { bytes, start }: Text): void {
  const at = out.reserve(16);
  for (let i = 0; i < 16; i++) out.buffer[at + i] = hexPair(bytes, start + UUID_PAIRS[i]!);
}

/** Negative unless both are hex digits. */
function hexPair(bytes: Buffer, at: number): number {
  return (HEX_DIGITS[bytes[at]!]! << 4) | HEX_DIGITS[bytes[at + 1]!]!;
}
