// Parses dates and times in the forms that people write.
import { refuse } from '../../protocol/index.js';
import { dayNumber } from './calendar.js';
import type { ColumnSpelling } from './spelling.js';
import { parseOffset } from './time-zones.js';

export interface DateTime {
  /** Days since 1970-01-01. */
  readonly days: number;
  /** Nanoseconds since midnight, if a time of day is given. */
  readonly nanos: number | undefined;
  /** Milliseconds ahead of UTC, if a zone is given. */
  readonly offset: number | undefined;
}

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
/** The list starts with the weekday of 1970-01-01. */
const WEEKDAYS = 'thursday friday saturday sunday monday tuesday wednesday'.split(' ');

const MAX_LENGTH = 100;

const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)(?:day|s|sday|nesday|rs?|rsday|urday)?\.?,? /i;
const YEAR_FIRST = /^([+-]\d{4,9}|\d{4})([-/.])(\d\d?)\2(\d\d?)(?!\d)/;
/** cqlsh does not pad the year of a timestamp. */
const SHORT_YEAR_FIRST = /^(\d{1,3})(-)(\d\d)-(\d\d)(?= \d\d:\d\d:\d\d\.\d+[+-]\d{4}$)/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)/;
const NAMED_MONTH = [
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?<month>[a-z]{3,9})\.?,?[-/ ]?(?<year>\d{4}|\d\d)(?!\d)/i,
  /^(?<month>[a-z]{3,9})\.?[-/ ](?<day>\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])(?<year>\d{4}|\d\d)(?!\d)/i,
  /^(?<year>\d{4})[-/ ](?<month>[a-z]{3,9})[-/ ](?<day>\d\d?)(?!\d)/i,
];
const COMPACT = /^((?:19|2[01])\d\d)(\d\d)(\d\d)(?:[T ]?(\d\d)(\d\d)(\d\d)?(?![\d:])|$|(?=[T ]))/i;
/** As C and Java print it: `Jan 31 08:00:00 UTC 2024`. */
const YEAR_AFTER_CLOCK = /^([a-z]{3} \d\d?) (\d\d:\d\d:\d\d(?: \S+)?) (\d{4})$/i;

const BEFORE_CLOCK = /^(?:T|,? at |, ?| |:)(?=\d)/i;
const CLOCK = /^(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?|(?= ?[ap]\.?m))(?: ?([ap])\.?m\b\.?)?/i;
/** JavaScript, Java and Go add the zone's name to its offset. */
const ZONE_NAME = /(?<=[\dZ])(?: \([^()]+\)|\[[\w/+-]+\]| [A-Z]{3,5})$/;

const NOT_A_DATE = `is not a date such as '2024-01-31' or '2024-01-31 08:00:00'. See option "dateFormat".`;

/** Recent versions of ICU put a narrow no-break space before AM and PM. */
function normalizeSpaces(text: string): string {
  return text.length > MAX_LENGTH ? '' : text.replace(/\s+/g, ' ');
}

export function parseDateTime(text: string, spelling: ColumnSpelling): DateTime {
  let rest = followPattern(normalizeSpaces(text), text, spelling);
  const weekday = WEEKDAY.exec(rest);
  rest = rest.slice(weekday?.[0].length).replace(YEAR_AFTER_CLOCK, '$1 $3 $2');
  rest = rest.replace(
    COMPACT,
    (_, year: string, month: string, day: string, hours?: string, minutes?: string, seconds?: string) =>
      `${year}-${month}-${day}${hours ? `T${hours}:${minutes!}${seconds ? `:${seconds}` : ''}` : ''}`,
  );
  const date = matchDate(rest, text, spelling);
  rest = rest.slice(date.length);

  const gap = BEFORE_CLOCK.exec(rest);
  const clock = gap && (CLOCK.exec(rest.slice(gap[0].length)) ?? refuse(text, NOT_A_DATE));
  const nanos = clock ? nanosOf(clock, text) : undefined;
  if (clock) rest = rest.slice(gap[0].length + clock[0].length);
  // After a date alone, `-0800` may as well be a time of day or a serial number.
  else if (rest.startsWith('-')) refuse(text, NOT_A_DATE);
  const offset = rest === '' ? undefined : offsetOf(rest.trim(), text);

  // The day is worked out last, so that only a valid value counts as evidence for the date order.
  const days = date.days();
  if (Number.isNaN(days)) refuse(text, 'is not a day in the calendar.');
  if (weekday && !WEEKDAYS.at(days % 7)!.startsWith(weekday[1]!.toLowerCase())) {
    refuse(text, 'names the wrong day of the week.');
  }
  return { days, nanos, offset };
}

