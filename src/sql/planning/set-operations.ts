// DuckDB's SQL for UNION, INTERSECT and EXCEPT.
import { withoutNegativeZero } from '../typing/coercion.js';
import type { Projection, SetOperation } from './plan.js';

// How often a row is in the result, from how often it is on the left and on the right.
const COPIES: Readonly<Record<string, string>> = {
  UNION: '1',
  INTERSECT: 'least(lefts, rights, 1)',
  'INTERSECT ALL': 'least(lefts, rights)',
  EXCEPT: 'CAST(rights = 0 AS INTEGER)',
  'EXCEPT ALL': 'lefts - rights',
};

/** `render` gives the SQL of one side, whose columns it names `r0`, `r1`…. */
export function setOperationSql(
  { operator, inputs, columns, carried = 0 }: SetOperation,
  needed: readonly string[],
  render: (side: Projection) => string,
): string {
  const isUnionAll = operator === 'UNION ALL';
  // Only UNION ALL can leave out columns, because the other operators compare whole rows.
  const used = [...columns.keys()].filter((i) => !isUnionAll || needed.includes(columns[i]!.sql));
  const sides = inputs.map(
    ({ plan, values }) => `(${render({ plan, values: used.map((i) => values[i]!) })})`,
  );
  const list = used.map((i, at) => {
    const { type, sql } = columns[i]!;
    return `${isUnionAll ? `r${at}` : withoutNegativeZero({ type, sql: `r${at}` })} AS ${sql}`;
  });
  const rows =
    isUnionAll || carried === 0
      ? sides.join(` ${operator} `)
      : byCounting(operator, sides, columns.length - carried, carried);
  return `SELECT ${list.join(', ') || 'NULL'} FROM (${rows})`;
}

/** The carried columns come from the left side, if that has the row. */
function byCounting(operator: string, sides: readonly string[], compared: number, carried: number): string {
  const keys = Array.from({ length: compared }, (_, i) => `r${i}`).join(', ');
  const others = Array.from({ length: carried }, (_, i) => `r${compared + i}`).map(
    (name) => `coalesce(min(${name}) FILTER (side = 0), min(${name})) AS ${name}`,
  );
  const counts = 'count(*) FILTER (side = 0) AS lefts, count(*) FILTER (side = 1) AS rights';
  const all = sides.map((side, i) => `SELECT *, ${i} AS side FROM ${side}`).join(' UNION ALL ');
  const groups = `SELECT ${keys}, ${others.join(', ')}, ${counts} FROM (${all}) GROUP BY ${keys}`;
  return `SELECT *, unnest(range(${COPIES[operator]!})) FROM (${groups})`;
}
