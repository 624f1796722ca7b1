// Numbers as Spark reads them from text, and as Java prints them.
import { unsupported } from '../sql-error.js';
import { type BigDecimal, magnitude, powerOfTen, roundedQuotient } from './big-decimal.js';

// Beyond the range of a double, and short enough for quick arithmetic.
const MAX_DIGITS = 1000;

/** Removes spaces and control characters from both ends. Spark also trims DEL, and Java's own `trim` does not. */
export function trimmed(text: string, trimsDelete = true): string {
  const isBlank = (at: number): boolean => text[at]! <= ' ' || (trimsDelete && text[at] === '\x7f');
  let [start, end] = [0, text.length];
  while (start < end && isBlank(start)) start++;
  while (start < end && isBlank(end - 1)) end--;
  return text.slice(start, end);
}

/** Text that DuckDB reads as the same whole number. A fraction is dropped. */
export function plainInteger(text: string, allowsFraction: boolean): string | undefined {
  const [, sign, whole, fraction] = /^([+-]?)(\d*)(\.\d*)?$/.exec(trimmed(text)) ?? [];
  return (fraction ? allowsFraction : whole) ? `${sign!}0${whole!}` : undefined;
}

/** Text that DuckDB reads as the same float or double. */
export function plainFloating(text: string): string | undefined {
  const core = trimmed(text, false);
  if (/^(?:[+-]?inf(?:inity)?|nan)$/i.test(core)) return core;
  if (/^[+-]NaN$/.test(core)) return 'nan';
  if (/^[+-]?0x[\da-f.]+p[+-]?\d+[fd]?$/i.test(core)) unsupported('A hexadecimal floating-point number');
  return /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)[fd]?$/i.exec(core)?.[1];
}

export function parseBigDecimal(text: string): BigDecimal | undefined {
  const core = trimmed(text, false);
  const [, sign = '', whole = '', fraction = '', exponent = '0'] =
    /^([+-]?)(\p{Nd}*)(?:\.(\p{Nd}*))?(?:[eE]([+-]?\p{Nd}+))?$/u.exec(core) ?? [];
  if (whole + fraction === '') return undefined;
  if (/[^ -~]/.test(core)) unsupported('A decimal in digits other than 0 to 9');
  if (core.length > MAX_DIGITS || Math.abs(Number(exponent)) > MAX_DIGITS) {
    unsupported(`A decimal of more than ${MAX_DIGITS} digits`);
  }
  return { digits: BigInt(sign + whole + fraction), scale: fraction.length - Number(exponent) };
}

/** As BigDecimal prints a number below 0.000001. */
export function tinyDecimalText({ digits, scale }: BigDecimal): string {
  const text = String(magnitude(digits));
  return `${digits < 0n ? '-' : ''}${text[0]!}${text.length > 1 ? '.' : ''}${text.slice(1)}E${text.length - 1 - scale}`;
}

const FORMATS = {
  float: { bits: 24, lowestExponent: -149 },
  double: { bits: 53, lowestExponent: -1074 },
};

export type FloatingKind = keyof typeof FORMATS;

const bitLength = (value: bigint): number => value.toString(2).length;

/**
 * The digits that Java 8 to 17, on which Spark 3.5 runs, prints for a finite number. They always read back as that
 * number, but are not always the fewest: the float 123456789 is 1.23456792E8.
 */
export function javaDigits(value: number, kind: FloatingKind = 'double'): BigDecimal {
  if (value === 0) return { digits: 0n, scale: 0 };
  if (value < 0) {
    const { digits, scale } = javaDigits(-value, kind);
    return { digits: -digits, scale };
  }
  const { bits, lowestExponent } = FORMATS[kind];
  const guess = Math.min(1023, Math.floor(Math.log2(value)));
  const top = 2 ** guess > value ? guess - 1 : guess;
  // The value is `mantissa` × 2^`exponent`.
  const exponent = Math.max(top - bits + 1, lowestExponent);
  const mantissa = BigInt(value / 2 ** exponent);
  if (Number.isInteger(value) && top < 63) {
    const dropped = exponent > 2 ? String(2 ** (exponent - 2)).length - 1 : 0;
    return { digits: roundedQuotient(BigInt(value), powerOfTen(dropped)), scale: -dropped };
  }

  // Steele and White's method. What is still to print is `rest` / `unit`, and may be off by `margin` / `unit`.
  let place = Math.floor((value / 2 ** top - 1.5) * 0.289529654 + 0.176091259 + top * Math.log10(2));
  const fives = 5n ** BigInt(Math.abs(place));
  const twos = exponent - 2 - place;
  const quarter = (place < 0 ? fives : 1n) << BigInt(Math.max(twos, 0));
  let unit = (place < 0 ? 1n : fives) << BigInt(Math.max(-twos, 0));
  let rest = 4n * mantissa * quarter;
  let margin = (mantissa & (mantissa - 1n)) === 0n ? quarter : 2n * quarter;
  while (((rest | unit | margin) & 1n) === 0n) [rest, unit, margin] = [rest / 2n, unit / 2n, margin / 2n];
  // Java works in an int or a long where these fit, and its overflows show in the last digit.
  const width = [32, 64].find((size) => Math.max(bitLength(rest), bitLength(10n * unit)) < size);
  const wrapped = (number: bigint): bigint => (width ? BigInt.asIntN(width, number) : number);

  for (let digits = 0n, isFirst = true; ; place--, isFirst = false) {
    digits = digits * 10n + rest / unit;
    rest = (rest % unit) * 10n;
    margin = wrapped(margin * 10n);
    const mayStay = margin <= 0n || rest < margin;
    const mayRise = margin <= 0n || wrapped(rest + margin) + (width ? 0n : 1n) > 10n * unit;
    // With an exponent, it prints two digits at least.
    const first = digits === 0n && !mayRise ? place - 1 : place;
    if ((!mayStay && !mayRise) || (isFirst && (first < -3 || first >= 8))) continue;
    const isNearer = rest > 5n * unit || (rest === 5n * unit && digits % 2n === 1n);
    return { digits: mayRise && (!mayStay || isNearer) ? digits + 1n : digits, scale: -place };
  }
}

export function floatingText(value: number, kind: FloatingKind): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const { digits, scale } = javaDigits(Math.abs(value), kind);
  const exponent = String(digits).length - 1 - scale;
  const text = String(digits).replace(/0+$/, '');
  const sign = value < 0 ? '-' : '';
  if (exponent < -3 || exponent >= 7) return `${sign}${text[0]!}.${text.slice(1) || '0'}E${exponent}`;
  if (exponent < 0) return `${sign}0.${'0'.repeat(-exponent - 1)}${text}`;
  return `${sign}${text.slice(0, exponent + 1).padEnd(exponent + 1, '0')}.${text.slice(exponent + 1) || '0'}`;
}
