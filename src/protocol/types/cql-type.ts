import { ProtocolError } from '../../errors.js';
import { quoteText } from '../identifier.js';
import { MAX_ELEMENTS, MAX_TYPE_DEPTH, MAX_VECTOR_DEPTH } from '../limits.js';

/** Each scalar type, with its id on the wire and its class in the server. */
export const SCALARS = {
  ascii: { id: 0x01, marshal: 'AsciiType' },
  bigint: { id: 0x02, marshal: 'LongType' },
  blob: { id: 0x03, marshal: 'BytesType' },
  boolean: { id: 0x04, marshal: 'BooleanType' },
  counter: { id: 0x05, marshal: 'CounterColumnType' },
  decimal: { id: 0x06, marshal: 'DecimalType' },
  double: { id: 0x07, marshal: 'DoubleType' },
  float: { id: 0x08, marshal: 'FloatType' },
  int: { id: 0x09, marshal: 'Int32Type' },
  timestamp: { id: 0x0b, marshal: 'TimestampType' },
  uuid: { id: 0x0c, marshal: 'UUIDType' },
  text: { id: 0x0d, marshal: 'UTF8Type' },
  varint: { id: 0x0e, marshal: 'IntegerType' },
  timeuuid: { id: 0x0f, marshal: 'TimeUUIDType' },
  inet: { id: 0x10, marshal: 'InetAddressType' },
  date: { id: 0x11, marshal: 'SimpleDateType' },
  time: { id: 0x12, marshal: 'TimeType' },
  smallint: { id: 0x13, marshal: 'ShortType' },
  tinyint: { id: 0x14, marshal: 'ByteType' },
  duration: { id: 0x15, marshal: 'DurationType' },
} as const;

export type ScalarKind = keyof typeof SCALARS;

export const SCALAR_KINDS = Object.keys(SCALARS) as ScalarKind[];

export interface Field {
  readonly name: string;
  readonly type: CqlType;
}

export interface UserType {
  readonly kind: 'udt';
  readonly keyspace: string;
  readonly name: string;
  readonly fields: readonly Field[];
  readonly frozen?: boolean;
}

/** `frozen` is known only for types from the schema: result metadata does not carry it. */
export type CqlType =
  | { readonly kind: ScalarKind }
  | { readonly kind: 'list' | 'set'; readonly element: CqlType; readonly frozen?: boolean }
  | { readonly kind: 'map'; readonly key: CqlType; readonly value: CqlType; readonly frozen?: boolean }
  | { readonly kind: 'tuple'; readonly elements: readonly CqlType[] }
  | { readonly kind: 'vector'; readonly element: CqlType; readonly dimensions: number }
  | { readonly kind: 'custom'; readonly className: string }
  | UserType;

/** Throws the error that suits a type's source: the server, or the user. */
export type Fail = (problem: string) => never;

export const TOO_DEEP = `it is nested more than ${MAX_TYPE_DEPTH} deep.`;

export function malformedType(problem: string): never {
  throw new ProtocolError(`A type from the server cannot be used: ${problem}`);
}

export function vectorOf(element: CqlType, dimensions: number, fail: Fail): CqlType {
  if (!Number.isInteger(dimensions) || dimensions < 1 || dimensions > MAX_ELEMENTS) {
    fail(`a vector needs a size of 1 or more, up to ${MAX_ELEMENTS}.`);
  }
  let depth = 1;
  for (let inner = element; inner.kind === 'vector'; inner = inner.element) depth++;
  if (depth > MAX_VECTOR_DEPTH) fail(`vectors are nested more than ${MAX_VECTOR_DEPTH} deep.`);
  return { kind: 'vector', element, dimensions };
}

export function isCollection(type: CqlType): boolean {
  return type.kind === 'list' || type.kind === 'set' || type.kind === 'map';
}

/** Whether a column of this type stores a cell for each element or field. */
export function isMultiCell(type: CqlType): boolean {
  return (isCollection(type) || type.kind === 'udt') && !('frozen' in type && type.frozen);
}

export function innerTypes(type: CqlType): readonly CqlType[] {
  switch (type.kind) {
    case 'list':
    case 'set':
    case 'vector':
      return [type.element];
    case 'map':
      return [type.key, type.value];
    case 'tuple':
      return type.elements;
    case 'udt':
      return type.fields.map((field) => field.type);
    default:
      return [];
  }
}

export function containsKind(type: CqlType, kind: CqlType['kind']): boolean {
  return type.kind === kind || innerTypes(type).some((inner) => containsKind(inner, kind));
}

/** Whether bytes of type `source` mean the same as type `target`. A user type may have gained fields. */
export function sharesEncoding(source: CqlType, target: CqlType): boolean {
  if (source.kind !== target.kind) return false;
  if (source.kind === 'custom' && target.kind === 'custom') return source.className === target.className;
  if (source.kind === 'vector' && target.kind === 'vector' && source.dimensions !== target.dimensions) {
    return false;
  }
  const [from, to] = [innerTypes(source), innerTypes(target)];
  const linesUp =
    source.kind === 'udt' && target.kind === 'udt'
      ? source.fields.every((field, i) => field.name === target.fields[i]?.name)
      : from.length === to.length;
  return linesUp && from.every((inner, i) => sharesEncoding(inner, to[i]!));
}

/** Whether zero bytes are an ordinary value of the type, and not EMPTY. */
export function isByteString({ kind }: CqlType): boolean {
  return kind === 'text' || kind === 'ascii' || kind === 'blob' || kind === 'custom';
}

export function spellType(type: CqlType, spellName: (name: string) => string): string {
  if (type.kind === 'custom') return quoteText(type.className);
  const inner = type.kind === 'udt' ? [] : innerTypes(type).map((each) => spellType(each, spellName));
  if (type.kind === 'vector') inner.push(String(type.dimensions));
  const name = type.kind === 'udt' ? spellName(type.name) : type.kind;
  const text = inner.length > 0 ? `${name}<${inner.join(', ')}>` : name;
  return 'frozen' in type && type.frozen ? `frozen<${text}>` : text;
}
