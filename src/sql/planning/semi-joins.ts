// Turns `IN (subquery)`, `EXISTS` and `NOT EXISTS` into semi and anti joins, which can then be direct joins.
import type { Expr } from '../typing/expr.js';
import {
  filtered,
  hasSubquery,
  isCorrelated,
  isOver,
  type Join,
  type Plan,
  type Projection,
} from './plan.js';

/**
 * The join that keeps the rows of `left` for which a condition holds. `subqueries` are those that no other
 * expression uses.
 */
export function asSemiJoin(
  left: Plan,
  { predicate }: Expr,
  subqueries: ReadonlyMap<string, Projection>,
): Join | undefined {
  if (!predicate || !('subquery' in predicate)) return undefined;
  const subquery = subqueries.get(predicate.subquery);
  if (!subquery) return undefined;
  const conditions = [...predicate.operands];
  const right = withoutCorrelation(subquery.plan, conditions);
  const both: Join = { kind: 'join', type: 'inner', left, right, conditions };
  const isKeyed = conditions.some(({ predicate: each }) => each?.op === '=');
  return isKeyed && !conditions.some(hasSubquery) && !isCorrelated(right) && !isCorrelated(both)
    ? { ...both, type: predicate.op }
    : undefined;
}

/** Moves to `lifted` the conditions at the top of a subquery that use the outer query's columns. */
function withoutCorrelation(plan: Plan, lifted: Expr[]): Plan {
  if (plan.kind === 'project') return { ...plan, input: withoutCorrelation(plan.input, lifted) };
  if (plan.kind !== 'filter') return plan;
  const own = plan.conditions.filter((condition) => isOver(plan.input, condition));
  lifted.push(...plan.conditions.filter((condition) => !own.includes(condition)));
  return filtered(withoutCorrelation(plan.input, lifted), own);
}
