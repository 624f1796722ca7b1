// Stops a scan once it has given a LIMIT its rows.
import { freshName } from '../typing/expr.js';
import { inputsOf, isCorrelated, type Plan, type Scan, walkPlan, withInputs } from './plan.js';

/** The scan under a plan, if the plan gives all of that scan's rows in their order. */
export function bareScan(plan: Plan): Scan | undefined {
  if (plan.kind === 'project') return bareScan(plan.input);
  return plan.kind === 'scan' ? plan : undefined;
}

export function pushLimits(root: Plan): void {
  for (const step of walkPlan(root)) {
    if (step.kind !== 'limit' || step.limit === undefined) continue;
    const scan = bareScan(step.input);
    if (scan?.source.pushdown) scan.limit = step.limit + step.offset;
  }
}

/** Where only DuckDB can tell which rows count, it is asked while the scan runs. */
export function stopScansAtLimits(root: Plan): Plan {
  const plan = withInputs(root, inputsOf(root).map(stopScansAtLimits));
  if (plan.kind !== 'limit' || plan.limit === undefined) return plan;
  const scan = drivingScan(plan.input);
  if (!scan || scan.limit !== undefined || givesKeys(scan, plan) || isCorrelated(plan)) return plan;
  return { kind: 'materialize', table: freshName('t'), input: plan, stop: { scan, rows: plan.limit } };
}

/** A scan of which any part gives a part of the plan's rows. */
function drivingScan(plan: Plan): Scan | undefined {
  switch (plan.kind) {
    case 'scan':
      return plan;
    case 'project':
    case 'filter':
    case 'unnest':
      return drivingScan(plan.input);
    case 'join':
      return plan.type === 'right' || plan.type === 'full' ? undefined : drivingScan(plan.left);
    default:
      return undefined;
  }
}

function givesKeys(scan: Scan, root: Plan): boolean {
  const parts = [...walkPlan(root)].flatMap((step) => (step.kind === 'scan' && step.lookup?.parts) || []);
  return parts.some(({ plan }) => [...walkPlan(plan)].includes(scan));
}
