// `window(time, duration, slide, offset)` gives each row once for every span of time that it lies in.
import { callByName, type TimeWindow, timeWindowOf } from '../functions/index.js';
import type { Plan } from '../planning/plan.js';
import { invalid, withSpan } from '../sql-error.js';
import { type Node, type NodeOf, partsOf, type Select } from '../syntax/tree.js';
import { type Expr, freshColumn, isSameSql } from '../typing/expr.js';
import { literal } from '../typing/literals.js';
import { BIGINT, INT, STRING, TIMESTAMP } from '../typing/sql-type.js';
import type { AnalyzedRelation } from './context.js';
import type { Resolver } from './resolver.js';
import { findAttribute } from './scope.js';

/**
 * If the items or the grouping keys of a SELECT call `window()`, adds the window to its rows as a column. That
 * column is named `window`, unless another already is.
 */
export function addTimeWindow(
  { items, groupBy, windows }: Select,
  rows: AnalyzedRelation,
  resolver: Resolver,
): { input: AnalyzedRelation; timeWindows?: ReadonlyMap<Node, Expr> } {
  const calls = [...partsOf([items, groupBy, windows], ({ kind }) => kind !== 'query')]
    .filter((part): part is NodeOf<'call'> => part.kind === 'call' && part.name === 'window')
    .filter(({ over, distinct, filter, ignoreNulls }) => !over && !distinct && !filter && !ignoreNulls)
    .sort((a, b) => a.start - b.start);
  const inside = resolver.with({ clause: 'inside window()' });
  const all = calls.map((call) => withSpan(call, () => timeWindowOf(call.args.map(inside.resolve), call)));
  const [window] = all;
  if (!window) return { input: rows };
  const other = all.findIndex((each) => !isSameWindow(each, window));
  if (other >= 0) {
    invalid('A SELECT can have only one kind of window(). Put the other in a subquery.', calls[other]);
  }

  const { plan, column } = expand(rows.plan, window);
  const named = findAttribute(rows.attributes, ['window']) ? [] : [{ name: 'window', qualifier: [], column }];
  return {
    input: { plan, attributes: [...rows.attributes, ...named] },
    timeWindows: new Map(calls.map((call) => [call, column])),
  };
}

function isSameWindow(a: TimeWindow, b: TimeWindow): boolean {
  return (
    isSameSql(a.time.sql, b.time.sql) &&
    a.duration === b.duration &&
    a.slide === b.slide &&
    a.offset === b.offset
  );
}

function expand(rows: Plan, { time, duration, slide, offset }: TimeWindow): { plan: Plan; column: Expr } {
  const micros = freshColumn(BIGINT);
  const timed: Plan = {
    kind: 'filter',
    input: { kind: 'project', input: rows, items: [{ column: micros, sql: `epoch_us(${time.sql})` }] },
    conditions: [callByName('isnotnull', micros)],
  };
  // A window's age is the time from its start to the row. The remainder of a time before 1970 is negative.
  const youngest = `(((${micros.sql} - (${offset})) % ${slide} + ${slide}) % ${slide})`;
  const age = slide < duration ? freshColumn(BIGINT) : undefined;
  const input: Plan = age
    ? {
        kind: 'unnest',
        input: timed,
        array: `range(${youngest}, ${duration}, ${slide})`,
        outer: false,
        element: age,
        position: freshColumn(INT),
      }
    : timed;
  const field = (name: string, sinceStart: bigint): Expr[] => [
    literal(STRING, name),
    { type: TIMESTAMP, sql: `make_timestamp(${micros.sql} - ${age?.sql ?? youngest} + ${sinceStart})` },
  ];
  const { type, sql } = callByName('named_struct', ...field('start', 0n), ...field('end', duration));
  const column = freshColumn(type);
  return { plan: { kind: 'project', input, items: [{ column, sql }] }, column };
}
