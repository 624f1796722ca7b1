// Dates and times as Spark reads and writes them, in UTC.
import { decodeValue, epochDay } from '../../protocol/index.js';
import { unsupported } from '../sql-error.js';
import { roundedQuotient } from './big-decimal.js';
import { trimmed } from './number-text.js';
import { findZone, offsetAt } from './time-zones.js';

const DATE = /^([+-]?\d{4,7})(?:-(\d\d?)(?:-(\d\d?)(?:[T ][^]*)?)?)?$/;
const TIMESTAMP =
  /^([+-]?\d{4,6})(?:-(\d\d?)(?:-(\d\d?)(?:[T ](\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?(\D[^]*)?)?)?)?)?)?$/;

const DAY_SECONDS = 86_400;
const DAY_MICROS = 86_400_000_000n;

function refuseWords(text: string): void {
  const word = /^(?:epoch|now|today|yesterday|tomorrow)\b/i.exec(text)?.[0];
  if (word) unsupported(`'${word}' as a date or a timestamp`, undefined, 'Use current_date() or now().');
}

/** Days since 1970, or `undefined` if the text is no date. */
export function parseDate(text: string): number | undefined {
  const core = trimmed(text);
  refuseWords(core);
  const [, year, month = '1', day = '1'] = DATE.exec(core) ?? [];
  const days = year === undefined ? undefined : epochDay(Number(year), Number(month), Number(day));
  return days !== undefined && Math.abs(days) < 2 ** 31 - 1 ? days : undefined;
}

/** Microseconds since 1970, or `undefined` if the text is no timestamp. */
export function parseTimestamp(text: string): bigint | undefined {
  const core = trimmed(text);
  refuseWords(core);
  if (/^(?:T\d\d?(?::|$)|\d\d?:\d)/.test(core)) unsupported('A time of day without a date');
  const [
    ,
    year,
    month = '1',
    day = '1',
    hours = '0',
    minutes = '0',
    seconds = '0',
    fraction = '',
    name = 'Z',
  ] = TIMESTAMP.exec(core) ?? [];
  const days = year === undefined ? undefined : epochDay(Number(year), Number(month), Number(day));
  if (days === undefined || Number(hours) > 23 || Number(minutes) > 59 || Number(seconds) > 59) {
    return undefined;
  }
  const local = days * DAY_SECONDS + Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  const zone = findZone(trimmed(name, false));
  if (!zone) return undefined;
  const micros =
    BigInt(local - offsetAt(zone, local)) * 1_000_000n + BigInt(fraction.padEnd(6, '0').slice(0, 6));
  return BigInt.asIntN(64, micros) === micros ? micros : undefined;
}

export function dateText(days: number): string {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32BE(days + 2 ** 31);
  return decodeValue({ kind: 'date' }, bytes) as string;
}

export function timestampText(micros: bigint): string {
  const days = roundedQuotient(micros, DAY_MICROS, 'floor');
  const ofDay = micros - days * DAY_MICROS;
  const clock = new Date(Number(ofDay / 1000n)).toISOString().slice(11, 19);
  const fraction = `.${String(ofDay % 1_000_000n).padStart(6, '0')}`.replace(/\.?0*$/, '');
  return `${dateText(Number(days))} ${clock}${fraction}`;
}
