// Where Spark converts a value without being asked.
import { invalid, unsupported } from '../sql-error.js';
import { cast, DIGITS } from './casts.js';
import type { Expr } from './expr.js';
import {
  BOOLEAN,
  contains,
  decimal,
  type DecimalType,
  DOUBLE,
  innerTypes,
  INTEGRALS,
  isFloating,
  isIntegral,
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

const isTime = ({ kind }: SqlType): boolean => kind === 'date' || kind === 'timestamp';
const isAtomic = (type: SqlType): boolean => innerTypes(type).length === 0;

export function asDecimal(type: SqlType): DecimalType {
  return type.kind === 'decimal' ? type : decimal(DIGITS[type.kind]!, 0);
}

function widerType(a: SqlType, b: SqlType, viaText: boolean): SqlType | undefined {
  if (isSameType(a, b) || b.kind === 'null') return a;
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
  if ([a, b].every(({ kind }) => kind === 'days' || kind === 'micros')) return { kind: 'micros' };
  if (viaText && [a, b].some(({ kind }) => kind === 'string')) {
    return [a, b].every((type) => isAtomic(type) && type.kind !== 'boolean' && type.kind !== 'binary')
      ? STRING
      : undefined;
  }
  const [ours, theirs] = [innerTypes(a), innerTypes(b)];
  if (a.kind !== b.kind || ours.length !== theirs.length) return undefined;
  const inner = ours.map((type, i) => widerType(type, theirs[i]!, viaText));
  if (!inner.every((type) => type !== undefined)) return undefined;
  if (a.kind === 'array') return { kind: 'array', element: inner[0]! };
  if (a.kind === 'map') return { kind: 'map', key: inner[0]!, value: inner[1]! };
  if (a.kind !== 'struct' || b.kind !== 'struct') return undefined;
  const namesAgree = a.fields.every(({ name }, i) => name.toLowerCase() === b.fields[i]!.name.toLowerCase());
  return namesAgree
    ? { kind: 'struct', fields: a.fields.map(({ name }, i) => ({ name, type: inner[i]! })) }
    : undefined;
}

/** The type that holds values of all these. `viaText` lets text stand for other types. `what` starts the message if none does. */
export function commonType(types: readonly SqlType[], what: string, viaText = true): SqlType {
  // Text goes first, as two types that have no common one may each have it with text.
  const ordered = [
    ...types.filter(({ kind }) => kind === 'string'),
    ...types.filter(({ kind }) => kind !== 'string'),
  ];
  return ordered.reduce(
    (a, b) =>
      widerType(a, b, viaText) ?? invalid(`${what} have no common type: ${showType(a)} and ${showType(b)}.`),
    NULL,
  );
}

export function unify(values: readonly Expr[], what: string, viaText = true): Expr[] {
  const type = commonType(
    values.map((value) => value.type),
    what,
    viaText,
  );
  return values.map((value) => cast(value, type));
}

/** The two sides of `=` or `<`. Text is read as the other side's type. */
export function unifyForComparison(a: Expr, b: Expr): [Expr, Expr] {
  const other = a.type.kind === 'string' ? b.type : b.type.kind === 'string' ? a.type : NULL;
  if (other.kind === 'null' || !isAtomic(other)) return unify([a, b], 'The two sides', false) as [Expr, Expr];
  const type = other.kind === 'decimal' ? DOUBLE : other;
  return [cast(a, type), cast(b, type)];
}

/** An argument, as the type of its parameter. */
export function implicitly(value: Expr, type: SqlType, what: string): Expr {
  const from = value.type;
  const converts =
    isSameType(from, type) ||
    from.kind === 'null' ||
    (isNumeric(type) && (isNumeric(from) || from.kind === 'string')) ||
    (isTime(type) && (isTime(from) || from.kind === 'string')) ||
    (type.kind === 'binary' && from.kind === 'string') ||
    (type.kind === 'string' && isAtomic(from));
  return converts
    ? cast(value, type)
    : invalid(
        `${what} must be ${isIntegral(type) ? 'a whole number' : showType(type)}, not ${showType(from)}.`,
      );
}

export function condition(value: Expr): Expr {
  return implicitly(value, BOOLEAN, 'A condition');
}

/** For a value that is tested for equality, as a key of groups is. */
export function comparable(value: Expr): Expr {
  return contains(value.type, 'map') ? invalid('Maps cannot be compared, grouped or sorted.') : value;
}

/** A value that DuckDB orders as Spark orders this one. */
export function orderable(value: Expr): Expr {
  return isAtomic(comparable(value).type) ? value : unsupported(`Ordering by ${showType(value.type)}`);
}
