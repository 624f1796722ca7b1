import type { Cluster, TableSchema } from '../cluster/index.js';
import { type Conversions, mapperOfForm, RowDecoder } from '../mapping/index.js';
import type { ReadRequest } from './options.js';
import { parseWhere, type Predicate } from './planning/predicates.js';
import { planRead, type ReadGoal, type ReadPlan, resolveSelect } from './planning/read-plan.js';
import { Queries } from './queries.js';

/** A table, and the client through which it is reached. */
export interface TableSource {
  readonly cluster: Cluster;
  readonly conversions: Conversions;
  /** Runs `plan` on the table's schema, and again on a fresh one if a column seems to be missing. `retries` bounds the wait for a node. */
  withSchema<R>(plan: (table: TableSchema) => R, retries?: number): Promise<R>;
}

/** `joined` are the equalities that each key of a join fills in. */
export function planRequest(
  { conversions }: TableSource,
  table: TableSchema,
  request: ReadRequest,
  outputs: ReadGoal['outputs'],
  joined: readonly Predicate[] = [],
): ReadPlan {
  const { where = {}, pushdown, limit, perPartitionLimit, emptyIsNull } = request;
  const predicates = [...joined, ...parseWhere(table, where, mapperOfForm(request), conversions)];
  return planRead(table, { outputs, predicates, pushdown, limit, perPartitionLimit, emptyIsNull });
}

/** Everything that can be wrong with a request for rows fails here, before any is read. */
export async function prepareRows<T>(
  source: TableSource,
  request: ReadRequest,
  joined?: (table: TableSchema) => readonly Predicate[],
): Promise<{ queries: Queries; decoder: RowDecoder<T> }> {
  const { plan, properties } = await source.withSchema((table) => {
    const selection = resolveSelect(table, request.select, mapperOfForm(request));
    return { ...selection, plan: planRequest(source, table, request, selection.outputs, joined?.(table)) };
  }, request.retries);
  const queries = await Queries.prepare(source.cluster, plan, request);
  const decoder = new RowDecoder<T>(source.conversions, request, plan.table, properties);
  const { columns } = queries.statement.result;
  // The cached schema may be a moment behind what `*` gives.
  const known = plan.selectsAll ? plan.table.columns : columns;
  if (known) decoder.adapt(known);
  return { queries, decoder };
}
