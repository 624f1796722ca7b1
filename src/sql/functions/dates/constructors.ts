import { implicitCast } from '../../typing/coercion.js';
import { bindOnce, type Expr, typed } from '../../typing/expr.js';
import { DATE, decimal, TIMESTAMP } from '../../typing/sql-type.js';
import { bindArguments, type Definitions, scalar, simple } from '../definition.js';
import { DAY, HOUR, MINUTE, SECOND } from './units.js';
import { toUtc } from './zones.js';

/** Null if the calendar has no such day. DuckDB would fail the query. */
function makeDate(...fields: string[]): string {
  return bindOnce(fields, (year, month, day) => {
    const first = `make_date(${year}, CASE WHEN ${month} BETWEEN 1 AND 12 THEN ${month} END, 1)`;
    return `CASE WHEN ${day} BETWEEN 1 AND day(last_day(${first})) THEN make_date(${year}, ${month}, ${day}) END`;
  });
}

function microsOf(seconds: Expr, precision: number, what: string): string {
  return `CAST(CAST(${implicitCast(seconds, decimal(precision, 6), what).sql} AS DECIMAL(28,6)) * ${SECOND} AS BIGINT)`;
}

const times = (count: string, size: number): string => `CAST(${count} AS BIGINT) * ${size}`;

/** Second 60 is the start of the next minute. */
function sinceMidnight(hour: string, minute: string, micros: string): string {
  const isValid = `${hour} BETWEEN 0 AND 23 AND ${minute} BETWEEN 0 AND 59 AND ${micros} BETWEEN 0 AND ${MINUTE}`;
  return `CASE WHEN ${isValid} THEN ${times(hour, HOUR)} + ${times(minute, MINUTE)} + ${micros} END`;
}

export const CONSTRUCTORS: Definitions = {
  make_date: simple(['int', 'int', 'int'], DATE, makeDate),
  make_timestamp: scalar((args, call) => {
    const bound = bindArguments(args, call, ['int', 'int', 'int', 'int', 'int', 'any', 'string?']);
    const fields = bound.map(({ sql }) => sql);
    const micros = microsOf(bound[5]!, 16, 'Argument 6 of make_timestamp()');
    const time = bindOnce([...fields.slice(3, 5), micros], sinceMidnight);
    const local = typed(TIMESTAMP, `${makeDate(...fields.slice(0, 3))} + to_microseconds(${time})`);
    return bound[6] ? toUtc(local, bound[6]) : local;
  }),
  make_dt_interval: scalar((args, call) => {
    const terms = bindArguments(args, call, ['int?', 'int?', 'int?', 'any?']).map((count, i) => {
      const size = [DAY, HOUR, MINUTE][i];
      return size ? times(count.sql, size) : microsOf(count, 18, 'Argument 4 of make_dt_interval()');
    });
    return typed({ kind: 'micros' }, terms.join(' + ') || '0');
  }),
  make_ym_interval: simple(
    ['int?', 'int?'],
    { kind: 'months' },
    (years = '0', months = '0') => `${times(years, 12)} + ${months}`,
  ),
};
