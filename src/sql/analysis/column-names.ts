import { sortSql } from '../planning/plan.js';
import type { Bound, Node, NodeOf, Window } from '../syntax/tree.js';
import { floatingText } from '../typing/number-text.js';
import { showType } from '../typing/sql-type.js';
import { bareCall } from './bare-calls.js';

const INFIX = /^(?:[^a-z]+|and|or|div)$/;
const PREFIX: Partial<Record<string, string>> = { not: 'NOT ', negative: '- ', positive: '+ ' };
const POSTFIX: Partial<Record<string, string>> = { isnull: 'IS NULL', isnotnull: 'IS NOT NULL' };

const CASTS = new Set(
  'boolean tinyint smallint int bigint float double decimal date timestamp binary string'.split(' '),
);
// The default arguments that Spark shows in a column's name, by function and number of arguments given.
const DEFAULTS: Partial<Record<string, readonly string[]>> = {
  'round 1': ['0'],
  'bround 1': ['0'],
  'substr 2': ['2147483647'],
  'substring 2': ['2147483647'],
  'sort_array 1': ['true'],
  'percentile_approx 2': ['10000'],
  'lag 1': ['1', 'NULL'],
  'lag 2': ['NULL'],
  'lead 1': ['1', 'NULL'],
  'lead 2': ['NULL'],
};
const RANKINGS = new Set(['row_number', 'rank', 'dense_rank', 'percent_rank', 'ntile']);

/** The name that Spark gives a column with no alias. `meaningOf` tells a column from a call without parentheses. */
export function columnName(written: Node, meaningOf = (node: Node): Node => node): string {
  const node = meaningOf(written);
  if (node.kind === 'name') return node.parts.at(-1)!;
  if (node.kind === 'alias') return node.name;
  let inner = node as Node;
  for (let operand = castOperand(inner); operand; operand = castOperand(inner)) inner = operand;
  if (meaningOf(inner).kind === 'name') return columnName(inner);
  return node.kind === 'field' && node.value.kind !== 'call' ? node.name : show(node);
}

function castOperand(node: Node): Node | undefined {
  if (node.kind === 'cast') return node.value;
  return node.kind === 'call' && CASTS.has(node.name) ? node.args[0] : undefined;
}

/** The field name that an argument of `struct` gets, or `undefined` if it is named by its position. */
export function fieldName(node: Node): string | undefined {
  if (node.kind === 'field' || (node.kind === 'call' && node.name === 'window')) return node.name;
  if (node.kind === 'name' || node.kind === 'alias') return columnName(node);
  const key = node.kind === 'subscript' ? node.index : undefined;
  return key?.kind === 'literal' && key.form === 'string' ? key.text : undefined;
}

function show(node: Node): string {
  switch (node.kind) {
    case 'literal':
      if (node.form === 'date' || node.form === 'timestamp') {
        return `${node.form.toUpperCase()} '${node.text}'`;
      }
      if (node.form === 'binary') return `X'${node.text.toUpperCase()}'`;
      if (node.form === 'number') return showNumber(node.text);
      return node.form === 'null' ? 'NULL' : node.text;
    case 'interval':
      return `INTERVAL ${node.parts.map(([amount, unit]) => `'${amount}' ${unit.toUpperCase()}`).join(' ')}`;
    case 'parameter':
      return typeof node.key === 'number' ? '?' : `:${node.key}`;
    case 'name': {
      const call = bareCall(node);
      return call?.kind === 'call' && call.name !== 'current_user' ? show(call) : node.parts.at(-1)!;
    }
    case 'star':
      return '1';
    case 'cast':
      return `${node.isTry ? 'TRY_' : ''}CAST(${show(node.value)} AS ${showType(node.type).toUpperCase()})`;
    case 'case': {
      const branches = node.branches.map(([when, then]) => `WHEN ${show(when)} THEN ${show(then)}`);
      return `CASE ${branches.join(' ')}${node.otherwise ? ` ELSE ${show(node.otherwise)}` : ''} END`;
    }
    case 'field':
      return `${show(node.value)}.${node.name}`;
    case 'subscript':
      return `${show(node.value)}[${show(node.index)}]`;
    case 'lambda':
      return `lambdafunction(${show(node.body)})`;
    case 'subquery':
      return { value: 'scalarsubquery()', exists: 'exists()', in: 'listquery()' }[node.use];
    case 'alias':
      return `${show(node.value)} AS ${node.name}`;
    case 'call': {
      const { name } = node;
      const args = [...node.args.map(show), ...(DEFAULTS[`${name} ${node.args.length}`] ?? [])];
      const [first = '', ...others] = args;
      if (INFIX.test(name) && others.length > 0) {
        return args.reduce((a, b) => `(${a} ${name === 'div' ? name : name.toUpperCase()} ${b})`);
      }
      if (name === 'window') return name;
      if (name === 'in') return `(${first} IN (${others.join(', ')}))`;
      if (name === 'like') return args.join(' LIKE ');
      if (name === 'extract') return `extract(${args.join(' FROM ')})`;
      if (name === 'ceil' || name === 'floor') {
        return `${args.length === 1 ? name.toUpperCase() : name}(${args.join(', ')})`;
      }
      if (name === 'if') return `(IF(${args.join(', ')}))`;
      if (Object.hasOwn(PREFIX, name)) return `(${PREFIX[name]!}${first})`;
      if (Object.hasOwn(POSTFIX, name)) return `(${first} ${POSTFIX[name]!})`;
      const filter = node.filter ? ` FILTER (WHERE ${show(node.filter)})` : '';
      const call =
        name === 'percentile_disc'
          ? `${name}(${others[0]!}) WITHIN GROUP (ORDER BY ${first}${others[1] === 'true' ? ' DESC' : ''})`
          : `${name}(${node.distinct ? 'DISTINCT ' : ''}${args.join(', ')})`;
      return `${call}${filter}${node.over ? ` OVER ${showWindow(node, node.over)}` : ''}`;
    }
  }
}

function showNumber(text: string): string {
  const digits = text.replace(/[a-z]+$/i, '');
  return /e|\d[df]$/i.test(text) ? floatingText(Number(digits), 'double') : digits;
}

function showWindow(call: NodeOf<'call'>, window: Window): string {
  const { named, partitionBy, orderBy } = window;
  if (named !== undefined) return named;
  const clauses = [
    partitionBy.length > 0 && `PARTITION BY ${partitionBy.map(show).join(', ')}`,
    orderBy.length > 0 && `ORDER BY ${sortSql(orderBy.map((each) => ({ ...each, sql: show(each.value) })))}`,
    showFrame(call, window),
  ];
  return `(${clauses.filter(Boolean).join(' ')})`;
}

/** The window's frame, or the default frame that Spark fills in for this function. */
function showFrame({ name, args }: NodeOf<'call'>, { orderBy, frame }: Window): string {
  if (frame) return `${frame.unit} BETWEEN ${showBound(frame.from)} AND ${showBound(frame.to)}`;
  if (name === 'lag' || name === 'lead') {
    const bound = `${name === 'lag' ? '-' : ''}${args[1] ? show(args[1]) : 1} FOLLOWING`;
    return `ROWS BETWEEN ${bound} AND ${bound}`;
  }
  if (orderBy.length === 0) return 'ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING';
  return `${RANKINGS.has(name) ? 'ROWS' : 'RANGE'} BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW`;
}

function showBound({ side, offset }: Bound): string {
  return side === 'CURRENT ROW' ? side : `${offset ? show(offset) : 'UNBOUNDED'} ${side}`;
}
