import { callByName } from '../functions/index.js';
import { type ComputedColumn, conjunctsOf, type Join, type Plan, provides } from '../planning/plan.js';
import { invalid } from '../sql-error.js';
import type { RelationOf } from '../syntax/tree.js';
import { type Expr, freshColumn, namesIn } from '../typing/expr.js';
import { commonSpelling } from '../typing/spelled-values.js';
import type { AnalyzedRelation, Context } from './context.js';
import { analyzeRelation } from './relations.js';
import { Resolver } from './resolver.js';
import { type Attribute, findAttribute, isSameName, unknownColumn } from './scope.js';

export function analyzeJoin(context: Context, node: RelationOf<'join'>): AnalyzedRelation {
  const { type, using } = node;
  const [left, right] = [analyzeRelation(context, node.left), analyzeRelation(context, node.right)];
  const both = [...left.attributes, ...right.attributes];
  const filtersLeft = type === 'semi' || type === 'anti';
  const step = { kind: 'join', type, left: left.plan, right: right.plan } as const;
  if (!using) {
    const conditions = conditionsOf(context, node, left, right);
    const plan = { ...step, conditions };
    return {
      plan: type === 'inner' ? plan : pushSubqueriesIntoSides(plan),
      attributes: filtersLeft ? left.attributes : both,
    };
  }

  const isShared = ({ name, isHidden }: Attribute): boolean =>
    !isHidden && right.attributes.some((each) => !each.isHidden && isSameName(each.name, name));
  const names = using === 'natural' ? left.attributes.filter(isShared).map(({ name }) => name) : using;
  const pairs = names.map((name): [Attribute, Attribute] => [
    usingAttribute(left, name),
    usingAttribute(right, name),
  ]);
  const plan = { ...step, conditions: pairs.map(([a, b]) => callByName('=', a.column, b.column)) };
  const items: ComputedColumn[] = [];
  const merged = pairs.map(([a, b]): Attribute => {
    if (type !== 'full') return type === 'right' ? b : a;
    const { type: common, sql } = callByName('coalesce', a.column, b.column);
    const column = { ...freshColumn(common), ...commonSpelling(a.column, b.column) };
    items.push({ column, sql, passes: [a.column, b.column] });
    return { name: a.name, qualifier: [], column };
  });
  const others = (filtersLeft ? left.attributes : both).filter((each) => !merged.includes(each));
  const attributes = [
    ...merged,
    ...others.map((each) => (pairs.flat().includes(each) ? { ...each, isHidden: true } : each)),
  ];
  return { plan: items.length > 0 ? { kind: 'project', input: plan, items } : plan, attributes };
}

function usingAttribute({ attributes }: AnalyzedRelation, name: string): Attribute {
  const { column } = findAttribute(attributes, [name]) ?? unknownColumn([name], attributes);
  return attributes.find((each) => each.column === column && isSameName(each.name, name))!;
}

/**
 * DuckDB supports few subqueries in the ON of a join that is not an inner one. So a condition that has a
 * subquery, and uses only one side, becomes a column of that side.
 */
function pushSubqueriesIntoSides(step: Join): Join {
  const sides = { left: step.left, right: step.right };
  const conditions = step.conditions.map((condition) => {
    const { type, sql } = condition;
    if (namesIn(sql, 'q').length === 0) return condition;
    const uses = (side: Plan): boolean => namesIn(sql, 'c').some((name) => provides(side, name));
    if (uses(step.left) && uses(step.right)) return condition;
    const side = uses(step.left) ? 'left' : 'right';
    const column = freshColumn(type);
    sides[side] = { kind: 'project', input: sides[side], items: [{ column, sql }] };
    return column;
  });
  return { ...step, ...sides, conditions };
}

export function analyzeLateralJoin(context: Context, node: RelationOf<'join'>): AnalyzedRelation {
  const { type } = node;
  if (node.using || (type !== 'inner' && type !== 'left')) {
    invalid('A LATERAL join is an inner, cross or left one, without USING or NATURAL.');
  }
  const left = analyzeRelation(context, node.left);
  const outerScope = new Resolver(context, left, { clause: 'in FROM' }).outerScope();
  const inner = analyzeRelation({ ...context, outerScope }, node.right);
  // The right side may select a column of the left. That needs a copy, which is null where nothing matches.
  const items = inner.attributes.map((each) => ({
    ...each,
    column: { ...freshColumn(each.column.type), ...commonSpelling(each.column) },
    sql: each.column.sql,
    passes: [each.column],
  }));
  const right: AnalyzedRelation = { plan: { kind: 'project', input: inner.plan, items }, attributes: items };
  const conditions = conditionsOf(context, node, left, right);
  // DuckDB accepts no ON for an outer lateral join. A filter on the right side has the same effect.
  const lateral = [...outerScope.references, ...conditions.flatMap(({ sql }) => namesIn(sql, 'c'))];
  return {
    plan: {
      kind: 'join',
      type,
      left: left.plan,
      right: { kind: 'filter', input: right.plan, conditions },
      conditions: [],
      lateral,
    },
    attributes: [...left.attributes, ...right.attributes],
  };
}

function conditionsOf(
  context: Context,
  { on }: RelationOf<'join'>,
  left: AnalyzedRelation,
  right: AnalyzedRelation,
): Expr[] {
  const input: AnalyzedRelation = {
    plan: { kind: 'join', type: 'inner', left: left.plan, right: right.plan, conditions: [] },
    attributes: [...left.attributes, ...right.attributes],
  };
  return on ? conjunctsOf(new Resolver(context, input, { clause: 'in ON' }).condition(on)) : [];
}
