import type { Expr } from '../../typing/expr.js';
import { type AggregateCall, type Aggregation, bindArguments, type Parameter } from '../definition.js';

/** Defines an aggregate that checks its number of arguments, and casts them to the types of its parameters. */
export function aggregate(
  parameters: readonly Parameter[],
  build: (call: AggregateCall, ...args: Expr[]) => Expr,
): Aggregation {
  return { kind: 'aggregate', build: (args, call) => build(call, ...bindArguments(args, call, parameters)) };
}
