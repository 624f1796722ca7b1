// Aggregates that select among their input values, such as min, first and collect_list.
import { unsupported } from '../../sql-error.js';
import { comparable, orderable } from '../../typing/coercion.js';
import { bindOnce, type Expr, typed } from '../../typing/expr.js';
import { contains, isFloating } from '../../typing/sql-type.js';
import { arrayOf, errorSql, flagOf, listFilter } from '../collections/operands.js';
import type { AggregateCall, Aggregation, Definitions } from '../definition.js';
import { aggregate } from './aggregate.js';

function minOrMax(end: 'min' | 'max'): Aggregation {
  return aggregate(['any'], ({ apply }, value) => {
    const { type, sql } = value;
    const key = orderable(value).sql;
    return { type, sql: key === sql ? apply(end, sql) : apply(`arg_${end}`, `${sql}, ${key}`) };
  });
}

function minOrMaxBy(end: 'min' | 'max'): Aggregation {
  return aggregate(['any', 'any'], ({ apply }, value, key) =>
    typed(
      value.type,
      apply(`arg_${end}_null`, `${value.sql}, ${orderable(key).sql}`, `${key.sql} IS NOT NULL`),
    ),
  );
}

function firstOrLast(end: 'first' | 'last'): Aggregation {
  const definition = aggregate(['any', 'any?'], (call, { type, sql }, flag?: Expr) => {
    const skipsNulls = (flag !== undefined && flagOf(flag, call)) || call.ignoreNulls;
    if (!skipsNulls) return typed(type, call.apply(end, sql));
    // With an OVER, DuckDB treats first and last as window functions, which take no FILTER.
    return typed(
      type,
      call.isWindowed ? call.apply(end, `${sql} IGNORE NULLS`) : call.apply(end, sql, `${sql} IS NOT NULL`),
    );
  });
  return { ...definition, takesIgnoreNulls: true };
}

function collect({ apply }: AggregateCall, { type, sql }: Expr, quantifier = ''): Expr {
  return typed(arrayOf(type), `coalesce(${apply('list', quantifier + sql, `${sql} IS NOT NULL`)}, [])`);
}

function collectSet(call: AggregateCall, value: Expr): Expr {
  const set = collect(call, comparable(value), call.distinct ? '' : 'DISTINCT ');
  if (!isFloating(value.type)) return set;
  const nans = call.apply('count', value.sql, `isnan(${value.sql})`);
  const repeated = errorSql(
    'collect_set() was given NaN, whose repeats Spark would keep. Use collect_list(DISTINCT …).',
  );
  return typed(set.type, `CASE WHEN ${nans} > ${call.distinct ? 0 : 1} THEN ${repeated} ELSE ${set.sql} END`);
}

/** Of values that are equally frequent, Spark gives the one that comes first in its hash table. */
function mode({ apply, distinct }: AggregateCall, value: Expr): Expr {
  if (distinct) unsupported('DISTINCT in mode()');
  if (contains(value.type, 'map')) unsupported('A map in mode()');
  const { type, sql } = value;
  // A histogram of doubles cannot hold NaN.
  const counts = apply('histogram', isFloating(type) ? `CAST(${sql} AS VARCHAR)` : sql);
  const commonest = bindOnce([`map_entries(${counts})`, `list_max(map_values(${counts}))`], (entries, most) =>
    listFilter(entries, (entry) => `${entry}.value = ${most}`),
  );
  const tie = errorSql('mode() has no one answer, as several values are equally frequent.');
  return typed(
    type,
    bindOnce(
      [commonest],
      (found) => `CASE WHEN len(${found}) > 1 THEN ${tie} ELSE struct_extract(${found}[1], 'key') END`,
    ),
  );
}

export const SELECTORS: Definitions = {
  min: minOrMax('min'),
  max: minOrMax('max'),
  min_by: minOrMaxBy('min'),
  max_by: minOrMaxBy('max'),
  'first first_value any_value': firstOrLast('first'),
  'last last_value': firstOrLast('last'),
  'collect_list array_agg': aggregate(['any'], (call, value) => collect(call, value)),
  collect_set: aggregate(['any'], collectSet),
  mode: aggregate(['any'], mode),
};
