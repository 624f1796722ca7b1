import PQueue from 'p-queue';
import {
  abortable,
  diagnose,
  MEGABYTE,
  type Page,
  type PagedQuery,
  RateLimiter,
  pause,
  fromCallback,
} from '../cluster/index.js';
import { asError, ProtocolError } from '../errors.js';
import { Cancellation } from './cancellation.js';
import type { ReadRequest } from './options.js';
import { PageFetcher } from './page-fetcher.js';
import { Queries, type Task } from './queries.js';
import { divide, widthOf } from './ranges/token-ranges.js';
import { readAhead } from './read-ahead.js';
import { planRequest, type TableSource } from './table-source.js';

// A range is counted in one request, which must finish within the server's timeout.
const COUNT_SPLIT_BYTES = 8 * MEGABYTE;

// How the server pages through a range while it counts. Its limit on tombstones applies to each such page.
const PAGE_SIZE = 5000;

// A range that still times out at 1/65536 of its width is not too wide: the node is in trouble, or one
// partition is huge. Its keys are then paged through, which works on any partition or else fails clearly.
const MAX_CUTS = 16;

export async function count(source: TableSource, request: ReadRequest): Promise<number> {
  const plan = await source.withSchema(
    (table) => planRequest(source, table, request, 'count'),
    request.retries,
  );
  const queries = await Queries.prepare(source.cluster, plan, request);
  if (!plan.countsOnServer) return countPages(queries, await queries.tasks(request), request);

  const tasks = await queries.tasks(request, request.splitBytes ?? COUNT_SPLIT_BYTES);
  const queue = new PQueue({ concurrency: queries.concurrency });
  const limiter = new RateLimiter({ rowsPerSecond: request.rate?.rowsPerSecond });
  const run = new Cancellation();
  const pageSize = typeof request.pageSize === 'number' ? request.pageSize : PAGE_SIZE;
  const fetcher = new PageFetcher(queries, { pageSize }, run.signal, { failsOnTimeout: true });
  let total = 0;

  async function countTask(task: Task, cuts: number): Promise<number> {
    if (limiter.delay() > 0) await pause(limiter.delay(), run.signal);
    const rows = await countOnServer(fetcher, queries.open(task));
    if (rows !== undefined) {
      limiter.charge(rows, 0);
      return rows;
    }
    const { range } = task;
    if (range && cuts < MAX_CUTS && widthOf([range]) > 1n) {
      for (const [half] of divide([range], 2)) enqueue({ ...task, range: half }, cuts + 1);
      return 0;
    }
    const keysOnly = await Queries.prepare(
      source.cluster,
      planRequest(source, plan.table, request, []),
      request,
    );
    return countPages(keysOnly, [task].values(), { ...request, signal: run.signal });
  }

  // The most often halved range goes first, so that a count on an unresponsive cluster fails after a few requests.
  function enqueue(task: Task, cuts: number): void {
    queue
      .add(() => countTask(task, cuts).then((rows) => (total += rows), run.fail), { priority: cuts })
      .catch(run.fail);
  }

  async function enqueueAll(): Promise<void> {
    for (const task of tasks) {
      await queue.onSizeLessThan(queries.concurrency);
      if (!run.isActive()) return;
      enqueue(task, 0);
    }
    await queue.onIdle();
  }

  run.follow([request.signal, source.cluster.closing]);
  await abortable(enqueueAll(), run.signal).catch(run.fail);
  run.end();
  queue.clear();
  run.check();
  return total;
}

/** `undefined` if it timed out. */
async function countOnServer(fetcher: PageFetcher, query: PagedQuery): Promise<number | undefined> {
  try {
    const { data } = await fromCallback<Page>((done) => fetcher.fetch(query, done));
    if (data.length < 12 || data.readInt32BE(0) !== 8) throw new ProtocolError('The server sent no count.');
    return Number(data.readBigInt64BE(4));
  } catch (error) {
    if (diagnose(asError(error)).isTimeout) return undefined;
    throw error;
  }
}

async function countPages(queries: Queries, tasks: Iterator<Task>, request: ReadRequest): Promise<number> {
  let total = 0;
  for await (const page of readAhead(queries, tasks, request, new Cancellation())) total += page.rowCount;
  return total;
}
