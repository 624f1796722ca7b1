import { type Aggregation, findFunction, FUNCTIONS } from '../functions/index.js';
import { type Computed, type Plan, stepsOf } from '../planning/plan.js';
import { blaming, invalid, type Span, unsupported } from '../sql-error.js';
import { type Node, type NodeOf, partsOf } from '../syntax/tree.js';
import { comparable } from '../typing/coercion.js';
import { type Expr, freshColumn, isColumn, isSameSql, namesIn, typed } from '../typing/expr.js';
import { literal } from '../typing/literals.js';
import { BIGINT, BOOLEAN, INT, isSameType } from '../typing/sql-type.js';
import type { Rows } from './context.js';
import type { Resolver } from './resolver.js';

const GROUPING_FUNCTIONS = ['grouping', 'grouping_id'];

export function someCall(tree: unknown, test: (call: NodeOf<'call'>) => boolean): boolean {
  for (const part of partsOf(tree, ({ kind }) => kind !== 'query')) {
    if (part.kind === 'call' && test(part)) return true;
  }
  return false;
}

export function isAggregate({ name, over }: NodeOf<'call'>): boolean {
  return !over && FUNCTIONS.get(name)?.kind === 'aggregate';
}

export const hasAggregate = (tree: unknown): boolean => someCall(tree, isAggregate);

/** Builds the SQL of an aggregate, or with `over`, of the same in a window. */
export function applyAggregate(
  call: NodeOf<'call'>,
  definition: Aggregation,
  resolver: Resolver,
  over = '',
): Expr {
  const { name, distinct = false, ignoreNulls = false } = call;
  const countsRows =
    name === 'count' &&
    call.args.length === 1 &&
    !distinct &&
    call.args.every((arg) => arg.kind === 'star' && arg.qualifier.length === 0);
  const args = countsRows ? [literal(INT, 1)] : resolver.argumentsOf(call).map(({ column }) => column);
  if (distinct) args.forEach(comparable);
  if (ignoreNulls && !definition.takesIgnoreNulls) invalid(`${name}() takes no IGNORE NULLS.`);
  const filter = call.filter && resolver.condition(call.filter).sql;
  const apply = (engineName: string, operands: string, only?: string): string => {
    const conditions = [filter, only].filter((each) => each !== undefined);
    const where = conditions.length > 0 ? ` FILTER (WHERE ${conditions.join(' AND ')})` : '';
    return `${engineName}(${distinct ? 'DISTINCT ' : ''}${operands})${where}${over}`;
  };
  return definition.build(args, { name, apply, distinct, ignoreNulls, isWindowed: over !== '' });
}

/** The groups of one SELECT, and the aggregates that its clauses ask of them. */
export class Groups {
  private readonly keyItems: Computed[] = [];
  readonly keys: readonly Expr[];
  private readonly items: Computed[] = [];
  private readonly plain: Resolver;

  constructor(
    private readonly input: Rows,
    resolver: Resolver,
    keys: readonly Expr[],
    private readonly sets: readonly (readonly number[])[] | undefined,
  ) {
    this.plain = resolver.with({ place: 'inside an aggregate' });
    this.keys = keys.map((key) => (isColumn(comparable(key)) ? key : holder(this.keyItems, key)));
  }

  /** The column of the key that a node spells out, such as `a + 1` after `GROUP BY a + 1`. */
  readonly computed = (node: Node): Expr | undefined => {
    if (this.keyItems.length === 0 || node.kind === 'literal' || node.kind === 'subquery') return undefined;
    if (someCall(node, (call) => isAggregate(call) || call.over !== undefined)) return undefined;
    try {
      return this.keyFor(this.plain.resolve(node));
    } catch {
      // It uses an alias or a lambda's parameter. If it is wrong, resolving it in earnest will say so.
      return undefined;
    }
  };

  keyFor({ sql }: Expr): Expr | undefined {
    return this.keyItems.find((item) => isSameSql(item.sql, sql))?.column;
  }

