import { ByteReader } from '../byte-reader.js';
import type { CqlType } from '../types/cql-type.js';

// The server's own list. It counts tinyint, smallint, date and time as variable.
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

/** The parts of a collection, tuple, user type or vector, as views. A map gives key, value, key, value. */
export function splitElements(type: CqlType, bytes: Buffer): (Buffer | null)[] {
  const reader = new ByteReader(bytes);
  const parts: (Buffer | null)[] = [];
  if (type.kind !== 'tuple' && type.kind !== 'udt' && type.kind !== 'vector') reader.int32();
  while (reader.remaining > 0) {
    const size =
      type.kind === 'vector' ? (fixedSize(type.element) ?? Number(reader.uvint())) : reader.int32();
    parts.push(size < 0 ? null : reader.raw(size));
  }
  return parts;
}
