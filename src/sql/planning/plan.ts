// The logical plan: a query as a tree of steps. Every column has a unique name, so a step can pass on any
// column of its input. A `project` only adds columns, and the compiler prunes the unused ones.
import type { Table } from '../../client/index.js';
import type { ColumnSchema, TableSchema } from '../../cluster/index.js';
import type { JoinType } from '../syntax/tree.js';
import type { Column, Expr } from '../typing/expr.js';
import type { SqlType } from '../typing/sql-type.js';

/** A table of Cassandra's, with the options that apply to it. */
export interface CassandraTable {
  readonly kind: 'cassandra';
  readonly table: Table;
  readonly schema: TableSchema;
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
}

export interface ComputedColumn {
  readonly column: Column;
  readonly sql: string;
}

export interface Scan {
  readonly kind: 'scan';
  readonly source: CassandraTable;
  readonly cells: Map<string, Cell>;
  /** The reader's filters, by column. Planning fills in this, `limit` and `lookup`. */
  readonly where: Map<string, Record<string, unknown>>;
  limit?: number;
  /**
   * Set for a direct join. `values` has the SQL, over the rows of `keys`, for each partition key column that
   * `where` leaves open. If `isOptional`, the table is scanned instead when there are too many keys.
   */
  lookup?: {
    readonly keys: Materialize;
    readonly values: ReadonlyMap<string, string>;
    readonly isOptional: boolean;
  };
}

/** A step whose rows are computed once, and kept in a DuckDB table. */
export interface Materialize {
  readonly kind: 'materialize';
  readonly input: Plan;
}

export interface Join {
  readonly kind: 'join';
  readonly type: JoinType;
  left: Plan;
  right: Plan;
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
  | {
      readonly kind: 'set-operation';
      readonly operator: string;
      readonly inputs: readonly Projection[];
      readonly columns: readonly Column[];
    };

/** A list of expressions over the rows of a plan. */
export interface Projection {
  readonly plan: Plan;
  readonly values: readonly Expr[];
}

export interface Subquery extends Projection {
  /** Whether it uses a column of an outer query. */
  readonly isCorrelated: boolean;
}

/** A statement's plan. Expressions refer to `subqueries` by name. */
export interface QueryPlan extends Projection {
  readonly names: readonly string[];
  readonly subqueries: ReadonlyMap<string, Subquery>;
}

export function inputsOf(plan: Plan): readonly Plan[] {
  if ('input' in plan) return [plan.input];
  if (plan.kind === 'join') return [plan.left, plan.right];
  return plan.kind === 'set-operation' ? plan.inputs.map((each) => each.plan) : [];
}

export function* walkPlan(plan: Plan, below = inputsOf): Generator<Plan> {
  const pending = [plan];
  while (pending.length > 0) {
    const step = pending.pop()!;
    yield step;
    pending.push(...below(step));
  }
}

export function provides(plan: Plan, column: string): boolean {
  if ('items' in plan && plan.items.some((item) => item.column.sql === column)) return true;
  switch (plan.kind) {
    case 'scan':
      return plan.cells.has(column);
    case 'aggregate':
      return plan.keys.some(({ sql }) => sql === column);
    case 'set-operation':
      return plan.columns.some(({ sql }) => sql === column);
    case 'unnest':
      return column === plan.element.sql || column === plan.position.sql || provides(plan.input, column);
    default:
      return passThroughInputs(plan).some((input) => provides(input, column));
  }
}

/** The inputs whose columns are all visible in a step's output. */
export function passThroughInputs(plan: Plan): readonly Plan[] {
  if (plan.kind === 'aggregate' || plan.kind === 'set-operation') return [];
  return plan.kind === 'join' && (plan.type === 'semi' || plan.type === 'anti')
    ? [plan.left]
    : inputsOf(plan);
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
