// The general path, which encodes a string or any other JSON value.
import { ValueError } from '../../errors.js';
import {
  type CqlType,
  type Encoder,
  encoderFor,
  innerTypes,
  isMultiCell,
  refuse,
  type UserType,
} from '../../protocol/index.js';
import { ttlSeconds } from '../../writer/index.js';
import { blobReader } from './blobs.js';
import { parseLiteral } from './cql-literals.js';
import type { Dialect } from './dialects.js';
import { withoutWrapper } from './extended-json.js';
import { formatJson, isJsonNumber, type Json, JsonNumber, parseJson } from './json.js';
import { findName } from './names.js';
import { MAX_VARINT_DIGITS, readDecimal, readDouble, readFloat, readInteger, scalarText } from './numbers.js';
import { parsePostgresArray } from './postgres-arrays.js';
import type { ColumnSpelling } from './spelling.js';
import { readDate, readTime, readTimestamp, readWriteTime } from './times.js';

export type Target = CqlType | 'ttl' | 'writetime';

/** Gives a value in the form that its type's codec takes. */
type Reader = (value: Json, spelling: ColumnSpelling) => unknown;

/** On the wire, 1970-01-01 is the middle of the unsigned range. */
export const DATE_BIAS = 2 ** 31;

/** How a file spells EMPTY, the value of zero bytes. */
const EMPTY_SPELLING = '0x';
const LONGEST_DURATION = 200;

const BOOLEANS = new Map([
  ...['true', 't', 'yes', 'y', '1', 'on'].map((word) => [word, true] as const),
  ...['false', 'f', 'no', 'n', '0', 'off'].map((word) => [word, false] as const),
]);

const WRAPPED_UUID = /^(?:urn:uuid:(.{36})|\{(.{36})\})$/i;
const UNDASHED_UUID = /^([\da-f]{8})([\da-f]{4})([\da-f]{4})([\da-f]{4})([\da-f]{12})$/i;

const READERS: Partial<Record<CqlType['kind'], Reader>> = {
  tinyint: readInteger,
  smallint: readInteger,
  int: readInteger,
  bigint: readInteger,
  counter: readInteger,
  varint: (value, spelling) => readInteger(value, spelling, MAX_VARINT_DIGITS + 1),
  decimal: readDecimal,
  double: readDouble,
  float: readFloat,
  timestamp: readTimestamp,
  time: readTime,
  boolean: readBoolean,
  uuid: readUuid,
  timeuuid: readUuid,
  duration: (value) =>
    typeof value === 'string' && value.length <= LONGEST_DURATION
      ? value || '0s'
      : refuse(value, "is not a duration such as '1h30m'."),
};

const NUMERIC_KINDS = new Set([
  'tinyint',
  'smallint',
  'int',
  'bigint',
  'varint',
  'decimal',
  'double',
  'float',
]);

/** The encoder takes a Json other than null. */
export function valueEncoder(target: Target, spelling: ColumnSpelling): Encoder {
  if (target === 'ttl') return (out, value) => out.int32(readTtl(value, spelling));
  if (target === 'writetime') return (out, value) => out.int64(readWriteTime(scalarIn(value), spelling));
  return encoderFor(target, (type, encode) => {
    if (isText(type)) {
      return (out, value) => {
        const plain = withoutWrapper(value, type.kind);
        encode(out, typeof plain === 'string' ? plain : formatJson(plain as Json));
      };
    }
    if (isBlob(type)) {
      const read = blobReader(spelling);
      return (out, value) => encode(out, read(scalarIn(value, 'blob')));
    }
    const write = writerFor(type, encode, spelling);
    const canBeEmpty = type.kind !== 'counter' && !(type === target && isMultiCell(type));
    const isScalar = type.kind !== 'udt' && innerTypes(type).length === 0;
    return (out, value) => {
      const trimmed = isScalar ? scalarIn(value) : trim(value);
      if (trimmed !== EMPTY_SPELLING || !canBeEmpty) write(out, trimmed);
    };
  });
}

function readTtl(value: unknown, spelling: ColumnSpelling): number {
  return ttlSeconds(readInteger(scalarIn(value), spelling));
}

function scalarIn(value: unknown, kind = ''): Json {
  return trim(withoutWrapper(value, kind));
}

export function isText({ kind }: CqlType): boolean {
  return kind === 'text' || kind === 'ascii';
}

