// Converts the dates and times in files to the numbers that go on the wire.
import { refuse } from '../../protocol/index.js';
import { DAY_MS } from './calendar.js';
import type { Json } from './json.js';
import { isCompactDateTime, type DateTime, parseTimeOfDay, parseDateTime } from './date-times.js';
import { scalarText } from './numbers.js';
import { parseNumeral } from './numerals.js';
import type { ColumnSpelling } from './spelling.js';

const INTEGER = /^-?\d{1,19}$/;
/** A spreadsheet's serial date: days since 1900, for the years 1927 to 2173. */
const SERIAL = /^\d{5}(?:[.,]\d+)?$/;

const MILLIS_POWERS = { seconds: 3, millis: 0, micros: -3, nanos: -6 };
const LONGEST_COUNT = 40;

// Milliseconds for the years 1973 to 2286. A smaller count is probably seconds, and a larger one microseconds.
const [MIN_LIKELY_MS, MAX_LIKELY_MS] = [1e11, 1e13];
// A write time in this range is probably seconds or milliseconds, of a year from 1973 on. A smaller one may be a
// version number, which is a valid write time.
const [MIN_MISTAKEN_MICROS, MAX_MISTAKEN_MICROS] = [1e8, 1e14];

function textOrRefuse(value: Json, what: string): string {
  return scalarText(value) ?? refuse(value, `is not ${what}.`);
}

function readDateTime(text: string, value: Json, spelling: ColumnSpelling): DateTime {
  if (SERIAL.test(text) && !spelling.datePattern) {
    refuse(
      value,
      "looks like a spreadsheet's serial number, whose first day varies. Format the cells as dates.",
    );
  }
  return parseDateTime(text, spelling);
}

/** In units of `nanosEach` nanoseconds since 1970. */
function instantOf(
  { days, nanos = 0, offset }: DateTime,
  value: Json,
  spelling: ColumnSpelling,
  nanosEach: 1e3 | 1e6,
): bigint {
  const { zone } = spelling;
  if (nanos % nanosEach !== 0) allowCutting(value, spelling, nanosEach);
  const local = days * DAY_MS + Math.floor(nanos / 1e6);
  const ahead = offset ?? zone.offsetOfLocal(local);
  if (Number.isNaN(ahead)) refuse(value, `${zone.explain(local)}. Add its offset.`);
  const perMilli = 1e6 / nanosEach;
  return BigInt(days) * BigInt(DAY_MS * perMilli) + BigInt(Math.floor(nanos / nanosEach) - ahead * perMilli);
}

function allowCutting(value: Json, { truncatesTimes }: ColumnSpelling, nanosEach: 1e3 | 1e6): void {
  if (truncatesTimes) return;
  const kept = nanosEach === 1e6 ? 'milliseconds that a timestamp' : 'microseconds that a write time';
  refuse(value, `is finer than the ${kept} keeps. To cut it, set option "truncateTimes".`);
}

/** The milliseconds that a number stands for under option "epoch". `undefined` for other text, or without the option. */
function countedMillis(text: string, value: Json, spelling: ColumnSpelling): bigint | undefined {
  const numeral = spelling.epoch && text.length <= LONGEST_COUNT ? parseNumeral(text, '.') : undefined;
  if (!numeral || numeral.isGrouped || spelling.datePattern?.rewrite(text) !== undefined) return undefined;
  const power = numeral.exponent + MILLIS_POWERS[spelling.epoch!];
  if (Math.abs(power) > LONGEST_COUNT) refuse(value, 'is beyond the range of timestamp.');
  const [count, scale] = [BigInt(numeral.sign + numeral.digits), 10n ** BigInt(Math.abs(power))];
  if (power >= 0) return count * scale;
  if (count % scale !== 0n) allowCutting(value, spelling, 1e6);
  return count / scale - (count % scale < 0n ? 1n : 0n);
}

function within64Bits(count: bigint, value: Json, what: string): bigint {
  return BigInt.asIntN(64, count) === count ? count : refuse(value, `is beyond the range of ${what}.`);
}

