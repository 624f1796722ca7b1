import { type ComputedColumn, conjunctsOf, type Plan, type SortKey } from '../planning/plan.js';
import { invalid, type Span, unsupported, withSpan } from '../sql-error.js';
import { type Node, type Ordering, partsOf, type Select, type SelectItem } from '../syntax/tree.js';
import { comparable, sortable } from '../typing/coercion.js';
import { type Expr, isColumn, isSameSql, namesIn } from '../typing/expr.js';
import { distinctColumns, ensureColumn, groupingKey, Groups, hasAggregate } from './aggregation.js';
import { bareCall, isBareCallName } from './bare-calls.js';
import { columnName } from './column-names.js';
import type { AnalyzedRelation, Context } from './context.js';
import { analyzeGenerator, type GeneratorCall, isGenerator } from './generators.js';
import { hasRandomCall, RandomColumns } from './random-columns.js';
import { analyzeRelation, ONE_ROW } from './relations.js';
import { Resolver } from './resolver.js';
import { type Attribute, findAttribute, isSameName } from './scope.js';
import { addTimeWindow } from './time-windows.js';
import { Windows } from './windows.js';

/** An item of the select list, after each `*` has been expanded. */
type Item = SelectItem | { readonly value: Node; readonly expanded: Attribute };

/** ORDER BY is analysed with its SELECT, because it can use the input's columns and aggregates of its own. */
export function analyzeSelect(
  context: Context,
  select: Select,
  orderBy: readonly Ordering[],
): AnalyzedRelation {
  // Random values are computed either once for each input row, or once for each result row.
  const [inputRandoms, outputRandoms] = hasRandomCall([select, orderBy])
    ? [new RandomColumns(), new RandomColumns()]
    : [];
  const rows = analyzeFromWhere(context, select, inputRandoms);
  const rules = { clause: 'here', pullOutRandom: inputRandoms?.pullOutRandom };
  const ofRows = new Resolver(context, rows, rules);
  const { input, timeWindows } = addTimeWindow(select, rows, ofRows);
  const plain = new Resolver(context, input, { ...rules, timeWindows });
  const items = select.items.flatMap((item): Item[] => {
    const { value } = item;
    if (value.kind !== 'star') return [item];
    return item.aliases
      ? invalid('* cannot have an alias.', value)
      : ofRows.expand(value).map((expanded) => ({ value, expanded }));
  });
  const groups = groupsOf(select, items, input, plain);
  const windows = new Windows(select.windows);
  const grouped = plain.with({ aggregate: groups?.aggregate, computed: groups?.computed });
  const resolver = grouped.with({
    window: (call, inner) => windows.window(call, inner.with({ pullOutRandom: inputRandoms?.pullOutRandom })),
    pullOutRandom: outputRandoms?.pullOutRandom,
  });
  const { outputs, generators, spans } = resolveItems(items, input, resolver, groups, inputRandoms);

  const having =
    select.having &&
    grouped
      .with({ clause: 'in HAVING', shadowing: unshadowed(outputs, input, groups) })
      .condition(select.having);
  const ordering = resolver.with({
    clause: 'in this ORDER BY',
    sortsOutput: true,
    // In ORDER BY, a name is not ambiguous if all the items that have it have the same value.
    shadowing: outputs.map((output) => ({ ...output, alias: undefined })),
    computed: (node) =>
      usesAlias(node, outputs, input) || bareCall(node) ? undefined : groups?.computed(node),
  });
  const orderings = expandOrderByAll(orderBy, outputs, input);
  const sortValues = orderings.map(
    ({ value }) => byPosition(value, outputs)?.column ?? ordering.resolve(value),
  );

  if (groups) {
    const derived = new Set(
      [
        ...windows.items,
        ...generators.flatMap(({ attributes }) => attributes),
        ...(outputRandoms?.items ?? []),
      ].map(({ column }) => column.sql),
    );
    outputs.forEach(({ column }, i) => groups.check(column, derived, spans[i]!));
    sortValues.forEach((value, i) => groups.check(value, derived, orderings[i]!.value));
    for (const { column, sql } of windows.items) groups.check({ ...column, sql }, derived, select);
    for (const { array } of generators) groups.check(array, derived, select);
    if (having) groups.check(having, new Set(), select.having);
  }

  let plan = groups?.plan() ?? input.plan;
  if (having) plan = { kind: 'filter', input: plan, conditions: conjunctsOf(having) };
  plan = windows.addTo(plan);
  for (const generator of generators) plan = generator.addTo(plan);
  if (outputRandoms) plan = outputRandoms.addTo(plan);
  const computed: ComputedColumn[] = [];
  const attributes = outputs.map((output) => ({
    ...output,
    column: isColumn(output.column) ? output.column : ensureColumn(computed, output.column),
  }));
  if (computed.length > 0) plan = { kind: 'project', input: plan, items: computed };
  if (select.distinct) {
    const keys = attributes.map(({ column }, i) => withSpan(spans[i]!, () => comparable(column)));
    plan = { kind: 'aggregate', input: plan, keys: distinctColumns(keys), items: [] };
  }

  // After DISTINCT, only what was selected is left to sort by.
  const distinctResolver = new Resolver(
    context,
    { plan, attributes },
    { clause: 'in the ORDER BY of a DISTINCT, unless it is selected' },
  );
  const keys = sortValues.map((value, i) => {
    const position = outputs.findIndex(({ column }) => isSameSql(column.sql, value.sql));
    if (position >= 0) return sortKey(orderings[i]!, attributes[position]!.column);
    return sortKey(orderings[i]!, select.distinct ? distinctResolver.resolve(orderings[i]!.value) : value);
  });
  return { plan: sorted(plan, keys), attributes };
}

