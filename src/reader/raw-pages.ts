// For consumers that take the bytes of rows as they are. A page is valid until the next is asked for.
import { abortable, type TableSchema } from '../cluster/index.js';
import { mapperOfForm } from '../mapping/index.js';
import { Cancellation } from './cancellation.js';
import { KeyEncoder } from './join-keys.js';
import type { ReadRequest } from './options.js';
import { explain, type Explanation } from './planning/explanation.js';
import type { Predicate } from './planning/predicates.js';
import { type ReadPlan, resolveSelect } from './planning/read-plan.js';
import { type PageFilter, pageFilters } from './planning/row-filter.js';
import { Queries } from './queries.js';
import { readAhead, type TaskPage } from './read-ahead.js';
import { planRequest, type TableSource } from './table-source.js';

function byPartitionKey({ partitionKey }: TableSchema): Predicate[] {
  return partitionKey.map((column) => ({ column, op: 'eq', values: [], joined: true }));
}

function planPages(source: TableSource, request: ReadRequest, isJoined: boolean): Promise<ReadPlan> {
  const planning = source.withSchema((table) => {
    const { outputs } = resolveSelect(table, request.select, mapperOfForm(request));
    return planRequest(source, table, request, outputs, isJoined ? byPartitionKey(table) : []);
  }, request.retries);
  return abortable(planning, request.signal);
}

async function prepare(source: TableSource, request: ReadRequest, isJoined: boolean): Promise<Queries> {
  return abortable(
    Queries.prepare(source.cluster, await planPages(source, request, isJoined), request),
    request.signal,
  );
}

export async function* scanRaw(source: TableSource, request: ReadRequest): AsyncGenerator<TaskPage, void> {
  const queries = await prepare(source, request, false);
  yield* readAhead(
    queries,
    await abortable(queries.tasks(request), request.signal),
    request,
    new Cancellation(),
  );
}

/** The rows of these partitions, in no order. A key is an array of its parts. */
export async function* lookUpRaw(
  source: TableSource,
  keyGroups: AsyncIterable<readonly unknown[][]>,
  request: ReadRequest,
): AsyncGenerator<TaskPage, void> {
  const queries = await prepare(source, request, true);
  if (queries.plan.isEmpty) return;
  const encoder = new KeyEncoder(queries.plan.table, undefined, source.conversions, () =>
    mapperOfForm(request),
  );
  for await (const keys of keyGroups) {
    const tasks = keys.flatMap((key, i) => {
      const encoded = encoder.encode(key, i);
      return (encoded && queries.lookup(encoded)) ?? [];
    });
    yield* readAhead(queries, tasks.values(), request, new Cancellation());
  }
}

/** Applies a request's filters to the pages of a scan that has the same `select`, which must include their columns. */
export async function pageFilterFor(source: TableSource, request: ReadRequest): Promise<PageFilter> {
  return pageFilters(await planPages(source, { ...request, pushdown: false }, false))();
}

/** Which filters `scanRaw`, or `lookUpRaw` if `isJoined`, would leave to the server. */
export async function explainFilters(
  source: TableSource,
  request: ReadRequest,
  isJoined: boolean,
): Promise<Pick<Explanation, 'pushed' | 'local'>> {
  const plan = await planPages(source, request, isJoined);
  return explain({ ...plan, pushed: plan.pushed.filter(({ predicate }) => !predicate.joined) }, 0);
}
