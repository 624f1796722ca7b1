import type { Class } from './mapper.js';

/** Lets a class of the user's stand for a CQL value, at any depth. */
export interface Converter<T = unknown, Stored = unknown> {
  readonly type: Class<T>;
  /** Returns a value that the column's type accepts. */
  toCql(value: T): Stored;
  /** Receives the column's decoded value. It is not called for null. */
  fromCql(value: Stored): T;
}
