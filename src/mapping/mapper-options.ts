import { ArgumentError } from '../errors.js';
import { hint } from '../near-match.js';
import type { Class, Shape } from './mapper.js';
import { camelCase, matchColumn } from './naming.js';

type DataProperty<T> = {
  [K in keyof T & string]-?: T[K] extends (...args: never[]) => unknown ? never : K;
}[keyof T & string];

type AccessorProperty<K> = K extends `${'get' | 'set' | 'is'}${infer Name}` ? Uncapitalize<Name> : never;

/** The names that options may use for the properties of `T`: its fields, and what its accessors stand for. */
export type PropertyName<T> = T extends readonly unknown[] | { get(name: string): unknown }
  ? string
  : [keyof T] extends [never]
    ? string
    : string extends keyof T
      ? string
      : DataProperty<T> | AccessorProperty<Exclude<keyof T, DataProperty<T>>>;

export interface MapperOptions<T> {
  /** Property to column, where the names do not match by themselves. */
  readonly columns?: Readonly<Record<string, string>>;
  /** Property to what it is read as. */
  readonly types?: Readonly<Record<string, Shape>>;
  /** The properties that the constructor takes, in order. The others are set afterwards. */
  readonly construct?: readonly string[];
  /** Builds the whole result from its properties, in place of the constructor. */
  create?(properties: Record<string, unknown>): T;
  /** Whether a column that no known property matches is read under its camelCase name. Default: true. */
  readonly camelCase?: boolean;
}

export function checkMapperOptions<T>(options: MapperOptions<T>): void {
  const known = ['columns', 'types', 'construct', 'create', 'camelCase'];
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new ArgumentError(`A mapper has no option "${unknown}".${hint(unknown, known)}`);
  }
}

/** The name rules that the built-in mappers share: the override map, the exact name, then snake_case. */
export class NameRules {
  private readonly overrides: ReadonlyMap<string, string>;
  private readonly claimed: ReadonlyMap<string, string>;

  constructor(private readonly options: MapperOptions<unknown>) {
    this.overrides = new Map(Object.entries(options.columns ?? {}));
    this.claimed = new Map([...this.overrides].map(([property, column]) => [column, property]));
  }

  column(property: string, columns: readonly string[]): string | undefined {
    const override = this.overrides.get(property);
    if (override !== undefined) return override;
    const match = matchColumn(property, columns);
    return match !== undefined && this.claimed.has(match) ? undefined : match;
  }

  knownProperty(column: string, members: readonly string[]): string | undefined {
    const { construct = [], types = {} } = this.options;
    const known = [...construct, ...Object.keys(types), ...members].filter(
      (each) => !this.overrides.has(each),
    );
    return (
      this.claimed.get(column) ??
      known.find((each) => each === column) ??
      known.find((each) => matchColumn(each, [column]) !== undefined)
    );
  }

  /** `undefined` if the column's own name is taken by an override. */
  fallbackProperty(column: string): string | undefined {
    const property = this.options.camelCase === false ? column : camelCase(column);
    return this.overrides.has(property) ? undefined : property;
  }
}

/** Builds plain objects. Even `__proto__` becomes an ordinary property. */
function objectBuilder(properties: readonly string[]): (values: unknown[]) => Record<string, unknown> {
  // A copy of a template starts with its final layout. Adding properties one by one would
  // turn a wide row into a hash table.
  const template: Record<string, unknown> = Object.fromEntries(
    properties.map((property) => [property, null]),
  );
  return (values) => {
    const row = { ...template };
    for (let i = 0; i < properties.length; i++) row[properties[i]!] = values[i];
    return row;
  };
}

export type Setter<T> = (instance: T, value: unknown) => void;

/** Calls `create`, or else the constructor and then a setter for each remaining property. */
export function instanceBuilder<T>(
  type: Class<T> | undefined,
  options: MapperOptions<T>,
  properties: readonly string[],
  setterFor: (property: string) => Setter<T>,
): (values: unknown[]) => T {
  if (options.create || !type) {
    const build = objectBuilder(properties);
    return options.create ? (values) => options.create!(build(values)) : (build as (values: unknown[]) => T);
  }
  const { construct = [] } = options;
  const argumentIndexes = construct.map((property) => {
    if (properties.includes(property)) return properties.indexOf(property);
    throw new ArgumentError(
      `The constructor of ${type.name} takes "${property}", which the result lacks. It has ${properties.join(', ')}.`,
    );
  });
  const setters = properties.map((property) =>
    construct.includes(property) ? undefined : setterFor(property),
  );
  const Type = type as unknown as new (...args: unknown[]) => T;
  return (values) => {
    const instance = new Type(...argumentIndexes.map((index) => values[index]));
    for (let i = 0; i < setters.length; i++) setters[i]?.(instance, values[i]);
    return instance;
  };
}