/** Milliseconds since 1970. */
export function readTimestamp(value: Json, spelling: ColumnSpelling): bigint {
  const text = textOrRefuse(value, 'a timestamp');
  const counted = countedMillis(text, value, spelling);
  if (counted !== undefined) return within64Bits(counted, value, 'timestamp');
  const isInteger = INTEGER.test(text) && spelling.datePattern?.rewrite(text) === undefined;
  const isCount = isInteger && (spelling.dialect === 'cqlsh' || meansMillis(text, value));
  const millis = isCount
    ? BigInt(text)
    : instantOf(readDateTime(text, value, spelling), value, spelling, 1e6);
  if (isCount) spelling.findings.add('milliseconds since 1970');
  return within64Bits(millis, value, 'timestamp');
}

/** False for digits that are to be read as a date. */
function meansMillis(digits: string, value: Json): boolean {
  const size = Math.abs(Number(digits));
  const isLikely = size === 0 || (size >= MIN_LIKELY_MS && size < MAX_LIKELY_MS);
  const isCompact = isCompactDateTime(digits);
  if (isLikely && isCompact) {
    refuse(
      value,
      'may be milliseconds since 1970, or a date and a time. See option "epoch" and option "dateFormat".',
    );
  }
  if (isLikely || isCompact || SERIAL.test(digits)) return isLikely;
  const unit = size < MIN_LIKELY_MS ? 'seconds' : 'a finer unit';
  return refuse(
    value,
    `is unlikely as milliseconds since 1970, and may count ${unit}. Name its unit with option "epoch".`,
  );
}

/** Microseconds since 1970. */
export function readWriteTime(value: Json, spelling: ColumnSpelling): bigint {
  const text = textOrRefuse(value, 'a write time');
  const isCount = INTEGER.test(text);
  const micros = isCount
    ? BigInt(text)
    : instantOf(readDateTime(text, value, spelling), value, spelling, 1e3);
  if (isCount && micros >= MIN_MISTAKEN_MICROS && micros < MAX_MISTAKEN_MICROS) {
    refuse(value, 'looks like seconds or milliseconds since 1970, but a write time is in microseconds.');
  }
  if (isCount && isCompactDateTime(text)) refuse(value, 'looks like a date. Write it as ISO 8601.');
  if (micros < 0n) refuse(value, 'is before 1970, which a write time cannot be.');
  return within64Bits(micros, value, 'a write time');
}

/** Days since 1970. */
export function readDate(value: Json, spelling: ColumnSpelling): number {
  const text = textOrRefuse(value, 'a date');
  const { days, nanos } = countedDay(text, value, spelling) ?? readDateTime(text, value, spelling);
  if (nanos) refuse(value, 'has a time of day, which a date cannot keep. Use a timestamp column.');
  return (days | 0) === days ? days : refuse(value, 'is beyond the range of date.');
}

function countedDay(
  text: string,
  value: Json,
  spelling: ColumnSpelling,
): Omit<DateTime, 'offset'> | undefined {
  const millis = countedMillis(text, value, spelling);
  if (millis !== undefined) {
    return { days: Number(millis / BigInt(DAY_MS)), nanos: Number(millis % BigInt(DAY_MS)) * 1e6 };
  }
  if (!INTEGER.test(text) || spelling.datePattern) return undefined;
  // cqlsh writes a date that Python cannot hold as a number of days.
  if (spelling.dialect === 'cqlsh') return { days: Number(text), nanos: 0 };
  if (text.length < 9 || isCompactDateTime(text)) return undefined;
  return refuse(value, 'is a number, not a date. If it counts from 1970, name its unit with option "epoch".');
}

/** Nanoseconds since midnight. */
export function readTime(value: Json, { dialect }: ColumnSpelling): number {
  const text = textOrRefuse(value, 'a time of day');
  return dialect === 'cqlsh' && INTEGER.test(text) ? Number(text) : parseTimeOfDay(text);
}
