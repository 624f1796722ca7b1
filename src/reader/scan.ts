import { RowIterator } from '../mapping/index.js';
import { Cancellation } from './cancellation.js';
import type { ReadRequest } from './options.js';
import { explain, type Explanation } from './planning/explanation.js';
import { readAhead } from './read-ahead.js';
import { prepareRows, type TableSource } from './table-source.js';

/** Results that are read when they are iterated, and read anew each time. */
export class Results<T> implements AsyncIterable<T> {
  readonly #read: (run: Cancellation) => AsyncGenerator<T[], void>;
  readonly #signal: AbortSignal | undefined;

  /** @internal */
  constructor(read: (run: Cancellation) => AsyncGenerator<T[], void>, signal: AbortSignal | undefined) {
    this.#read = read;
    this.#signal = signal;
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    const run = new Cancellation();
    return new RowIterator(this.#read(run), this.#signal, run.end);
  }

  /** The results in the groups in which they arrive. No group is empty. */
  pages(): AsyncIterableIterator<T[]> {
    return this.#read(new Cancellation());
  }

  async toArray(): Promise<T[]> {
    const all: T[] = [];
    for await (const page of this.pages()) for (const item of page) all.push(item);
    return all;
  }
}

/** The rows of a table. Those of one partition come in clustering order; partitions come in no order. */
export class Scan<T> extends Results<T> {
  readonly #source: TableSource;
  readonly #request: ReadRequest;

  /** @internal */
  constructor(source: TableSource, request: ReadRequest) {
    super((run) => scanPages<T>(source, request, run), request.signal);
    this.#source = source;
    this.#request = request;
  }

  /** How it would be read. No row is. */
  async explain(): Promise<Explanation> {
    const { queries } = await prepareRows(this.#source, this.#request);
    const tasks = await queries.tasks(this.#request);
    let count = 0;
    while (!tasks.next().done) count++;
    return explain(queries.plan, count);
  }
}

async function* scanPages<T>(
  source: TableSource,
  request: ReadRequest,
  run: Cancellation,
): AsyncGenerator<T[], void> {
  const { queries, decoder } = await prepareRows<T>(source, request);
  for await (const page of readAhead(queries, await queries.tasks(request), request, run))
    yield decoder.decode(page);
}
