import type { Cell, EngineTable, Plan, Scan, CassandraTable, Subquery } from '../planning/plan.js';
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

/** What a name in FROM stands for, and the full name that qualifies its columns. */
export interface NamedTable {
  readonly name: readonly string[];
  readonly source: CassandraTable | EngineTable | View;
}

/** Throws if there is no such table. */
export type TableResolver = (parts: readonly string[]) => NamedTable;

/** What all parts of one statement share. */
export interface StatementState {
  readonly subqueries: Map<string, Subquery>;
  /** By column, for those that come straight from Cassandra. */
  readonly origins: Map<string, Cell & { readonly scan: Scan }>;
  /** In milliseconds. */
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
  /** By their names in lower case. */
  readonly commonTables: ReadonlyMap<string, CommonTable>;
  readonly outerScope?: OuterScope;
  /** How many subqueries that give one value stand around this place. */
  readonly depth: number;
}

/** A plan, and the names of its columns. */
export interface AnalyzedRelation {
  readonly plan: Plan;
  readonly attributes: readonly Attribute[];
}
