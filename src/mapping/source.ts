import { EventEmitter } from 'node:events';
import { ArgumentError } from '../errors.js';
import { showValue } from '../protocol/index.js';

export type Source<T> = Iterable<T> | AsyncIterable<T>;

export function isAsync<T>(source: Source<T>): source is AsyncIterable<T> {
  return Symbol.asyncIterator in source;
}

/**
 * Checks a source that will be read later. A source that emits events is listened to at once, because meanwhile
 * readline would drop its lines, and a stream's error would end the process.
 */
export function adoptSource<T>(source: Source<T>): Source<T> {
  checkSource(source);
  if (!(source instanceof EventEmitter && isAsync(source))) return source;
  source.on('error', () => undefined);
  const iterator = source[Symbol.asyncIterator]();
  const once = { [Symbol.asyncIterator]: () => iterator, next: () => iterator.next() };
  return once;
}

function checkSource(source: unknown): void {
  const isObject = typeof source === 'object' && source !== null;
  if (isObject && (Symbol.iterator in source || Symbol.asyncIterator in source)) return;
  const advice = source instanceof Promise ? ' Await it first.' : ' For one row, pass [row].';
  throw new ArgumentError(`${showValue(source)} is not an iterable or an async iterable.${advice}`);
}

/**
 * Hands each item to `take` for as long as `wanted` holds, and waits only where `take` returns a promise.
 * A sync source has a loop of its own, as `for await` would make several promises for each of its items.
 */
export async function forEachWhile<T>(
  source: Source<T>,
  take: (item: T) => Promise<void> | undefined,
  wanted: () => boolean,
): Promise<void> {
  if (isAsync(source)) {
    for await (const item of source) {
      const wait = wanted() ? take(item) : undefined;
      if (wait) await wait;
      if (!wanted()) break;
    }
  } else {
    for (const item of source) {
      const wait = wanted() ? take(item) : undefined;
      if (wait) await wait;
      if (!wanted()) break;
    }
  }
}
