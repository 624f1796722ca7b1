import { invalid } from '../sql-error.js';
import { implicitCast } from '../typing/coercion.js';
import { type Expr, typed } from '../typing/expr.js';
import type { SimpleKind, SqlType } from '../typing/sql-type.js';

export interface Call {
  readonly name: string;
}

export interface ScalarCall extends Call {
  /** The name of each argument that has one: that of its column, or its alias. */
  readonly names: readonly (string | undefined)[];
  /** When the statement began, in milliseconds. */
  readonly now: number;
}

export interface AggregateCall extends Call {
  /** Calls one of DuckDB's aggregates with the query's DISTINCT, FILTER and OVER, and on those rows for which `only` holds. */
  readonly apply: (engineName: string, operands: string, only?: string) => string;
  readonly distinct: boolean;
  readonly ignoreNulls: boolean;
  readonly isWindowed: boolean;
}

export interface Lambda {
  readonly arity: number;
  /** Resolves the body for parameters of these types. `parameters` are their names in its SQL. */
  bind(...types: SqlType[]): { readonly parameters: readonly string[]; readonly body: Expr };
}

export interface Scalar {
  readonly kind: 'scalar';
  /** Whether each call gives a new value, as `rand()` does. */
  readonly isRandom?: boolean;
  build(args: readonly Expr[], call: ScalarCall): Expr;
}

export interface Aggregation {
  /** A function of kind `window` needs an OVER with an ORDER BY. */
  readonly kind: 'aggregate' | 'window';
  readonly takesIgnoreNulls?: boolean;
  /** Whether a function of kind `window` accepts a frame. An aggregate always does. */
  readonly takesFrame?: boolean;
  build(args: readonly Expr[], call: AggregateCall): Expr;
}

export interface HigherOrder {
  readonly kind: 'higher-order';
  build(args: readonly (Expr | Lambda)[], call: Call): Expr;
}

export interface Generator {
  readonly kind: 'generator';
  /** Whether an empty or null array still gives one row, of nulls. */
  readonly outer: boolean;
  /** A row is made of each element of `array`. `position` counts from 0. */
  build(
    args: readonly Expr[],
    call: Call,
  ): {
    readonly array: Expr;
    readonly outputs: (
      element: Expr,
      position: Expr,
    ) => readonly { readonly name: string; readonly value: Expr }[];
  };
}

/** How one of Spark's functions or operators is typed, and translated to DuckDB's SQL. */
export type Definition = Scalar | Aggregation | HigherOrder | Generator;

/** Functions by name. A key may hold several names, separated by spaces. */
export type Definitions = Readonly<Record<string, Definition>>;

/** An argument is converted to its parameter's type as Spark would. Those with `?` may be left out. */
export type Parameter = SimpleKind | 'any' | `${SimpleKind | 'any'}?`;

export function checkCount(args: readonly unknown[], { name }: Call, min: number, max = min): void {
  if (args.length >= min && args.length <= max) return;
  const expected = min === max ? min : max === Infinity ? `${min} or more` : `${min} to ${max}`;
  invalid(`${name}() takes ${expected} ${max === 1 ? 'argument' : 'arguments'}, not ${args.length}.`);
}

export function bindArguments(args: readonly Expr[], call: Call, parameters: readonly Parameter[]): Expr[] {
  checkCount(args, call, parameters.filter((each) => !each.endsWith('?')).length, parameters.length);
  return args.map((arg, i) => {
    const kind = parameters[i]!.replace('?', '') as SimpleKind | 'any';
    return kind === 'any' ? arg : implicitCast(arg, { kind }, `Argument ${i + 1} of ${call.name}()`);
  });
}

export function scalar(build: Scalar['build']): Scalar {
  return { kind: 'scalar', build };
}

/** Defines a function with fixed types. The `sql` callback gets the SQL of each argument that was given. */
export function simple(
  parameters: readonly Parameter[],
  result: SqlType,
  sql: (...args: string[]) => string,
): Scalar {
  return scalar((args, call) =>
    typed(result, sql(...bindArguments(args, call, parameters).map((arg) => arg.sql))),
  );
}
