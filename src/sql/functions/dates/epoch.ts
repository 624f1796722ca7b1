// Dates and times as counts since 1970.
import { invalid } from '../../sql-error.js';
import { bindOnce, type Expr, typed } from '../../typing/expr.js';
import { literal } from '../../typing/literals.js';
import {
  BIGINT,
  DATE,
  INT,
  isFloating,
  isIntegral,
  isNumeric,
  showType,
  type SqlType,
  TIMESTAMP,
} from '../../typing/sql-type.js';
import { callUdf } from '../../typing/udf.js';
import { checkCount, type Definitions, type Scalar, scalar, simple } from '../definition.js';
import { DAY, floorDivided, MILLISECOND, SECOND } from './units.js';

const EPOCH_DATE = "DATE '1970-01-01'";

/** Defines a function of one argument, to which Spark applies no implicit cast. */
function withoutImplicitCast(
  expected: string,
  accepts: (type: SqlType) => boolean,
  build: (value: Expr) => Expr,
): Scalar {
  return scalar((args, call) => {
    checkCount(args, call, 1);
    const [value] = args as [Expr];
    return value.type.kind === 'null' || accepts(value.type)
      ? build(value)
      : invalid(
          `The argument of ${call.name}() must be ${expected}, not ${showType(value.type)}. Use a CAST.`,
        );
  });
}

const countOf = (size: number): Scalar =>
  withoutImplicitCast(
    'timestamp',
    ({ kind }) => kind === 'timestamp',
    ({ type, sql }) => {
      const micros = type.kind === 'null' ? sql : `epoch_us(${sql})`;
      return typed(BIGINT, size === 1 ? micros : floorDivided(micros, size));
    },
  );

const fromCount = ({ sql }: Expr, size: number): Expr =>
  typed(TIMESTAMP, `make_timestamp(CAST(${sql} AS BIGINT) * ${size})`);

function fromSeconds(seconds: Expr): Expr {
  const { type, sql } = seconds;
  if (isFloating(type)) {
    const micros = bindOnce(
      [sql],
      (n) => `CASE WHEN isfinite(${n}) THEN trunc(CAST(${n} AS DOUBLE) * ${SECOND}) END`,
    );
    return fromCount(typed(BIGINT, micros), 1);
  }
  if (type.kind !== 'decimal') return fromCount(seconds, SECOND);
  const one = 10n ** BigInt(type.scale);
  const micros = callUdf('timestamp_seconds', [seconds], BIGINT, (unscaled: bigint) => {
    const scaled = unscaled * BigInt(SECOND);
    return scaled % one === 0n && BigInt.asIntN(64, scaled / one) === scaled / one
      ? scaled / one
      : invalid('timestamp_seconds() got a number that is too large, or finer than a microsecond.');
  });
  return fromCount(micros, 1);
}

const currentTime = (value: (now: number) => Expr): Scalar =>
  scalar((args, call) => {
    checkCount(args, call, 0);
    return value(call.now);
  });

export const EPOCH: Definitions = {
  'current_date curdate': currentTime((now) => literal(DATE, Math.floor(now / (DAY / MILLISECOND)))),
  'current_timestamp now': currentTime((now) => literal(TIMESTAMP, BigInt(now) * BigInt(MILLISECOND))),
  unix_date: withoutImplicitCast(
    'date',
    ({ kind }) => kind === 'date',
    ({ sql }) => typed(INT, `CAST(${sql} AS DATE) - ${EPOCH_DATE}`),
  ),
  date_from_unix_date: simple(['int'], DATE, (days) => `${EPOCH_DATE} + ${days}`),
  unix_seconds: countOf(SECOND),
  unix_millis: countOf(MILLISECOND),
  unix_micros: countOf(1),
  timestamp_seconds: withoutImplicitCast('a number', isNumeric, fromSeconds),
  timestamp_millis: withoutImplicitCast('a whole number', isIntegral, (count) =>
    fromCount(count, MILLISECOND),
  ),
  timestamp_micros: withoutImplicitCast('a whole number', isIntegral, (count) => fromCount(count, 1)),
};
