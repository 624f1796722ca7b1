// Counts, sums and averages, and the boolean and bitwise aggregates.
import { invalid } from '../../sql-error.js';
import { cast } from '../../typing/casts.js';
import { implicitCast } from '../../typing/coercion.js';
import { type Expr, typed } from '../../typing/expr.js';
import {
  BIGINT,
  BOOLEAN,
  decimal,
  type DecimalType,
  DOUBLE,
  engineType,
  isIntegral,
  isInterval,
  MAX_PRECISION,
  showType,
  type SqlType,
} from '../../typing/sql-type.js';
import { callUdf } from '../../typing/udf.js';
import { errorSql, refuseBareNull } from '../collections/operands.js';
import { type AggregateCall, checkCount, type Definitions } from '../definition.js';
import { aggregate } from './aggregate.js';

// The digits that Spark adds to a decimal for its sum, and to both its precision and its scale for its average.
const SUM_DIGITS = 10;
const AVERAGE_DIGITS = 4;
// Spark computes a decimal average in doubles if the result has at most this many digits.
const DOUBLE_DIGITS = 15;

// From this error up, Spark's sketch would have too few registers.
const MAX_RELATIVE_ERROR = 1.106 / Math.sqrt(8);

const bounded = (precision: number, scale: number): DecimalType =>
  decimal(Math.min(precision, MAX_PRECISION), Math.min(scale, MAX_PRECISION));

export function numericArgument(value: Expr, { name }: AggregateCall): Expr {
  const { type } = value;
  if (type.kind === 'timestamp') return cast(value, DOUBLE);
  return isIntegral(type) || isInterval(type) || type.kind === 'decimal'
    ? value
    : implicitCast(value, DOUBLE, `The argument of ${name}()`);
}

/** The least and the greatest value of an exact type. */
function limitsOf(type: SqlType): string {
  if (type.kind !== 'decimal') {
    const limit = type.kind === 'months' ? 2n ** 31n : 2n ** 63n;
    return `${-limit} AND ${limit - 1n}`;
  }
  const nines = `${'9'.repeat(type.precision - type.scale)}.${'9'.repeat(type.scale)}`;
  return ['-', ''].map((sign) => typed(type, `'${sign}${nines}'`).sql).join(' AND ');
}

function sum(call: AggregateCall, argument: Expr): Expr {
  const { type: from, sql } = numericArgument(argument, call);
  const total = call.apply('sum', sql);
  if (from.kind === 'double') return { type: DOUBLE, sql: total };
  const exact = isInterval(from) ? from : BIGINT;
  const type = from.kind === 'decimal' ? bounded(from.precision + SUM_DIGITS, from.scale) : exact;
  const tooLarge = call.name.startsWith('try_')
    ? 'NULL'
    : errorSql(`The total in ${call.name}() is too large for ${showType(type)}.`);
  return typed(type, `CASE WHEN ${total} NOT BETWEEN ${limitsOf(type)} THEN ${tooLarge} ELSE ${total} END`);
}

/** Rounds a half away from zero. */
function roundedQuotient(total: bigint, count: bigint): bigint {
  return (2n * total + (total < 0n ? -count : count)) / (2n * count);
}

export function average(call: AggregateCall, argument: Expr): Expr {
  const value = numericArgument(argument, call);
  const { type: from, sql } = value;
  if (isIntegral(from) || from.kind === 'double') return { type: DOUBLE, sql: call.apply('avg', sql) };
  const count: Expr = { type: BIGINT, sql: call.apply('count', sql) };
  if (from.kind !== 'decimal') {
    const mean = callUdf('avg', [typed(BIGINT, sum(call, value).sql), count], BIGINT, roundedQuotient);
    return typed(from.kind === 'months' ? from : { kind: 'micros' }, mean.sql);
  }
  const type = bounded(from.precision + AVERAGE_DIGITS, from.scale + AVERAGE_DIGITS);
  if (from.precision + AVERAGE_DIGITS <= DOUBLE_DIGITS) {
    const unscaled = `CAST(${call.apply('sum', sql)} * ${10 ** from.scale} AS ${engineType(BIGINT)})`;
    return cast(typed(DOUBLE, `${unscaled} / ${count.sql} / 1e${from.scale}`), type);
  }
  const [shift, limit] = [10n ** BigInt(type.scale - from.scale), 10n ** BigInt(type.precision)];
  const { name } = call;
  return callUdf(name, [sum(call, value), count], type, (total: bigint, rows: bigint) => {
    const mean = roundedQuotient(total * shift, rows);
    if (-limit < mean && mean < limit) return mean;
    if (name === 'try_avg') return undefined;
    throw new RangeError(`The result of ${name}() is too large for ${showType(type)}.`);
  });
}

function checkRelativeError({ type, constant }: Expr): void {
  const error = type.kind === 'double' || type.kind === 'decimal' ? Number(constant?.value) : NaN;
  if (!(error > 0 && error < MAX_RELATIVE_ERROR)) {
    invalid('The error in approx_count_distinct() must be a literal above 0 and up to 0.39.');
  }
}

export const TOTALS: Definitions = {
  count: {
    kind: 'aggregate',
    build(args, call) {
      checkCount(args, call, 1, Infinity);
      const operands = args.map(({ sql }) => sql);
      if (operands.length === 1) return { type: BIGINT, sql: call.apply('count', operands.join()) };
      const allPresent = operands.map((sql) => `${sql} IS NOT NULL`).join(' AND ');
      return { type: BIGINT, sql: call.apply('count', `row(${operands.join(', ')})`, allPresent) };
    },
  },
  // The exact count is within any error that Spark's estimate may have.
  approx_count_distinct: aggregate(['any', 'any?'], ({ apply, distinct }, { sql }, error?: Expr) => {
    if (error) checkRelativeError(error);
    return { type: BIGINT, sql: apply('count', `${distinct ? '' : 'DISTINCT '}${sql}`) };
  }),
  count_if: aggregate(['boolean'], ({ apply }, { sql }) => ({
    type: BIGINT,
    sql: apply('count', `nullif(${sql}, false)`),
  })),
  'bool_and every': aggregate(['boolean'], ({ apply }, { sql }) => ({
    type: BOOLEAN,
    sql: apply('bool_and', sql),
  })),
  'bool_or any some': aggregate(['boolean'], ({ apply }, { sql }) => ({
    type: BOOLEAN,
    sql: apply('bool_or', sql),
  })),
  'bit_and bit_or bit_xor': aggregate(['any'], ({ apply, name }, value) => {
    const { type, sql } = value;
    refuseBareNull(value, { name });
    return isIntegral(type)
      ? { type, sql: apply(name, sql) }
      : invalid(`${name}() takes a whole number, not ${showType(type)}.`);
  }),
  'sum try_sum': aggregate(['any'], sum),
  'avg mean try_avg': aggregate(['any'], average),
  // These need the grouping keys, so analysis builds them. Only a call with OVER gets here.
  'grouping grouping_id': {
    kind: 'aggregate',
    build: (_, { name }) => invalid(`${name}() cannot have an OVER clause.`),
  },
};
