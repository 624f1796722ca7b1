import { invalid, unsupported } from '../sql-error.js';
import { type Expr, freshName, nullOf, reusing, typed } from './expr.js';
import { scripted } from './scripted.js';
import {
  engineField,
  engineType,
  INTEGRALS,
  isFloating,
  isIntegral,
  isNumeric,
  isSameType,
  showType,
  type SqlType,
} from './sql-type.js';
import { parseDate, parseTimestamp } from './time-text.js';

/**
 * `plain` is Spark's CAST, which gives null for bad text. `try` is TRY_CAST. `store` is what INSERT does:
 * it allows fewer pairs of types, and what does not fit is an error.
 */
export type CastMode = 'plain' | 'try' | 'store';

/** The decimal digits of each integral type. */
export const DIGITS: Partial<Record<string, number>> = { tinyint: 3, smallint: 5, int: 10, bigint: 20 };

export function cast(value: Expr, type: SqlType, mode: CastMode = 'plain'): Expr {
  if (isSameType(value.type, type)) return value;
  if (value.type.kind === 'null') return nullOf(type);
  const result = convert(value, type, mode);
  return losesNothing(value.type, type) ? { ...result, narrower: value.narrower ?? value } : result;
}

/** Whether distinct values stay distinct, and keep their order. */
function losesNothing(from: SqlType, to: SqlType): boolean {
  const rank = INTEGRALS.indexOf(from.kind);
  if (rank < 0) {
    return (
      (from.kind === 'float' && to.kind === 'double') || (from.kind === 'date' && to.kind === 'timestamp')
    );
  }
  if (to.kind === 'decimal') return to.precision - to.scale >= DIGITS[from.kind]!;
  return INTEGRALS.indexOf(to.kind) > rank || (to.kind === 'double' && from.kind !== 'bigint');
}

function convert(value: Expr, to: SqlType, mode: CastMode): Expr {
  const { type: from, sql } = value;
  const inner = (type: SqlType, target: SqlType, operand: string): string =>
    cast({ type, sql: operand }, target, mode).sql;
  const each = freshName('v');
  if (from.kind === 'array' && to.kind === 'array') {
    return typed(to, `list_transform(${sql}, lambda ${each}: ${inner(from.element, to.element, each)})`);
  }
  if (from.kind === 'map' && to.kind === 'map') {
    const entry = `struct_pack(key := ${inner(from.key, to.key, `${each}.key`)}, value := ${inner(from.value, to.value, `${each}.value`)})`;
    return typed(to, `map_from_entries(list_transform(map_entries(${sql}), lambda ${each}: ${entry}))`);
  }
  if (from.kind === 'struct' && to.kind === 'struct' && from.fields.length === to.fields.length) {
    const fields = (struct: string): string[] =>
      to.fields.map(
        ({ name, type }, i) =>
          `${engineField(name)} := ${inner(from.fields[i]!.type, type, `struct_extract_at(${struct}, ${i + 1})`)}`,
      );
    return typed(
      to,
      reusing(
        [sql],
        (struct) => `CASE WHEN ${struct} IS NOT NULL THEN struct_pack(${fields(struct).join(', ')}) END`,
      ),
    );
  }
  if (isNumeric(from) && isNumeric(to)) {
    if (to.kind === 'decimal' && mode !== 'store') {
      return { type: to, sql: `TRY_CAST(${sql} AS ${engineType(to)})` };
    }
    return typed(to, isIntegral(to) && !isIntegral(from) ? `trunc(${sql})` : sql);
  }
  if (from.kind === 'date' && to.kind === 'timestamp') return typed(to, sql);
  if (from.kind === 'timestamp' && to.kind === 'date') return typed(to, sql);
  if (to.kind === 'string' && isNumeric(from) && !isFloating(from)) return typed(to, sql);
  if (mode === 'store') invalid(`${showType(from)} cannot be stored as ${showType(to)} without a CAST.`);
  if (from.kind === 'string' && to.kind === 'date') {
    return scripted('date', [value], to, (text: string) => parseDate(text));
  }
  if (from.kind === 'string' && to.kind === 'timestamp') {
    return scripted('timestamp', [value], to, (text: string) => parseTimestamp(text));
  }
  return unsupported(`A cast from ${showType(from)} to ${showType(to)}`);
}
