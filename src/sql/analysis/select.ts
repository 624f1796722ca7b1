import { type Computed, conjunctsOf, type Plan, type SortKey } from '../planning/plan.js';
import { blaming, invalid, type Span } from '../sql-error.js';
import { type Node, type Ordering, partsOf, type Select, type SelectItem } from '../syntax/tree.js';
import { comparable, sortable } from '../typing/coercion.js';
import { type Expr, isColumn, isSameSql, namesIn } from '../typing/expr.js';
import { distinctColumns, Groups, hasAggregate, holder } from './aggregation.js';
import type { Context, Rows } from './context.js';
import { Draws, hasDraw } from './draws.js';
import { generate, type Generation, isGenerator } from './generation.js';
import { columnName } from './naming.js';
import { analyzeRelation, ONE_ROW } from './relations.js';
import { Resolver } from './resolver.js';
import { type Attribute, findAttribute, isSameName } from './scope.js';
import { Windows } from './windows.js';

/** An item of the list, with each `*` spelled out. */
type Item = SelectItem | { readonly value: Node; readonly expanded: Attribute };

/** ORDER BY belongs here, as it can use the input's columns and further aggregates. */
export function analyzeSelect(context: Context, select: Select, orderBy: readonly Ordering[]): Rows {
  // What is drawn for each row of the input, and for each of the result.
  const [early, late] = hasDraw([select, orderBy]) ? [new Draws(), new Draws()] : [];
  const input = filtered(context, select, early);
  const plain = new Resolver(context, input, { place: 'here', draw: early?.draw });
  const items = select.items.flatMap((item): Item[] => {
    const { value } = item;
    if (value.kind !== 'star') return [item];
    return item.aliases
      ? invalid('* cannot have an alias.', value)
      : plain.expand(value).map((expanded) => ({ value, expanded }));
  });
  const groups = groupsOf(select, items, input, plain);
  const windows = new Windows(select.windows);
  const grouped = plain.with({ aggregate: groups?.aggregate, computed: groups?.computed });
  const resolver = grouped.with({
    window: (call, inner) => windows.window(call, inner.with({ draw: early?.draw })),
    draw: late?.draw,
  });
  const { outputs, generations, spans } = resolveItems(items, input, resolver, groups, early);

  const having =
    select.having &&
    grouped.with({ place: 'in HAVING', nearer: unshadowed(outputs, input, groups) }).condition(select.having);
  const ordering = resolver.with({
    place: 'in this ORDER BY',
    // Here one value under one name twice is not ambiguous.
    nearer: outputs.map((output) => ({ ...output, alias: undefined })),
    computed: (node) => (usesAlias(node, outputs, input) ? undefined : groups?.computed(node)),
  });
  const orderings = spellOutAll(orderBy, outputs, input);
  const sortValues = orderings.map(
    ({ value }) => byPosition(value, outputs)?.column ?? ordering.resolve(value),
  );

  if (groups) {
    const derived = new Set(
      [...windows.items, ...generations.flatMap(({ attributes }) => attributes), ...(late?.items ?? [])].map(
        ({ column }) => column.sql,
      ),
    );
    outputs.forEach(({ column }, i) => groups.check(column, derived, spans[i]!));
    sortValues.forEach((value, i) => groups.check(value, derived, orderings[i]!.value));
    for (const { column, sql } of windows.items) groups.check({ ...column, sql }, derived, select);
    for (const { array } of generations) groups.check(array, derived, select);
    if (having) groups.check(having, new Set(), select.having);
  }

  let plan = groups?.plan() ?? input.plan;
  if (having) plan = { kind: 'filter', input: plan, conditions: conjunctsOf(having) };
  plan = windows.over(plan);
  for (const generation of generations) plan = generation.over(plan);
  if (late) plan = late.over(plan);
  const computed: Computed[] = [];
  const attributes = outputs.map((output) => ({
    ...output,
    column: isColumn(output.column) ? output.column : holder(computed, output.column),
  }));
  if (computed.length > 0) plan = { kind: 'extend', input: plan, items: computed };
  if (select.distinct) {
    const keys = attributes.map(({ column }, i) => blaming(spans[i]!, () => comparable(column)));
    plan = { kind: 'aggregate', input: plan, keys: distinctColumns(keys), items: [] };
  }

  // After DISTINCT, only what was selected is left to sort by.
  const after = new Resolver(
    context,
    { plan, attributes },
    { place: 'in the ORDER BY of a DISTINCT, unless it is selected' },
  );
  const keys = sortValues.map((value, i) => {
    const position = outputs.findIndex(({ column }) => isSameSql(column.sql, value.sql));
    if (position >= 0) return sortKey(orderings[i]!, attributes[position]!.column);
    return sortKey(orderings[i]!, select.distinct ? after.resolve(orderings[i]!.value) : value);
  });
  return { plan: sorted(plan, keys), attributes };
}

/** For what is not a SELECT, and so can be sorted only by its own columns. */
export function sortRows(context: Context, rows: Rows, orderBy: readonly Ordering[]): Rows {
  const resolver = new Resolver(context, rows, { place: 'in this ORDER BY' });
  const keys = spellOutAll(orderBy, rows.attributes, rows).map((ordering) =>
    sortKey(
      ordering,
      byPosition(ordering.value, rows.attributes)?.column ?? resolver.resolve(ordering.value),
    ),
  );
  return { ...rows, plan: sorted(rows.plan, keys) };
}

