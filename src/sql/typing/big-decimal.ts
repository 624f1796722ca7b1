// Exact decimal numbers, for the functions that run in JavaScript.
import { type DecimalType, showType } from './sql-type.js';

/** `digits` × 10^-`scale`. */
export interface BigDecimal {
  readonly digits: bigint;
  readonly scale: number;
}

export type Rounding = 'half-up' | 'half-even' | 'ceiling' | 'floor';

const POWERS = Array.from({ length: 128 }, (_, i) => 10n ** BigInt(i));

export const powerOfTen = (exponent: number): bigint => POWERS[exponent] ?? 10n ** BigInt(exponent);
export const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);

export function roundedQuotient(dividend: bigint, divisor: bigint, rounding: Rounding = 'half-up'): bigint {
  const [quotient, rest] = [dividend / divisor, dividend % divisor];
  if (rest === 0n) return quotient;
  const isPositive = dividend < 0n ? divisor < 0n : divisor > 0n;
  // Division of bigints truncates, so the only other candidate is one further from zero.
  const awayFromZero = isPositive ? quotient + 1n : quotient - 1n;
  if (rounding === 'ceiling') return isPositive ? awayFromZero : quotient;
  if (rounding === 'floor') return isPositive ? quotient : awayFromZero;
  const pastHalf = 2n * magnitude(rest) - magnitude(divisor);
  const staysEven = pastHalf === 0n && rounding === 'half-even' && quotient % 2n === 0n;
  return pastHalf < 0n || staysEven ? quotient : awayFromZero;
}

/** The digits of the number at another scale. */
export function rescale({ digits, scale }: BigDecimal, wanted: number, rounding?: Rounding): bigint {
  return wanted >= scale
    ? digits * powerOfTen(wanted - scale)
    : roundedQuotient(digits, powerOfTen(scale - wanted), rounding);
}

/** The unscaled value in that type, or `undefined` if it is too large. */
export function fitToType(value: BigDecimal, type: DecimalType): bigint | undefined {
  const digits = rescale(value, type.scale);
  return magnitude(digits) < powerOfTen(type.precision) ? digits : undefined;
}

export function tooLarge(type: DecimalType): never {
  throw new RangeError(`A result is too large for ${showType(type)}.`);
}
