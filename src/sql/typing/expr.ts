import { unsupported } from '../sql-error.js';
import { engineType, type SqlType } from './sql-type.js';

/** A resolved expression: its Spark type, and DuckDB SQL whose type is exactly `engineType(type)`. */
export interface Expr {
  readonly type: SqlType;
  /** Can stand as an operand without parentheses. */
  readonly sql: string;
  /** Present for a literal or a parameter. See `literal` for its form. */
  readonly constant?: { readonly value: string | number | bigint | boolean | Buffer | null };
  /** The same value in a narrower type, if this is a cast that loses nothing. */
  readonly narrower?: Expr;
  /** For a string that comes straight from a column of one of these CQL types, which decides what equals it. */
  readonly storedAs?: SpelledKind;
  /** Whether a range on such a string goes by its CQL type's order. */
  readonly hasStoredOrder?: boolean;
  /** The structure of a condition, which push-down and direct joins inspect. */
  readonly predicate?: Predicate;
  /** Gives the negation of a condition for which SQL's NOT would be wrong, such as IN with a subquery. */
  readonly negate?: () => Expr;
}

/** The CQL types that are strings in SQL, and have an order and other spellings of their own. */
export type SpelledKind = 'uuid' | 'timeuuid' | 'inet';

export type Comparison = '=' | '<' | '<=' | '>' | '>=';

/** The operands of a comparison have one type. `in` compares the first with each of the others. */
export type Predicate =
  | { readonly op: 'and' | 'or' | 'in' | 'isnull' | 'isnotnull'; readonly operands: readonly Expr[] }
  | { readonly op: Comparison; readonly operands: readonly [Expr, Expr] }
  | SubqueryTest;

/** Whether the subquery has a row (`semi`), or has none (`anti`), for which all the `operands` hold. */
export interface SubqueryTest {
  readonly op: 'semi' | 'anti';
  readonly subquery: string;
  readonly operands: readonly Expr[];
}

// Every generated name contains this character, and `stringSql` keeps it out of the user's text. So the
// columns, subqueries and UDFs that an expression uses can be found by searching its SQL.
const MARK = '\u0001';
const MARKED = new RegExp(`${MARK}([a-z])(\\d+)`, 'g');

/**
 * The kinds of generated name: `c` for a column, `q` for a subquery, `f` for a UDF, `t` for a staged table, and
 * `v` for a variable such as a lambda's parameter.
 */
export type Namespace = 'c' | 'q' | 'f' | 't' | 'v';

let lastId = 0;

/** A name that nothing else has. */
export function freshName(namespace: Namespace): string {
  return `"${MARK}${namespace}${++lastId}"`;
}

export function namesIn(sql: string, namespace: Namespace): string[] {
  const found = [...sql.matchAll(MARKED)].filter((match) => match[1] === namespace);
  return [...new Set(found.map((match) => `"${match[0]}"`))];
}

/** Whether two pieces of SQL differ in nothing but the names of their lambdas' parameters. */
export function isSameSql(a: string, b: string): boolean {
  const numbered = (sql: string): string => {
    const seen = new Map<string, number>();
    return sql.replace(MARKED, (name, namespace) => {
      if (namespace !== 'v') return name;
      if (!seen.has(name)) seen.set(name, seen.size);
      return `${MARK}v${seen.get(name)!}`;
    });
  };
  return a === b || (a.includes(`${MARK}v`) && b.includes(`${MARK}v`) && numbered(a) === numbered(b));
}

/** A column of a plan is known by its SQL, which is its name. */
export type Column = Expr;

export function freshColumn(type: SqlType): Column {
  return { type, sql: freshName('c') };
}

export function isColumn({ sql }: Expr): boolean {
  return sql.startsWith(`"${MARK}c`) && sql.indexOf('"', 1) === sql.length - 1;
}

/** Whether it has the same value in every row. */
export function isConstant({ sql }: Expr): boolean {
  return !sql.includes(`${MARK}c`) && !sql.includes(`${MARK}q`);
}

export function stringSql(text: string): string {
  if (!text.isWellFormed()) unsupported('Text with half of a surrogate pair');
  const quoted = `'${text.replaceAll("'", "''")}'`;
  const spliced = quoted.replaceAll('\0', "' || chr(0) || '").replaceAll(MARK, "' || chr(1) || '");
  return spliced === quoted ? quoted : `(${spliced})`;
}

export function typed(type: SqlType, sql: string): Expr {
  return { type, sql: `CAST(${sql} AS ${engineType(type)})` };
}

export function nullOf(type: SqlType): Expr {
  return { ...typed(type, 'NULL'), constant: { value: null } };
}

// Longer SQL is bound once instead of repeated, because nested calls would double it at each level.
const SHORT_SQL = 120;

/**
 * Builds SQL that uses its operands more than once. Long operands are bound to a lambda's parameter, and so are
 * subqueries, because `build` may put them inside a lambda, where DuckDB allows none.
 */
export function bindOnce(operands: readonly string[], build: (...operands: string[]) => string): string {
  if (operands.every((sql) => sql.length <= SHORT_SQL && !sql.includes(`${MARK}q`))) {
    return build(...operands);
  }
  const bound = freshName('v');
  const fields = operands.map((sql, i) => `v${i} := ${sql}`).join(', ');
  return `list_transform([struct_pack(${fields})], lambda ${bound}: ${build(...operands.map((_, i) => `struct_extract(${bound}, 'v${i}')`))})[1]`;
}
