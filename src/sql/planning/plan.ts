// The logical plan: a query as a tree of steps. Every column has a unique name, so a step can pass on any
// column of its input. A `project` only adds columns, and the compiler prunes the unused ones.
import type { Table } from '../../client/index.js';
import type { ColumnSchema, TableSchema } from '../../cluster/index.js';
import type { JoinType } from '../syntax/tree.js';
import { type Column, type Expr, namesIn } from '../typing/expr.js';
import type { SqlType } from '../typing/sql-type.js';

/** A table of Cassandra's, with the options that apply to it. */
export interface CassandraTable {
  readonly kind: 'cassandra';
  readonly table: Table;
  readonly schema: TableSchema;
  /** Equal for uses that read the same table of the same catalog with the same options. */
  readonly identity: string;
  readonly pushdown: boolean;
  readonly directJoinSetting: 'auto' | 'on' | 'off';
  readonly directJoinSizeRatio: number;
}

/** Rows that DuckDB can read by itself: a file, or what was registered. */
export interface EngineTable {
  readonly kind: 'engine';
  /** What EXPLAIN calls it. */
  readonly label: string;
  /** What follows FROM. */
  readonly from: string;
  /** Each `sql` may use the columns of `from`, and has the engine's type for `type`. */
  readonly columns: readonly { readonly name: string; readonly type: SqlType; readonly sql: string }[];
  /** An estimate of its size. */
  readonly bytes: number;
}

export interface Cell {
  readonly column: ColumnSchema;
  readonly time?: 'ttl' | 'writetime';
  /** The cell's length and bytes as a blob, instead of its value in SQL. */
  readonly isRaw?: boolean;
}

export interface ComputedColumn {
  readonly column: Column;
  readonly sql: string;
  /** Set if it only passes on these columns: in each row, the first that comes from a row of its own table. */
  readonly passes?: readonly Column[];
}

export interface Scan {
  readonly kind: 'scan';
  readonly source: CassandraTable;
  readonly cells: Map<string, Cell>;
  /** The reader's filters, by column. Planning fills in this, `limit` and `lookup`. */
  readonly where: Map<string, Record<string, unknown>>;
  limit?: number;
  lookup?: Lookup;
}

/** Makes a scan a direct join. Its keys may include some that match nothing, because the join still follows. */
export interface Lookup {
  /** The keys are all combinations of a row from each part. */
  readonly parts: readonly KeyPart[];
  /** Whether the table may be scanned after all, if that is cheaper. */
  readonly isOptional: boolean;
}

export interface KeyPart {
  /** Made of steps that also stand elsewhere in the query, and whose rows are staged. */
  readonly plan: Plan;
  /** SQL over the rows of `plan`, by the name of a partition key column. */
  readonly values: ReadonlyMap<string, string>;
}

/** A step whose rows are computed once, and kept in a DuckDB table. */
export interface Materialize {
  readonly kind: 'materialize';
  readonly table: string;
  readonly input: Plan;
  /** A scan under this step, which stops once the step has this many rows. */
  readonly stop?: { readonly scan: Scan; readonly rows: number };
}

export interface Join {
  readonly kind: 'join';
  readonly type: JoinType;
  readonly left: Plan;
  readonly right: Plan;
  conditions: readonly Expr[];
  /** For a LATERAL join, the outer columns that `right` uses. */
  readonly lateral?: readonly string[];
}