/** ORDER BY on a query that is not a SELECT, and so can be sorted only by its output columns. */
export function sortRows(
  context: Context,
  rows: AnalyzedRelation,
  orderBy: readonly Ordering[],
): AnalyzedRelation {
  const resolver = new Resolver(context, rows, { clause: 'in this ORDER BY' });
  const keys = expandOrderByAll(orderBy, rows.attributes, rows).map((ordering) =>
    sortKey(
      ordering,
      byPosition(ordering.value, rows.attributes)?.column ?? resolver.resolve(ordering.value),
    ),
  );
  return { ...rows, plan: sorted(rows.plan, keys) };
}

function analyzeFromWhere(
  context: Context,
  { from, where }: Select,
  randoms: RandomColumns | undefined,
): AnalyzedRelation {
  const rows = from ? analyzeRelation(context, from) : ONE_ROW;
  const input = randoms ? { ...rows, plan: randoms.addTo(rows.plan) } : rows;
  if (!where) return input;
  const conditions = conjunctsOf(
    new Resolver(context, input, { clause: 'in WHERE', pullOutRandom: randoms?.pullOutRandom }).condition(
      where,
    ),
  );
  return { ...input, plan: { kind: 'filter', input: input.plan, conditions } };
}

/** An item may use the alias of an earlier item, unless the input has a column of that name. */
function resolveItems(
  items: readonly Item[],
  input: AnalyzedRelation,
  resolver: Resolver,
  groups: Groups | undefined,
  inputRandoms: RandomColumns | undefined,
): { outputs: Attribute[]; spans: Span[]; generators: GeneratorCall[] } {
  const outputs: Attribute[] = [];
  const aliased: Attribute[] = [];
  const spans: Span[] = [];
  const generators: GeneratorCall[] = [];
  for (const item of items) {
    const { value } = item;
    if ('expanded' in item) {
      const { column } = item.expanded;
      outputs.push({ ...item.expanded, isHidden: false, column: groups?.keyFor(column) ?? column });
    } else if (isGenerator(value)) {
      const generator = analyzeGenerator(
        value,
        resolver.with({ pullOutRandom: inputRandoms?.pullOutRandom }),
        item.aliases,
      );
      generators.push(generator);
      outputs.push(...generator.attributes);
      for (const name of item.aliases ?? []) {
        aliased.push({
          name,
          qualifier: [],
          get column() {
            return unsupported(
              "Using a generator's alias in the same SELECT",
              undefined,
              'Use a LATERAL VIEW.',
            );
          },
        });
      }
    } else {
      if (item.aliases && item.aliases.length > 1) {
        invalid('Only a generator can have several aliases.', value);
      }
      const resolved = resolver.with({ fallback: aliased }).resolve(value);
      const source =
        value.kind === 'name' && !item.aliases
          ? input.attributes.find(
              ({ name, column }) => column === resolved && isSameName(name, value.parts.at(-1)!),
            )
          : undefined;
      const output = {
        name: item.aliases?.[0] ?? columnName(value, resolver.meaningOf),
        qualifier: source?.qualifier ?? [],
        column: groups?.keyFor(resolved) ?? resolved,
        alias: item.aliases ? value : source?.alias,
      };
      outputs.push(output);
      if (item.aliases) aliased.push(output);
    }
    while (spans.length < outputs.length) spans.push(value);
  }
  return { outputs, spans, generators };
}

