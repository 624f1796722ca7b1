// Spark's type coercion: the casts that it adds implicitly.
import { invalid } from '../sql-error.js';
import { isAtomic, isTime } from './cast-rules.js';
import { cast, DIGITS } from './casts.js';
import { bindOnce, type Expr, freshName } from './expr.js';
import { intervalOf, unitsOf } from './intervals.js';
import {
  BOOLEAN,
  contains,
  decimal,
  type DecimalType,
  DOUBLE,
  engineField,
  innerTypes,
  INTEGRALS,
  isFloating,
  isIntegral,
  isInterval,
  isNumeric,
  isSameType,
  MAX_PRECISION,
  NULL,
  showType,
  type SqlType,
  STRING,
  TIMESTAMP,
} from './sql-type.js';

const NUMERIC_ORDER = [...INTEGRALS, 'float', 'double'];

export function asDecimal(type: SqlType): DecimalType {
  return type.kind === 'decimal' ? type : decimal(DIGITS[type.kind]!, 0);
}

function widerType(a: SqlType, b: SqlType, promoteToString: boolean): SqlType | undefined {
  if (isInterval(a) && isInterval(b) && (a.kind === 'months') === (b.kind === 'months')) {
    return intervalOf([...unitsOf(a), ...unitsOf(b)]);
  }
  if ((isAtomic(a) && isSameType(a, b)) || b.kind === 'null') return a;
  if (a.kind === 'null') return b;
  if (isNumeric(a) && isNumeric(b)) {
    if (a.kind !== 'decimal' && b.kind !== 'decimal') {
      return NUMERIC_ORDER.indexOf(a.kind) > NUMERIC_ORDER.indexOf(b.kind) ? a : b;
    }
    if (isFloating(a) || isFloating(b)) return DOUBLE;
    const [x, y] = [asDecimal(a), asDecimal(b)];
    const scale = Math.max(x.scale, y.scale);
    return decimal(
      Math.min(MAX_PRECISION, Math.max(x.precision - x.scale, y.precision - y.scale) + scale),
      scale,
    );
  }
  if (isTime(a) && isTime(b)) return TIMESTAMP;
  if (promoteToString && [a, b].some(({ kind }) => kind === 'string')) {
    return [a, b].every((type) => isAtomic(type) && type.kind !== 'boolean' && type.kind !== 'binary')
      ? STRING
      : undefined;
  }
  const [ours, theirs] = [innerTypes(a), innerTypes(b)];
  if (a.kind !== b.kind || ours.length !== theirs.length) return undefined;
  const inner = ours.map((type, i) => widerType(type, theirs[i]!, promoteToString));
  if (!inner.every((type) => type !== undefined)) return undefined;
  if (a.kind === 'array') return { kind: 'array', element: inner[0]! };
  if (a.kind === 'map') return { kind: 'map', key: inner[0]!, value: inner[1]! };
  if (a.kind !== 'struct' || b.kind !== 'struct') return undefined;
  const namesAgree = a.fields.every(({ name }, i) => name.toLowerCase() === b.fields[i]!.name.toLowerCase());
  return namesAgree
    ? { kind: 'struct', fields: a.fields.map(({ name }, i) => ({ name, type: inner[i]! })) }
    : undefined;
}

/**
 * The type that can hold values of all these types. With `promoteToString`, a string and another type give
 * string. `what` is the subject of the error if there is no such type.
 */
export function commonType(types: readonly SqlType[], what: string, promoteToString = true): SqlType {
  // Strings go first, because two types that have no common type may each have one with string.
  const ordered = [
    ...types.filter(({ kind }) => kind === 'string'),
    ...types.filter(({ kind }) => kind !== 'string'),
  ];
  return ordered.reduce(
    (a, b) =>
      widerType(a, b, promoteToString) ??
      invalid(`${what} have no common type: ${showType(a)} and ${showType(b)}.`),
    NULL,
  );
}

export function unify(values: readonly Expr[], what: string, promoteToString = true): Expr[] {
  const type = commonType(
    values.map((value) => value.type),
    what,
    promoteToString,
  );
  return values.map((value) => cast(value, type));
}

/** An operand's type in decimal arithmetic, where an integer literal has only the digits that it needs. */
export function minimalDecimalType({ type, constant }: Expr): DecimalType {
  const value = isIntegral(type) && type.kind !== 'tinyint' ? constant?.value : undefined;
  return typeof value === 'number' || typeof value === 'bigint'
    ? decimal(String(value).replace('-', '').length, 0)
    : asDecimal(type);
}

/** Gives `type` the field names of `model`, because IN and UNION match the fields of structs by position. */
export function withFieldNamesOf(model: SqlType, type: SqlType): SqlType {
  if (model.kind === 'array' && type.kind === 'array') {
    return { kind: 'array', element: withFieldNamesOf(model.element, type.element) };
  }
  if (model.kind !== 'struct' || type.kind !== 'struct' || model.fields.length !== type.fields.length) {
    return type;
  }
  const fields = model.fields.map((field, i) => ({
    ...field,
    type: withFieldNamesOf(field.type, type.fields[i]!.type),
  }));
  return { kind: 'struct', fields };
}

