// Rewrites PIVOT as filtered aggregates, and UNPIVOT as the generator `stack`.
import { callByName } from '../functions/index.js';
import type { ComputedColumn } from '../planning/plan.js';
import { invalid, type Span, unsupported } from '../sql-error.js';
import { type Node, type NodeOf, partsOf, type RelationOf } from '../syntax/tree.js';
import { commonType } from '../typing/coercion.js';
import { isConstant, nullOf } from '../typing/expr.js';
import { isNumeric } from '../typing/sql-type.js';
import { ensureColumn, Groups, hasAggregate } from './aggregation.js';
import { columnName } from './column-names.js';
import type { AnalyzedRelation, Context } from './context.js';
import { analyzeGenerator } from './generators.js';
import { Resolver } from './resolver.js';
import { type Attribute, findAttribute } from './scope.js';

const MAX_PIVOT_COLUMNS = 2000;

const call = ({ start, end }: Span, name: string, ...args: Node[]): NodeOf<'call'> => ({
  kind: 'call',
  name,
  args,
  start,
  end,
});

export function analyzePivot(
  context: Context,
  input: AnalyzedRelation,
  node: RelationOf<'pivot'>,
): AnalyzedRelation {
  const { aggregates, columns, values } = node;
  if (aggregates.length * values.length > MAX_PIVOT_COLUMNS) {
    unsupported(`A PIVOT to more than ${MAX_PIVOT_COLUMNS} columns`);
  }
  const resolver = new Resolver(context, input, { clause: 'in PIVOT' });
  const keys = unreferencedAttributes(input, [aggregates, columns]);
  const groups = new Groups(
    input,
    resolver,
    keys.map(({ column }) => ({ value: column, canonical: column.sql })),
    undefined,
  );
  const matches = (value: Node): Node => {
    const parts =
      columns.length > 1 && value.kind === 'call' && value.name === 'struct' ? value.args : [value];
    if (parts.length !== columns.length) invalid(`This must be ${columns.length} values.`, value);
    const tests = parts.map((part, i) => {
      if (!isConstant(resolver.resolve(part))) invalid('The values of PIVOT must be constants.', part);
      const { type } = resolver.resolve(columns[i]!);
      const { start, end } = part;
      return call(part, '<=>', columns[i]!, { kind: 'cast', value: part, type, isTry: false, start, end });
    });
    return call(value, 'and', ...tests);
  };

  const items: ComputedColumn[] = [];
  const pivoted = values.flatMap(({ value, alias }) => {
    const test = matches(value);
    const own = resolver.with({
      aggregate: (each) =>
        groups.aggregate({ ...each, filter: each.filter ? call(each, 'and', each.filter, test) : test }),
    });
    const results = aggregates.map((each) => {
      if (!hasAggregate(each.value)) invalid('PIVOT takes aggregates.', each.value);
      const result = own.resolve(each.value);
      groups.check(result, new Set(), each.value);
      return result;
    });
    // Spark has a separate plan for numeric and boolean results. In it, a pivot value that has no rows gives
    // null, even for count().
    const isSparse = results.every(({ type }) => isNumeric(type) || type.kind === 'boolean');
    const hasRows = own.resolve(call(value, 'bool_or', test));
    const label = alias ?? labelOf(value);
    return results.map((result, i) => ({
      name:
        results.length > 1 ? `${label}_${aggregates[i]!.alias ?? columnName(aggregates[i]!.value)}` : label,
      qualifier: [],
      column: ensureColumn(items, isSparse ? callByName('if', hasRows, result, nullOf(result.type)) : result),
    }));
  });
  return { plan: { kind: 'project', input: groups.plan(), items }, attributes: [...keys, ...pivoted] };
}

/** The column name for a pivot value with no alias, which is the value cast to a string. */
function labelOf(value: Node): string {
  if (value.kind === 'call' && value.name === 'struct') return `{${value.args.map(labelOf).join(', ')}}`;
  if (value.kind === 'literal') {
    const { form, text } = value;
    if (form === 'null') return 'null';
    const isCanonical =
      form === 'string' ||
      form === 'boolean' ||
      (form === 'number' && /^(0|-?[1-9]\d*)(\.\d{1,6})?$/.test(text)) ||
      (form === 'date' && /^\d{4}-\d\d-\d\d$/.test(text));
    if (isCanonical) return text;
  }
  return unsupported('This value of PIVOT without a name', value, 'Give it one with AS.');
}

export function analyzeUnpivot(
  context: Context,
  input: AnalyzedRelation,
  node: RelationOf<'unpivot'>,
): AnalyzedRelation {
  const { valueNames, labelName, sets, includeNulls, start, end } = node;
  const resolver = new Resolver(context, input, { clause: 'in UNPIVOT' });
  if (sets.some(({ columns }) => columns.length !== valueNames.length)) {
    invalid(`Each item of this UNPIVOT must have ${valueNames.length} columns.`);
  }
  const types = valueNames.map((_, i) =>
    commonType(
      sets.map(({ columns }) => resolver.resolve(columns[i]!).type),
      'The columns of UNPIVOT',
      false,
    ),
  );
  const cells = sets.flatMap(({ columns, alias }): Node[] => [
    {
      kind: 'literal',
      form: 'string',
      text: alias ?? columns.map((each) => columnName(each)).join('_'),
      start,
      end,
    },
    ...columns.map((value, i): Node => ({ kind: 'cast', value, type: types[i]!, isTry: false, start, end })),
  ]);
  const count: Node = { kind: 'literal', form: 'number', text: String(sets.length), start, end };
  const generator = analyzeGenerator(call(node, 'stack', count, ...cells), resolver, [
    labelName,
    ...valueNames,
  ]);
  const present = generator.attributes.slice(1).map(({ column }) => callByName('isnotnull', column));
  const conditions = includeNulls ? [] : [callByName('or', ...present)];
  return {
    plan: { kind: 'filter', input: generator.addTo(input.plan), conditions },
    attributes: [...unreferencedAttributes(input, sets), ...generator.attributes],
  };
}

function unreferencedAttributes({ attributes }: AnalyzedRelation, tree: unknown): Attribute[] {
  const mentioned = [...partsOf(tree)].map((part) =>
    part.kind === 'name' ? findAttribute(attributes, part.parts)?.column : undefined,
  );
  return attributes.filter(({ column, isHidden }) => !isHidden && !mentioned.includes(column));
}
