// Converts numerals to the values that the codecs take.
import { refuse } from '../../protocol/index.js';
import { type Json, JsonNumber } from './json.js';
import { nearestDouble, nonFinite, type Numeral, readNumeral, trimmed } from './numerals.js';
import type { ColumnSpelling } from './spelling.js';

// The most digits that fit the codecs' limits in bytes. Checking first saves the time of converting a longer number.
export const MAX_VARINT_DIGITS = 2_525_222;
export const MAX_DECIMAL_DIGITS = 157_826;
/** Without this limit, a few characters such as `1e2000000` could expand to megabytes. */
const MAX_IMPLIED_ZEROS = 1000;

// A midpoint between two floats is a multiple of 2^-150, and has fewer digits than this.
const MIDPOINT_SCALE = 2 ** 150;
const MIDPOINT_DIGITS = 200;

const SHORT_INTEGER = /^-?\d{1,15}$/;

/** The characters of a string or a number. */
export function scalarText(value: Json): string | undefined {
  return typeof value === 'string' ? value : value instanceof JsonNumber ? value.text : undefined;
}

export function readInteger(value: Json, spelling: ColumnSpelling, maxDigits = 40): number | bigint {
  const word = scalarText(value) ?? '';
  if (SHORT_INTEGER.test(word)) return Number(word);
  const written = readNumeral(value, spelling, true);
  const { sign, digits, exponent } = trimmed(written);
  if (exponent < 0) {
    const mayBeGrouped = typeof value === 'string' && /^-?[1-9]\d{0,2}[.,]\d{3}$/.test(value);
    refuse(
      value,
      `is not an integer.${mayBeGrouped ? ' If that separates thousands, see option "decimalMark".' : ''}`,
    );
  }
  if (digits === '') return 0;
  if (digits.length + exponent > maxDigits || written.exponent > MAX_IMPLIED_ZEROS) {
    refuse(value, `is too ${sign ? 'small' : 'large'}.`);
  }
  return BigInt(sign + digits + '0'.repeat(exponent));
}

export function readDecimal(value: Json, spelling: ColumnSpelling): string {
  const { sign, digits, exponent } = readNumeral(value, spelling);
  if (digits.length > MAX_DECIMAL_DIGITS + 200) {
    refuse(value, 'has more digits than the limit for a decimal.');
  }
  if ((-exponent | 0) !== -exponent) refuse(value, 'has an exponent beyond the range of decimal.');
  return `${sign}${digits}e${exponent}`;
}

export function readDouble(value: Json, spelling: ColumnSpelling): number {
  if (value instanceof JsonNumber) {
    const number = Number(value.text);
    if (number !== 0 && Number.isFinite(number)) return number;
  }
  return readRounded(value, spelling, nearestDouble, 'decimal');
}

export function readFloat(value: Json, spelling: ColumnSpelling): number {
  const float = value instanceof JsonNumber ? unambiguousFloat(Number(value.text)) : NaN;
  return float !== 0 && Number.isFinite(float) ? float : readRounded(value, spelling, nearestFloat, 'double');
}

function readRounded(
  value: Json,
  spelling: ColumnSpelling,
  round: (numeral: Numeral) => number,
  wider: string,
): number {
  const special = nonFinite(scalarText(value) ?? '');
  if (special !== undefined) return special;
  const numeral = readNumeral(value, spelling);
  const number = round(numeral);
  if (!Number.isFinite(number)) refuse(value, `is too large. Use a ${wider} column.`);
  if (number === 0 && /[1-9]/.test(numeral.digits)) {
    refuse(value, `is too close to zero. Use a ${wider} column.`);
  }
  return number;
}

/**
 * The float nearest to every number that rounds to this double. Returns NaN if they have different nearest floats,
 * which is where rounding twice can go wrong.
 */
export function unambiguousFloat(double: number): number {
  const float = Math.fround(double * (1 - Number.EPSILON));
  return float === Math.fround(double * (1 + Number.EPSILON)) ? float : NaN;
}

function nearestFloat(numeral: Numeral): number {
  const double = nearestDouble(numeral);
  const sure = unambiguousFloat(double);
  if (!Number.isNaN(sure)) return sure;

  const below = Math.fround(Math.abs(double) * (1 - Number.EPSILON));
  const above = Math.fround(Math.abs(double) * (1 + Number.EPSILON));
  const midpoint = (below + Math.min(above, 2 ** 128)) / 2;
  const { digits, exponent } = trimmed(numeral);
  const kept = digits.length > MIDPOINT_DIGITS ? `${digits.slice(0, MIDPOINT_DIGITS)}1` : digits;
  const power = exponent + digits.length - kept.length;
  const excess =
    BigInt(kept) * BigInt(MIDPOINT_SCALE) * 10n ** BigInt(Math.max(power, 0)) -
    BigInt(midpoint * MIDPOINT_SCALE) * 10n ** BigInt(Math.max(-power, 0));
  return Math.sign(double) * (excess === 0n ? Math.fround(midpoint) : excess < 0n ? below : above);
}
