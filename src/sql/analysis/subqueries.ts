import { callByName } from '../functions/index.js';
import type { Plan } from '../planning/plan.js';
import { invalid, unsupported } from '../sql-error.js';
import type { NodeOf } from '../syntax/tree.js';
import { isAtomic } from '../typing/cast-rules.js';
import { comparable, unify } from '../typing/coercion.js';
import { type Expr, freshName, namesIn } from '../typing/expr.js';
import { BOOLEAN, contains } from '../typing/sql-type.js';
import { analyzeQuery } from './query.js';
import type { Resolver } from './resolver.js';

// Each further level of scalar subqueries can take DuckDB four times as long to plan, and planning cannot be cancelled.
const MAX_DEPTH = 8;

/** A query inside an expression. */
export function resolveSubquery({ use, query, value }: NodeOf<'subquery'>, resolver: Resolver): Expr {
  const { context } = resolver;
  const outerScope = { ...resolver.outerScope(), isPredicate: use !== 'value' };
  const { references } = outerScope;
  const depth = context.depth + Number(use === 'value');
  if (depth > MAX_DEPTH) unsupported(`Nesting more than ${MAX_DEPTH} subqueries that give one value`);
  const { plan, attributes } = analyzeQuery({ ...context, outerScope, depth }, query);

  const register = (rows: Plan, values: Expr[], uses = [...references]): string => {
    const name = freshName('q');
    context.statement.subqueries.set(name, { plan: rows, values, isCorrelated: uses.length > 0 });
    // The SQL comment lists the outer columns that the subquery needs, so that `namesIn` finds them.
    return `(${name} /* ${uses.join(' ')} */)`;
  };
  if (use === 'exists') return { type: BOOLEAN, sql: `(EXISTS ${register(plan, [])})` };

  const parts = value?.kind === 'call' && value.name === 'struct' ? value.args : [value];
  if (attributes.length !== parts.length) {
    invalid(
      `The subquery must have ${parts.length === 1 ? 'one column' : `${parts.length} columns`}, and has ${attributes.length}.`,
    );
  }
  const { column } = attributes[0]!;
  if (!value) return { type: column.type, sql: register(plan, [column]) };

  const pairs = parts.map((part, i) => {
    const sides = unify([resolver.resolve(part!), attributes[i]!.column], 'The two sides of IN');
    return sides.map(comparable) as [Expr, Expr];
  });
  const [sought, candidates] = pairs[0]!;
  if (pairs.length === 1 && isAtomic(sought.type)) {
    const found = `(${sought.sql} IN ${register(plan, [candidates])})`;
    return membership(`(${found} IS TRUE)`, () => `(${found} IS FALSE)`);
  }

  if (pairs.some(([{ type }]) => contains(type, 'null'))) unsupported('A NULL without a type in this IN');
  const exists = (test: string): string => {
    // These conditions have no `predicate`, so push-down does not change the plan that IN and NOT IN share.
    const conditions = pairs.map((pair) => ({
      type: BOOLEAN,
      sql: `(${callByName('=', ...pair).sql}${test})`,
    }));
    const uses = [...references, ...pairs.flatMap(([own]) => namesIn(own.sql, 'c'))];
    return `(EXISTS ${register({ kind: 'filter', input: plan, conditions }, [], uses)})`;
  };
  return membership(exists(''), () => `(NOT ${exists(' IS NOT FALSE')})`);
}

/** Spark rewrites both IN and NOT IN as joins, so both are false where standard SQL gives null. */
function membership(isIn: string, isNotIn: () => string): Expr {
  const test: Expr = {
    type: BOOLEAN,
    sql: isIn,
    negate: () => ({ type: BOOLEAN, sql: isNotIn(), negate: () => test }),
  };
  return test;
}
