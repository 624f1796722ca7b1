// MongoDB's Extended JSON wraps the types that JSON lacks, as in `{"$date": "2024-01-05T08:00:00Z"}`.
import { isJsonNumber, type Json, JsonNumber } from './json.js';

export interface Unwrapped {
  /** The type that holds such a value. An object id is text, as its hex digits. */
  readonly kind:
    'text' | 'objectId' | 'int' | 'bigint' | 'double' | 'decimal' | 'timestamp' | 'uuid' | 'blob';
  /** As a file without wrappers would spell it. */
  readonly value: string | JsonNumber;
}

const NUMBERS = new Map<string, Unwrapped['kind']>([
  ['$numberInt', 'int'],
  ['$numberLong', 'bigint'],
  ['$numberDouble', 'double'],
  ['$numberDecimal', 'decimal'],
]);
const STRINGS = new Map<string, Unwrapped['kind']>([
  ['$oid', 'objectId'],
  ['$uuid', 'uuid'],
  ['$date', 'timestamp'],
  ['$symbol', 'text'],
  ['$code', 'text'],
]);
const UUID_SUBTYPE = 4;

/** Returns `undefined` for any value that is no wrapper, and for those that stand for no single value, such as `$minKey`. */
export function unwrapExtendedJson(value: unknown): Unwrapped | undefined {
  if (!(value instanceof Map) || value.size > 2) return undefined;
  const members = value as Map<string, Json>;
  // Before version 4.2, mongoexport wrote the subtype beside the bytes.
  if (members.size === 2) return binary(members.get('$binary'), members.get('$type'));
  const [[key, inner] = ['', null]] = members;
  if (key === '$binary' && inner instanceof Map) return binary(inner.get('base64'), inner.get('subType'));
  if (typeof inner !== 'string') {
    const millis = key === '$date' ? (unwrapExtendedJson(inner)?.value ?? inner) : undefined;
    return millis instanceof JsonNumber ? dateAt(millis) : undefined;
  }
  const numberKind = NUMBERS.get(key);
  if (numberKind) return isJsonNumber(inner) ? { kind: numberKind, value: new JsonNumber(inner) } : undefined;
  const kind = STRINGS.get(key);
  return kind && { kind, value: inner };
}

function dateAt({ text }: JsonNumber): Unwrapped | undefined {
  const date = new Date(Number(text));
  return date.getTime() === Number(text) ? { kind: 'timestamp', value: date.toISOString() } : undefined;
}

function binary(base64: Json | undefined, subtype: Json | undefined): Unwrapped | undefined {
  if (typeof base64 !== 'string' || typeof subtype !== 'string') return undefined;
  const bytes = Buffer.from(base64, 'base64');
  if (bytes.toString('base64') !== base64) return undefined;
  const hex = bytes.toString('hex');
  return parseInt(subtype, 16) === UUID_SUBTYPE && bytes.length === 16
    ? { kind: 'uuid', value: hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') }
    : { kind: 'blob', value: `0x${hex}` };
}

/** The value that a column of this kind takes in place of a wrapper. */
export function withoutWrapper(value: unknown, target: string): unknown {
  const found = unwrapExtendedJson(value);
  if (!found) return value;
  const isHex = found.kind === 'objectId' || found.kind === 'uuid';
  return isHex && target === 'blob' ? `0x${(found.value as string).replaceAll('-', '')}` : found.value;
}
