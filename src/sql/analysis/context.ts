import type { Cell, EngineTable, Plan, Scan, StoredTable, Subquery } from '../planning/plan.js';
import type { Query } from '../syntax/tree.js';
import type { Expr } from '../typing/expr.js';
import type { Attribute, Surroundings } from './scope.js';

/** A temporary view, with the names of its tables as they were resolved when it was created. */
export interface View {
  readonly kind: 'view';
  readonly query: Query;
  readonly columns: readonly string[] | undefined;
  readonly tables: Tables;
}

/** What a name in FROM stands for, and the full name that qualifies its columns. */
export interface NamedTable {
  readonly name: readonly string[];
  readonly source: StoredTable | EngineTable | View;
}

/** Throws if there is no such table. */
export type Tables = (parts: readonly string[]) => NamedTable;

/** What all parts of one statement share. */
export interface Statement {
  readonly subqueries: Map<string, Subquery>;
  /** By column, for those that come straight from Cassandra. */
  readonly origins: Map<string, Cell & { readonly scan: Scan }>;
  /** In milliseconds. */
  readonly now: number;
  parameter(key: string | number): Expr;
  relations: number;
  /** How many calls such as `rand()` have been met. */
  draws: number;
}

export interface CommonTable {
  readonly query: Query;
  readonly columns: readonly string[] | undefined;
  readonly context: Context;
  isUsed?: boolean;
}

/** What names mean at one place in a statement. */
export interface Context {
  readonly statement: Statement;
  readonly tables: Tables;
  /** By their names in lower case. */
  readonly commonTables: ReadonlyMap<string, CommonTable>;
  readonly surroundings?: Surroundings;
  /** How many subqueries that give one value stand around this place. */
  readonly depth: number;
}

/** A plan, and the names of its columns. */
export interface Rows {
  readonly plan: Plan;
  readonly attributes: readonly Attribute[];
}