/** A file may have ISO 8601 in some columns beside the pattern in others. */
function followPattern(normal: string, text: string, { datePattern }: ColumnSpelling): string {
  if (!datePattern) return normal;
  const isIso = datePattern.allowsIso && /^\d{4}-\d\d-\d\d/.test(normal);
  return (
    datePattern.rewrite(normal) ??
    (isIso ? normal : refuse(text, 'does not have the pattern of option "dateFormat".'))
  );
}

/** Nanoseconds since midnight. */
export function parseTimeOfDay(text: string): number {
  const clock = CLOCK.exec(normalizeSpaces(text));
  if (!clock || clock[0] !== clock.input) {
    refuse(text, "is not a time of day such as '08:00:00.5', with no date or zone.");
  }
  return nanosOf(clock, text);
}

/** Whether digits alone can be read as `yyyymmdd`, perhaps with `hhmm` or `hhmmss`. */
export function isCompactDateTime(digits: string): boolean {
  const [whole, year, month, day, hours = 0, minutes = 0, seconds = 0] = COMPACT.exec(digits) ?? [];
  if (whole !== digits || Number.isNaN(dayNumber(Number(year), Number(month), Number(day)))) return false;
  return Number(hours) < 24 && Number(minutes) < 60 && Number(seconds) < 60;
}

function matchDate(
  rest: string,
  text: string,
  spelling: ColumnSpelling,
): { length: number; days: () => number } {
  const fullYear = (year = ''): number =>
    year.length === 4
      ? Number(year)
      : refuse(
          text,
          'has a year of two digits, which leaves the century open. Write all four, or set option "dateFormat".',
        );

  const iso = YEAR_FIRST.exec(rest) ?? (spelling.dialect === 'cqlsh' ? SHORT_YEAR_FIRST.exec(rest) : null);
  if (iso) {
    return { length: iso[0].length, days: () => dayNumber(Number(iso[1]), Number(iso[3]), Number(iso[4])) };
  }

  const numeric = YEAR_LAST.exec(rest);
  if (numeric) {
    const [first, second, year] = [Number(numeric[1]), Number(numeric[3]), fullYear(numeric[4])];
    const [dmy, mdy] = [dayNumber(year, second, first), dayNumber(year, first, second)];
    return { length: numeric[0].length, days: () => chooseDateOrder(dmy, mdy, text, spelling) };
  }

  for (const form of NAMED_MONTH) {
    const named = form.exec(rest);
    if (!named) continue;
    const { day, month = '', year } = named.groups!;
    const number = MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1;
    if (number === 0) refuse(text, 'has no month that is named in English.');
    return { length: named[0].length, days: () => dayNumber(fullYear(year), number, Number(day)) };
  }
  return refuse(text, NOT_A_DATE);
}

function chooseDateOrder(dmy: number, mdy: number, text: string, { order }: ColumnSpelling): number {
  if (Object.is(dmy, mdy)) return dmy;
  if (!Number.isNaN(dmy) && !Number.isNaN(mdy)) return order.resolve(text) === 'dmy' ? dmy : mdy;
  order.observe(text, Number.isNaN(mdy) ? 'dmy' : 'mdy');
  return Number.isNaN(mdy) ? dmy : mdy;
}

function nanosOf(
  [, hour, minute = '0', second = '0', fraction = '', half]: RegExpExecArray,
  text: string,
): number {
  const [hours, minutes, seconds] = [Number(hour), Number(minute), Number(second)];
  if (minutes > 59 || seconds > 59 || (half ? hours < 1 || hours > 12 : hours > 23)) {
    refuse(text, 'has a time of day that no clock shows.');
  }
  if (/[1-9]/.test(fraction.slice(9))) refuse(text, 'is finer than a nanosecond.');
  const sinceMidnight = half ? (hours % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hours;
  return (sinceMidnight * 3600 + minutes * 60 + seconds) * 1e9 + Number(fraction.slice(0, 9).padEnd(9, '0'));
}

function offsetOf(zone: string, text: string): number {
  const offset = parseOffset(zone.replace(ZONE_NAME, ''));
  if (offset !== undefined) return offset;
  return /^[a-z]{1,5}$/i.test(zone)
    ? refuse(
        text,
        `has the abbreviation ${zone}, which can stand for several zones. Write an offset such as -05:00.`,
      )
    : refuse(text, NOT_A_DATE);
}
