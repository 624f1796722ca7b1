// Which relations of a join can give another's whole partition key.
import type { Expr } from '../typing/expr.js';
import { type JoinGroup, relationsUnder } from './join-order.js';
import { canPush, columnUnder, hasPartitionKeyFilter, narrowedSql } from './key-values.js';
import { hasSubquery, inputsOf, isOver, type Plan, provides, type Scan } from './plan.js';

/** An equality whose sides each use one relation. Each is listed in both directions. */
export interface Link {
  readonly condition: Expr;
  readonly own: Expr;
  readonly theirs: Expr;
  readonly relation: Plan;
  readonly other: Plan;
}

/** SQL over the rows of `source` that gives the values wanted in a column of a partition key. */
export interface KeyValue {
  readonly source: Plan;
  readonly sql: string;
}

/** A scan that could be a direct join, with the sources for each column of its partition key that no filter fixes. */
export interface Candidate {
  readonly relation: Plan;
  readonly scan: Scan;
  readonly keys: ReadonlyMap<string, readonly KeyValue[]>;
}

export function linksOf({ relations, conditions }: JoinGroup): Link[] {
  return conditions.flatMap((condition) => {
    if (condition.predicate?.op !== '=' || hasSubquery(condition)) return [];
    const [own, theirs] = condition.predicate.operands;
    const [relation, other] = [own, theirs].map((side) =>
      relationsUnder(side, relations).find((each) => isOver(each, side)),
    );
    if (!relation || !other || relation === other) return [];
    return [
      { condition, own, theirs, relation, other },
      { condition, own: theirs, theirs: own, relation: other, other: relation },
    ];
  });
}

/** `accepts` says whether a relation may give keys to a scan. */
export function candidateIn(
  relation: Plan,
  links: readonly Link[],
  accepts: (scan: Scan, source: Plan) => boolean,
): Candidate | undefined {
  const bound = links.flatMap((link) => {
    const column = link.relation === relation ? columnUnder(link.own) : undefined;
    const scan = column && scanBehind(relation, column.sql);
    if (!scan || scan.lookup || hasPartitionKeyFilter(scan) || !accepts(scan, link.other)) return [];
    const value = { source: link.other, sql: narrowedSql(link.theirs, column) };
    return { scan, column: scan.cells.get(column.sql)!.column, value };
  });
  for (const scan of new Set(bound.map((each) => each.scan))) {
    const open = scan.source.schema.partitionKey.filter(({ name }) => scan.where.get(name)?.eq == null);
    const values = open.map((part) =>
      // Floating-point keys are not looked up, because Spark takes all NaNs as equal, whatever their bits.
      !canPush(part) || part.type.kind === 'float' || part.type.kind === 'double'
        ? []
        : bound.flatMap((each) => (each.scan === scan && each.column === part ? each.value : [])),
    );
    if (values.every(({ length }) => length > 0)) {
      return { relation, scan, keys: new Map(open.map(({ name }, i) => [name, values[i]!])) };
    }
  }
  return undefined;
}

/** The scan that gives a column, if leaving out its rows with one value changes no row of the plan that has another. */
function scanBehind(plan: Plan, column: string): Scan | undefined {
  if (plan.kind === 'scan') return plan;
  const isBarrier =
    plan.kind === 'limit' ||
    plan.kind === 'window' ||
    (plan.kind === 'aggregate' && plan.sets !== undefined) ||
    (plan.kind === 'join' && plan.lateral !== undefined);
  const input = isBarrier ? undefined : inputsOf(plan).find((each) => provides(each, column));
  return input && scanBehind(input, column);
}
