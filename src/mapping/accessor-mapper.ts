import { ArgumentError } from '../errors.js';
import { PLAIN_MAPPER } from './default-mapper.js';
import { type Class, inheritedMembers, type Mapper } from './mapper.js';
import { checkMapperOptions, instanceBuilder, type MapperOptions, NameRules } from './mapper-options.js';

type Methods = Record<string, (value?: unknown) => unknown>;

/** Property to method name. `getWord` stands for `word`, and `getURL` for `URL`. */
function methodsMatching(type: Class<unknown>, pattern: RegExp): Map<string, string> {
  const methods = new Map<string, string>();
  for (const [method, member] of inheritedMembers(type.prototype as object)) {
    const name = pattern.exec(method)?.[1];
    if (!name || typeof member.value !== 'function') continue;
    methods.set(/^[A-Z]{2}/.test(name) ? name : name[0]!.toLowerCase() + name.slice(1), method);
  }
  return methods;
}

/** Maps `getX()`, `isX()` and `setX(value)` methods to columns. A column with no setter is not read. */
export function accessorMapper<T>(type: Class<T>, options: MapperOptions<T> = {}): Mapper<T> {
  checkMapperOptions(options);
  const names = new NameRules(options);
  const getters = methodsMatching(type, /^(?:get|is)([A-Z].*)$/);
  const setters = methodsMatching(type, /^set([A-Z].*)$/);
  const readable = [...getters.keys()];

  return {
    types: options.types,
    column: (property, columns) => names.column(property, columns),
    property: (column) =>
      options.create
        ? (names.knownProperty(column, readable) ?? names.fallbackProperty(column))
        : names.knownProperty(column, [...setters.keys()]),
    // A plain object may be given in place of an instance, as is usual for a key.
    properties: (row) => (row instanceof type ? readable : PLAIN_MAPPER.properties(row)),
    get(row, property) {
      if (!(row instanceof type)) return PLAIN_MAPPER.get(row, property);
      const method = getters.get(property);
      return method === undefined ? undefined : (row as Methods)[method]!();
    },
    builder: (properties) =>
      instanceBuilder(type, options, properties, (property) => {
        const method = setters.get(property);
        if (method === undefined) throw new ArgumentError(`${type.name} has no setter for "${property}".`);
        return (instance, value) => (instance as Methods)[method]!(value);
      }),
  };
}
