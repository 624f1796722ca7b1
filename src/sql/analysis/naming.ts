import type { Node } from '../syntax/tree.js';
import { showType } from '../typing/sql-type.js';

const INFIX = /^(?:[^a-z]+|and|or|div)$/;
const PREFIX: Partial<Record<string, string>> = { not: 'NOT ', negative: '- ', positive: '+ ' };
const POSTFIX: Partial<Record<string, string>> = { isnull: 'IS NULL', isnotnull: 'IS NOT NULL' };

/** The name that Spark gives a column with no alias. */
export function columnName(node: Node): string {
  if (node.kind === 'name') return node.parts.at(-1)!;
  if (node.kind === 'field' || node.kind === 'alias') return node.name;
  const castsColumn = (each: Node): boolean =>
    each.kind === 'name' || (each.kind === 'cast' && castsColumn(each.value));
  return node.kind === 'cast' && castsColumn(node) ? columnName(node.value) : show(node);
}

/** What an argument of `struct` is called, if not by its position. */
export function fieldName(node: Node): string | undefined {
  if (node.kind === 'name' || node.kind === 'field' || node.kind === 'alias') return columnName(node);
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
      return node.form === 'null'
        ? 'NULL'
        : node.form === 'number'
          ? node.text.replace(/[a-z]+$/i, '')
          : node.text;
    case 'interval':
      return `INTERVAL ${node.parts.map(([amount, unit]) => `'${amount}' ${unit.toUpperCase()}`).join(' ')}`;
    case 'parameter':
      return typeof node.key === 'number' ? '?' : `:${node.key}`;
    case 'name':
      return node.parts.at(-1)!;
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
      const args = node.args.map(show);
      const [first = '', ...others] = args;
      if (INFIX.test(name) && others.length > 0) {
        return args.reduce((a, b) => `(${a} ${name === 'div' ? name : name.toUpperCase()} ${b})`);
      }
      if (name === 'in') return `(${first} IN (${others.join(', ')}))`;
      if (name === 'like') return args.join(' LIKE ');
      if (name === 'if') return `(IF(${args.join(', ')}))`;
      if (Object.hasOwn(PREFIX, name)) return `(${PREFIX[name]!}${first})`;
      if (Object.hasOwn(POSTFIX, name)) return `(${first} ${POSTFIX[name]!})`;
      const filter = node.filter ? ` FILTER (WHERE ${show(node.filter)})` : '';
      return `${name}(${node.distinct ? 'DISTINCT ' : ''}${args.join(', ')})${filter}${node.over ? ' OVER (…)' : ''}`;
    }
  }
}
