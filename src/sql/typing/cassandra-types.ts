// How CQL's types and values appear in SQL. The table is the Spark connector's.
import { distinctNames, type TypeMapping } from '../../duckdb/index.js';
import {
  containsKind,
  type CqlType,
  decoderFor,
  type Duration,
  encoderFor,
  encodeValue,
  encodeWith,
  innerTypes,
} from '../../protocol/index.js';
import { unsupported } from '../sql-error.js';
import { BIGINT, BINARY, decimal, showType, type SqlType, STRING } from './sql-type.js';

export const DECIMAL_SCALE = 18;

export const STAGING: TypeMapping = {
  scalars: {
    ascii: 'VARCHAR',
    bigint: 'BIGINT',
    blob: 'BLOB',
    boolean: 'BOOLEAN',
    counter: 'BIGINT',
    custom: 'BLOB',
    date: 'DATE',
    decimal: `DECIMAL(38,${DECIMAL_SCALE})`,
    double: 'DOUBLE',
    duration: 'VARCHAR',
    float: 'FLOAT',
    inet: 'VARCHAR',
    int: 'INTEGER',
    smallint: 'SMALLINT',
    text: 'VARCHAR',
    time: 'BIGINT',
    timestamp: 'TIMESTAMP',
    timeuuid: 'VARCHAR',
    tinyint: 'TINYINT',
    uuid: 'VARCHAR',
    varint: 'DECIMAL(38,0)',
  },
  spellings: {
    inet: (address) => javaAddress(address as string),
    duration: (value) => javaDuration(value as Duration),
  },
};

/** For the cells of a table, which the connector reads in this way. Other rows keep their nulls. */
export const CELL_STAGING: TypeMapping = { ...STAGING, emptyIsNull: true, collectionsAreNeverNull: true };

export function sqlTypeOf(type: CqlType): SqlType {
  switch (type.kind) {
    case 'ascii':
    case 'text':
    case 'uuid':
    case 'timeuuid':
    case 'inet':
    case 'duration':
      return STRING;
    case 'counter':
    case 'time':
      return BIGINT;
    case 'blob':
    case 'custom':
      return BINARY;
    case 'decimal':
      return decimal(38, DECIMAL_SCALE);
    case 'varint':
      return decimal(38, 0);
    case 'list':
    case 'set':
    case 'vector':
      return { kind: 'array', element: sqlTypeOf(type.element) };
    case 'map':
      return { kind: 'map', key: sqlTypeOf(type.key), value: sqlTypeOf(type.value) };
    case 'tuple':
      return {
        kind: 'struct',
        fields: type.elements.map((element, i) => ({ name: String(i), type: sqlTypeOf(element) })),
      };
    case 'udt': {
      const names = distinctNames(type.fields.map(({ name }) => name));
      return {
        kind: 'struct',
        fields: type.fields.map((field, i) => ({ name: names[i]!, type: sqlTypeOf(field.type) })),
      };
    }
    default:
      return { kind: type.kind };
  }
}

/** The CQL type whose JS values are those of a computed column. A struct is a user type without a name. */
export function cqlTypeOf(type: SqlType): CqlType {
  switch (type.kind) {
    case 'null':
    case 'string':
      return { kind: 'text' };
    case 'binary':
      return { kind: 'blob' };
    case 'months':
    case 'days':
    case 'micros':
      return { kind: 'duration' };
    case 'array':
      return { kind: 'list', element: cqlTypeOf(type.element) };
    case 'map':
      return { kind: 'map', key: cqlTypeOf(type.key), value: cqlTypeOf(type.value) };
    case 'struct':
      return {
        kind: 'udt',
        keyspace: '',
        name: '',
        fields: type.fields.map(({ name, type: inner }) => ({ name, type: cqlTypeOf(inner) })),
      };
    default:
      return { kind: type.kind };
  }
}

export type Convert = (value: unknown) => unknown;

const nullSafe =
  (convert: Convert): Convert =>
  (value) =>
    value === null ? null : convert(value);

