import { type Aggregation, findFunction, FUNCTIONS } from '../functions/index.js';
import { type ComputedColumn, type Plan, walkPlan } from '../planning/plan.js';
import { invalid, type Span, unsupported, withSpan } from '../sql-error.js';
import { type Node, type NodeOf, partsOf } from '../syntax/tree.js';
import { comparable } from '../typing/coercion.js';
import { type Expr, freshColumn, isColumn, isSameSql, namesIn, typed } from '../typing/expr.js';
import { literal } from '../typing/literals.js';
import { commonSpelling, spellingOfCall } from '../typing/spelled-values.js';
import { BIGINT, BOOLEAN, INT, isSameType } from '../typing/sql-type.js';
import type { AnalyzedRelation } from './context.js';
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

/** Builds the SQL of an aggregate call. With `over`, which is the SQL of an OVER clause, it is a window function. */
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
  return {
    ...definition.build(args, { name, apply, distinct, ignoreNulls, isWindowed: over !== '' }),
    ...spellingOfCall(name, args),
  };
}

export interface GroupingKey {
  readonly value: Expr;
  /** The SQL of its canonical expression. Keys that have the same are one key. */
  readonly canonical: string;
}

/** `resolve` is called twice, for the value and for its canonical expression. */
export function groupingKey(resolver: Resolver, resolve: (resolver: Resolver) => Expr): GroupingKey {
  const value = resolve(resolver);
  const hasSubquery = namesIn(value.sql, 'q').length > 0;
  return { value, canonical: (hasSubquery ? value : resolve(resolver.with({ isCanonical: true }))).sql };
}

/** The grouping keys of one SELECT, and the aggregates that its clauses use. */
export class Groups {
  private readonly keyItems: ComputedColumn[] = [];
  readonly keys: readonly Expr[];
  private readonly items: ComputedColumn[] = [];
  private readonly plain: Resolver;
  private readonly canonical: Resolver;
  /** The column of each key, by the SQL of its canonical expression. */
  private readonly keyColumns = new Map<string, Expr>();

  constructor(
    private readonly input: AnalyzedRelation,
    resolver: Resolver,
    keys: readonly GroupingKey[],
    private readonly sets: readonly (readonly number[])[] | undefined,
  ) {
    this.plain = resolver.with({ clause: 'inside an aggregate' });
    this.canonical = this.plain.with({ isCanonical: true });
    this.keys = keys.map((key) => this.columnOf(key.canonical) ?? this.addKey(key));
  }

  /** The grouping column for an expression that repeats a key, such as `1 + a` after `GROUP BY a + 1`. */
  readonly computed = (node: Node): Expr | undefined => {
    if (this.keyItems.length === 0 || node.kind === 'literal' || node.kind === 'subquery') return undefined;
    if (someCall(node, (call) => isAggregate(call) || call.over !== undefined)) return undefined;
    try {
      const value = this.plain.resolve(node);
      if (namesIn(value.sql, 'q').length > 0) return this.keyFor(value);
      return this.columnOf(this.canonical.resolve(node).sql) ?? this.keyFor(value);
    } catch {
      // The node may use an alias or a lambda's parameter, which this resolver cannot see. A real mistake is
      // reported when the node's own clause resolves it.
      return undefined;
    }
  };

  keyFor({ sql }: Expr): Expr | undefined {
    if (this.keys.some((key) => key.sql === sql)) return undefined;
    return this.keyItems.find((item) => isSameSql(item.sql, sql))?.column;
  }

  readonly aggregate = (call: NodeOf<'call'>): Expr => {
    if (GROUPING_FUNCTIONS.includes(call.name)) return ensureColumn(this.items, this.grouping(call));
    const expr = applyAggregate(call, findFunction(call.name) as Aggregation, this.plain);
    const outer = this.plain.context.outerScope?.references;
    if (namesIn(expr.sql, 'c').some((name) => outer?.has(name))) {
      unsupported("An aggregate over an outer query's column");
    }
    return ensureColumn(this.items, expr);
  };

  /**
   * Throws if an expression uses a column that is neither grouped nor aggregated. `derived` names the columns
   * that are computed after grouping.
   */
  check({ sql }: Expr, derived: ReadonlySet<string>, span: Span): void {
    const outer = this.plain.context.outerScope?.references;
    const isKnown = (name: string): boolean =>
      [...this.keys, ...this.items.map(({ column }) => column)].some((each) => each.sql === name) ||
      derived.has(name) ||
      outer?.has(name) === true;
    const ungrouped = namesIn(sql, 'c').find((name) => !isKnown(name));
    if (ungrouped === undefined) return;
    // Each use of a subquery is analysed by itself, so it never equals a key.
    if (namesIn(sql, 'q').length > 0 && this.keyItems.some((key) => namesIn(key.sql, 'q').length > 0)) {
      unsupported('A subquery in GROUP BY', span, 'Give it a name in an inner SELECT.');
    }
    const name = this.input.attributes.find(({ column }) => column.sql === ungrouped)?.name;
    invalid(
      `${name === undefined ? 'This' : `"${name}"`} is neither in GROUP BY nor inside an aggregate.`,
      span,
    );
  }

  plan(): Plan {
    const keys = this.keys.map(({ sql }) => sql);
    const input: Plan = { kind: 'project', input: this.input.plan, items: this.keyItems };
    const sets = this.sets?.map((set) => [...new Set(set.map((i) => keys[i]!))]);
    const hasRows =
      keys.length === 0 && this.isCorrelatedPredicate()
        ? ensureColumn(this.items, { type: BOOLEAN, sql: '(count(*) > 0)' })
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

  private columnOf(canonical: string): Expr | undefined {
    return [...this.keyColumns].find(([each]) => isSameSql(each, canonical))?.[1];
  }

  /** Grouping sets can leave out one of two keys that have the same value, so there each needs its own column. */
  private addKey({ value, canonical }: GroupingKey): Expr {
    const isPlain = isColumn(comparable(value)) && (!this.sets || canonical === value.sql);
    const column = isPlain ? value : { ...freshColumn(value.type), ...commonSpelling(value) };
    if (!isPlain) this.keyItems.push({ column, sql: value.sql });
    this.keyColumns.set(canonical, column);
    return column;
  }

  /** Under EXISTS or IN, Spark 3.5 groups by the correlated columns, so an aggregate of no rows gives no row. */
  private isCorrelatedPredicate(): boolean {
    const { isPredicate, references } = this.plain.context.outerScope ?? {};
    return (
      isPredicate === true &&
      [...walkPlan(this.input.plan)].some(
        (step) =>
          'conditions' in step &&
          step.conditions.some(({ sql }) => namesIn(sql, 'c').some((name) => references?.has(name))),
      )
    );
  }

  private grouping({ name, args }: NodeOf<'call'>): Expr {
    if (!this.sets) invalid(`${name}() needs ROLLUP, CUBE or GROUPING SETS.`);
    const all = [...new Set(this.keys.map(({ sql }) => sql))];
    const named = args.map((arg) =>
      withSpan(arg, () => {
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

/** Returns the column of `items` that computes this expression, and adds one if there is none. */
export function ensureColumn(items: ComputedColumn[], value: Expr): Expr {
  const { type, sql } = value;
  const known = items.find((item) => isSameSql(item.sql, sql) && isSameType(item.column.type, type));
  if (known) return known.column;
  const column = { ...freshColumn(type), ...commonSpelling(value) };
  items.push({ column, sql });
  return column;
}

export const distinctColumns = (columns: readonly Expr[]): Expr[] => [
  ...new Map(columns.map((column) => [column.sql, column])).values(),
];
