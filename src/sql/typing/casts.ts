import { invalid, unsupported } from '../sql-error.js';
import { rescale } from './big-decimal.js';
import { canCast, type CastMode, isAtomic, isTime } from './cast-rules.js';
import { bindOnce, type Expr, freshName, isConstant, nullOf, typed } from './expr.js';
import { lastUnitSize } from './intervals.js';
import { BITS, castNumber } from './number-casts.js';
import {
  BIGINT,
  DOUBLE,
  engineField,
  innerTypes,
  INT,
  INTEGRALS,
  isFloating,
  isIntegral,
  isInterval,
  isNumeric,
  isSameType,
  showType,
  type SqlType,
} from './sql-type.js';
import { fromText, toText } from './text-casts.js';
import { callUdf } from './udf.js';

export type { CastMode } from './cast-rules.js';

/** The decimal digits of each integral type. */
export const DIGITS: Partial<Record<string, number>> = { tinyint: 3, smallint: 5, int: 10, bigint: 20 };

export function cast(value: Expr, type: SqlType, mode: CastMode = 'implicit'): Expr {
  const from = value.type;
  if (isSameType(from, type)) {
    // In decimal arithmetic the literal 1 has one digit and CAST(1 AS INT) has ten, so an explicit cast drops
    // `constant`.
    const stopsBeingLiteral = value.constant && isIntegral(type) && (mode === 'plain' || mode === 'try');
    return stopsBeingLiteral ? { type, sql: value.sql } : { ...value, type };
  }
  if (!canCast(from, type, mode, isConstant(value))) {
    const [source, target] = [showType(from), showType(type)];
    invalid(
      mode === 'store'
        ? `${source} cannot be stored as ${target} without a CAST.`
        : `${source} cannot be cast to ${target}.`,
    );
  }
  if (from.kind === 'null') return value.constant ? nullOf(type) : nullAfter(value, type);
  const result = convert(value, type, mode);
  return isUpcast(from, type) ? { ...result, narrower: value.narrower ?? value } : result;
}

/** Null, but the value is still computed, as it may raise an error. */
function nullAfter({ sql }: Expr, type: SqlType): Expr {
  return typed(type, `CASE WHEN ${sql} IS NULL THEN ${nullOf(type).sql} END`);
}

/** Whether distinct values stay distinct, and keep their order. */
function isUpcast(from: SqlType, to: SqlType): boolean {
  const rank = INTEGRALS.indexOf(from.kind);
  if (rank < 0) {
    return (
      (from.kind === 'float' && to.kind === 'double') || (from.kind === 'date' && to.kind === 'timestamp')
    );
  }
  if (to.kind === 'decimal') return to.precision - to.scale >= DIGITS[from.kind]!;
  if (isFloating(to)) return BITS[from.kind]! <= (to.kind === 'float' ? 16 : 32);
  return INTEGRALS.indexOf(to.kind) > rank;
}

function convert(value: Expr, to: SqlType, mode: CastMode): Expr {
  const { type: from, sql } = value;
  if (isSameType(from, to)) return value;
  if (from.kind === 'null') return nullOf(to);
  if (to.kind === 'string') return toText(value, mode);
  if (from.kind === 'string') return fromText(value, to, mode);
  if (!isAtomic(from)) return convertNested(value, to, mode);
  if (isInterval(from) || isInterval(to)) return convertInterval(value, to, mode);
  if (isTime(from) && isTime(to)) return typed(to, sql);
  if (from.kind === 'date') return nullAfter(value, to);
  if (to.kind === 'timestamp') return typed(to, `make_timestamp(${microsOf(value)})`);
  if (to.kind === 'boolean') return typed(to, `${from.kind === 'timestamp' ? `epoch_us(${sql})` : sql} <> 0`);
  if (to.kind === 'binary') {
    return typed(to, `unhex(right(lpad(hex(CAST(${sql} AS BIGINT)), 16, '0'), ${BITS[from.kind]! / 4}))`);
  }
  if (from.kind === 'boolean') return castNumber(typed(INT, sql), to, mode);
  return castNumber(from.kind === 'timestamp' ? secondsOf(value, isIntegral(to)) : value, to, mode);
}

function secondsOf({ sql }: Expr, isWhole: boolean): Expr {
  if (!isWhole) return typed(DOUBLE, `CAST(epoch_us(${sql}) AS DOUBLE) / 1e6`);
  return typed(
    BIGINT,
    bindOnce([`epoch_us(${sql})`], (us) => `${us} // 1000000 - CAST(${us} % 1000000 < 0 AS INTEGER)`),
  );
}

/** A number is a count of seconds, but Spark takes true for one microsecond. */
function microsOf(value: Expr): string {
  const { type, sql } = value;
  if (type.kind === 'decimal') {
    return callUdf('micros', [value], BIGINT, (digits: bigint) => {
      const { scale } = type;
      return rescale({ digits, scale }, 6, digits < 0n ? 'ceiling' : 'floor');
    }).sql;
  }
  if (!isFloating(type)) return `CAST(${sql} AS BIGINT)${isNumeric(type) ? ' * 1000000' : ''}`;
  return bindOnce(
    [sql],
    (x) => `CASE WHEN isfinite(${x}) THEN CAST(trunc(CAST(${x} AS DOUBLE) * 1e6) AS BIGINT) END`,
  );
}

/** As a number, an interval is a count of its last unit. */
function convertInterval({ type: from, sql }: Expr, to: SqlType, mode: CastMode): Expr {
  if (from.kind === 'days' && to.kind === 'micros') return typed(to, sql);
  if (isIntegral(from)) return typed(to, `CAST(${sql} AS BIGINT) * ${lastUnitSize(to)}`);
  if (isIntegral(to)) {
    return castNumber(typed(BIGINT, `${sql} // ${lastUnitSize(from)}`), to, mode === 'try' ? mode : 'store');
  }
  return unsupported(`A cast from ${showType(from)} to ${showType(to)}`);
}

function convertNested({ type: from, sql }: Expr, to: SqlType, mode: CastMode): Expr {
  const inner = (type: SqlType, target: SqlType, operand: string): string =>
    convert({ type, sql: operand }, target, mode).sql;
  const each = freshName('v');
  if (from.kind === 'array' && to.kind === 'array') {
    return typed(to, `list_transform(${sql}, lambda ${each}: ${inner(from.element, to.element, each)})`);
  }
  if (from.kind === 'map' && to.kind === 'map') {
    const key = inner(from.key, to.key, `struct_extract_at(${each}, 1)`);
    const entry = `struct_pack(key := ${key}, value := ${inner(from.value, to.value, `struct_extract_at(${each}, 2)`)})`;
    return typed(to, `map_from_entries(list_transform(map_entries(${sql}), lambda ${each}: ${entry}))`);
  }
  const sources = innerTypes(from);
  const fields = (struct: string): string[] =>
    (to.kind === 'struct' ? to.fields : []).map(
      ({ name, type }, i) =>
        `${engineField(name)} := ${inner(sources[i]!, type, `struct_extract_at(${struct}, ${i + 1})`)}`,
    );
  return typed(
    to,
    bindOnce([sql], (x) => `CASE WHEN ${x} IS NOT NULL THEN struct_pack(${fields(x).join(', ')}) END`),
  );
}
