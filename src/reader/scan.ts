import { abortable } from '../cluster/index.js';
import { RowIterator } from '../mapping/index.js';
import { Cancellation } from './cancellation.js';
import type { ReadRequest } from './options.js';
import { explain, type Explanation } from './planning/explanation.js';
import { readAhead } from './read-ahead.js';
import { prepareRows, type TableSource } from './table-source.js';

/** Without `wholePages`, the results may come in smaller groups than they arrive in. */
type Read<T> = (run: Cancellation, wholePages: boolean) => AsyncGenerator<T[], void>;

/** Results that are read when they are iterated, and read anew each time. */
export class Results<T> implements AsyncIterable<T> {
  readonly #read: Read<T>;
  readonly #signal: AbortSignal | undefined;

  /** @internal */
  constructor(read: Read<T>, signal: AbortSignal | undefined) {
    this.#read = read;
    this.#signal = signal;
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    const run = new Cancellation();
    return new RowIterator(this.#read(run, false), this.#signal, run.end);
  }

  /** The results in the groups in which they arrive. No group is empty. */
  pages(): AsyncIterableIterator<T[]> {
    const run = new Cancellation();
    const pages = this.#read(run, true);
    async function* singly(): AsyncGenerator<T[][], void> {
      for await (const page of pages) yield [page];
    }
    return new RowIterator(singly(), this.#signal, run.end);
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
    super((run, wholePages) => scanPages<T>(source, request, run, wholePages), request.signal);
    this.#source = source;
    this.#request = request;
  }

  /** Says how the table would be read, without reading any row. */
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
  wholePages: boolean,
): AsyncGenerator<T[], void> {
  const { queries, decoder } = await abortable(prepareRows<T>(source, request), request.signal);
  const tasks = await abortable(queries.tasks(request), request.signal);
  for await (const page of readAhead(queries, tasks, request, run)) {
    if (wholePages) yield decoder.decode(page);
    else yield* decoder.portions(page);
  }
}