/**
 * Converts DuckDB's value for `sqlTypeOf(type)` to one that the type's encoder takes. `undefined` if none is
 * needed.
 */
export function toEncodable(type: CqlType): Convert | undefined {
  if (!containsKind(type, 'tuple') && !containsKind(type, 'udt')) return undefined;
  const inner = innerTypes(type).map((each) => toEncodable(each) ?? ((value: unknown) => value));
  const [first, second] = inner as [Convert, Convert];
  const struct = sqlTypeOf(type);
  if (struct.kind === 'struct') {
    const parts = (value: unknown): unknown[] =>
      struct.fields.map(({ name }, i) => inner[i]!((value as Record<string, unknown>)[name]));
    return nullSafe((value) =>
      type.kind === 'udt'
        ? new Map(parts(value).map((part, i) => [type.fields[i]!.name, part]))
        : parts(value),
    );
  }
  if (type.kind !== 'map') return nullSafe((value) => (value as unknown[]).map(first));
  return nullSafe((value) =>
    [...(value as Map<unknown, unknown>)].map(([key, item]) => [first(key), second(item)]),
  );
}

const KINDS_TO_CONVERT = ['set', 'vector', 'tuple', 'udt', 'varint', 'time', 'duration', 'inet'] as const;

/** Converts DuckDB's value to the one that a scan gives for the type. `undefined` if they are the same. */
export function toScanValue(type: CqlType): Convert | undefined {
  if (!KINDS_TO_CONVERT.some((kind) => containsKind(type, kind))) return undefined;
  const [adapt, encode, decode] = [toEncodable(type), encoderFor(type), decoderFor(type)];
  return nullSafe((value) => {
    const bytes = encodeWith(encode, adapt ? adapt(value) : value)!;
    return decode(bytes, 0, bytes.length);
  });
}

/** Converts DuckDB's value for a computed column to a value of `cqlTypeOf(type)`. */
export function toComputed(type: SqlType): Convert | undefined {
  if (type.kind === 'months') return nullSafe((months) => ({ months, days: 0, nanoseconds: 0n }));
  if (type.kind === 'days' || type.kind === 'micros') {
    const DAY = 86_400_000_000n;
    return nullSafe((micros) => ({
      months: 0,
      days: Number((micros as bigint) / DAY),
      nanoseconds: ((micros as bigint) % DAY) * 1000n,
    }));
  }
  return showType(type).includes('interval ')
    ? unsupported('An interval inside an array, a map or a struct of the result')
    : undefined;
}

/** An address as Java prints it, which writes out all eight groups of IPv6. */
export function javaAddress(address: string): string {
  if (!address.includes(':')) return address;
  const bytes = encodeValue({ kind: 'inet' }, address)!;
  if (bytes.toString('hex', 0, 12) === `${'0'.repeat(20)}ffff`) return bytes.subarray(12).join('.');
  return Array.from({ length: 8 }, (_, i) => bytes.readUInt16BE(i * 2).toString(16)).join(':');
}

const DURATION_UNITS = [
  [
    'months',
    [
      ['y', 12n],
      ['mo', 1n],
    ],
  ],
  ['days', [['d', 1n]]],
  [
    'nanoseconds',
    [
      ['h', 3_600_000_000_000n],
      ['m', 60_000_000_000n],
      ['s', 1_000_000_000n],
      ['ms', 1_000_000n],
      ['us', 1000n],
      ['ns', 1n],
    ],
  ],
] as const;

function javaDuration(duration: Duration): string {
  const sign = DURATION_UNITS.some(([part]) => duration[part] < 0) ? -1n : 1n;
  const text = DURATION_UNITS.flatMap(([part, units]) => {
    let rest = BigInt(duration[part]) * sign;
    return units.map(([unit, size]) => {
      const count = rest / size;
      rest %= size;
      return count > 0n ? `${count}${unit}` : '';
    });
  }).join('');
  return text === '' ? '0s' : `${sign < 0n ? '-' : ''}${text}`;
}
