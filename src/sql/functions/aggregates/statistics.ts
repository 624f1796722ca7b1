import { unsupported } from '../../sql-error.js';
import { bindOnce, type Expr, typed } from '../../typing/expr.js';
import { BIGINT, DOUBLE } from '../../typing/sql-type.js';
import { listTransform } from '../collections/operands.js';
import type { AggregateCall, Aggregation, Definitions } from '../definition.js';
import { aggregate } from './aggregate.js';
import { average, numericArgument } from './totals.js';

type Apply = AggregateCall['apply'];
type Basis = 'pop' | 'samp';

/**
 * SQL for 0 if all values are equal, and else 1. Multiplying by it removes the rounding error that merging
 * partial results leaves where Spark has exactly 0.
 */
const varies = (apply: Apply, x: string): string =>
  `CAST(${apply('min', x)} < ${apply('max', x)} AS INTEGER)`;

/** Uses the covariance of `x` with itself, because DuckDB's variance fails on NaN and infinity. */
function variance(apply: Apply, basis: Basis, x: string): string {
  return `(${apply(`covar_${basis}`, `${x}, ${x}`)} * ${varies(apply, x)})`;
}

function dispersion(basis: Basis, finish = ''): Aggregation {
  return aggregate(['double'], ({ apply }, x) =>
    typed(DOUBLE, `${finish}(${variance(apply, basis, x.sql)})`),
  );
}

/** DuckDB's skewness and kurtosis come from sums of raw powers, which lose all digits if the mean is large. */
function fromCentralMoments(formula: (moment: (power: number) => string) => string): Aggregation {
  return aggregate(['double'], ({ apply }, x) => {
    const values = apply('list', x.sql, `${x.sql} IS NOT NULL`);
    const deviations = bindOnce([values, apply('avg', x.sql), varies(apply, x.sql)], (list, mean, factor) =>
      listTransform(list, (each) => `(${each} - ${mean}) * ${factor}`),
    );
    return typed(
      DOUBLE,
      bindOnce([deviations], (list) =>
        formula((power) => `list_avg(${listTransform(list, (each) => Array(power).fill(each).join(' * '))})`),
      ),
    );
  });
}

/** Defines an aggregate of two arguments, which skips the rows where either is null. */
function ofPairs(
  kind: 'any' | 'double',
  build: (call: AggregateCall, y: Expr, x: Expr) => Expr,
): Aggregation {
  return aggregate([kind, kind], (call, ...args) => {
    const [y, x] = args.map((arg) => numericArgument(arg, call)) as [Expr, Expr];
    // All but covariance call DuckDB aggregates of one argument, where DISTINCT would drop repeats of that
    // value, not of the pair.
    if (call.distinct && !call.name.startsWith('covar_')) unsupported(`DISTINCT in ${call.name}()`);
    const both = `${y.sql} IS NOT NULL AND ${x.sql} IS NOT NULL`;
    return build({ ...call, apply: (name, operands) => call.apply(name, operands, both) }, y, x);
  });
}

interface Moments {
  readonly count: string;
  readonly mean: Record<'x' | 'y', string>;
  readonly variance: Record<'x' | 'y', string>;
  readonly covariance: Record<Basis, string>;
}

function fromMoments(formula: (moments: Moments) => string): Aggregation {
  return ofPairs('double', ({ apply }, { sql: y }, { sql: x }) => {
    const covariance = (basis: Basis): string =>
      `(${apply(`covar_${basis}`, `${y}, ${x}`)} * ${varies(apply, x)} * ${varies(apply, y)} + 0)`;
    return typed(
      DOUBLE,
      formula({
        count: apply('count', x),
        mean: { x: apply('avg', x), y: apply('avg', y) },
        variance: { x: variance(apply, 'pop', x), y: variance(apply, 'pop', y) },
        covariance: { pop: covariance('pop'), samp: covariance('samp') },
      }),
    );
  });
}

const slope = ({ covariance, variance }: Moments): string => `${covariance.pop} / nullif(${variance.x}, 0)`;

const correlation = ({ covariance, variance }: Moments): string =>
  `${covariance.pop} / nullif(sqrt(${variance.x} * ${variance.y}), 0)`;

export const STATISTICS: Definitions = {
  'variance var_samp': dispersion('samp'),
  var_pop: dispersion('pop'),
  'stddev std stddev_samp': dispersion('samp', 'sqrt'),
  stddev_pop: dispersion('pop', 'sqrt'),
  skewness: fromCentralMoments((moment) => `${moment(3)} / nullif(pow(${moment(2)}, 1.5), 0)`),
  kurtosis: fromCentralMoments((moment) => `${moment(4)} / nullif(pow(${moment(2)}, 2), 0) - 3`),
  covar_pop: fromMoments(({ covariance }) => covariance.pop),
  covar_samp: fromMoments(({ covariance }) => covariance.samp),
  corr: fromMoments((moments) => `CASE WHEN ${moments.count} > 1 THEN ${correlation(moments)} END`),
  regr_count: ofPairs('double', ({ apply }, _, x) => ({ type: BIGINT, sql: apply('count', x.sql) })),
  regr_avgx: ofPairs('any', (call, _, x) => average(call, x)),
  regr_avgy: ofPairs('any', (call, y) => average(call, y)),
  regr_sxx: fromMoments(({ count, variance }) => `${count} * ${variance.x}`),
  regr_syy: fromMoments(({ count, variance }) => `${count} * ${variance.y}`),
  regr_sxy: fromMoments(({ count, covariance }) => `${count} * ${covariance.pop}`),
  regr_slope: fromMoments(slope),
  regr_intercept: fromMoments((moments) => `${moments.mean.y} - ${slope(moments)} * ${moments.mean.x}`),
  regr_r2: fromMoments(
    (moments) =>
      `CASE WHEN ${moments.variance.x} = 0 THEN NULL WHEN ${moments.variance.y} = 0 THEN 1 ELSE pow(${correlation(moments)}, 2) END`,
  ),
};