function groupsOf(
  { groupBy, having, windows }: Select,
  items: readonly Item[],
  input: AnalyzedRelation,
  plain: Resolver,
): Groups | undefined {
  if (!groupBy && !having && !hasAggregate([items.map(({ value }) => value), windows])) return undefined;
  const resolver = plain.with({ clause: 'in GROUP BY' });
  const valueOf = (item: Item, by: Resolver): Expr =>
    'expanded' in item ? item.expanded.column : by.resolve(item.value);
  const nonAggregates = items.filter(({ value }) => !hasAggregate(value));
  const names = [
    ...input.attributes.filter(({ isHidden }) => !isHidden).map(({ name }) => name),
    ...items.flatMap((item) => ('aliases' in item && item.aliases) || []),
  ];
  if (groupBy && !groupBy.sets && isAll(groupBy.keys) && !names.some((name) => isSameName(name, 'all'))) {
    const keys = nonAggregates.map((item) => groupingKey(resolver, (by) => valueOf(item, by)));
    return new Groups(input, plain, keys, undefined);
  }

  // An alias is resolved only when GROUP BY uses it, because its item may not be valid as a key.
  const keyOf = (node: Node, by: Resolver): Expr => {
    const position = byPosition(node, items);
    if (position) return valueOf(position, by);
    const fallback = nonAggregates.flatMap((item) => {
      const name = 'aliases' in item ? item.aliases?.[0] : undefined;
      if (name === undefined) return [];
      return {
        name,
        qualifier: [],
        get column() {
          return valueOf(item, by);
        },
      };
    });
    // Spark would group by the constant that an alias such as `user` calls, and then reject the aliased item.
    const shadowing = fallback.filter(
      ({ name }) => isBareCallName(name) && !findAttribute(input.attributes, [name]),
    );
    return by.with({ shadowing, fallback }).resolve(node);
  };
  const keys = (groupBy?.keys ?? []).map((node) =>
    withSpan(node, () => groupingKey(resolver, (by) => comparable(keyOf(node, by)))),
  );
  return new Groups(input, plain, keys, groupBy?.sets);
}

/**
 * The outputs that no grouping key hides. HAVING looks for a name among the keys first, then among the aliases,
 * and then among the other columns.
 */
function unshadowed(
  outputs: readonly Attribute[],
  input: AnalyzedRelation,
  groups: Groups | undefined,
): Attribute[] {
  const keys = groups?.keys.map(({ sql }) => sql) ?? [];
  const keyAttributes = input.attributes.filter(({ column }) => keys.includes(column.sql));
  return outputs.filter(({ name }) => !keyAttributes.some((key) => findAttribute([key], [name])));
}

/** In `SELECT -a AS a … GROUP BY -a ORDER BY -a`, the ORDER BY negates the alias, and so is not the grouping key. */
function usesAlias(node: Node, outputs: readonly Attribute[], input: AnalyzedRelation): boolean {
  return [...partsOf(node, ({ kind }) => kind !== 'query')].some((part) => {
    const isNamed = ({ name }: Attribute): boolean =>
      part.kind === 'name' && isSameName(name, part.parts[0]!);
    const output = outputs.find(isNamed);
    return output !== undefined && output.column.sql !== input.attributes.find(isNamed)?.column.sql;
  });
}

function byPosition<T>(node: Node, list: readonly T[]): T | undefined {
  if (node.kind !== 'literal' || node.form !== 'number' || !/^-?\d{1,9}$/.test(node.text)) return undefined;
  return (
    list[Number(node.text) - 1] ??
    invalid(`There is no column ${node.text}: the list has ${list.length}.`, node)
  );
}

function isAll([only, ...others]: readonly Node[]): boolean {
  return only?.kind === 'name' && isSameName(only.parts.join(), 'all') && others.length === 0;
}

/** Expands `ORDER BY ALL` to every output column, unless a column is named `all`. */
function expandOrderByAll(
  orderBy: readonly Ordering[],
  outputs: readonly Attribute[],
  input: AnalyzedRelation,
): readonly Ordering[] {
  const [only] = orderBy;
  if (!only || !isAll(orderBy.map(({ value }) => value))) return orderBy;
  if (findAttribute(outputs, ['all']) || findAttribute(input.attributes, ['all'])) return orderBy;
  return outputs.map((_, i) => ({
    ...only,
    value: { ...only.value, kind: 'literal', form: 'number', text: String(i + 1) },
  }));
}

function sortKey({ value, descending, nullsFirst }: Ordering, expr: Expr): SortKey {
  return { sql: withSpan(value, () => sortable(expr).sql), descending, nullsFirst };
}

/** Constant keys are left out, as they cannot change the order. */
function sorted(input: Plan, all: readonly SortKey[]): Plan {
  const keys = all.filter(({ sql }) => namesIn(sql, 'c').length > 0);
  return keys.length > 0 ? { kind: 'sort', input, keys } : input;
}
