import { invalid, unsupported } from '../../sql-error.js';
import { isTime } from '../../typing/cast-rules.js';
import { implicitCast } from '../../typing/coercion.js';
import { bindOnce, type Expr, isConstant, typed } from '../../typing/expr.js';
import { literal } from '../../typing/literals.js';
import { DOUBLE, isIntegral, isInterval, isNumeric, showType, type SqlType } from '../../typing/sql-type.js';
import { arrayOf, errorSql, flagOf, listTransform, refuseComputed } from '../collections/operands.js';
import type { AggregateCall, Definitions } from '../definition.js';
import { aggregate } from './aggregate.js';

// Far more than the rounding error of a fraction, and far less than one row's share of any group.
const NUDGE = '1e-13';

/** `compute` turns the SQL for a list of fractions into that for a list of as many values of `type`. */
function atFractions(
  { name }: AggregateCall,
  fraction: Expr,
  type: SqlType,
  compute: (fractions: string) => string,
): Expr {
  const what = `The fraction in ${name}()`;
  if (!isConstant(fraction)) invalid(`${what} must be a constant.`);
  const given = fraction.type;
  const isMany = given.kind === 'array';
  if (isMany && !isNumeric(given.element)) {
    unsupported(`A fraction of type ${showType(given.element)} in ${name}()`);
  }
  const fractions = typed(
    arrayOf(DOUBLE),
    isMany ? fraction.sql : `[${implicitCast(fraction, DOUBLE, what).sql}]`,
  ).sql;
  const areValid = `list_bool_and(${listTransform(fractions, (each) => `coalesce(${each} BETWEEN 0 AND 1, false)`)})`;
  // DuckDB reads the fractions before it runs, and takes a negative one for a descending order.
  const results = compute(`CASE WHEN ${areValid} THEN ${fractions} ELSE [0] END`);
  const checked = `CASE WHEN ${areValid} THEN ${results} ELSE ${errorSql('A percentile must be from 0 to 1.')} END`;
  return isMany ? typed(arrayOf(type), checked) : typed(type, `(${checked})[1]`);
}

function percentile(call: AggregateCall, value: Expr, fraction: Expr, frequency?: Expr): Expr {
  if (frequency) unsupported('A frequency in percentile()');
  if (isInterval(value.type)) unsupported(`An interval in ${call.name}()`);
  const { sql } = isIntegral(value.type)
    ? value
    : implicitCast(value, DOUBLE, `Argument 1 of ${call.name}()`);
  return atFractions(call, fraction, DOUBLE, (fractions) =>
    call.apply('quantile_cont', `${sql}, ${fractions}`),
  );
}

/**
 * The value whose rank is `ceil(count * fraction)`. Where that product is nearly whole, as 100 * 0.07 is, DuckDB
 * rounds it otherwise than Spark. So it is asked for a fraction on each side, and the rank picks one of the two.
 */
function discrete(call: AggregateCall, { type, sql }: Expr, fraction: Expr, descending = false): Expr {
  return atFractions(call, fraction, type, (fractions) => {
    const valuesAt = (nudged: (each: string) => string): string =>
      call.apply(
        'quantile_disc',
        `${sql}, ${listTransform(fractions, (each) => `${descending ? '-' : ''}${nudged(each)}`)}`,
      );
    // Zero has no sign that could ask for a descending order.
    const below = (each: string): string => `greatest(${each} - ${NUDGE}, ${NUDGE})`;
    const above = (each: string): string => `least(${each} + ${NUDGE}, 1)`;
    return bindOnce([valuesAt(below), valuesAt(above), call.apply('count', sql)], (lower, upper, count) => {
      const pick = (each: string, i: string): string =>
        `CASE WHEN ceil(${count} * ${each}) = ceil(${count} * ${above(each)}) THEN ${upper}[${i}] ELSE ${lower}[${i}] END`;
      return `CASE WHEN ${count} > 0 THEN ${listTransform(fractions, pick)} END`;
    });
  });
}

function percentileDisc(call: AggregateCall, value: Expr, fraction: Expr, descending: Expr): Expr {
  const { type } = value;
  const operand = isInterval(type)
    ? typed({ kind: type.kind === 'months' ? 'months' : 'micros' }, value.sql)
    : implicitCast(value, DOUBLE, `The order of ${call.name}()`);
  return discrete(call, operand, fraction, flagOf(descending, call));
}

/** The exact percentile is within any accuracy, so that is only checked. */
function percentileApprox(call: AggregateCall, value: Expr, fraction: Expr, accuracy?: Expr): Expr {
  if (accuracy) checkAccuracy(accuracy);
  const { type } = value;
  const keepsType = isNumeric(type) || isTime(type) || isInterval(type);
  return discrete(
    call,
    keepsType ? value : implicitCast(value, DOUBLE, `Argument 1 of ${call.name}()`),
    fraction,
  );
}

function checkAccuracy(accuracy: Expr): void {
  const { type, constant } = accuracy;
  refuseComputed(accuracy, 'the accuracy in percentile_approx()');
  const value = isIntegral(type) ? Number(constant?.value) : NaN;
  if (!(value > 0 && value < 2 ** 31)) {
    invalid('The accuracy in percentile_approx() must be a whole number from 1 to 2147483647.');
  }
}

export const PERCENTILES: Definitions = {
  percentile: aggregate(['any', 'any', 'any?'], percentile),
  median: aggregate(['any'], (call, value) => percentile(call, value, literal(DOUBLE, 0.5))),
  // The parser gives the key of WITHIN GROUP, the fraction, and whether the order is descending.
  percentile_disc: aggregate(['any', 'any', 'boolean'], percentileDisc),
  percentile_approx: aggregate(['any', 'any', 'any?'], percentileApprox),
};
