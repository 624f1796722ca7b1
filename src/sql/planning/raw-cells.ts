// A value in SQL can have lost something: a decimal its scale, an absent collection its absence, an address its form.
// So a column that an INSERT passes on untouched has its stored bytes travel beside it.
import { type CqlType, sharesEncoding } from '../../protocol/index.js';
import { type Column, type Expr, freshColumn, isColumn, nullOf } from '../typing/expr.js';
import { BINARY } from '../typing/sql-type.js';
import { inputsOf, type Plan, provides, type SetOperation, withInputs } from './plan.js';

export interface RawCells {
  readonly plan: Plan;
  /** A raw cell, or null in a row whose value does not come from a table. */
  readonly raw: Column;
  /** Whether the value is null wherever `raw` is, so that it is not needed. */
  readonly isComplete: boolean;
}

/** Adds to a plan the raw cells behind a value, if it is a stored column whose bytes are a value of `type` too. */
export function withRawCells(plan: Plan, value: Expr, type: CqlType): RawCells | undefined {
  if (!isColumn(value)) return undefined;
  if (plan.kind === 'set-operation') return throughSetOperation(plan, value, type);
  if (plan.kind === 'scan') {
    const { column, time } = plan.cells.get(value.sql)!;
    if (time || !sharesEncoding(column.type, type)) return undefined;
    const raw = freshColumn(BINARY);
    plan.cells.set(raw.sql, { column, isRaw: true });
    return { plan, raw, isComplete: true };
  }

  if (plan.kind === 'project') {
    const passes = plan.items.find(({ column }) => column.sql === value.sql)?.passes;
    if (passes) return throughItem(plan, passes, type);
  }

  const input = inputsOf(plan).find((each) => provides(each, value.sql));
  const below = input && withRawCells(input, value, type);
  if (!below) return undefined;
  const step = withInputs(
    plan,
    inputsOf(plan).map((each) => (each === input ? below.plan : each)),
  );
  if (step.kind !== 'aggregate') return { ...below, plan: step };
  const raw = freshColumn(BINARY);
  const any = `min(${below.raw.sql})`;
  const sql = step.sets ? `CASE WHEN GROUPING(${value.sql}) = 0 THEN ${any} END` : any;
  return { ...below, plan: { ...step, items: [...step.items, { column: raw, sql }] }, raw };
}

function throughItem(
  plan: Extract<Plan, { kind: 'project' | 'window' }>,
  passes: readonly Column[],
  type: CqlType,
): RawCells | undefined {
  let { input } = plan;
  const sides = passes.map((column) => {
    const side = provides(input, column.sql) ? withRawCells(input, column, type) : undefined;
    input = side?.plan ?? input;
    return side;
  });
  const raws = sides.flatMap((side) => side?.raw.sql ?? []);
  if (raws.length === 0) return undefined;
  const raw = freshColumn(BINARY);
  const items = [...plan.items, { column: raw, sql: `coalesce(${raws.join(', ')})` }];
  return { plan: { ...plan, input, items }, raw, isComplete: sides.every((side) => side?.isComplete) };
}

function throughSetOperation(plan: SetOperation, value: Column, type: CqlType): RawCells | undefined {
  const position = plan.columns.findIndex(({ sql }) => sql === value.sql);
  const sides = plan.inputs.map((input) => withRawCells(input.plan, input.values[position]!, type));
  if (!sides.some(Boolean)) return undefined;
  const raw = freshColumn(BINARY);
  const inputs = plan.inputs.map((input, i) => ({
    plan: sides[i]?.plan ?? input.plan,
    values: [...input.values, sides[i]?.raw ?? nullOf(BINARY)],
  }));
  return {
    plan: { ...plan, inputs, columns: [...plan.columns, raw], carried: (plan.carried ?? 0) + 1 },
    raw,
    isComplete: sides.every((side) => side?.isComplete),
  };
}
