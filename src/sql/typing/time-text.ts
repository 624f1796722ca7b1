// Dates and times as Spark reads them from text, in UTC.
import { epochDay } from '../../protocol/index.js';
import { unsupported } from '../sql-error.js';

const DATE = /^([+-]?\d{4,7})(?:-(\d\d?)(?:-(\d\d?)(?:[T ][^]*)?)?)?$/;
const TIMESTAMP =
  /^([+-]?\d{4,6})(?:-(\d\d?)(?:-(\d\d?)(?:[T ](\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?([^]*))?)?)?)?)?$/;
const OFFSET = /^(?:Z|(?:UTC|GMT|UT)?(?:([+-])(\d\d?)(?::?(\d\d))?)?)$/;

/** Days since 1970, or `undefined` if the text is no date. */
export function parseDate(text: string): number | undefined {
  const [, year, month = '1', day = '1'] = DATE.exec(text.trim()) ?? [];
  return year === undefined ? undefined : epochDay(Number(year), Number(month), Number(day));
}

/** Microseconds since 1970, or `undefined` if the text is no timestamp. */
export function parseTimestamp(text: string): bigint | undefined {
  if (/^\s*T?\d\d?:/.test(text)) unsupported('A time of day without a date');
  const [
    ,
    year,
    month = '1',
    day = '1',
    hours = '0',
    minutes = '0',
    seconds = '0',
    fraction = '',
    zone = '',
  ] = TIMESTAMP.exec(text.trim()) ?? [];
  const days = year === undefined ? undefined : epochDay(Number(year), Number(month), Number(day));
  if (days === undefined || Number(hours) > 23 || Number(minutes) > 59 || Number(seconds) > 59) {
    return undefined;
  }
  const [, sign, offsetHours = '0', offsetMinutes = '0'] =
    OFFSET.exec(zone.trim()) ?? unsupported(`The time zone ${JSON.stringify(zone)}`);
  const offset = (Number(offsetHours) * 3600 + Number(offsetMinutes) * 60) * (sign === '-' ? -1 : 1);
  const total = days * 86_400 + Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds) - offset;
  return BigInt(total) * 1_000_000n + BigInt(fraction.padEnd(6, '0').slice(0, 6));
}
