// The one table of functions. A name is in it only if test/sql/spark has its results from real Spark.
import { hint } from '../../near-match.js';
import { unsupported } from '../sql-error.js';
import type { Expr } from '../typing/expr.js';
import { AGGREGATES } from './aggregates/index.js';
import { COLLECTIONS } from './collections/index.js';
import { CONDITIONALS } from './conditionals.js';
import { DATES } from './dates/index.js';
import type { Definition, Scalar } from './definition.js';
import { MATHS } from './maths/index.js';
import { OPERATORS } from './operators.js';
import { RANDOM } from './random.js';
import { STRINGS } from './strings/index.js';
import { WINDOWS } from './windows.js';

export { type TimeWindow, timeWindowOf } from './dates/time-windows.js';
export type { Aggregation, Definition, Lambda } from './definition.js';

export const FUNCTIONS: ReadonlyMap<string, Definition> = new Map(
  [OPERATORS, CONDITIONALS, MATHS, RANDOM, STRINGS, DATES, COLLECTIONS, AGGREGATES, WINDOWS].flatMap(
    (group) =>
      Object.entries(group).flatMap(([names, definition]) =>
        names.split(' ').map((name) => [name, definition] as const),
      ),
  ),
);

export function findFunction(name: string): Definition {
  return (
    FUNCTIONS.get(name) ??
    unsupported(`The function ${name}()`, undefined, hint(name, FUNCTIONS.keys()).trim())
  );
}

/** Builds a call of a scalar function that analysis itself needs. */
export function callByName(name: string, ...args: Expr[]): Expr {
  return (findFunction(name) as Scalar).build(args, { name, names: [], now: 0 });
}
