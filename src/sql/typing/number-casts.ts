// Casts from one type of number to another.
import { fitToType, tooLarge } from './big-decimal.js';
import type { CastMode } from './cast-rules.js';
import { bindOnce, type Expr, typed } from './expr.js';
import { javaDigits } from './number-text.js';
import {
  type DecimalType,
  DOUBLE,
  engineType,
  INT,
  isFloating,
  isIntegral,
  type SqlType,
} from './sql-type.js';
import { callUdf } from './udf.js';

export const BITS: Partial<Record<string, number>> = { tinyint: 8, smallint: 16, int: 32, bigint: 64 };

// Up to this precision, the unscaled value and its power of ten are exact doubles, so DuckDB's division rounds
// correctly.
const EXACT_DIGITS = 15;

export function tryCast(type: SqlType, sql: string): Expr {
  return { type, sql: `TRY_CAST(${sql} AS ${engineType(type)})` };
}

export function castNumber(value: Expr, to: SqlType, mode: CastMode): Expr {
  const { type: from, sql } = value;
  if (to.kind === 'decimal') {
    if (isFloating(from)) return floatingToDecimal(value, to, mode);
    return mode === 'plain' || mode === 'try' ? tryCast(to, sql) : typed(to, sql);
  }
  if (isIntegral(to)) return toIntegral(value, to, mode);
  if (from.kind === 'decimal' && (to.kind === 'float' || from.precision > EXACT_DIGITS)) {
    return typed(to, `CAST(${sql} AS VARCHAR)`);
  }
  if (from.kind !== 'double' || mode === 'store') return typed(to, sql);
  return typed(
    to,
    bindOnce([sql], (x) => `coalesce(${tryCast(to, x).sql}, CAST(${x} * CAST('inf' AS DOUBLE) AS FLOAT))`),
  );
}

function toIntegral({ type: from, sql }: Expr, to: SqlType, mode: CastMode): Expr {
  const bits = BITS[to.kind]!;
  const half = 1n << BigInt(bits - 1);
  const whole = isIntegral(from) ? sql : `trunc(${sql})`;
  if (mode === 'store' || (BITS[from.kind] ?? Infinity) <= bits) return typed(to, whole);
  if (mode === 'try' && !(isFloating(from) && bits === 64)) return tryCast(to, whole);
  if (!isFloating(from)) {
    // Java keeps the low bits.
    const wide = isIntegral(from) ? 'BIGINT' : 'HUGEINT';
    return typed(to, `xor(CAST(${whole} AS ${wide}) & ${2n * half - 1n}, ${half}) - ${half}`);
  }
  if (bits < 32) return toIntegral(toIntegral({ type: from, sql }, INT, mode), to, mode);
  // Java clamps to the ends of the range. As a double, the highest bigint is 2^63.
  const beyond = (x: string): string =>
    mode === 'try'
      ? `CASE WHEN ${x} = ${half}e0 THEN ${half - 1n} END`
      : `CASE WHEN isnan(${x}) THEN 0 WHEN ${x} > 0 THEN ${half - 1n} WHEN ${x} < 0 THEN ${-half} END`;
  return typed(
    to,
    bindOnce([sql], (x) => `coalesce(${tryCast(to, `trunc(${x})`).sql}, ${beyond(x)})`),
  );
}

/** Converts by way of the digits that Java prints. DuckDB prints the same digits where it needs no exponent. */
function floatingToDecimal({ sql }: Expr, to: DecimalType, mode: CastMode): Expr {
  const isLenient = mode === 'plain' || mode === 'try';
  const convert = (value: number): bigint | undefined => {
    if (Number.isFinite(value)) {
      return fitToType(javaDigits(value), to) ?? (isLenient ? undefined : tooLarge(to));
    }
    if (mode === 'store') throw new RangeError(`${value} cannot be stored as a decimal.`);
    return undefined;
  };
  return typed(
    to,
    bindOnce([typed(DOUBLE, sql).sql], (x) => {
      const quick = (isLenient ? tryCast : typed)(to, `CAST(${x} AS VARCHAR)`);
      const exact = callUdf(`${mode} cast`, [{ type: DOUBLE, sql: x }], to, convert);
      return `CASE WHEN abs(${x}) BETWEEN 1e-3 AND 1e15 THEN ${quick.sql} ELSE ${exact.sql} END`;
    }),
  );
}
