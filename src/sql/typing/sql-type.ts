import { quoteName } from '../../protocol/index.js';
import { unsupported } from '../sql-error.js';

export type SimpleKind =
  | 'null'
  | 'boolean'
  | 'tinyint'
  | 'smallint'
  | 'int'
  | 'bigint'
  | 'float'
  | 'double'
  | 'string'
  | 'binary'
  | 'date'
  | 'timestamp'
  /** The interval types: `months` is year to month, `days` is whole days, and `micros` is day to second. */
  | 'months'
  | 'days'
  | 'micros';

export interface DecimalType {
  readonly kind: 'decimal';
  readonly precision: number;
  readonly scale: number;
}

export interface StructField {
  readonly name: string;
  readonly type: SqlType;
}

/** Spark's types. */
export type SqlType =
  | { readonly kind: SimpleKind }
  | DecimalType
  | { readonly kind: 'array'; readonly element: SqlType }
  | { readonly kind: 'map'; readonly key: SqlType; readonly value: SqlType }
  | { readonly kind: 'struct'; readonly fields: readonly StructField[] };

export const MAX_PRECISION = 38;

export const NULL: SqlType = { kind: 'null' };
export const BOOLEAN: SqlType = { kind: 'boolean' };
export const INT: SqlType = { kind: 'int' };
export const BIGINT: SqlType = { kind: 'bigint' };
export const DOUBLE: SqlType = { kind: 'double' };
export const STRING: SqlType = { kind: 'string' };
export const BINARY: SqlType = { kind: 'binary' };
export const DATE: SqlType = { kind: 'date' };
export const TIMESTAMP: SqlType = { kind: 'timestamp' };

/** The integer types, narrowest first. */
export const INTEGRALS = ['tinyint', 'smallint', 'int', 'bigint'];

export function decimal(precision: number, scale: number): DecimalType {
  return { kind: 'decimal', precision, scale };
}

export const isIntegral = ({ kind }: SqlType): boolean => INTEGRALS.includes(kind);
export const isFloating = ({ kind }: SqlType): boolean => kind === 'float' || kind === 'double';
export const isNumeric = (type: SqlType): boolean =>
  isIntegral(type) || isFloating(type) || type.kind === 'decimal';
export const isInterval = ({ kind }: SqlType): boolean =>
  kind === 'months' || kind === 'days' || kind === 'micros';

export function innerTypes(type: SqlType): readonly SqlType[] {
  if (type.kind === 'array') return [type.element];
  if (type.kind === 'map') return [type.key, type.value];
  return type.kind === 'struct' ? type.fields.map((field) => field.type) : [];
}

export function contains(type: SqlType, kind: SqlType['kind']): boolean {
  return type.kind === kind || innerTypes(type).some((inner) => contains(inner, kind));
}

const INTERVAL_NAMES: Partial<Record<string, string>> = {
  null: 'void',
  months: 'interval year to month',
  days: 'interval day',
  micros: 'interval day to second',
};

/** The type's name, as Spark's `typeof` prints it. */
export function showType(type: SqlType): string {
  switch (type.kind) {
    case 'decimal':
      return `decimal(${type.precision},${type.scale})`;
    case 'struct':
      return `struct<${type.fields.map((field) => `${field.name}:${showType(field.type)}`).join()}>`;
    case 'array':
    case 'map':
      return `${type.kind}<${innerTypes(type).map(showType).join()}>`;
    default:
      return INTERVAL_NAMES[type.kind] ?? type.kind;
  }
}

export function isSameType(a: SqlType, b: SqlType): boolean {
  return a === b || (a.kind === b.kind && showType(a) === showType(b));
}

// An interval is a count of months, or of microseconds.
const ENGINE_NAMES: Record<SimpleKind, string> = {
  null: 'INTEGER',
  boolean: 'BOOLEAN',
  tinyint: 'TINYINT',
  smallint: 'SMALLINT',
  int: 'INTEGER',
  bigint: 'BIGINT',
  float: 'FLOAT',
  double: 'DOUBLE',
  string: 'VARCHAR',
  binary: 'BLOB',
  date: 'DATE',
  timestamp: 'TIMESTAMP',
  months: 'INTEGER',
  days: 'BIGINT',
  micros: 'BIGINT',
};

/** The DuckDB type that holds it. */
export function engineType(type: SqlType): string {
  switch (type.kind) {
    case 'decimal':
      return `DECIMAL(${type.precision},${type.scale})`;
    case 'array':
      return `${engineType(type.element)}[]`;
    case 'map':
      return `MAP(${engineType(type.key)}, ${engineType(type.value)})`;
    case 'struct':
      return `STRUCT(${type.fields.map((field) => `${engineField(field.name)} ${engineType(field.type)}`).join(', ')})`;
    default:
      return ENGINE_NAMES[type.kind];
  }
}

/** A struct's field keeps its name in DuckDB. */
export function engineField(name: string): string {
  if (name === '' || /\p{Cc}/u.test(name)) {
    unsupported('A field whose name is empty or has a control character');
  }
  return quoteName(name);
}