export interface SortKey {
  readonly sql: string;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export type Plan =
  | Scan
  | Materialize
  | Join
  | {
      readonly kind: 'read';
      readonly label: string;
      readonly from: string;
      readonly items: readonly ComputedColumn[];
      readonly bytes: number;
    }
  | { readonly kind: 'project' | 'window'; readonly input: Plan; readonly items: readonly ComputedColumn[] }
  | { readonly kind: 'filter'; readonly input: Plan; conditions: readonly Expr[] }
  | {
      readonly kind: 'aggregate';
      readonly input: Plan;
      readonly keys: readonly Column[];
      readonly sets?: readonly (readonly string[])[];
      readonly items: readonly ComputedColumn[];
    }
  | {
      readonly kind: 'unnest';
      readonly input: Plan;
      readonly array: string;
      readonly outer: boolean;
      readonly element: Column;
      readonly position: Column;
    }
  | { readonly kind: 'sort'; readonly input: Plan; readonly keys: readonly SortKey[] }
  | {
      readonly kind: 'limit';
      readonly input: Plan;
      readonly limit: number | undefined;
      readonly offset: number;
    }
  | SetOperation;

export interface SetOperation {
  readonly kind: 'set-operation';
  readonly operator: string;
  readonly inputs: readonly Projection[];
  readonly columns: readonly Column[];
  /** The last so many columns are not compared. Each row of the result has them from one of its equals. */
  readonly carried?: number;
}

/** A list of expressions over the rows of a plan. */
export interface Projection {
  readonly plan: Plan;
  readonly values: readonly Expr[];
}

/** A statement's plan. Expressions refer to `subqueries` by name. */
export interface QueryPlan extends Projection {
  readonly names: readonly string[];
  readonly subqueries: ReadonlyMap<string, Projection>;
}

export function inputsOf(plan: Plan): readonly Plan[] {
  if ('input' in plan) return [plan.input];
  if (plan.kind === 'join') return [plan.left, plan.right];
  return plan.kind === 'set-operation' ? plan.inputs.map((each) => each.plan) : [];
}

/** The same step over other inputs. */
export function withInputs(plan: Plan, inputs: readonly Plan[]): Plan {
  if ('input' in plan) return { ...plan, input: inputs[0]! };
  if (plan.kind === 'join') return { ...plan, left: inputs[0]!, right: inputs[1]! };
  if (plan.kind !== 'set-operation') return plan;
  return { ...plan, inputs: plan.inputs.map((each, i) => ({ ...each, plan: inputs[i]! })) };
}

export function* walkPlan(plan: Plan): Generator<Plan> {
  const pending = [plan];
  while (pending.length > 0) {
    const step = pending.pop()!;
    yield step;
    pending.push(...inputsOf(step));
  }
}

/** The names of the columns that a step gives by itself, and does not pass on. */
function ownColumns(plan: Plan): string[] {
  const items = 'items' in plan ? plan.items.map(({ column }) => column.sql) : [];
  switch (plan.kind) {
    case 'scan':
      return [...plan.cells.keys()];
    case 'aggregate':
      return [...plan.keys.map(({ sql }) => sql), ...items];
    case 'set-operation':
      return plan.columns.map(({ sql }) => sql);
    case 'unnest':
      return [plan.element.sql, plan.position.sql];
    default:
      return items;
  }
}

export function provides(plan: Plan, column: string): boolean {
  return (
    ownColumns(plan).includes(column) || passThroughInputs(plan).some((input) => provides(input, column))
  );
}

/** The SQL of each expression that a step evaluates. */
export function expressionsOf(plan: Plan): string[] {
  return [
    ...('items' in plan ? plan.items : []),
    ...('conditions' in plan ? plan.conditions : []),
    ...('keys' in plan ? plan.keys : []),
    ...(plan.kind === 'unnest' ? [{ sql: plan.array }] : []),
    ...(plan.kind === 'set-operation' ? plan.inputs.flatMap(({ values }) => values) : []),
  ].map(({ sql }) => sql);
}

/** Whether a plan uses a column of an outer query, and so has no rows by itself. */
export function isCorrelated(plan: Plan): boolean {
  const steps = [...walkPlan(plan)];
  // A grouping key is given by a step below, unless it is an outer column.
  const known = new Set(
    steps.flatMap((step) => ownColumns(step.kind === 'aggregate' ? { ...step, keys: [] } : step)),
  );
  return steps.flatMap(expressionsOf).some((sql) => namesIn(sql, 'c').some((name) => !known.has(name)));
}

/** How often a query uses each subquery, at any depth. Analysis also leaves some that nothing uses. */
export function subqueryUses(query: QueryPlan): Map<string, number> {
  const uses = new Map<string, number>();
  const visit = ({ plan, values }: Projection): void => {
    const expressions = [...values.map(({ sql }) => sql), ...[...walkPlan(plan)].flatMap(expressionsOf)];
    for (const name of expressions.flatMap((sql) => namesIn(sql, 'q'))) {
      uses.set(name, (uses.get(name) ?? 0) + 1);
      if (uses.get(name) === 1) visit(query.subqueries.get(name)!);
    }
  };
  visit(query);
  return uses;
}

export const hasSubquery = ({ sql }: Expr): boolean => namesIn(sql, 'q').length > 0;

/** Whether all the columns that an expression uses are the plan's. */
export function isOver(plan: Plan, { sql }: Expr): boolean {
  return namesIn(sql, 'c').every((name) => provides(plan, name));
}

export function filtered(input: Plan, conditions: readonly Expr[]): Plan {
  return conditions.length > 0 ? { kind: 'filter', input, conditions } : input;
}

/** The inputs whose columns are all visible in a step's output. */
export function passThroughInputs(plan: Plan): readonly Plan[] {
  if (plan.kind === 'aggregate' || plan.kind === 'set-operation') return [];
  return plan.kind === 'join' && (plan.type === 'semi' || plan.type === 'anti')
    ? [plan.left]
    : inputsOf(plan);
}

export function isInnerJoin(plan: Plan): plan is Join & { readonly type: 'inner' } {
  return plan.kind === 'join' && plan.type === 'inner' && !plan.lateral;
}

/** Whether the join gives rows of this side that have no match. */
export function isPreserved({ type }: Join, side: 'left' | 'right'): boolean {
  return type === 'full' || type === side || (type === 'anti' && side === 'left');
}

export function conjunctsOf(condition: Expr): Expr[] {
  return condition.predicate?.op === 'and' ? condition.predicate.operands.flatMap(conjunctsOf) : [condition];
}

export function sortSql(keys: readonly SortKey[]): string {
  return keys
    .map(
      ({ sql, descending, nullsFirst }) =>
        `${sql} ${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`,
    )
    .join(', ');
}
