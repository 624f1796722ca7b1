import { FUNCTIONS } from '../functions/index.js';
import type { ComputedColumn, Plan } from '../planning/plan.js';
import type { Node } from '../syntax/tree.js';
import { type Expr, freshColumn } from '../typing/expr.js';
import { someCall } from './aggregation.js';

export const hasRandomCall = (tree: unknown): boolean =>
  someCall(tree, ({ name }) => {
    const definition = FUNCTIONS.get(name);
    return definition?.kind === 'scalar' && definition.isRandom === true;
  });

/**
 * Pulls calls such as `rand()` out into columns. Left inside an expression, their SQL could be repeated or
 * folded, and would not be evaluated exactly once for each row.
 */
export class RandomColumns {
  readonly items: ComputedColumn[] = [];
  private readonly columns = new Map<Node, Expr>();

  readonly pullOutRandom = (call: Node, { type, sql }: Expr): Expr => {
    if (!this.columns.has(call)) {
      const column = freshColumn(type);
      this.columns.set(call, column);
      this.items.push({ column, sql });
    }
    return this.columns.get(call)!;
  };

  /** The new step shares `items`, so it also computes the calls that are pulled out later. */
  addTo(input: Plan): Plan {
    return { kind: 'project', input, items: this.items };
  }
}
