import { invalid, unsupported } from '../../sql-error.js';
import { type Expr, nullOf, typed } from '../../typing/expr.js';
import { type IntervalUnit, spanOf, unitsOf } from '../../typing/intervals.js';
import { decimal, DOUBLE, INT, isInterval, type SqlType } from '../../typing/sql-type.js';
import { checkCount, type Definitions, type Scalar, scalar, simple } from '../definition.js';
import { byName, DAY, HOUR, MINUTE, timeOfDay } from './units.js';

const TINYINT: SqlType = { kind: 'tinyint' };
const SECONDS = decimal(8, 6);

const ofDate = (engineName: string, plus = 0): Scalar =>
  simple(['date'], INT, (date) => `${engineName}(${date}) + ${plus}`);
const ofTime = (engineName: string): Scalar => simple(['timestamp'], INT, (time) => `${engineName}(${time})`);
const secondsOf = (micros: string): string => `CAST(${micros} % ${MINUTE} AS DECIMAL(8,0)) * 0.000001`;

const PLAIN = {
  year: ofDate('year'),
  quarter: ofDate('quarter'),
  month: ofDate('month'),
  day: ofDate('day'),
  dayofmonth: ofDate('day'),
  dayofweek: ofDate('dayofweek', 1),
  weekday: ofDate('isodow', -1),
  dayofyear: ofDate('dayofyear'),
  weekofyear: ofDate('weekofyear'),
  hour: ofTime('hour'),
  minute: ofTime('minute'),
  second: ofTime('second'),
};

interface Field {
  readonly ofTime: Scalar;
  readonly ofInterval?: {
    readonly unit: IntervalUnit;
    readonly type: SqlType;
    readonly sql: (count: string) => string;
  };
}

const EXTRACTED = byName<Field>({
  'YEAR Y YEARS YR YRS': {
    ofTime: PLAIN.year,
    ofInterval: { unit: 'year', type: INT, sql: (months) => `${months} // 12` },
  },
  YEAROFWEEK: { ofTime: ofDate('isoyear') },
  'QUARTER QTR': { ofTime: PLAIN.quarter },
  'MONTH MON MONS MONTHS': {
    ofTime: PLAIN.month,
    ofInterval: { unit: 'month', type: TINYINT, sql: (months) => `${months} % 12` },
  },
  'WEEK W WEEKS': { ofTime: PLAIN.weekofyear },
  'DAY D DAYS': {
    ofTime: PLAIN.day,
    ofInterval: { unit: 'day', type: INT, sql: (micros) => `${micros} // ${DAY}` },
  },
  'DAYOFWEEK DOW': { ofTime: PLAIN.dayofweek },
  'DAYOFWEEK_ISO DOW_ISO': { ofTime: ofDate('isodow') },
  DOY: { ofTime: PLAIN.dayofyear },
  'HOUR H HOURS HR HRS': {
    ofTime: PLAIN.hour,
    ofInterval: { unit: 'hour', type: TINYINT, sql: (micros) => `${micros} // ${HOUR} % 24` },
  },
  'MINUTE M MIN MINS MINUTES': {
    ofTime: PLAIN.minute,
    ofInterval: { unit: 'minute', type: TINYINT, sql: (micros) => `${micros} // ${MINUTE} % 60` },
  },
  'SECOND S SEC SECONDS SECS': {
    ofTime: simple(['timestamp'], SECONDS, (time) => secondsOf(timeOfDay(time))),
    ofInterval: { unit: 'second', type: SECONDS, sql: secondsOf },
  },
});

const extract = scalar((args, call) => {
  checkCount(args, call, 2);
  const [{ constant }, source] = args as [Expr, Expr];
  if (!constant) unsupported(`A computed field in ${call.name}()`);
  if (constant.value === null) return nullOf(DOUBLE);
  const name = String(constant.value).toUpperCase();
  const { ofTime, ofInterval } =
    EXTRACTED.get(name) ?? invalid(`${call.name}() knows no field ${JSON.stringify(name)}.`);
  if (!isInterval(source.type)) return ofTime.build([source], call);
  return ofInterval && unitsOf(source.type).includes(ofInterval.unit)
    ? typed(ofInterval.type, ofInterval.sql(source.sql))
    : invalid(`An interval ${spanOf(source.type)} has no field ${name}.`);
});

export const FIELDS: Definitions = { ...PLAIN, 'extract date_part datepart': extract };
