import { type Statistics, planDirectJoins } from './direct-join.js';
import { orderJoins } from './join-order.js';
import { pushLimits, stopScansAtLimits } from './limits.js';
import { type Plan, type Projection, type QueryPlan, subqueryUses } from './plan.js';
import { type Evaluate, pushDown } from './push-down.js';

/** Decides what Cassandra is asked for. The result has the scans of `query`, which are changed. */
export async function optimized(
  query: QueryPlan,
  evaluate: Evaluate,
  statistics: Statistics,
): Promise<QueryPlan> {
  const uses = subqueryUses(query);
  const used = [...query.subqueries].filter(([name]) => uses.has(name));
  await pushDown([query.plan, ...used.map(([, { plan }]) => plan)], evaluate);

  const usedOnce = new Map(used.filter(([name]) => uses.get(name) === 1));
  const subqueries = new Map(
    used.map(([name, subquery]) => [name, { ...subquery, plan: orderJoins(subquery.plan, usedOnce) }]),
  );
  const ordered = { ...query, plan: orderJoins(query.plan, usedOnce), subqueries };

  const planReads = async (plan: Plan): Promise<Plan> => {
    pushLimits(plan);
    return stopScansAtLimits(await planDirectJoins(plan, statistics));
  };
  // A subquery that became a join is no longer used.
  const remaining = new Map<string, Projection>();
  for (const name of subqueryUses(ordered).keys()) {
    const subquery = subqueries.get(name)!;
    remaining.set(name, { ...subquery, plan: await planReads(subquery.plan) });
  }
  return { ...ordered, plan: await planReads(ordered.plan), subqueries: remaining };
}