export function isBlob({ kind }: CqlType): boolean {
  return kind === 'blob' || kind === 'custom';
}

function trim(value: unknown): Json {
  return typeof value === 'string' ? value.trim() : (value as Json);
}

function writerFor(type: CqlType, encode: Encoder, spelling: ColumnSpelling): Encoder {
  if (type.kind === 'date') return (out, value) => out.int32(readDate(value as Json, spelling) + DATE_BIAS);
  if (innerTypes(type).length > 0) {
    return (out, value) => encode(out, readComposite(value as Json, type, spelling));
  }
  const read = READERS[type.kind];
  return read ? (out, value) => encode(out, read(value as Json, spelling)) : encode;
}

function readBoolean(value: Json): boolean {
  if (typeof value === 'boolean') return value;
  return (
    BOOLEANS.get(scalarText(value)?.toLowerCase() ?? '') ??
    refuse(value, 'is not true or false, yes or no, on or off, 1 or 0.')
  );
}

function readUuid(value: Json): Json {
  return typeof value === 'string'
    ? value.replace(WRAPPED_UUID, '$1$2').replace(UNDASHED_UUID, '$1-$2-$3-$4-$5')
    : value;
}

function readComposite(value: Json, type: CqlType, spelling: ColumnSpelling): unknown {
  const parts = typeof value === 'string' ? parseComposite(value, type, spelling) : value;
  if (type.kind === 'vector' && !isText(type.element) && !isBlob(type.element)) {
    // Elements of a fixed size have no lengths, so an empty one would shift the rest.
    const hasEmpty = Array.isArray(parts) && parts.some((part) => trim(part) === EMPTY_SPELLING);
    if (hasEmpty) refuse(value, 'has an empty element, which a vector cannot hold.');
  }
  if (type.kind === 'map' && parts instanceof Map && NUMERIC_KINDS.has(type.key.kind)) {
    // JSON's keys are always strings, so a numeric key arrives in quotes.
    return Array.from(parts, ([key, each]) => [isJsonNumber(key) ? new JsonNumber(key) : key, each]);
  }
  if (
    type.kind === 'udt' &&
    spelling.dialect === 'dsbulk' &&
    Array.isArray(parts) &&
    parts.length === type.fields.length
  ) {
    return new Map(type.fields.map(({ name }, i) => [name, parts[i]]));
  }
  return type.kind === 'udt' && parts instanceof Map ? withFieldNames(parts, type) : parts;
}

/** A key that matches no field keeps its name, for the encoder to refuse. */
function withFieldNames(members: Map<string, Json>, { fields }: UserType): Map<string, Json> {
  const names = fields.map(({ name }) => name);
  const renamed = new Map<string, Json>();
  for (const [key, value] of members) {
    const name = findName(key, names) ?? key;
    if (renamed.has(name)) refuse(members, `has two values for field "${name}".`);
    renamed.set(name, value);
  }
  return renamed;
}

function parseComposite(text: string, type: CqlType, { dialect, nulls }: ColumnSpelling): Json {
  if (!/^[[{(]/.test(text)) {
    refuse(
      text,
      `is not ${type.kind === 'map' || type.kind === 'udt' ? 'an object such as {"a": 1}' : 'an array such as [1, 2]'}.`,
    );
  }
  if (dialect === 'cqlsh') return parseLiteral(text, type, true, nulls);
  const takesArray = type.kind === 'list' || type.kind === 'set' || type.kind === 'vector';
  return (
    (takesArray ? parsePostgresArray(text, dialect === 'postgres') : undefined) ??
    parseJsonOrCql(text, type, dialect)
  );
}

function parseJsonOrCql(text: string, type: CqlType, dialect: Dialect): Json {
  try {
    const json = parseJson(text);
    // In CQL, `{}` is also the empty set.
    return type.kind === 'set' && json instanceof Map && json.size === 0 ? [] : json;
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    const isMeantAsJson = dialect === 'dsbulk' || /^[[{\s]*"/.test(text);
    try {
      // DSBulk takes single quotes and bare keys too, but with JSON's escapes.
      if (dialect !== 'dsbulk' || !text.includes('\\')) return parseLiteral(text, type, false);
    } catch (literalError) {
      if (!isMeantAsJson) throw literalError;
    }
    return refuse(text, `cannot be read. ${error.message}`);
  }
}
