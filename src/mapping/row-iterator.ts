import { abortError } from '../errors.js';

/**
 * The rows of a sequence of pages. An async generator would do the same, but takes several
 * turns of the microtask queue for each row where this takes one.
 */
export class RowIterator<T> implements AsyncIterableIterator<T> {
  private rows: readonly T[] = [];
  private position = 0;
  private refilling: Promise<boolean> | undefined;

  /** `cancel` must make a pending page arrive or fail soon, so that leaving early does not wait for it. */
  constructor(
    private readonly pages: AsyncGenerator<readonly T[], void>,
    private readonly signal: AbortSignal | undefined,
    private readonly cancel?: () => void,
  ) {}

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<T>> {
    const { signal } = this;
    if (signal?.aborted) return this.return().then(() => Promise.reject(abortError(signal)));
    if (this.position < this.rows.length) {
      return Promise.resolve({ done: false, value: this.rows[this.position++]! });
    }
    this.refilling ??= this.refill();
    return this.refilling.then((more) => (more ? this.next() : { done: true, value: undefined }));
  }

  async return(): Promise<IteratorResult<T>> {
    this.rows = [];
    this.cancel?.();
    await this.pages.return();
    return { done: true, value: undefined };
  }

  private async refill(): Promise<boolean> {
    try {
      const page = await this.pages.next();
      this.rows = page.done ? [] : page.value;
      this.position = 0;
      return !page.done;
    } finally {
      this.refilling = undefined;
    }
  }
}