/** Casts the left side of IN, and the items of its list, to their common type. */
export function unifyForIn(values: readonly Expr[]): Expr[] {
  const type = commonType(
    values.map((value) => withFieldNamesOf(values[0]!.type, value.type)),
    'The values of IN',
  );
  return values.map((value) => comparable(cast(value, type)));
}

/** Casts the two sides of a comparison such as `<` to one type. A string is cast to the other side's type. */
export function unifyForComparison(a: Expr, b: Expr): [Expr, Expr] {
  const other = a.type.kind === 'string' ? b.type : b.type.kind === 'string' ? a.type : NULL;
  const type =
    other.kind === 'null' || !isAtomic(other)
      ? commonType([a.type, b.type], 'The two sides', false)
      : other.kind === 'decimal'
        ? DOUBLE
        : other;
  return [cast(a, type), cast(b, type)];
}

/** Casts the two sides of `=` to one type. Here a boolean may also be compared with a number. */
export function unifyForEquality(a: Expr, b: Expr): [Expr, Expr] {
  if (a.type.kind === 'boolean' && isNumeric(b.type)) return [cast(a, b.type), b];
  if (b.type.kind === 'boolean' && isNumeric(a.type)) return [a, cast(b, a.type)];
  return unifyForComparison(comparable(a), comparable(b));
}

/**
 * Casts an argument to its parameter's type, if Spark does so implicitly. `what` is the subject of the error if
 * not.
 */
export function implicitCast(value: Expr, type: SqlType, what: string): Expr {
  const from = value.type;
  const converts =
    isSameType(from, type) ||
    from.kind === 'null' ||
    (isNumeric(type) && (isNumeric(from) || from.kind === 'string')) ||
    (isTime(type) && (isTime(from) || from.kind === 'string')) ||
    (type.kind === 'micros' && from.kind === 'days') ||
    (type.kind === 'binary' && from.kind === 'string') ||
    (type.kind === 'string' && isAtomic(from));
  return converts
    ? cast(value, type)
    : invalid(
        `${what} must be ${isIntegral(type) ? 'a whole number' : showType(type)}, not ${showType(from)}.`,
      );
}

export function condition(value: Expr): Expr {
  return implicitCast(value, BOOLEAN, 'A condition');
}

/** Returns the value if it can be tested for equality, as a grouping key must be, and otherwise throws. */
export function comparable(value: Expr): Expr {
  return contains(value.type, 'map') ? invalid('Maps cannot be compared, grouped or sorted.') : value;
}

/**
 * A sort key that DuckDB orders as Spark orders this value. Inside an array or a struct DuckDB puts nulls last,
 * so each part of the key is preceded by a flag that is false for null.
 */
export function orderable(value: Expr): Expr {
  const { type, sql } = comparable(value);
  if (type.kind === 'array') {
    const each = freshName('v');
    const key = withNullFlags([{ type: type.element, sql: each }]);
    return {
      type: { kind: 'array', element: key.type },
      sql: `list_transform(${sql}, lambda ${each}: ${key.sql})`,
    };
  }
  if (type.kind !== 'struct') return value;
  let key = value;
  const keySql = bindOnce([sql], (struct) => {
    key = withNullFlags(
      type.fields.map((field, i) => ({ type: field.type, sql: `struct_extract_at(${struct}, ${i + 1})` })),
    );
    return `(CASE WHEN ${struct} IS NOT NULL THEN ${key.sql} END)`;
  });
  return { type: key.type, sql: keySql };
}

/**
 * A key for ORDER BY or PARTITION BY. DuckDB rebuilds a sorted column from its sort key, which loses the sign
 * of -0.0, so a floating-point column is sorted by a copy.
 */
export function sortable(value: Expr): Expr {
  return isFloating(value.type) ? { type: value.type, sql: withoutNegativeZero(value) } : orderable(value);
}

/** In a grouping key, Spark normalises -0.0 to 0.0, at any depth. */
export function withoutNegativeZero({ type, sql }: Expr): string {
  if (!contains(type, 'float') && !contains(type, 'double')) return sql;
  if (type.kind === 'array') {
    const each = freshName('v');
    return `list_transform(${sql}, lambda ${each}: ${withoutNegativeZero({ type: type.element, sql: each })})`;
  }
  if (type.kind !== 'struct') return `(CASE WHEN ${sql} = 0 THEN abs(${sql}) ELSE ${sql} END)`;
  const fields = type.fields.map(
    (field, i) =>
      `${engineField(field.name)} := ${withoutNegativeZero({ type: field.type, sql: `struct_extract_at(${sql}, ${i + 1})` })}`,
  );
  return `(CASE WHEN ${sql} IS NOT NULL THEN struct_pack(${fields.join(', ')}) END)`;
}

function withNullFlags(values: readonly Expr[]): Expr {
  const parts = values.flatMap((value) => [
    { type: BOOLEAN, sql: `(${value.sql} IS NOT NULL)` },
    orderable(value),
  ]);
  return {
    type: { kind: 'struct', fields: parts.map(({ type }, i) => ({ name: `k${i}`, type })) },
    sql: `struct_pack(${parts.map(({ sql }, i) => `k${i} := ${sql}`).join(', ')})`,
  };
}
