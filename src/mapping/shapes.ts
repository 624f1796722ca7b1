import { ArgumentError } from '../errors.js';
import { hint } from '../near-match.js';
import {
  type CqlType,
  decodeValue,
  EMPTY,
  encodeValue,
  formatType,
  isLong,
  refuse,
  toInteger,
  type UserType,
} from '../protocol/index.js';
import type { Converter } from './converter.js';
import { mapperOfClass } from './default-mapper.js';
import type { Class, Mapper, Shape } from './mapper.js';

/** Converts a decoded value to the type that the user asked for. */
type Reviver = (value: unknown) => unknown;
type Parts = Readonly<Record<string, Shape | undefined>>;

const convertVia =
  (kind: 'text' | 'double' | 'timestamp'): Reviver =>
  (value) =>
    decodeValue({ kind }, encodeValue({ kind }, value));

function toNumber(value: unknown): unknown {
  const isInteger = typeof value === 'bigint' || isLong(value);
  if (isInteger && !Number.isSafeInteger(Number(toInteger(value)))) {
    refuse(value, 'is too large for a number.');
  }
  return convertVia('double')(value);
}

const BUILT_IN = new Map<unknown, Reviver>([
  [String, (value) => (value instanceof Date ? value.toISOString() : convertVia('text')(value))],
  [Number, toNumber],
  [BigInt, toInteger],
  [Date, convertVia('timestamp')],
]);

export function shapeOf(mapper: Pick<Mapper<unknown>, 'types'>, property: string): Shape | undefined {
  return mapper.types && Object.hasOwn(mapper.types, property) ? mapper.types[property] : undefined;
}

export function reviverFor(
  type: CqlType,
  shape: Shape | undefined,
  converters: readonly Converter[],
): Reviver {
  if (!shape) return (value) => value;
  const inner = (innerType: CqlType, innerShape?: Shape): Reviver =>
    reviverFor(innerType, innerShape, converters);
  const converter = converters.findLast((each) => each.type === shape);
  const revive = converter
    ? (value: unknown) => converter.fromCql(value)
    : (BUILT_IN.get(shape) ?? composite(type, shape, inner));
  return (value) => (value === null || value === EMPTY ? value : revive(value));
}

function composite(type: CqlType, shape: Shape, inner: (type: CqlType, shape?: Shape) => Reviver): Reviver {
  if (typeof shape === 'function') {
    if (type.kind === 'udt') return instanceOf(type, mapperOfClass(shape as Class<unknown>), inner);
    const advice =
      'element' in type ? `For the elements, write [${shape.name}].` : 'Register a converter for it.';
    throw new ArgumentError(`A ${formatType(type)} cannot be read as ${shape.name}. ${advice}`);
  }
  if (Array.isArray(shape)) {
    const shapes = shape as readonly (Shape | undefined)[];
    if (type.kind === 'tuple') {
      const revivers = type.elements.map((element, i) => inner(element, shapes[i]));
      return (value) => (value as unknown[]).map((element, i) => revivers[i]!(element));
    }
    if ('element' in type) {
      const revive = inner(type.element, shapes[0]);
      const toArray = (value: unknown): unknown[] => Array.from(value as Iterable<unknown>, revive);
      return type.kind === 'set' ? (value) => new Set(toArray(value)) : toArray;
    }
  } else if (type.kind === 'map') {
    const { key, value: entry } = checkParts(shape as Parts, ['key', 'value']);
    const [reviveKey, reviveEntry] = [inner(type.key, key), inner(type.value, entry)];
    return (value) =>
      new Map(Array.from(value as Map<unknown, unknown>, ([k, v]) => [reviveKey(k), reviveEntry(v)]));
  } else if (type.kind === 'udt') {
    const types = checkParts(
      shape as Parts,
      type.fields.map((field) => field.name),
    );
    const fields = type.fields.map(
      ({ name, type: each }) => [name, inner(each, shapeOf({ types }, name))] as const,
    );
    return (value) =>
      Object.fromEntries(fields.map(([name, revive]) => [name, revive(fieldOf(value, name))]));
  }
  throw new ArgumentError(`The type given for a ${formatType(type)} does not have its form.`);
}

function instanceOf(
  type: UserType,
  mapper: Mapper<unknown>,
  inner: (type: CqlType, shape?: Shape) => Reviver,
): Reviver {
  const fields = type.fields.flatMap(({ name, type: fieldType }) => {
    const property = mapper.property(name);
    return property === undefined
      ? []
      : { name, property, revive: inner(fieldType, shapeOf(mapper, property)) };
  });
  const build = mapper.builder(fields.map((field) => field.property));
  return (value) => build(fields.map(({ name, revive }) => revive(fieldOf(value, name))));
}

function fieldOf(value: unknown, name: string): unknown {
  return (value as Record<string, unknown>)[name];
}

function checkParts(parts: Parts, known: readonly string[]): Parts {
  const unknown = Object.keys(parts).find((part) => !known.includes(part));
  if (unknown === undefined) return parts;
  throw new ArgumentError(`"${unknown}" is not one of ${known.join(', ')}.${hint(unknown, known)}`);
}
