import { bindOnce, type Expr, nullOf, typed } from '../../typing/expr.js';
import { DATE, type SqlType, TIMESTAMP } from '../../typing/sql-type.js';
import { bindArguments, type Definitions, scalar } from '../definition.js';
import { byName } from './units.js';

// From Spark's names to DuckDB's.
const DATE_LEVELS = byName({
  'YEAR YYYY YY': 'year',
  QUARTER: 'quarter',
  'MONTH MM MON': 'month',
  WEEK: 'week',
});
const TIME_LEVELS = new Map([
  ...DATE_LEVELS,
  ...byName({
    'DAY DD': 'day',
    HOUR: 'hour',
    MINUTE: 'minute',
    SECOND: 'second',
    MILLISECOND: 'millisecond',
    MICROSECOND: 'microsecond',
  }),
]);

/** An unknown level gives null. */
function truncate(value: Expr, level: Expr, type: SqlType, levels: ReadonlyMap<string, string>): Expr {
  if (level.constant) {
    const part = levels.get(String(level.constant.value).toUpperCase());
    return part ? typed(type, `date_trunc('${part}', ${value.sql})`) : nullOf(type);
  }
  return typed(
    type,
    bindOnce([value.sql, `upper(${level.sql})`], (time, name) => {
      const branches = [...levels].map(([key, part]) => `WHEN '${key}' THEN date_trunc('${part}', ${time})`);
      return `CASE ${name} ${branches.join(' ')} END`;
    }),
  );
}

export const TRUNCATION: Definitions = {
  trunc: scalar((args, call) => {
    const [date, level] = bindArguments(args, call, ['date', 'string']) as [Expr, Expr];
    return truncate(date, level, DATE, DATE_LEVELS);
  }),
  date_trunc: scalar((args, call) => {
    const [level, time] = bindArguments(args, call, ['string', 'timestamp']) as [Expr, Expr];
    return truncate(time, level, TIMESTAMP, TIME_LEVELS);
  }),
};
