import { Fifo, type Page, promised } from '../cluster/index.js';
import type { RawRows } from '../mapping/index.js';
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
}

interface Arrival {
  readonly page: TaskPage;
  /** What the server sent, before any filtering here. */
  readonly rowsRead: number;
  readonly bytesRead: number;
}

/** Runs tasks in parallel, a bounded way ahead of the consumer, and yields their pages as they come. */
export async function* readAhead(
  queries: Queries,
  tasks: Iterator<Task>,
  options: ReadDefaults,
  run: Cancellation,
): AsyncGenerator<TaskPage, void> {
  const { concurrency, plan } = queries;
  const fetcher = new PageFetcher(queries, options, run.signal);
  const newFilter = pageFilters(plan);
  const arrivals = new Fifo<Arrival>();
  /** Tasks that have more pages, each as the function that fetches its next. */
  const unfinished = new Fifo<() => Promise<void>>();
  let inFlight = 0;
  let heldBytes = 0;

  function begin(task: Task): () => Promise<void> {
    const query = queries.open(task);
    const filter = newFilter();
    return async function step(): Promise<void> {
      const reserved = Math.ceil(fetcher.expectedBytes);
      heldBytes += reserved;
      const askedAt = performance.now();
      const read = await promised<Page>((done) => fetcher.fetch(query, done));
      const { columns, columnCount, rowCount, data } = filter(read);
      heldBytes += data.length - reserved;
      const page = { columns, columnCount, rowCount, data, task, askedAt };
      if (read.rowCount > 0) arrivals.push({ page, rowsRead: read.rowCount, bytesRead: read.data.length });
      if (read.pagingState) unfinished.push(step);
      inFlight--;
      fill();
      run.arrival.announce();
    };
  }

  function fill(): void {
    while (run.isActive() && inFlight < concurrency) {
      const pages = inFlight + arrivals.length;
      if (pages > 0 && (pages >= 2 * concurrency || heldBytes + fetcher.expectedBytes > fetcher.bufferBytes))
        return;
      let step = unfinished.shift();
      if (!step) {
        const next = tasks.next();
        if (next.done) return;
        step = begin(next.value);
      }
      inFlight++;
      step().catch(run.fail);
    }
  }

  try {
    run.follow(options.signal);
    fill();
    for (let left = plan.limit ?? Infinity; left > 0 && run.check();) {
      const arrival = arrivals.shift();
      if (!arrival) {
        if (inFlight === 0) return;
        await run.arrival.next();
        continue;
      }
      const { page } = arrival;
      heldBytes -= page.data.length;
      const rowCount = Math.min(page.rowCount, left);
      left -= rowCount;
      if (left > 0) fill();
      await fetcher.pace(arrival.rowsRead, arrival.bytesRead)?.catch(run.fail);
      if (rowCount > 0 && run.check()) yield { ...page, rowCount };
    }
  } finally {
    run.end();
  }
}
