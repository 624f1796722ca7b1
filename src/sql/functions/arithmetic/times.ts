// Arithmetic on dates, timestamps and intervals.
import { powerOfTen, roundedQuotient } from '../../typing/big-decimal.js';
import { isTime } from '../../typing/cast-rules.js';
import { cast } from '../../typing/casts.js';
import { asDecimal, implicitCast, unify } from '../../typing/coercion.js';
import { bindOnce, type Expr, typed } from '../../typing/expr.js';
import {
  DATE,
  DOUBLE,
  isFloating,
  isIntegral,
  isInterval,
  isNumeric,
  type SqlType,
  TIMESTAMP,
} from '../../typing/sql-type.js';
import { callUdf } from '../../typing/udf.js';
import type { Operator } from './decimals.js';
import { integerArithmetic, mismatch } from './numbers.js';

const DAY_MICROS = 86_400_000_000;

/** With `isTry`, an interval that is too long or is divided by zero is null. */
export function timeArithmetic(op: Operator, a: Expr, b: Expr, isTry: boolean): Expr {
  switch (op) {
    case '+':
      return combine(op, a, b, isTry) ?? shift(op, a, b) ?? shift(op, b, a) ?? mismatch(op, a, b);
    case '-':
      return combine(op, a, b, isTry) ?? shift(op, a, b) ?? difference(a, b) ?? mismatch(op, a, b);
    case '*':
      return scale(op, a, b, isTry) ?? scale(op, b, a, isTry) ?? mismatch(op, a, b);
    case '/':
      return scale(op, a, b, isTry) ?? mismatch(op, a, b);
    case 'div':
      return ratio(a, b) ?? mismatch(op, a, b);
    default:
      return mismatch(op, a, b);
  }
}

function combine(op: '+' | '-', a: Expr, b: Expr, isTry: boolean): Expr | undefined {
  if (![a, b].every(({ type }) => isInterval(type) || type.kind === 'null')) return undefined;
  const [x, y] = unify([a, b], 'The two sides') as [Expr, Expr];
  return integerArithmetic(op, x.type, x.sql, y.sql, isTry);
}

function shift(op: '+' | '-', start: Expr, { type: by, sql: amount }: Expr): Expr | undefined {
  const { type, sql } = start;
  if (by.kind === 'months') {
    return isTime(type) ? typed(type, `${sql} ${op} to_months(${amount})`) : undefined;
  }
  if (type.kind === 'date' && by.kind !== 'micros') {
    if (by.kind === 'days') return typed(DATE, `${sql} ${op} CAST(${amount} // ${DAY_MICROS} AS INTEGER)`);
    const isCount = by.kind === 'null' || (isIntegral(by) && by.kind !== 'bigint');
    return isCount ? typed(DATE, `${sql} ${op} CAST(${amount} AS INTEGER)`) : undefined;
  }
  if (!isInterval(by) || !(isTime(type) || type.kind === 'string')) return undefined;
  const moved = typed(TIMESTAMP, `make_timestamp(epoch_us(${cast(start, TIMESTAMP).sql}) ${op} ${amount})`);
  return type.kind === 'string' ? cast(moved, type) : moved;
}

function difference(a: Expr, b: Expr): Expr | undefined {
  if (![a, b].every(({ type }) => isTime(type) || type.kind === 'string' || type.kind === 'null')) {
    return undefined;
  }
  const as = (type: SqlType, value: Expr): string => implicitCast(value, type, 'Each side of -').sql;
  if (a.type.kind === 'timestamp' || b.type.kind === 'timestamp') {
    if (a.type.kind === 'string' || b.type.kind === 'string') return undefined;
    return typed({ kind: 'micros' }, `epoch_us(${as(TIMESTAMP, a)}) - epoch_us(${as(TIMESTAMP, b)})`);
  }
  return b.type.kind === 'date'
    ? typed({ kind: 'days' }, `(${as(DATE, a)} - ${b.sql}) * ${DAY_MICROS}`)
    : undefined;
}

function ratio(a: Expr, b: Expr): Expr | undefined {
  if (!isInterval(a.type) || !isInterval(b.type)) return undefined;
  const [x, y] = unify([a, b], 'The two sides') as [Expr, Expr];
  return typed(
    { kind: 'bigint' },
    bindOnce([y.sql], (divisor) => `${x.sql} // nullif(${divisor}, 0)`),
  );
}

/** Rounds half up, to months or to microseconds. */
function scale(op: '*' | '/', interval: Expr, number: Expr, isTry: boolean): Expr | undefined {
  const by = number.type;
  if (!isInterval(interval.type) || !(isNumeric(by) || by.kind === 'string' || by.kind === 'null')) {
    return undefined;
  }
  const inMonths = interval.type.kind === 'months';
  const type = isNumeric(by) && !isFloating(by) ? asDecimal(by) : DOUBLE;
  const one = powerOfTen(type.kind === 'decimal' ? type.scale : 0);
  const scaled = (amount: bigint, factor: number | bigint): bigint | undefined => {
    if (typeof factor === 'bigint') {
      return op === '*' ? roundedQuotient(amount * factor, one) : roundedQuotient(amount * one, factor);
    }
    const value = op === '*' ? Number(amount) * factor : Number(amount) / factor;
    return Number.isFinite(value) ? BigInt(Math.sign(value) * Math.round(Math.abs(value))) : undefined;
  };
  const run = (amount: number | bigint, factor: number | bigint): number | bigint | undefined => {
    const isByZero = op === '/' && Number(factor) === 0;
    const result = isByZero ? undefined : scaled(BigInt(amount), factor);
    if (result !== undefined && BigInt.asIntN(inMonths ? 32 : 64, result) === result) {
      return inMonths ? Number(result) : result;
    }
    if (isTry) return undefined;
    throw new RangeError(isByZero ? 'An interval cannot be divided by zero.' : 'An interval is too long.');
  };
  return callUdf(
    `${isTry ? 'try ' : ''}${op}`,
    [interval, cast(number, type)],
    { kind: inMonths ? 'months' : 'micros' },
    run,
  );
}
