export type Class<T> = abstract new (...args: never[]) => T;

/**
 * What a value is read as: a class with a converter or a mapper, or String, Number, BigInt or Date.
 * `[EMail]` describes the elements of a list, set or vector (or those of a tuple, in order),
 * `{ key, value }` those of a map, and `{ field: EMail }` the fields of a user type.
 */
export type Shape =
  | Class<unknown>
  | BigIntConstructor
  | readonly (Shape | undefined)[]
  | { readonly [part: string]: Shape | undefined };

/** Relates the properties of `T` to columns, in both directions. */
export interface Mapper<T> {
  /** The column that a property stands for, given those that exist. */
  column(property: string, columns: readonly string[]): string | undefined;
  /** The property that receives a column, or `undefined` if the column is not wanted. */
  property(column: string): string | undefined;
  /** The properties of a row that can be saved. */
  properties(row: T): Iterable<string>;
  /** Returns `undefined` if the row has no such property. */
  get(row: T, property: string): unknown;
  /** Called once for a result. The function that it returns gets each row's values, in this order. */
  builder(properties: readonly string[]): (values: unknown[]) => T;
  /** The type to read each property as. */
  readonly types?: Readonly<Record<string, Shape | undefined>>;
}

/** The attached mappers, keyed by the prototype of their class. */
const attached = new WeakMap<object, Mapper<unknown>>();

/** Makes `mapper` the one for a class, wherever its instances are saved or read. */
export function attachMapper<T>(type: Class<T>, mapper: Mapper<T>): void {
  attached.set(type.prototype as object, mapper);
}

export function attachedMapper(prototype: object): Mapper<unknown> | undefined {
  return attached.get(prototype);
}

/** The chain from `prototype` upwards, without Object.prototype. */
export function prototypeChain(prototype: object | null): object[] {
  const parent = prototype && (Object.getPrototypeOf(prototype) as object | null);
  return prototype && parent ? [prototype, ...prototypeChain(parent)] : [];
}

/** The getters, setters and methods that instances inherit. A subclass's come last, and so win in a Map. */
export function inheritedMembers(prototype: object | null): [string, PropertyDescriptor][] {
  return prototypeChain(prototype)
    .reverse()
    .flatMap((each) => Object.entries(Object.getOwnPropertyDescriptors(each)));
}
