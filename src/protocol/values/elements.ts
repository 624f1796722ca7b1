import { ProtocolError } from '../../errors.js';
import { ByteReader } from '../byte-reader.js';
import { MAX_ELEMENTS } from '../limits.js';
import type { CqlType } from '../types/cql-type.js';

// These are the server's fixed sizes. It treats tinyint, smallint, date and time as variable in size.
const FIXED_SIZES: Partial<Record<CqlType['kind'], number>> = {
  boolean: 1,
  int: 4,
  float: 4,
  bigint: 8,
  double: 8,
  timestamp: 8,
  uuid: 16,
  timeuuid: 16,
};

/** In a vector, elements of a fixed size are simply joined. The others each have a uvint length. */
export function fixedSize(type: CqlType): number | undefined {
  if (type.kind !== 'vector') return FIXED_SIZES[type.kind];
  const size = fixedSize(type.element);
  return size && size * type.dimensions;
}

export function readElementCount(reader: ByteReader): number {
  const count = reader.int32();
  if (count < 0 || count > MAX_ELEMENTS) {
    throw new ProtocolError(`A count of ${count} elements is not from 0 to ${MAX_ELEMENTS}.`);
  }
  return count;
}

/** Reads `count` items, and refuses leftover bytes, which may be elements that a damaged count would silently drop. */
export function readAll<T>(reader: ByteReader, count: number, read: () => T): T[] {
  const items = reader.repeat(count, read);
  if (reader.remaining > 0) {
    throw new ProtocolError(`A value has ${reader.remaining} bytes after its ${count} elements.`);
  }
  return items;
}

/** The parts of a collection, tuple, user type or vector, as views. A map gives key, value, key, value. */
export function splitElements(type: CqlType, bytes: Buffer): (Buffer | null)[] {
  const reader = new ByteReader(bytes);
  if (type.kind === 'vector') {
    const size = fixedSize(type.element);
    const count = bytes.length === 0 ? 0 : type.dimensions;
    return readAll(reader, count, () => reader.raw(size ?? Number(reader.uvint())));
  }
  const readPart = (): Buffer | null => {
    const length = reader.int32();
    return length < 0 ? null : reader.raw(length);
  };
  if (type.kind !== 'tuple' && type.kind !== 'udt') {
    return readAll(reader, readElementCount(reader) * (type.kind === 'map' ? 2 : 1), readPart);
  }
  const parts: (Buffer | null)[] = [];
  while (reader.remaining > 0) {
    parts.push(readPart());
    if (parts.length > MAX_ELEMENTS) {
      throw new ProtocolError(`A value has more than ${MAX_ELEMENTS} fields.`);
    }
  }
  return parts;
}
