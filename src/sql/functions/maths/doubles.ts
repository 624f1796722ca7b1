// Functions of doubles. Outside a function's domain DuckDB fails, where Spark gives NaN or null.
import { unsupported } from '../../sql-error.js';
import { bindOnce, typed } from '../../typing/expr.js';
import { literal } from '../../typing/literals.js';
import { BIGINT, DOUBLE, isInterval } from '../../typing/sql-type.js';
import { callUdf } from '../../typing/udf.js';
import {
  bindArguments,
  type Definitions,
  type Parameter,
  scalar,
  type Scalar,
  simple,
} from '../definition.js';

const doubleSql = (value: number): string => literal(DOUBLE, value).sql;
const NAN = doubleSql(NaN);
const MAX_SQUARED = Math.sqrt(Number.MAX_VALUE);

const unary = (sql: (x: string) => string): Scalar => simple(['double'], DOUBLE, (x) => bindOnce([x], sql));
const native = (name: string): Scalar => simple(['double'], DOUBLE, (x) => `${name}(${x})`);

/** For a function that in Spark takes intervals too. */
function refusingIntervals(definition: Scalar): Scalar {
  return scalar((args, call) =>
    args.some(({ type }) => isInterval(type))
      ? unsupported(`An interval in ${call.name}()`)
      : definition.build(args, call),
  );
}

function withDomain(isOutside: (x: string) => string, sql: (x: string) => string): Scalar {
  return unary((x) => `CASE WHEN ${isOutside(x)} THEN ${NAN} ELSE ${sql(x)} END`);
}

const periodic = (sql: (x: string) => string): Scalar => withDomain((x) => `isinf(${x})`, sql);
const inverse = (name: string): Scalar =>
  withDomain(
    (x) => `abs(${x}) > 1`,
    (x) => `${name}(${x})`,
  );

function doubleUdf(
  parameters: readonly Parameter[],
  run: (...values: number[]) => number | undefined,
): Scalar {
  return scalar((args, call) => callUdf(call.name, bindArguments(args, call, parameters), DOUBLE, run));
}

const logarithm = (name: string, operand: string): string =>
  `${name}(${bindOnce([operand], (x) => `CASE WHEN ${x} > 0 THEN ${x} END`)})`;

function roundHalfEven(x: number): number {
  return Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
}

function widthBucket(value: number, from: number, to: number, buckets: bigint): bigint | undefined {
  const isValid = buckets > 0n && buckets < 2n ** 63n - 1n && Number.isFinite(from) && Number.isFinite(to);
  if (!isValid || from === to || Number.isNaN(value)) return undefined;
  if (from < to ? value < from : value > from) return 0n;
  if (from < to ? value >= to : value <= to) return buckets + 1n;
  return BigInt(Math.trunc((Number(buckets) * (value - from)) / (to - from))) + 1n;
}

export const DOUBLES: Definitions = {
  pi: simple([], DOUBLE, () => doubleSql(Math.PI)),
  e: simple([], DOUBLE, () => doubleSql(Math.E)),
  'sign signum': refusingIntervals(
    unary((x) => `CASE WHEN ${x} = 0 OR isnan(${x}) THEN ${x} ELSE sign(${x}) END`),
  ),
  rint: doubleUdf(['double'], roundHalfEven),
  sqrt: withDomain(
    (x) => `${x} < 0`,
    (x) => `sqrt(${x})`,
  ),
  cbrt: doubleUdf(['double'], Math.cbrt),
  hypot: doubleUdf(['double', 'double'], Math.hypot),
  // DuckDB follows C, where 1 to any power is 1. In Java, ±1 to an infinite or NaN power is NaN.
  'pow power': simple(['double', 'double'], DOUBLE, (...operands) =>
    bindOnce(
      operands,
      (x, y) => `CASE WHEN abs(${x}) = 1 AND NOT isfinite(${y}) THEN ${NAN} ELSE pow(${x}, ${y}) END`,
    ),
  ),
  exp: native('exp'),
  expm1: doubleUdf(['double'], Math.expm1),
  ln: simple(['double'], DOUBLE, (x) => logarithm('ln', x)),
  log10: simple(['double'], DOUBLE, (x) => logarithm('log10', x)),
  log2: simple(['double'], DOUBLE, (x) => `${logarithm('ln', x)} / ${doubleSql(Math.LN2)}`),
  log1p: doubleUdf(['double'], (x) => (x <= -1 ? undefined : Math.log1p(x))),
  log: scalar((args, call) => {
    const logarithms = bindArguments(args, call, ['double', 'double?']).map(({ sql }) =>
      logarithm('ln', sql),
    );
    return typed(DOUBLE, logarithms.toReversed().join(' / '));
  }),
  sin: periodic((x) => `sin(${x})`),
  cos: periodic((x) => `cos(${x})`),
  tan: periodic((x) => `tan(${x})`),
  cot: periodic((x) => `1 / tan(${x})`),
  sec: periodic((x) => `1 / cos(${x})`),
  csc: periodic((x) => `1 / sin(${x})`),
  asin: inverse('asin'),
  acos: inverse('acos'),
  atan: native('atan'),
  // Adding zero turns -0.0 into 0.0.
  atan2: simple(['double', 'double'], DOUBLE, (y, x) => `atan2(${y} + 0e0, ${x} + 0e0)`),
  sinh: native('sinh'),
  cosh: native('cosh'),
  tanh: native('tanh'),
  // These use Spark's formulas, which lose more digits than Math.asinh, Math.acosh and Math.atanh.
  asinh: doubleUdf(['double'], (x) =>
    Math.abs(x) >= MAX_SQUARED ? Math.asinh(x) : Math.log(x + Math.sqrt(x * x + 1)),
  ),
  acosh: doubleUdf(['double'], (x) =>
    x < 1 || x >= MAX_SQUARED ? Math.acosh(x) : Math.log(x + Math.sqrt(x * x - 1)),
  ),
  atanh: doubleUdf(['double'], (x) => 0.5 * (Math.log1p(x) - Math.log1p(-x))),
  degrees: simple(['double'], DOUBLE, (x) => `${x} * ${doubleSql(180 / Math.PI)}`),
  radians: simple(['double'], DOUBLE, (x) => `${x} * ${doubleSql(Math.PI / 180)}`),
  width_bucket: refusingIntervals(
    scalar((args, call) =>
      callUdf(
        call.name,
        bindArguments(args, call, ['double', 'double', 'double', 'bigint']),
        BIGINT,
        widthBucket,
      ),
    ),
  ),
};
