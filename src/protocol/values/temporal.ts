import { types } from 'node:util';
import { ProtocolError } from '../../errors.js';
import { int32At } from '../byte-reader.js';
import { DAY_MS, epochDay, formatEpochDay } from './calendar.js';
import { type Codec, emptyOrMalformed, refuse } from './codec.js';
import { isLong, toInteger, toSignedBits } from './integers.js';

const DATE = /^([+-]?\d{4,7})-(\d\d)-(\d\d)$/;
const TIME = /^([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?$/;
const INSTANT = /^([+-]?[\d-]{10,13})[T ]([\d:.]+) ?(Z|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?$/i;

const DAY_NS = DAY_MS * 1e6;
const MAX_DATE_MS = 8.64e15;
/** On the wire, 1970-01-01 is the middle of the unsigned range. */
const DATE_BIAS = 2 ** 31;

function isDate(value: unknown): value is Date {
  return value instanceof Date || types.isDate(value);
}

function isInteger(value: unknown): boolean {
  return typeof value === 'number' || typeof value === 'bigint' || isLong(value);
}

function millisOf(date: Date): number {
  const millis = date.getTime();
  return Number.isNaN(millis) ? refuse(date, 'holds no time.') : millis;
}

function parseDate(text: string): number | undefined {
  const match = DATE.exec(text);
  return match ? epochDay(Number(match[1]), Number(match[2]), Number(match[3])) : undefined;
}

/** Nanoseconds since midnight. */
function parseTime(text: string): number | undefined {
  const match = TIME.exec(text);
  if (!match) return undefined;
  const [, hours, minutes, seconds = '0', fraction = ''] = match;
  return (
    (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * 1e9 + Number(fraction.padEnd(9, '0'))
  );
}

function parseInstant(text: string): bigint {
  // A date alone is midnight UTC, as it is for `new Date`.
  const [, day = text, clock = '00:00', zone, sign, hours = '0', minutes = '0'] = INSTANT.exec(text) ?? [];
  const [days, nanos] = [parseDate(day), parseTime(clock)];
  if (days === undefined || nanos === undefined) {
    refuse(text, "is not a time such as '2024-01-05T08:00:00Z'.");
  }
  if (day !== text && !zone) refuse(text, "has no time zone. Add 'Z' or an offset.");
  if (nanos % 1e6 !== 0) refuse(text, 'is finer than the milliseconds that a timestamp keeps.');
  const offset = (Number(hours) * 60 + Number(minutes)) * (sign === '-' ? -60_000 : 60_000);
  return BigInt(days) * BigInt(DAY_MS) + BigInt(nanos / 1e6 - offset);
}

export const timestamp: Codec = {
  encode(out, value) {
    if (isDate(value)) out.int64(millisOf(value));
    else if (typeof value === 'string') out.int64(parseInstant(value));
    else if (isInteger(value)) out.int64(toSignedBits(value, 64));
    else refuse(value, 'is not a Date, an ISO 8601 string or milliseconds since 1970.');
  },
  decode(bytes, start, end) {
    if (end - start !== 8) return emptyOrMalformed(start, end, 'timestamp');
    const millis = int32At(bytes, start) * 2 ** 32 + (int32At(bytes, start + 4) >>> 0);
    return Math.abs(millis) <= MAX_DATE_MS ? new Date(millis) : bytes.readBigInt64BE(start);
  },
};

export const date: Codec = {
  encode(out, value) {
    let days: number | undefined;
    if (isDate(value)) days = millisOf(value) / DAY_MS;
    else if (typeof value === 'string') days = parseDate(value);
    if (days === undefined) refuse(value, "is not a date such as '2024-01-05'.");
    if (!Number.isInteger(days)) {
      refuse(value, "is not midnight UTC. Pass the day as text, such as '2024-01-05'.");
    }
    if (days < -DATE_BIAS || days >= DATE_BIAS) refuse(value, 'is beyond the range of date.');
    out.int32(days + DATE_BIAS);
  },
  decode: (bytes, start, end) =>
    end - start === 4
      ? formatEpochDay(bytes.readUInt32BE(start) - DATE_BIAS)
      : emptyOrMalformed(start, end, 'date'),
};

export const time: Codec = {
  encode(out, value) {
    const nanos =
      typeof value === 'string' ? parseTime(value) : isInteger(value) ? Number(toInteger(value)) : -1;
    if (nanos === undefined || nanos < 0 || nanos >= DAY_NS) {
      refuse(value, "is not a time of day such as '08:00:00.5', or nanoseconds since midnight.");
    }
    out.int64(nanos);
  },
  decode(bytes, start, end) {
    if (end - start !== 8) return emptyOrMalformed(start, end, 'time');
    const nanos = Number(bytes.readBigInt64BE(start));
    if (nanos < 0 || nanos >= DAY_NS) throw new ProtocolError(`${nanos} nanoseconds are not a time of day.`);
    const clock = new Date(Math.floor(nanos / 1e9) * 1000).toISOString().slice(11, 20);
    return clock + String(nanos % 1e9).padStart(9, '0');
  },
};
