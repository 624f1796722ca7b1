import { callByName } from '../functions/index.js';
import { filtered, type Projection } from '../planning/plan.js';
import { invalid, unsupported } from '../sql-error.js';
import type { NodeOf } from '../syntax/tree.js';
import { isAtomic } from '../typing/cast-rules.js';
import { comparable, unify } from '../typing/coercion.js';
import { type Expr, freshName, namesIn, type SubqueryTest } from '../typing/expr.js';
import { commonSpelling, spelledAlike } from '../typing/spelled-values.js';
import { BOOLEAN, contains } from '../typing/sql-type.js';
import type { AnalyzedRelation } from './context.js';
import { analyzeQuery } from './query.js';
import type { Resolver } from './resolver.js';

// Each further level of scalar subqueries can take DuckDB four times as long to plan, and planning cannot be cancelled.
const MAX_DEPTH = 8;

interface AnalyzedSubquery extends AnalyzedRelation {
  /** The outer columns that it uses. */
  readonly references: readonly string[];
}

/** A query inside an expression. */
export function resolveSubquery(node: NodeOf<'subquery'>, resolver: Resolver): Expr {
  const { use, value } = node;
  const subquery = analyzeSubquery(node, resolver);
  const { plan, attributes, references } = subquery;
  if (use === 'exists') {
    const { name, sql } = register(resolver, { plan, values: [] }, references);
    return membership(test(`(EXISTS ${sql})`, 'semi', name), () => test(`(NOT EXISTS ${sql})`, 'anti', name));
  }

  const parts = value?.kind === 'call' && value.name === 'struct' ? value.args : [value];
  if (attributes.length !== parts.length) {
    invalid(
      `The subquery must have ${parts.length === 1 ? 'one column' : `${parts.length} columns`}, and has ${attributes.length}.`,
    );
  }
  const { column } = attributes[0]!;
  if (!value) {
    const { sql } = register(resolver, { plan, values: [column] }, references);
    return { type: column.type, ...commonSpelling(column), sql };
  }

  const sought = parts.map((part) => resolver.resolve(part!));
  const pairs = pairsOf(sought, subquery);
  const [own, candidates] = pairs[0]!;
  if (pairs.length === 1 && isAtomic(own.type)) {
    const { name, sql } = register(resolver, { plan, values: [candidates] }, references);
    const found = `(${own.sql} IN ${sql})`;
    return membership(test(`(${found} IS TRUE)`, 'semi', name, callByName('=', own, candidates)), () => ({
      type: BOOLEAN,
      sql: `(${found} IS FALSE)`,
    }));
  }

  if (pairs.some(([{ type }]) => contains(type, 'null'))) unsupported('A NULL without a type in this IN');
  const matching = (rows: AnalyzedSubquery, isMatch: (isEqual: Expr) => Expr): Registered => {
    const conditions = pairsOf(sought, rows).map((pair) => isMatch(callByName('=', ...pair)));
    const uses = [...rows.references, ...sought.flatMap(({ sql }) => namesIn(sql, 'c'))];
    return register(resolver, { plan: filtered(rows.plan, conditions), values: [] }, uses);
  };
  const { name, sql } = matching(subquery, (isEqual) => isEqual);
  return membership(test(`(EXISTS ${sql})`, 'semi', name), () => {
    // NOT IN has a plan of its own, as planning changes that of IN.
    const unsure = matching(analyzeSubquery(node, resolver), (isEqual) => ({
      type: BOOLEAN,
      sql: `(${isEqual.sql} IS NOT FALSE)`,
    }));
    return { type: BOOLEAN, sql: `(NOT EXISTS ${unsure.sql})` };
  });
}

function analyzeSubquery({ use, query }: NodeOf<'subquery'>, resolver: Resolver): AnalyzedSubquery {
  const { context } = resolver;
  const outerScope = { ...resolver.outerScope(), isPredicate: use !== 'value' };
  const depth = context.depth + Number(use === 'value');
  if (depth > MAX_DEPTH) unsupported(`Nesting more than ${MAX_DEPTH} subqueries that give one value`);
  const rows = analyzeQuery({ ...context, outerScope, depth }, query);
  return { ...rows, references: [...outerScope.references] };
}

interface Registered {
  readonly name: string;
  readonly sql: string;
}

function register({ context }: Resolver, rows: Projection, outerColumns: readonly string[]): Registered {
  const name = freshName('q');
  context.statement.subqueries.set(name, rows);
  // The SQL comment lists the outer columns that the subquery needs, so that `namesIn` finds them.
  return { name, sql: `(${name} /* ${outerColumns.join(' ')} */)` };
}

function pairsOf(sought: readonly Expr[], { attributes }: AnalyzedRelation): [Expr, Expr][] {
  return sought.map((value, i) => {
    const sides = unify([value, attributes[i]!.column], 'The two sides of IN');
    return spelledAlike(sides.map(comparable) as [Expr, Expr]);
  });
}

function test(sql: string, op: SubqueryTest['op'], subquery: string, ...operands: Expr[]): Expr {
  return { type: BOOLEAN, sql, predicate: { op, subquery, operands } };
}

/** Spark rewrites both IN and NOT IN as joins, so both are false where standard SQL gives null. */
function membership(isIn: Expr, isNotIn: () => Expr): Expr {
  const positive: Expr = { ...isIn, negate: () => ({ ...isNotIn(), negate: () => positive }) };
  return positive;
}
