import { invalid } from '../../sql-error.js';
import { bindOnce, type Expr, typed } from '../../typing/expr.js';
import { BIGINT, DATE, DOUBLE, INT, showType, TIMESTAMP } from '../../typing/sql-type.js';
import { refuseComputed } from '../collections/operands.js';
import { bindArguments, type Call, type Definitions, type Scalar, scalar, simple } from '../definition.js';
import { byName, DAY, HOUR, MILLISECOND, MINUTE, SECOND, timeOfDay } from './units.js';

type Unit = { readonly months: number } | { readonly micros: number };

const UNITS = byName<Unit>({
  YEAR: { months: 12 },
  QUARTER: { months: 3 },
  MONTH: { months: 1 },
  WEEK: { micros: 7 * DAY },
  DAY: { micros: DAY },
  HOUR: { micros: HOUR },
  MINUTE: { micros: MINUTE },
  SECOND: { micros: SECOND },
  MILLISECOND: { micros: MILLISECOND },
  MICROSECOND: { micros: 1 },
});

const WEEKDAYS = ['MONDAY', 'TUESDAY', 'WEDNESDAY', 'THURSDAY', 'FRIDAY', 'SATURDAY', 'SUNDAY'];

function unitOf({ constant }: Expr, call: Call): Unit {
  const name = String(constant?.value).toUpperCase();
  return (
    UNITS.get(name === 'DAYOFYEAR' && call.name === 'timestampadd' ? 'DAY' : name) ??
    invalid(`The unit of ${call.name}() must be one of ${[...UNITS.keys()].join(', ')}.`)
  );
}

/** For a number of days, Spark does not narrow a wider number, and accepts a string only if it is a literal. */
function dayCount(days: Expr, { name }: Call): string {
  const { type, sql, constant } = days;
  if (type.kind === 'string') refuseComputed(days, `the text for the days of ${name}()`);
  const fits =
    type.kind === 'string'
      ? /^[+-]?\d+$/.test(String(constant?.value))
      : ['null', 'tinyint', 'smallint', 'int'].includes(type.kind);
  return fits
    ? typed(INT, sql).sql
    : invalid(`Argument 2 of ${name}() must be int, not ${showType(type)}. Use a CAST.`);
}

const shiftDays = (operator: '+' | '-'): Scalar =>
  scalar((args, call) => {
    const [date, days] = bindArguments(args, call, ['date', 'any']) as [Expr, Expr];
    return typed(DATE, `${date.sql} ${operator} ${dayCount(days, call)}`);
  });

const monthNumber = (time: string): string => `(year(${time}) * 12 + month(${time}))`;

/**
 * The result is whole if both times are on the same day of the month, or both on the last. Otherwise every
 * month counts as 31 days.
 */
function monthsBetween(end: string, start: string): string {
  const isLast = (time: string): string => `day(${time}) = day(last_day(${time}))`;
  const seconds = (time: string): string => `(day(${time}) * 86400 + ${timeOfDay(time)} // ${SECOND})`;
  const isWhole = `day(${end}) = day(${start}) OR (${isLast(end)} AND ${isLast(start)})`;
  const rest = `CAST(${seconds(end)} - ${seconds(start)} AS DOUBLE) / ${31 * 86_400}`;
  return `(${monthNumber(end)} - ${monthNumber(start)} + CASE WHEN ${isWhole} THEN 0 ELSE ${rest} END)`;
}

/**
 * Counts months as Java does. The whole days between the times are added to the date of `start`, and a month is
 * complete once that date reaches the same day of the month.
 */
function completeMonths(start: string, end: string): string {
  const days = `CAST((epoch_us(${end}) - epoch_us(${start})) // ${DAY} AS INTEGER)`;
  const place = (date: string): string => `(${monthNumber(date)} * 32 + day(${date}))`;
  return `((${place(`CAST(${start} AS DATE) + ${days}`)} - ${place(start)}) // 32)`;
}

function nextDay(date: string, name: string): string {
  const spellings = WEEKDAYS.flatMap((day) => [day.slice(0, 2), day.slice(0, 3), day]);
  const fromMonday = `(list_position(['${spellings.join("', '")}'], upper(${name})) - 1) // 3`;
  return `${date} + CAST((${fromMonday} - isodow(${date}) + 7) % 7 + 1 AS INTEGER)`;
}

export const ARITHMETIC: Definitions = {
  'date_add dateadd': shiftDays('+'),
  date_sub: shiftDays('-'),
  'datediff date_diff': simple(['date', 'date'], INT, (end, start) => `${end} - ${start}`),
  add_months: simple(['date', 'int'], DATE, (date, months) => `${date} + to_months(${months})`),
  last_day: simple(['date'], DATE, (date) => `last_day(${date})`),
  next_day: simple(['date', 'string'], DATE, (date, name) => bindOnce([date, name], nextDay)),
  months_between: simple(['timestamp', 'timestamp', 'boolean?'], DOUBLE, (end, start, rounds = 'true') => {
    const months = bindOnce([end, start], monthsBetween);
    const rounded = (exact: string): string => `floor(${exact} * 1e8 + 0.5) / 1e8`;
    return rounds === 'true'
      ? rounded(months)
      : bindOnce(
          [months, rounds],
          (exact, flag) => `CASE ${flag} WHEN true THEN ${rounded(exact)} WHEN false THEN ${exact} END`,
        );
  }),
  timestampadd: scalar((args, call) => {
    const [name, count, time] = bindArguments(args, call, ['any', 'int', 'timestamp']) as [Expr, Expr, Expr];
    const unit = unitOf(name, call);
    const step =
      'months' in unit
        ? `to_months(${count.sql} * ${unit.months})`
        : `to_microseconds(CAST(${count.sql} AS BIGINT) * ${unit.micros})`;
    return typed(TIMESTAMP, `${time.sql} + ${step}`);
  }),
  timestampdiff: scalar((args, call) => {
    const [name, start, end] = bindArguments(args, call, ['any', 'timestamp', 'timestamp']) as [
      Expr,
      Expr,
      Expr,
    ];
    const unit = unitOf(name, call);
    return typed(
      BIGINT,
      'months' in unit
        ? `${bindOnce([start.sql, end.sql], completeMonths)} // ${unit.months}`
        : `(epoch_us(${end.sql}) - epoch_us(${start.sql})) // ${unit.micros}`,
    );
  }),
};
