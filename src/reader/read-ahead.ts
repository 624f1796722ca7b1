import { Fifo, type Page, type PagedQuery } from '../cluster/index.js';
import type { RawRows } from '../mapping/index.js';
import { ByteWriter } from '../protocol/index.js';
import type { Cancellation } from './cancellation.js';
import type { ReadDefaults } from './options.js';
import { PageFetcher } from './page-fetcher.js';
import { pageFilters } from './planning/row-filter.js';
import type { Queries, Task } from './queries.js';

export interface TaskPage extends RawRows {
  /** The pages of one task come in order. A partition never spans two tasks. */
  readonly task: Task;
  /** When it was asked for, on the monotonic clock. */
  readonly askedAt: number;
  /** Where its task goes on. Absent from the task's last page. */
  readonly pagingState: Buffer | undefined;
}

interface Arrival {
  readonly page: TaskPage;
  /** The reusable buffer that holds the page's bytes, if it is large. */
  readonly pooledBuffer: ByteWriter | undefined;
  /** What the server sent, before any filtering here. */
  readonly rowsRead: number;
  readonly bytesRead: number;
}

// A page that waits for a slow consumer would reach V8's old generation, where only a full collection frees it.
// Large pages are therefore copied into pooled buffers, and the originals are collected at once.
const LARGE_PAGE_BYTES = 64 << 10;

/**
 * Runs tasks in parallel, a bounded way ahead of the consumer, and yields their pages as they come.
 * A page's bytes are valid until the next page is asked for. Pages with no rows are left out, unless `emptyPages`.
 */
export async function* readAhead(
  queries: Queries,
  tasks: Iterator<Task>,
  options: ReadDefaults,
  run: Cancellation,
  { emptyPages = false } = {},
): AsyncGenerator<TaskPage, void> {
  const { concurrency, plan } = queries;
  const fetcher = new PageFetcher(queries, options, run.signal);
  const newFilter = pageFilters(plan);
  const arrivals = new Fifo<Arrival>();
  /** Tasks that have more pages, each with the function that fetches its next. */
  const unfinished = new Fifo<{ readonly query: PagedQuery; readonly step: () => void }>();
  const bufferPool: ByteWriter[] = [];
  let inFlight = 0;
  let heldBytes = 0;

  function begin(task: Task): () => void {
    const query = queries.open(task);
    const filter = newFilter();

    function step(): void {
      const reserved = fetcher.expectedBytes(query);
      heldBytes += reserved;
      const askedAt = performance.now();
      // Not a promise: one that waits for a reply reaches the old generation, and then keeps the page that it
      // resolves with until a full collection.
      fetcher.fetch(query, (read) => {
        try {
          if (read instanceof Error) run.fail(read);
          else receive(read, reserved, askedAt);
        } catch (error) {
          run.fail(error);
        }
      });
    }

    function receive(read: Page, reserved: number, askedAt: number): void {
      const { columns, columnCount, rowCount, data: fresh } = filter(read);
      const pooledBuffer =
        fresh.length < LARGE_PAGE_BYTES ? undefined : (bufferPool.pop() ?? new ByteWriter());
      pooledBuffer?.raw(fresh);
      const data = pooledBuffer?.written() ?? fresh;
      heldBytes += data.length - reserved;
      const page = { columns, columnCount, rowCount, data, task, askedAt, pagingState: read.pagingState };
      if (read.rowCount > 0 || emptyPages) {
        arrivals.push({ page, pooledBuffer, rowsRead: read.rowCount, bytesRead: read.data.length });
      }
      if (read.pagingState) unfinished.push({ query, step });
      inFlight--;
      fill();
      run.arrival.notifyAll();
    }

    return step;
  }

  function fill(): void {
    while (run.isActive() && inFlight < concurrency) {
      const pages = inFlight + arrivals.length;
      if (
        pages > 0 &&
        (pages >= 2 * concurrency ||
          heldBytes + fetcher.expectedBytes(unfinished.peek()?.query) > fetcher.bufferBytes)
      ) {
        return;
      }
      let step = unfinished.shift()?.step;
      if (!step) {
        const next = tasks.next();
        if (next.done) return;
        step = begin(next.value);
      }
      inFlight++;
      step();
    }
  }

  try {
    run.follow([options.signal, queries.cluster.closing]);
    fill();
    for (let left = plan.limit ?? Infinity; left > 0 && run.check();) {
      const arrival = arrivals.shift();
      if (!arrival) {
        if (inFlight === 0) return;
        await run.arrival.wait();
        continue;
      }
      const { page, pooledBuffer } = arrival;
      heldBytes -= page.data.length;
      const rowCount = Math.min(page.rowCount, left);
      left -= rowCount;
      if (left > 0) fill();
      await fetcher.pace(arrival.rowsRead, arrival.bytesRead)?.catch(run.fail);
      if ((rowCount > 0 || emptyPages) && run.check()) yield { ...page, rowCount };
      pooledBuffer?.reset();
      if (pooledBuffer) bufferPool.push(pooledBuffer);
    }
  } finally {
    run.end();
  }
}
