// Functions of whole numbers and their bits.
import { invalid } from '../../sql-error.js';
import { implicitCast } from '../../typing/coercion.js';
import { bindOnce, type Expr, typed } from '../../typing/expr.js';
import { BITS } from '../../typing/number-casts.js';
import { BIGINT, INT, isIntegral, showType, STRING } from '../../typing/sql-type.js';
import { callUdf } from '../../typing/udf.js';
import { bindArguments, type Call, type Definitions, scalar, type Scalar, simple } from '../definition.js';

// The largest number whose factorial fits a bigint.
const MAX_FACTORIAL = 20;
const MAX_UNSIGNED = 2n ** 64n - 1n;

/** As in Java, only the low bits of the distance count. */
function shift(move: (value: bigint, distance: bigint, bits: number) => bigint): Scalar {
  return scalar((args, call) => {
    const isLong = args[0]?.type.kind === 'bigint';
    const bits = isLong ? 64 : 32;
    const operands = bindArguments(args, call, [isLong ? 'bigint' : 'int', 'int']);
    return callUdf(call.name, operands, operands[0]!.type, (value: number | bigint, distance: number) => {
      const moved = BigInt.asIntN(bits, move(BigInt(value), BigInt(distance & (bits - 1)), bits));
      return isLong ? moved : Number(moved);
    });
  });
}

function integral(value: Expr, { name }: Call): Expr {
  if (value.type.kind === 'null') return implicitCast(value, INT, name);
  return isIntegral(value.type)
    ? value
    : invalid(`${name}() takes a whole number, not ${showType(value.type)}.`);
}

/**
 * The number is read as an unsigned 64-bit one, and ends at the first character that is not a digit. A negative
 * `to` asks for a signed result.
 */
function changeBase(text: string, from: number, to: number): string | undefined {
  if ([from, Math.abs(to)].some((base) => base < 2 || base > 36) || !/[^ ]/.test(text)) return undefined;
  const [, minus, digits = ''] = /^ *(-?)([\da-z]*)/i.exec(text)!;
  let value = 0n;
  for (const character of digits) {
    const digit = parseInt(character, from);
    if (Number.isNaN(digit) || value > MAX_UNSIGNED) break;
    value = value * BigInt(from) + BigInt(digit);
  }
  const signed = value > MAX_UNSIGNED ? -1n : BigInt.asIntN(64, value);
  const spell = (number: bigint): string => BigInt.asUintN(64, number).toString(Math.abs(to)).toUpperCase();
  if (to > 0 && !minus) return spell(signed);
  if (to > 0) return spell(signed < 0n ? -1n : -signed);
  return signed < 0n ? `-${spell(-signed)}` : minus! + spell(signed);
}

export const INTEGERS: Definitions = {
  factorial: simple(['int'], BIGINT, (operand) =>
    bindOnce([operand], (n) => `CASE WHEN ${n} BETWEEN 0 AND ${MAX_FACTORIAL} THEN factorial(${n}) END`),
  ),
  bin: simple(['bigint'], STRING, (n) => `bin(${n})`),
  conv: scalar((args, call) =>
    callUdf(call.name, bindArguments(args, call, ['string', 'int', 'int']), STRING, changeBase),
  ),
  shiftleft: shift((value, distance) => value << distance),
  shiftright: shift((value, distance) => value >> distance),
  shiftrightunsigned: shift((value, distance, bits) => BigInt.asUintN(bits, value) >> distance),
  // Spark counts in 64 bits, whatever the type.
  bit_count: scalar((args, call) => {
    const [value] = bindArguments(args, call, ['any']) as [Expr];
    const { sql } = value.type.kind === 'boolean' ? value : integral(value, call);
    return typed(INT, `bit_count(CAST(${sql} AS BIGINT))`);
  }),
  'getbit bit_get': scalar((args, call) => {
    const [first, position] = bindArguments(args, call, ['any', 'int']) as [Expr, Expr];
    const value = integral(first, call);
    const bits = BITS[value.type.kind]!;
    return callUdf(
      'getbit',
      [value, position],
      { kind: 'tinyint' },
      (number: number | bigint, at: number) => {
        if (at < 0 || at >= bits) throw new RangeError(`A number of ${bits} bits has no bit ${at}.`);
        return Number((BigInt(number) >> BigInt(at)) & 1n);
      },
    );
  }),
};