function filtered(context: Context, { from, where }: Select, draws: Draws | undefined): Rows {
  const rows = from ? analyzeRelation(context, from) : ONE_ROW;
  const input = draws ? { ...rows, plan: draws.over(rows.plan) } : rows;
  if (!where) return input;
  const conditions = conjunctsOf(
    new Resolver(context, input, { place: 'in WHERE', draw: draws?.draw }).condition(where),
  );
  return { ...input, plan: { kind: 'filter', input: input.plan, conditions } };
}

/** An item may use the alias of one before it, where the input has no such name. */
function resolveItems(
  items: readonly Item[],
  input: Rows,
  resolver: Resolver,
  groups: Groups | undefined,
  early: Draws | undefined,
): { outputs: Attribute[]; spans: Span[]; generations: Generation[] } {
  const outputs: Attribute[] = [];
  const aliased: Attribute[] = [];
  const spans: Span[] = [];
  const generations: Generation[] = [];
  for (const item of items) {
    const { value } = item;
    if ('expanded' in item) {
      const { column } = item.expanded;
      outputs.push({ ...item.expanded, isHidden: false, column: groups?.keyFor(column) ?? column });
    } else if (isGenerator(value)) {
      const generation = generate(value, resolver.with({ draw: early?.draw }), item.aliases);
      generations.push(generation);
      outputs.push(...generation.attributes);
    } else {
      if (item.aliases && item.aliases.length > 1) {
        invalid('Only a generator can have several aliases.', value);
      }
      const resolved = resolver.with({ farther: aliased }).resolve(value);
      const source =
        value.kind === 'name' && !item.aliases
          ? input.attributes.find(
              ({ name, column }) => column === resolved && isSameName(name, columnName(value)),
            )
          : undefined;
      const output = {
        name: item.aliases?.[0] ?? columnName(value),
        qualifier: source?.qualifier ?? [],
        column: groups?.keyFor(resolved) ?? resolved,
        alias: item.aliases ? value : source?.alias,
      };
      outputs.push(output);
      if (item.aliases) aliased.push(output);
    }
    while (spans.length < outputs.length) spans.push(value);
  }
  return { outputs, spans, generations };
}

function groupsOf(
  { groupBy, having, windows }: Select,
  items: readonly Item[],
  input: Rows,
  plain: Resolver,
): Groups | undefined {
  if (!groupBy && !having && !hasAggregate([items.map(({ value }) => value), windows])) return undefined;
  const resolver = plain.with({ place: 'in GROUP BY' });
  const valueOf = (item: Item): Expr =>
    'expanded' in item ? item.expanded.column : resolver.resolve(item.value);
  const free = items.filter(({ value }) => !hasAggregate(value));
  if (groupBy === 'all') return new Groups(input, plain, free.map(valueOf), undefined);

  // An alias is resolved only when it is used, as its item may be no key at all.
  const keyOf = (node: Node): Expr => {
    const position = byPosition(node, items);
    if (position) return valueOf(position);
    const farther = free.flatMap((item) => {
      const name = 'aliases' in item ? item.aliases?.[0] : undefined;
      if (name === undefined) return [];
      return {
        name,
        qualifier: [],
        get column() {
          return valueOf(item);
        },
      };
    });
    return resolver.with({ farther }).resolve(node);
  };
  const keys = (groupBy?.keys ?? []).map((node) => blaming(node, () => comparable(keyOf(node))));
  return new Groups(input, plain, keys, groupBy?.sets);
}

/** In HAVING, a name means a key before it means an alias, and an alias before any other column. */
function unshadowed(outputs: readonly Attribute[], input: Rows, groups: Groups | undefined): Attribute[] {
  const keys = groups?.keys.map(({ sql }) => sql) ?? [];
  const keyAttributes = input.attributes.filter(({ column }) => keys.includes(column.sql));
  return outputs.filter(({ name }) => !keyAttributes.some((key) => findAttribute([key], [name])));
}

/** In `SELECT -a AS a … GROUP BY -a ORDER BY -a`, the last is not the key. */
function usesAlias(node: Node, outputs: readonly Attribute[], input: Rows): boolean {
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

/** `ORDER BY ALL`, unless a column has that name. */
function spellOutAll(
  orderBy: readonly Ordering[],
  outputs: readonly Attribute[],
  input: Rows,
): readonly Ordering[] {
  const [only, ...others] = orderBy;
  const isAll =
    only?.value.kind === 'name' && only.value.parts.join().toLowerCase() === 'all' && others.length === 0;
  if (!isAll || findAttribute(outputs, ['all']) || findAttribute(input.attributes, ['all'])) return orderBy;
  return outputs.map((_, i) => ({
    ...only,
    value: { ...only.value, kind: 'literal', form: 'number', text: String(i + 1) },
  }));
}

function sortKey({ value, descending, nullsFirst }: Ordering, expr: Expr): SortKey {
  return { sql: blaming(value, () => sortable(expr).sql), descending, nullsFirst };
}

/** A constant orders nothing. */
function sorted(input: Plan, all: readonly SortKey[]): Plan {
  const keys = all.filter(({ sql }) => namesIn(sql, 'c').length > 0);
  return keys.length > 0 ? { kind: 'sort', input, keys } : input;
}
