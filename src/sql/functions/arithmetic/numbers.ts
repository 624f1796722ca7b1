import { invalid } from '../../sql-error.js';
import { cast } from '../../typing/casts.js';
import { commonType, minimalDecimalType } from '../../typing/coercion.js';
import { bindOnce, type Expr, typed } from '../../typing/expr.js';
import { tryCast } from '../../typing/number-casts.js';
import { BIGINT, DOUBLE, isFloating, isIntegral, isNumeric, showType } from '../../typing/sql-type.js';
import { decimalArithmetic, type Operator } from './decimals.js';

export function mismatch(op: string, a: Expr, b: Expr): never {
  return invalid(`${op} cannot be applied to ${showType(a.type)} and ${showType(b.type)}.`);
}

/** Whole numbers that overflow are an error, or null with `isTry`. A division by zero is null. */
export function numberArithmetic(op: Operator, left: Expr, right: Expr, isTry: boolean): Expr {
  const operands = [left, right].map((value) => (value.type.kind === 'string' ? cast(value, DOUBLE) : value));
  if (!operands.every(({ type }) => isNumeric(type) || type.kind === 'null')) mismatch(op, left, right);
  const common = commonType(
    operands.map(({ type }) => type),
    'The two sides',
  );
  if (op === 'div' && isFloating(common)) mismatch(op, left, right);
  if (common.kind === 'decimal' && !(op === '/' && left.type.kind === 'null')) {
    const [a, b] = operands.map((value) =>
      cast(value, value.type.kind === 'null' ? common : minimalDecimalType(value)),
    );
    return decimalArithmetic(op, a!, b!, isTry);
  }

  const type = op === 'div' ? BIGINT : op === '/' || common.kind === 'null' ? DOUBLE : common;
  const [a, b] = operands.map((value) => cast(value, type).sql) as [string, string];
  if (op === '+' || op === '-' || op === '*') {
    return isTry && isIntegral(type)
      ? tryCast(type, `CAST(${a} AS HUGEINT) ${op} ${b}`)
      : typed(type, `${a} ${op} ${b}`);
  }
  // DuckDB overflows on the lowest integer % -1. Dividing by 1 instead gives the same remainder, 0.
  const otherwise = isIntegral(type) && op !== 'div' ? (y: string) => `WHEN ${y} = -1 THEN 1 ` : () => '';
  const divisor = typed(
    type,
    bindOnce([b], (y) => `CASE ${otherwise(y)}WHEN ${y} <> 0 THEN ${y} END`),
  ).sql;
  if (op !== 'pmod') return typed(type, `${a} ${op === 'div' ? '//' : op} ${divisor}`);
  return typed(
    type,
    bindOnce(
      [a, divisor],
      (x, y) => `CASE WHEN ${x} % ${y} < 0 THEN (${x} % ${y} + ${y}) % ${y} ELSE ${x} % ${y} END`,
    ),
  );
}
