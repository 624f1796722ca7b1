import { invalid, unsupported } from '../../sql-error.js';
import { implicitCast } from '../../typing/coercion.js';
import { type Expr, isConstant, typed } from '../../typing/expr.js';
import { literal } from '../../typing/literals.js';
import { DOUBLE, isIntegral, isNumeric, showType } from '../../typing/sql-type.js';
import { arrayOf, errorSql, listTransform } from '../collections/operands.js';
import type { AggregateCall, Definitions } from '../definition.js';
import { aggregate } from './aggregate.js';

function percentile({ apply, name }: AggregateCall, value: Expr, fraction: Expr, frequency?: Expr): Expr {
  if (frequency) unsupported('A frequency in percentile()');
  const isMany = fraction.type.kind === 'array';
  const fractionType = isMany ? fraction.type.element : fraction.type;
  if (!isConstant(fraction)) invalid('The fraction in percentile() must be a constant.');
  if (!isNumeric(fractionType)) unsupported(`A fraction of type ${showType(fractionType)} in percentile()`);
  const { sql } = isIntegral(value.type) ? value : implicitCast(value, DOUBLE, `Argument 1 of ${name}()`);
  const fractions = typed(arrayOf(DOUBLE), isMany ? fraction.sql : `[${fraction.sql}]`).sql;
  const areValid = `list_bool_and(${listTransform(fractions, (each) => `coalesce(${each} BETWEEN 0 AND 1, false)`)})`;
  // DuckDB reads the fractions before it runs, and takes a negative one for a descending order.
  const results = apply('quantile_cont', `${sql}, CASE WHEN ${areValid} THEN ${fractions} ELSE [0] END`);
  const checked = `CASE WHEN ${areValid} THEN ${results} ELSE ${errorSql('A percentile must be from 0 to 1.')} END`;
  return isMany ? typed(arrayOf(DOUBLE), checked) : typed(DOUBLE, `(${checked})[1]`);
}

export const PERCENTILES: Definitions = {
  percentile: aggregate(['any', 'any', 'any?'], percentile),
  median: aggregate(['any'], (call, value) => percentile(call, value, literal(DOUBLE, 0.5))),
};
