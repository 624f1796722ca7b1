import { invalid } from '../../sql-error.js';
import { cast } from '../../typing/casts.js';
import { commonType, minimalDecimalType } from '../../typing/coercion.js';
import { bindOnce, type Expr, typed } from '../../typing/expr.js';
import { tryCast } from '../../typing/number-casts.js';
import {
  BIGINT,
  DOUBLE,
  isFloating,
  isIntegral,
  isNumeric,
  showType,
  type SqlType,
} from '../../typing/sql-type.js';
import { decimalArithmetic, type Operator } from './decimals.js';

// Under these names DuckDB computes each operation as written. With the operators it turns `a + 1 > 5` into `a > 4`,
// and `sum(a + 1)` into `sum(a) + count(a)`, which hides an overflow that changes Spark's answer.
const CHECKED = { '+': 'add', '-': 'subtract', '*': 'multiply' };

export function mismatch(op: string, a: Expr, b: Expr): never {
  return invalid(`${op} cannot be applied to ${showType(a.type)} and ${showType(b.type)}.`);
}

/** For operands that the engine holds as integers. An overflow is an error, or null with `isTry`. */
export function integerArithmetic(
  op: '+' | '-' | '*',
  type: SqlType,
  a: string,
  b: string,
  isTry: boolean,
): Expr {
  return isTry
    ? tryCast(type, `CAST(${a} AS HUGEINT) ${op} ${b}`)
    : typed(type, `${CHECKED[op]}(${a}, ${b})`);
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
    return isIntegral(type) ? integerArithmetic(op, type, a, b, isTry) : typed(type, `${a} ${op} ${b}`);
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
