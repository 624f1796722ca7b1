// Hands to the reader the conditions that it applies exactly as Spark would, and takes them out of the plan.
import { type Comparison, type Expr, isConstant, type SpelledKind } from '../typing/expr.js';
import { spelledKind } from '../typing/spelled-values.js';
import { canPush, columnUnder, equalStoredValues, narrowedSql } from './key-values.js';
import {
  hasSubquery,
  isInnerJoin,
  isOver,
  isPreserved,
  type Join,
  type Plan,
  provides,
  type Scan,
  walkPlan,
} from './plan.js';

/** A condition on one column. `operands` is SQL for constants of the column's type. */
interface ColumnFilter {
  readonly column: string;
  readonly op: Exclude<Comparison, '='> | 'in' | 'isnull' | 'isnotnull';
  readonly operands: readonly string[];
  /** The CQL type in whose order a range of strings is meant, if not in that of text. */
  readonly order?: SpelledKind;
}

/** Gives the value of each piece of constant SQL. */
export type Evaluate = (constants: readonly string[]) => Promise<readonly unknown[]>;

const MIRRORED = { '=': '=', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;
const OPERATORS = { '<': 'lt', '<=': 'lte', '>': 'gt', '>=': 'gte' } as const;

export async function pushDown(roots: readonly Plan[], evaluate: Evaluate): Promise<void> {
  const steps = roots.flatMap((root) => [...walkPlan(root)]);
  for (const step of steps) if (step.kind === 'filter') moveIntoJoins(step);
  if (!steps.some((step) => step.kind === 'scan' && step.source.pushdown)) return;
  const stepsWithConditions = steps.filter((step) => 'conditions' in step);
  const filters = new Map(
    stepsWithConditions.flatMap(({ conditions }) =>
      conditions.map((condition) => [condition, toColumnFilter(condition)] as const),
    ),
  );
  const constants = [...new Set([...filters.values()].flatMap((filter) => filter?.operands ?? []))];
  const results = constants.length > 0 ? await evaluate(constants) : [];
  const values = new Map(constants.map((sql, i) => [sql, results[i]]));

  const push = (plan: Plan, filter: ColumnFilter): boolean =>
    pushInto(
      plan,
      filter,
      filter.operands.map((sql) => values.get(sql)),
    );
  for (const step of stepsWithConditions) {
    step.conditions = step.conditions.filter((condition) => {
      const filter = filters.get(condition);
      if (!filter) return true;
      if (step.kind === 'filter') return !push(step.input, filter);
      // A preserved side must be read whole, because its rows appear even where ON is false.
      const side = provides(step.left, filter.column) ? 'left' : 'right';
      if (isPreserved(step, side)) return true;
      return !push(step[side], filter);
    });
  }
}

/** `FROM a, b WHERE a.k = b.k` is a join on that equality, through which a filter on one key reaches the other. */
function moveIntoJoins(step: Plan & { kind: 'filter' }): void {
  const move = (plan: Plan, condition: Expr): boolean => {
    if (plan.kind === 'project') return move(plan.input, condition);
    if (!isInnerJoin(plan) || !isOver(plan, condition)) return false;
    const side = [plan.left, plan.right].find((each) => isOver(each, condition));
    if (side) return move(side, condition);
    plan.conditions = [...plan.conditions, condition];
    return true;
  };
  step.conditions = step.conditions.filter(
    (each) => !(each.predicate?.op === '=' && !hasSubquery(each) && move(step.input, each)),
  );
}

function toColumnFilter({ predicate }: Expr): ColumnFilter | undefined {
  if (!predicate || predicate.op === 'and' || 'subquery' in predicate) return undefined;
  if (predicate.op === 'or') {
    const filters = predicate.operands.map(toColumnFilter);
    const isList = filters.every((filter) => filter?.op === 'in' && filter.column === filters[0]!.column);
    return isList ? { ...filters[0]!, operands: filters.flatMap((filter) => filter!.operands) } : undefined;
  }
  const isMirrored = predicate.op in MIRRORED && isConstant(predicate.operands[0]);
  const [subject, ...constants] = isMirrored ? predicate.operands.toReversed() : predicate.operands;
  const op = isMirrored ? MIRRORED[predicate.op as Comparison] : predicate.op;
  const column = columnUnder(subject!);
  if (!column || !constants.every(isConstant)) return undefined;
  return {
    column: column.sql,
    op: op === '=' ? 'in' : op,
    operands: constants.map((constant) => narrowedSql(constant, column)),
    order: column.hasStoredOrder ? column.storedAs : undefined,
  };
}

/**
 * Pushes a filter towards the scans, and returns whether the plan now gives only rows that pass it. Either way,
 * no row that passes is lost.
 */
function pushInto(plan: Plan, filter: ColumnFilter, values: readonly unknown[]): boolean {
  if (!provides(plan, filter.column)) return false;
  switch (plan.kind) {
    case 'scan':
      return pushIntoScan(plan, filter, values);
    case 'project':
    case 'filter':
    case 'sort':
    case 'unnest':
      return pushInto(plan.input, filter, values);
    case 'aggregate':
      return !plan.sets && pushInto(plan.input, filter, values);
    case 'join':
      return pushIntoJoin(plan, filter, values);
    case 'set-operation': {
      const position = plan.columns.findIndex(({ sql }) => sql === filter.column);
      return plan.inputs
        .map((input) => pushInto(input.plan, { ...filter, column: input.values[position]!.sql }, values))
        .every(Boolean);
    }
    default:
      return false;
  }
}

function pushIntoJoin(join: Join, filter: ColumnFilter, values: readonly unknown[]): boolean {
  const [side, other] = provides(join.left, filter.column)
    ? (['left', 'right'] as const)
    : (['right', 'left'] as const);
  const isNullSupplying = join.type === 'full' || join.type === other;
  // Filtering the null-supplying side of an outer join makes more rows of nulls, and only IS NULL would let
  // those through.
  if (isNullSupplying && filter.op === 'isnull') return false;
  // The filter also applies to a column that the join equates with this one, since rows that fail it there can
  // match no row that passes it here.
  if (!isNullSupplying && filter.op !== 'isnull') {
    for (const { predicate } of join.conditions) {
      if (predicate?.op !== '=' || !predicate.operands.some(({ sql }) => sql === filter.column)) continue;
      const equated = predicate.operands.find(({ sql }) => sql !== filter.column);
      if (equated) pushInto(join[other], { ...filter, column: equated.sql }, values);
    }
  }
  return pushInto(join[side], filter, values) && !isNullSupplying;
}

function pushIntoScan(
  { source, cells, where }: Scan,
  { column: name, op, order }: ColumnFilter,
  values: readonly unknown[],
): boolean {
  const { column, time } = cells.get(name)!;
  if (time || !source.pushdown || !canPush(column)) return false;
  if (op in OPERATORS && order !== spelledKind(column.type)) return false;
  const stored = values.flatMap((value) => equalStoredValues(column.type, value));
  let entry: [string, unknown];
  if (op === 'isnull' || op === 'isnotnull') entry = [op === 'isnull' ? 'eq' : 'ne', null];
  else if (op === 'in') entry = stored.length === 1 ? ['eq', stored[0]] : ['in', stored];
  else entry = [OPERATORS[op], stored[0]];

  const [operator, operand] = entry;
  const operators = where.get(column.name) ?? {};
  // Spark takes all NaNs as equal whatever their bits, so NaN is not pushed. A range's bound must be one stored value,
  // which 0.0 is not. An address counts as one, as it is ordered by its plain form.
  const isOneValue = stored.length === 1 || (order === 'inet' && stored.length > 0);
  if (operator in operators || stored.some(Number.isNaN) || (op in OPERATORS && !isOneValue)) return false;
  where.set(column.name, { ...operators, [operator]: operand });
  return true;
}
