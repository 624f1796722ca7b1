import { pause } from '../../cluster/index.js';

export interface Peek {
  readonly head: Buffer;
  /** Nothing follows the head. */
  readonly isWhole: boolean;
  /** All chunks, from the head on. Ending it early closes the source. */
  readonly chunks: AsyncIterableIterator<Buffer>;
}

// Detection waits this long for a slow pipe, and then uses the bytes that have arrived.
const SLOW_SOURCE_WAIT_MS = 1000;

/**
 * Reads ahead until `size` bytes have arrived. For a slow source it stops sooner, once `isEnough` accepts the bytes.
 */
export async function peek(
  source: AsyncIterator<Buffer>,
  size: number,
  isEnough?: (head: Buffer) => boolean,
): Promise<Peek> {
  const parts: Buffer[] = [];
  let pending: Promise<IteratorResult<Buffer>> | undefined;
  let isWhole = false;
  let deadline = performance.now() + SLOW_SOURCE_WAIT_MS;
  for (let length = 0; length < size && !isWhole;) {
    pending ??= source.next();
    if (isEnough && !(await settlesBy(pending, deadline))) {
      if (isEnough(Buffer.concat(parts))) break;
      deadline += SLOW_SOURCE_WAIT_MS;
      continue;
    }
    const result = await pending;
    pending = undefined;
    if (result.done) {
      isWhole = true;
    } else {
      parts.push(result.value);
      length += result.value.length;
    }
  }

  const head = Buffer.concat(parts);
  let first = head.length > 0 ? head : undefined;
  const chunks: AsyncIterableIterator<Buffer> = {
    [Symbol.asyncIterator]: () => chunks,
    next() {
      if (first) {
        const value = first;
        first = undefined;
        return Promise.resolve({ value });
      }
      const result = pending ?? source.next();
      pending = undefined;
      return result;
    },
    return: () => source.return?.() ?? Promise.resolve({ done: true, value: undefined }),
  };
  return { head, isWhole, chunks };
}

async function settlesBy(promise: Promise<unknown>, deadline: number): Promise<boolean> {
  let settled = false;
  const note = (): void => void (settled = true);
  await pause(Math.max(0, deadline - performance.now()), undefined, promise.then(note, note));
  return settled;
}
