// Where a join binds a table's whole partition key, looks up the other side's keys instead of scanning the table.
import { type Expr, namesIn } from '../typing/expr.js';
import { canPush, columnUnder, narrowedSql } from './key-values.js';
import { inputsOf, type Join, type Plan, provides, type Scan, walkPlan } from './plan.js';

/** Estimates the size of a scan's table in bytes. It gives 0 if Cassandra has no estimate, as for a new table. */
export type EstimateBytes = (scan: Scan) => Promise<number>;

// By join type, the sides that can be looked up: those whose rows matter only where they match.
const LOOKUP_SIDES = {
  inner: ['right', 'left'],
  left: ['right'],
  semi: ['right'],
  anti: ['right'],
  right: ['left'],
  full: [],
} as const;

// A guess at the size of a row, to estimate the size of a LIMIT's result.
const ROW_BYTES = 100;

export async function planDirectJoins(root: Plan, estimate: EstimateBytes): Promise<void> {
  // The right side of a lateral join has no rows of its own to take keys from.
  const steps = walkPlan(root, (step) =>
    step.kind === 'join' && step.lateral ? [step.left] : inputsOf(step),
  );
  for (const join of [...steps].filter((step) => step.kind === 'join').reverse()) {
    if (join.lateral) continue;
    for (const side of LOOKUP_SIDES[join.type]) if (await tryDirect(join, side, estimate)) break;
  }
}

async function tryDirect(join: Join, side: 'left' | 'right', estimate: EstimateBytes): Promise<boolean> {
  const other = side === 'left' ? 'right' : 'left';
  const scan = scanUnder(join[side]);
  if (!scan || scan.source.directJoinSetting === 'off') return false;
  const values = keyValues(scan, join.conditions, join[other]);
  if (!values) return false;

  const { directJoinSetting, directJoinSizeRatio } = scan.source;
  let isOptional = false;
  if (directJoinSetting === 'auto') {
    // As in Spark, a table of unknown size counts as large. The keys are counted once they are known.
    const bytes = (await estimate(scan)) || Infinity;
    if (!(bytes * directJoinSizeRatio > (await bytesOf(join[other], estimate)))) return false;
    isOptional = bytes === Infinity;
  }
  const keys = { kind: 'materialize', input: join[other] } as const;
  join[other] = keys;
  scan.lookup = { keys, values, isOptional };
  return true;
}

function scanUnder(plan: Plan): Scan | undefined {
  if (plan.kind === 'project' || plan.kind === 'filter') return scanUnder(plan.input);
  return plan.kind === 'scan' ? plan : undefined;
}

/**
 * For each partition key column that no filter has fixed, the SQL that gives its value from the other side of
 * the join.
 */
function keyValues(scan: Scan, conditions: readonly Expr[], keys: Plan): Map<string, string> | undefined {
  if (hasPartitionKeyFilter(scan)) return undefined;
  const pairs = conditions.flatMap(({ predicate }) =>
    predicate?.op === '=' ? [predicate.operands, predicate.operands.toReversed()] : [],
  );
  const values = new Map<string, string>();
  for (const part of scan.source.schema.partitionKey) {
    if (scan.where.get(part.name)?.eq != null) continue;
    // Floating-point keys are not looked up, because Spark takes all NaNs as equal, whatever their bits.
    if (!canPush(part, false) || part.type.kind === 'float' || part.type.kind === 'double') return undefined;
    const pair = pairs.find(
      ([own, theirs]) =>
        scan.cells.get(columnUnder(own)?.sql ?? '')?.column === part &&
        namesIn(theirs.sql, 'c').every((name) => provides(keys, name)) &&
        namesIn(theirs.sql, 'q').length === 0,
    );
    if (!pair) return undefined;
    values.set(part.name, narrowedSql(pair[1], columnUnder(pair[0])!));
  }
  return values;
}

async function bytesOf(plan: Plan, estimate: EstimateBytes): Promise<number> {
  if (plan.kind === 'read') return plan.bytes;
  if (plan.kind === 'scan') return hasPartitionKeyFilter(plan) || plan.lookup ? 0 : estimate(plan);
  const sizes = await Promise.all(inputsOf(plan).map((input) => bytesOf(input, estimate)));
  const total = sizes.reduce((a, b) => a + b, 0);
  return plan.kind === 'limit' ? Math.min(total, (plan.limit ?? Infinity) * ROW_BYTES) : total;
}

function hasPartitionKeyFilter({ source, where }: Scan): boolean {
  return source.schema.partitionKey.every(({ name }) =>
    ['eq', 'in'].some((op) => op in (where.get(name) ?? {})),
  );
}
