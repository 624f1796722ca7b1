import { isLong, isPlainObject } from '../protocol/index.js';
import type { Conversions } from './conversions.js';
import { mapperOfValue } from './default-mapper.js';
import type { Mapper } from './mapper.js';

/** A row as it was when it was taken. A source may reuse its object, so a row that is kept must be copied. */
export class Snapshot {
  /** Names properties as the row's own mapper does, and reads them from a snapshot. */
  readonly mapper: Mapper<unknown>;
  private readonly values = new Map<string, unknown>();

  static of(row: unknown, conversions: Conversions, mapper?: Mapper<unknown>): unknown {
    if (typeof row !== 'object' || row === null || Array.isArray(row)) return copy(row, conversions);
    return new Snapshot(row, mapper ?? mapperOfValue(row), conversions);
  }

  private constructor(row: object, original: Mapper<unknown>, conversions: Conversions) {
    for (const property of original.properties(row)) {
      this.values.set(property, copy(original.get(row, property), conversions));
    }
    this.mapper = views.get(original) ?? {
      column: (property, columns) => original.column(property, columns),
      property: (column) => original.property(column),
      builder: (properties) => original.builder(properties),
      properties: (snapshot) => (snapshot as Snapshot).values.keys(),
      get: (snapshot, property) => (snapshot as Snapshot).values.get(property),
    };
    views.set(original, this.mapper);
  }
}

const views = new WeakMap<Mapper<unknown>, Mapper<unknown>>();

// No CQL type is nested deeper, and a cycle must end somewhere.
const MAX_DEPTH = 100;

function copy(
  input: unknown,
  conversions: Conversions,
  copies = new Map<object, unknown>(),
  depth = 0,
): unknown {
  const value = conversions.toCql(input);
  if (typeof value !== 'object' || value === null || isLong(value) || depth > MAX_DEPTH) return value;
  if (!copies.has(value)) {
    copies.set(value, value);
    copies.set(
      value,
      copyObject(value, (inner) => copy(inner, conversions, copies, depth + 1)),
    );
  }
  return copies.get(value);
}

function copyObject(value: object, inner: (value: unknown) => unknown): unknown {
  if (value instanceof Uint8Array) return Buffer.from(value);
  if (value instanceof Date || value instanceof ArrayBuffer || ArrayBuffer.isView(value))
    return structuredClone(value);
  if (Array.isArray(value)) return value.map(inner);
  if (value instanceof Set) return new Set(Array.from(value, inner));
  if (value instanceof Map) return new Map(Array.from(value, ([k, v]) => [inner(k), inner(v)]));
  if (isPlainObject(value)) return Object.fromEntries(Object.entries(value).map(([k, v]) => [k, inner(v)]));
  return value;
}
