import type { CassandraTable, Cell, EngineTable, Plan, Projection, Scan } from '../planning/plan.js';
import type { Query } from '../syntax/tree.js';
import type { Expr } from '../typing/expr.js';
import type { Attribute, OuterScope } from './scope.js';

/** A temporary view, with the names of its tables as they were resolved when it was created. */
export interface View {
  readonly kind: 'view';
  readonly query: Query;
  readonly columns: readonly string[] | undefined;
  readonly tables: TableResolver;
}

/** The table that a name in FROM refers to, and the full name that qualifies its columns. */
export interface NamedTable {
  readonly name: readonly string[];
  readonly source: CassandraTable | EngineTable | View;
}

/** Throws if there is no such table. */
export type TableResolver = (parts: readonly string[]) => NamedTable;

/** The state that the analysis of one statement shares among all its clauses and subqueries. */
export interface StatementState {
  readonly subqueries: Map<string, Projection>;
  /** The scan and the cell behind each column that comes straight from Cassandra, by the column's name. */
  readonly origins: Map<string, Cell & { readonly scan: Scan }>;
  /** When the statement began, in milliseconds since 1970. */
  readonly now: number;
  parameter(key: string | number): Expr;
  relationCount: number;
  /** How many calls such as `rand()` have been met. */
  randomCalls: number;
}

export interface CommonTable {
  readonly query: Query;
  readonly columns: readonly string[] | undefined;
  readonly context: Context;
  isUsed?: boolean;
}

/** What names mean at one place in a statement. */
export interface Context {
  readonly statement: StatementState;
  readonly tables: TableResolver;
  /** The tables that WITH has defined, by their names in lower case. */
  readonly commonTables: ReadonlyMap<string, CommonTable>;
  readonly outerScope?: OuterScope;
  /** How many scalar subqueries enclose this place. */
  readonly depth: number;
}

/** A plan, and the names of its columns. */
export interface AnalyzedRelation {
  readonly plan: Plan;
  readonly attributes: readonly Attribute[];
}