  readonly aggregate = (call: NodeOf<'call'>): Expr => {
    if (GROUPING_FUNCTIONS.includes(call.name)) return holder(this.items, this.grouping(call));
    const expr = applyAggregate(call, findFunction(call.name) as Aggregation, this.plain);
    const outer = this.plain.context.surroundings?.used;
    if (namesIn(expr.sql, 'c').some((name) => outer?.has(name))) {
      unsupported("An aggregate over an outer query's column");
    }
    return holder(this.items, expr);
  };

  /** Refuses an expression that needs a column which the groups do not have. `derived` are those made after grouping. */
  check({ sql }: Expr, derived: ReadonlySet<string>, span: Span): void {
    const outer = this.plain.context.surroundings?.used;
    const isKnown = (name: string): boolean =>
      [...this.keys, ...this.items.map(({ column }) => column)].some((each) => each.sql === name) ||
      derived.has(name) ||
      outer?.has(name) === true;
    const stray = namesIn(sql, 'c').find((name) => !isKnown(name));
    if (stray === undefined) return;
    const name = this.input.attributes.find(({ column }) => column.sql === stray)?.name;
    invalid(
      `${name === undefined ? 'This' : `"${name}"`} is neither in GROUP BY nor inside an aggregate.`,
      span,
    );
  }

  plan(): Plan {
    const keys = this.keys.map(({ sql }) => sql);
    const input: Plan = { kind: 'extend', input: this.input.plan, items: this.keyItems };
    const sets = this.sets?.map((set) => [...new Set(set.map((i) => keys[i]!))]);
    const hasRows =
      keys.length === 0 && this.isCorrelatedTest()
        ? holder(this.items, { type: BOOLEAN, sql: '(count(*) > 0)' })
        : undefined;
    const plan: Plan = {
      kind: 'aggregate',
      input,
      keys: distinctColumns(this.keys),
      sets,
      items: this.items,
    };
    return hasRows ? { kind: 'filter', input: plan, conditions: [hasRows] } : plan;
  }

  /** Under EXISTS or IN, Spark 3.5 groups by the correlated columns, and so has no row where the input has none. */
  private isCorrelatedTest(): boolean {
    const { isTest, used } = this.plain.context.surroundings ?? {};
    return (
      isTest === true &&
      [...stepsOf(this.input.plan)].some(
        (step) =>
          'conditions' in step &&
          step.conditions.some(({ sql }) => namesIn(sql, 'c').some((name) => used?.has(name))),
      )
    );
  }

  private grouping({ name, args }: NodeOf<'call'>): Expr {
    if (!this.sets) invalid(`${name}() needs ROLLUP, CUBE or GROUPING SETS.`);
    const all = [...new Set(this.keys.map(({ sql }) => sql))];
    const named = args.map((arg) =>
      blaming(arg, () => {
        const { sql } = this.computed(arg) ?? this.plain.resolve(arg);
        return all.includes(sql) ? sql : invalid('This is not in GROUP BY.');
      }),
    );
    if (name === 'grouping') {
      return named.length === 1
        ? typed({ kind: 'tinyint' }, `GROUPING(${named.join()})`)
        : invalid('grouping() takes one key.');
    }
    if (named.length > 0 && named.join() !== all.join()) {
      invalid('grouping_id() takes no keys, or all in their order.');
    }
    return typed(BIGINT, `GROUPING(${all.join(', ')})`);
  }
}

/** The column among `items` that holds this value, added if there is none. */
export function holder(items: Computed[], { type, sql }: Expr): Expr {
  const known = items.find((item) => isSameSql(item.sql, sql) && isSameType(item.column.type, type));
  if (known) return known.column;
  const column = freshColumn(type);
  items.push({ column, sql });
  return column;
}

export const distinctColumns = (columns: readonly Expr[]): Expr[] => [
  ...new Map(columns.map((column) => [column.sql, column])).values(),
];
