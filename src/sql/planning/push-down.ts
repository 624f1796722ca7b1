// Hands to the reader the conditions and limits that it applies exactly as Spark would, and takes them out of the plan.
import { type Comparison, type Expr, isConstant, namesIn } from '../typing/expr.js';
import { canPush, columnUnder, narrowedSql, storedEquals } from './key-values.js';
import { type Join, type Plan, provides, type Scan, stepsOf } from './plan.js';

/** A condition on one column. `operands` is SQL for constants of the column's type. */
interface Test {
  readonly column: string;
  readonly op: Exclude<Comparison, '='> | 'in' | 'isnull' | 'isnotnull';
  readonly operands: readonly string[];
}

/** Gives the value of each piece of constant SQL. */
export type Evaluate = (constants: readonly string[]) => Promise<readonly unknown[]>;

const MIRRORED = { '=': '=', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;
const OPERATORS = { '<': 'lt', '<=': 'lte', '>': 'gt', '>=': 'gte' } as const;

export async function pushDown(roots: readonly Plan[], evaluate: Evaluate): Promise<void> {
  const steps = roots.flatMap((root) => [...stepsOf(root)]);
  for (const step of steps) if (step.kind === 'filter') moveIntoJoins(step);
  if (!steps.some((step) => step.kind === 'scan' && step.source.pushdown)) return;
  const filters = steps.filter((step) => 'conditions' in step);
  const tests = new Map(
    filters.flatMap(({ conditions }) =>
      conditions.map((condition) => [condition, testOf(condition)] as const),
    ),
  );
  const constants = [...new Set([...tests.values()].flatMap((test) => test?.operands ?? []))];
  const results = constants.length > 0 ? await evaluate(constants) : [];
  const values = new Map(constants.map((sql, i) => [sql, results[i]]));

  const offer = (plan: Plan, test: Test): boolean =>
    offerTo(
      plan,
      test,
      test.operands.map((sql) => values.get(sql)),
    );
  for (const step of filters) {
    step.conditions = step.conditions.filter((condition) => {
      const test = tests.get(condition);
      if (!test) return true;
      if (step.kind === 'filter') return !offer(step.input, test);
      // The rows of a side that the join preserves must be read even where ON fails.
      const side = provides(step.left, test.column) ? 'left' : 'right';
      if (isPreserved(step, side)) return true;
      return !offer(step[side], test);
    });
  }
  for (const step of steps) {
    if (step.kind !== 'limit' || step.limit === undefined) continue;
    const scan = bareScan(step.input);
    if (scan?.source.pushdown) scan.limit = step.limit + step.offset;
  }
}

/** Whether the join gives rows of this side that have no match. */
function isPreserved({ type }: Join, side: 'left' | 'right'): boolean {
  return type === 'full' || type === side || (type === 'anti' && side === 'left');
}

/** `FROM a, b WHERE a.k = b.k` is a join on that equality, which push-down and direct joins look for in the join. */
function moveIntoJoins(step: Plan & { kind: 'filter' }): void {
  const move = (plan: Plan, condition: Expr): boolean => {
    if (plan.kind === 'extend') return move(plan.input, condition);
    const uses = namesIn(condition.sql, 'c');
    if (
      plan.kind !== 'join' ||
      plan.type !== 'inner' ||
      plan.lateral ||
      !uses.every((name) => provides(plan, name))
    ) {
      return false;
    }
    const side = [plan.left, plan.right].find((each) => uses.every((name) => provides(each, name)));
    if (side) return move(side, condition);
    plan.conditions = [...plan.conditions, condition];
    return true;
  };
  step.conditions = step.conditions.filter(
    (each) => !(each.shape?.op === '=' && namesIn(each.sql, 'q').length === 0 && move(step.input, each)),
  );
}

/** The scan whose rows a plan has, all of them and in their order. */
export function bareScan(plan: Plan): Scan | undefined {
  if (plan.kind === 'extend' || (plan.kind === 'filter' && plan.conditions.length === 0)) {
    return bareScan(plan.input);
  }
  return plan.kind === 'scan' ? plan : undefined;
}

function testOf({ shape }: Expr): Test | undefined {
  if (!shape || shape.op === 'and') return undefined;
  if (shape.op === 'or') {
    const tests = shape.operands.map(testOf);
    const isList = tests.every((test) => test?.op === 'in' && test.column === tests[0]!.column);
    return isList ? { ...tests[0]!, operands: tests.flatMap((test) => test!.operands) } : undefined;
  }
  const isMirrored = shape.op in MIRRORED && isConstant(shape.operands[0]);
  const [subject, ...constants] = isMirrored ? shape.operands.toReversed() : shape.operands;
  const op = isMirrored ? MIRRORED[shape.op as Comparison] : shape.op;
  const column = columnUnder(subject!);
  if (!column || !constants.every(isConstant)) return undefined;
  return {
    column: column.sql,
    op: op === '=' ? 'in' : op,
    operands: constants.map((constant) => narrowedSql(constant, column)),
  };
}

/** Says whether the plan now gives only rows that pass the test. Either way, it still gives all that do. */
function offerTo(plan: Plan, test: Test, values: readonly unknown[]): boolean {
  if (!provides(plan, test.column)) return false;
  switch (plan.kind) {
    case 'scan':
      return accept(plan, test, values);
    case 'extend':
    case 'filter':
    case 'sort':
    case 'unnest':
      return offerTo(plan.input, test, values);
    case 'aggregate':
      return !plan.sets && offerTo(plan.input, test, values);
    case 'join':
      return offerToJoin(plan, test, values);
    case 'combine': {
      const position = plan.columns.findIndex(({ sql }) => sql === test.column);
      return plan.inputs
        .map((input) => offerTo(input.plan, { ...test, column: input.values[position]!.sql }, values))
        .every(Boolean);
    }
    default:
      return false;
  }
}

function offerToJoin(join: Join, test: Test, values: readonly unknown[]): boolean {
  const [side, other] = provides(join.left, test.column)
    ? (['left', 'right'] as const)
    : (['right', 'left'] as const);
  const isPadded = join.type === 'full' || join.type === other;
  // Fewer rows on a padded side give more rows of nulls, which only this test lets through.
  if (isPadded && test.op === 'isnull') return false;
  // What holds for a column holds for one that the join sets equal to it. Rows that fail could match none that pass.
  if (!isPadded && test.op !== 'isnull') {
    for (const { shape } of join.conditions) {
      if (shape?.op !== '=' || !shape.operands.some(({ sql }) => sql === test.column)) continue;
      const twin = shape.operands.find(({ sql }) => sql !== test.column);
      if (twin) offerTo(join[other], { ...test, column: twin.sql }, values);
    }
  }
  return offerTo(join[side], test, values) && !isPadded;
}

function accept(
  { source, cells, where }: Scan,
  { column: name, op }: Test,
  values: readonly unknown[],
): boolean {
  const { column, time } = cells.get(name)!;
  if (time || !source.pushdown || !canPush(column, op in OPERATORS)) return false;
  const stored = values.flatMap((value) => storedEquals(column.type, value));
  let entry: [string, unknown];
  if (op === 'isnull' || op === 'isnotnull') entry = [op === 'isnull' ? 'eq' : 'ne', null];
  else if (op === 'in') entry = stored.length === 1 ? ['eq', stored[0]] : ['in', stored];
  else entry = [OPERATORS[op], stored[0]];

  const [operator, operand] = entry;
  const operators = where.get(column.name) ?? {};
  // Every NaN is equal to Spark, whatever its bits. A bound must be one stored value.
  if (operator in operators || stored.some(Number.isNaN) || (op in OPERATORS && stored.length !== 1)) {
    return false;
  }
  where.set(column.name, { ...operators, [operator]: operand });
  return true;
}
