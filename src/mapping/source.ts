import { ArgumentError } from '../errors.js';
import { showValue } from '../protocol/index.js';

export type Source<T> = Iterable<T> | AsyncIterable<T>;

export function isAsync<T>(source: Source<T>): source is AsyncIterable<T> {
  return Symbol.asyncIterator in source;
}

export function checkSource(source: unknown): void {
  const isObject = typeof source === 'object' && source !== null;
  if (isObject && (Symbol.iterator in source || Symbol.asyncIterator in source)) return;
  const advice = source instanceof Promise ? ' Await it first.' : ' For one row, pass [row].';
  throw new ArgumentError(`${showValue(source)} is not an iterable or an async iterable.${advice}`);
}
