import { ArgumentError } from '../errors.js';
import { attachedMapper, type Class, inheritedMembers, type Mapper, prototypeChain } from './mapper.js';
import {
  checkMapperOptions,
  instanceBuilder,
  type MapperOptions,
  NameRules,
  type Setter,
} from './mapper-options.js';

type Properties = Record<string, unknown>;

const gettersByPrototype = new WeakMap<object, string[]>();

function readableProperties(row: object): string[] {
  const prototype = Object.getPrototypeOf(row) as object | null;
  const own = Object.keys(row);
  if (!prototype) return own;
  let getters = gettersByPrototype.get(prototype);
  if (!getters) {
    const isData = (member: PropertyDescriptor): boolean =>
      'get' in member || typeof member.value !== 'function';
    getters = inheritedMembers(prototype).flatMap(([name, member]) => (isData(member) ? name : []));
    gettersByPrototype.set(prototype, getters);
  }
  return getters.length === 0 ? own : [...own, ...getters];
}

function getProperty(row: unknown, property: string): unknown {
  const value = (row as Properties)[property];
  // Every object inherits `constructor`, `toString` and `__proto__`, which are also valid column names.
  const suspect = typeof value === 'function' || property === '__proto__';
  return suspect && !Object.hasOwn(row as object, property) ? undefined : value;
}

/** Whether a mapper's properties include the row's enumerable fields, read as they are. */
export function readsFields(mapper: Mapper<unknown>): boolean {
  return mapper.get === getProperty;
}

/** Fields exist only on an instance, so one is made, if the constructor will run without arguments. */
function declaredFields(type: Class<unknown>): string[] {
  try {
    return Object.keys(new (type as unknown as new () => object)());
  } catch {
    return [];
  }
}

function setterFor<T>(type: Class<T>, property: string): Setter<T> {
  const member = new Map(inheritedMembers(type.prototype as object)).get(property);
  if (member && 'get' in member && !member.set) {
    throw new ArgumentError(
      `${type.name}.${property} has no setter. Name it in the mapper's "construct" option.`,
    );
  }
  if (property === '__proto__') {
    return (instance, value) =>
      Object.defineProperty(instance, property, {
        value,
        enumerable: true,
        writable: true,
        configurable: true,
      });
  }
  return (instance, value) => ((instance as Properties)[property] = value);
}

/** Maps fields and getters to columns: by the override map, then the exact name, then snake_case. */
export function defaultMapper<T = Record<string, unknown>>(options?: MapperOptions<T>): Mapper<T>;
export function defaultMapper<T>(type: Class<T>, options?: MapperOptions<T>): Mapper<T>;
export function defaultMapper<T>(first?: Class<T> | MapperOptions<T>, second?: MapperOptions<T>): Mapper<T> {
  const type = typeof first === 'function' ? first : undefined;
  const options = (typeof first === 'function' ? second : first) ?? {};
  checkMapperOptions(options);
  const names = new NameRules(options);

  let members: string[] | undefined;
  const findMembers = (): string[] => {
    if (!type) return [];
    const accessors = inheritedMembers(type.prototype as object).flatMap(([name, member]) =>
      'get' in member ? name : [],
    );
    return options.create ? accessors : [...declaredFields(type), ...accessors];
  };

  return {
    types: options.types,
    column: (property, columns) => names.column(property, columns),
    property: (column) =>
      names.knownProperty(column, (members ??= findMembers())) ?? names.fallbackProperty(column),
    properties: (row) => readableProperties(row as object),
    get: getProperty,
    builder: (properties) =>
      instanceBuilder(type, options, properties, (property) => setterFor(type!, property)),
  };
}

/** For plain objects when no mapper is given. Results keep their column names. */
export const PLAIN_MAPPER: Mapper<unknown> = defaultMapper({ camelCase: false });

/** For a row or a user type's value that is given as a Map. */
const ENTRY_MAPPER: Mapper<Map<string, unknown>> = {
  ...PLAIN_MAPPER,
  properties: (row) => [...row.keys()].map(String),
  get: (row, property) => row.get(property),
  builder: (properties) => (values) => new Map(properties.map((property, i) => [property, values[i]])),
};

/** The mapper for saving a value. A subclass inherits its parent's. */
export function mapperOfValue(value: object): Mapper<unknown> {
  const chain = prototypeChain(Object.getPrototypeOf(value) as object | null);
  const attached = chain.map(attachedMapper).find((mapper) => mapper !== undefined);
  return attached ?? (value instanceof Map ? ENTRY_MAPPER : PLAIN_MAPPER);
}

const classMappers = new WeakMap<Class<unknown>, Mapper<unknown>>();

/** The mapper for reading into a class. */
export function mapperOfClass(type: Class<unknown>): Mapper<unknown> {
  if (type === Map) return ENTRY_MAPPER;
  const mapper = attachedMapper(type.prototype as object) ?? classMappers.get(type) ?? defaultMapper(type);
  classMappers.set(type, mapper);
  return mapper;
}
