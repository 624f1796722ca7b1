import { inspect, types } from 'node:util';
import { isLong, isPlainObject } from '../protocol/index.js';
import type { Conversions } from './conversions.js';
import { mapperOfValue } from './default-mapper.js';
import { Encoded } from './encoded.js';
import { attachMapper, type Mapper } from './mapper.js';

/** A copy of an object's properties at one moment. Its attached mapper names them as the original's mapper does. */
export class Snapshot {
  constructor(
    readonly properties: ReadonlyMap<string, unknown>,
    private readonly original: object,
  ) {}

  /** A message should show what the user gave. */
  [inspect.custom](): object {
    return this.original;
  }
}

/** A property whose getter threw. The error is thrown again only if the property is saved. */
class FailedGetter {
  constructor(readonly error: unknown) {}
}

const snapshotClasses = new WeakMap<Mapper<unknown>, typeof Snapshot>();

function snapshotClass(original: Mapper<unknown>): typeof Snapshot {
  let type = snapshotClasses.get(original);
  if (!type) {
    type = class extends Snapshot {};
    snapshotClasses.set(original, type);
    attachMapper(type, {
      column: (property, columns) => original.column(property, columns),
      property: (column) => original.property(column),
      builder: (properties) => original.builder(properties) as () => Snapshot,
      properties: (snapshot) => snapshot.properties.keys(),
      get: (snapshot, property) => {
        const value = snapshot.properties.get(property);
        if (value instanceof FailedGetter) throw value.error;
        return value;
      },
    });
  }
  return type;
}

// No CQL type is nested deeper.
const MAX_DEPTH = 100;

/**
 * A deep copy of a row that is to be saved later. Its source may reuse the object, and anything inside it.
 * The `named` properties are copied even if the mapper does not list them.
 */
export function snapshotRow(
  row: unknown,
  conversions: Conversions,
  mapperOf: (row: object) => Mapper<unknown>,
  named: readonly string[] = [],
): unknown {
  const copy = (value: unknown): unknown => snapshotValue(value, conversions);
  return typeof row === 'object' && row !== null && !Array.isArray(row)
    ? copyProperties(row, mapperOf(row), copy, named)
    : copy(row);
}

/** A deep copy that encodes as the value would have now. */
export function snapshotValue(value: unknown, conversions: Conversions): unknown {
  return typeof value === 'object' ? copyDeep(value, conversions, 0) : value;
}

/** `seen` has each object copied once, which also ends cycles, however many paths lead round them. */
function copyDeep(
  input: unknown,
  conversions: Conversions,
  depth: number,
  seen?: Map<object, unknown>,
): unknown {
  const value = conversions.toCql(input);
  if (typeof value !== 'object' || value === null || isLong(value) || depth > MAX_DEPTH) return value;
  if (value instanceof Date || types.isDate(value)) return new Date(value.getTime());
  if (Buffer.isBuffer(value)) return Buffer.from(value);
  if (value instanceof Encoded) return value;
  const copies = seen ?? new Map<object, unknown>();
  if (!copies.has(value)) {
    copies.set(value, value);
    copies.set(
      value,
      copyObject(value, (inner) => copyDeep(inner, conversions, depth + 1, copies)),
    );
  }
  return copies.get(value);
}

function copyObject(value: object, copy: (value: unknown) => unknown): unknown {
  if (value instanceof ArrayBuffer || ArrayBuffer.isView(value)) return structuredClone(value);
  if (value instanceof Set) return new Set(Array.from(value, copy));
  if (value instanceof Map) return new Map(Array.from(value, ([key, each]) => [copy(key), copy(each)]));
  if (Symbol.iterator in value) return Array.from(value as Iterable<unknown>, copy);
  if (isPlainObject(value)) {
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, copy(each)]));
  }
  return copyProperties(value, mapperOfValue(value), copy);
}

function copyProperties(
  value: object,
  mapper: Mapper<unknown>,
  copy: (value: unknown) => unknown,
  named: readonly string[] = [],
): Snapshot {
  const read = (property: string): unknown => {
    try {
      return copy(mapper.get(value, property));
    } catch (error) {
      return new FailedGetter(error);
    }
  };
  const properties = new Map(Array.from(mapper.properties(value), (property) => [property, read(property)]));
  for (const property of named) {
    const found = properties.has(property) ? undefined : read(property);
    if (found !== undefined && !(found instanceof FailedGetter)) properties.set(property, found);
  }
  return new (snapshotClass(mapper))(properties, value);
}
