// Moves each condition down to the tables that it is about, and orders inner joins so that they connect.
import { type Expr, namesIn } from '../typing/expr.js';
import {
  filtered,
  hasSubquery,
  isInnerJoin,
  isOver,
  type Join,
  inputsOf,
  withInputs,
  type Plan,
  type Projection,
  provides,
} from './plan.js';
import { asSemiJoin } from './semi-joins.js';

/** Tables that inner joins combine, which they can do in any order. */
export interface JoinGroup {
  readonly relations: readonly Plan[];
  readonly conditions: readonly Expr[];
}

export function groupOf(plan: Plan): JoinGroup {
  if (!isInnerJoin(plan)) return { relations: [plan], conditions: [] };
  const sides = [groupOf(plan.left), groupOf(plan.right)];
  return {
    relations: sides.flatMap(({ relations }) => relations),
    conditions: [...sides.flatMap(({ conditions }) => conditions), ...plan.conditions],
  };
}

/** The relations whose columns an expression uses. */
export function relationsUnder({ sql }: Expr, relations: readonly Plan[]): Plan[] {
  const columns = namesIn(sql, 'c');
  return relations.filter((relation) => columns.some((name) => provides(relation, name)));
}

/** A chain of joins that has a cross product only where no condition connects the rest. */
export function joined({ relations, conditions }: JoinGroup): Plan {
  const missing = new Map(conditions.map((each) => [each, new Set(relationsUnder(each, relations))]));
  const completedBy = (relation: Plan): Expr[] =>
    [...missing].flatMap(([each, needs]) => ([...needs].every((need) => need === relation) ? each : []));
  const rest = new Set(relations);
  let chain: Plan | undefined;
  while (rest.size > 0) {
    const next =
      [...rest].find((each) => completedBy(each).some(({ predicate }) => predicate?.op === '=')) ??
      [...rest].find((each) => completedBy(each).length > 0) ??
      [...rest][0]!;
    const on = completedBy(next);
    chain = chain
      ? { kind: 'join', type: 'inner', left: chain, right: next, conditions: on }
      : filtered(next, on);
    rest.delete(next);
    for (const condition of on) missing.delete(condition);
    for (const needs of missing.values()) needs.delete(next);
  }
  return chain!;
}

/** `subqueries` are those that may become joins. */
export function orderJoins(root: Plan, subqueries: ReadonlyMap<string, Projection>): Plan {
  /** Other subqueries stay where they are, as fewer rows may reach them there. */
  const canMove = (condition: Expr, plan: Plan): boolean =>
    isOver(plan, condition) &&
    (!hasSubquery(condition) || asSemiJoin(plan, condition, subqueries) !== undefined);

  /** The rows of `plan` that pass `conditions`. */
  function place(plan: Plan, conditions: readonly Expr[]): Plan {
    if (plan.kind === 'filter') return place(plan.input, [...plan.conditions, ...conditions]);
    if (isInnerJoin(plan)) return placeInGroup(groupOf(plan), conditions);
    const input = filterableInput(plan);
    const moved = conditions.filter((each) => input && canMove(each, input));
    return apply(
      withInputs(
        plan,
        inputsOf(plan).map((each) => place(each, each === input ? moved : [])),
      ),
      conditions.filter((each) => !moved.includes(each)),
    );
  }

  function placeInGroup(group: JoinGroup, above: readonly Expr[]): Plan {
    const rest = new Set([...group.conditions, ...above]);
    const take = (test: (condition: Expr) => boolean): Expr[] =>
      [...rest].filter((each) => test(each) && rest.delete(each));
    const relations = group.relations.map((relation) =>
      place(
        relation,
        take((each) => canMove(each, relation)),
      ),
    );
    const all = joined({ relations, conditions: [] });
    const conditions = take((each) => isOver(all, each) && !hasSubquery(each));
    return apply(joined({ relations, conditions }), [...rest]);
  }

  function apply(input: Plan, conditions: readonly Expr[]): Plan {
    let plan = filtered(
      input,
      conditions.filter((each) => !hasSubquery(each)),
    );
    const others = conditions.filter(hasSubquery).filter((condition) => {
      const join = asSemiJoin(plan, condition, subqueries);
      if (join) plan = { ...join, right: place(join.right, []) };
      return !join;
    });
    return filtered(plan, others);
  }

  return place(root, []);
}

/** The input that can be filtered in place of the step's own rows. */
function filterableInput(plan: Plan): Plan | undefined {
  if (plan.kind === 'project') return plan.input;
  return plan.kind === 'join' && !plan.lateral ? filterableSide(plan) : undefined;
}

function filterableSide({ type, left, right }: Join): Plan | undefined {
  return type === 'full' ? undefined : type === 'right' ? right : left;
}
