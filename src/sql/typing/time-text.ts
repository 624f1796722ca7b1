// Dates and times as Spark reads and writes them, in UTC.
import { decodeValue, epochDay } from '../../protocol/index.js';
import { unsupported } from '../sql-error.js';
import { trimmed } from './number-text.js';
import { roundedQuotient } from './scaled.js';

const DATE = /^([+-]?\d{4,7})(?:-(\d\d?)(?:-(\d\d?)(?:[T ][^]*)?)?)?$/;
const TIMESTAMP =
  /^([+-]?\d{4,6})(?:-(\d\d?)(?:-(\d\d?)(?:[T ](\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?(\D[^]*)?)?)?)?)?)?$/;
const OFFSET = /^(?:UTC|GMT|UT)?([+-])(?:(\d\d?)|(\d\d)(\d\d)(\d\d)?|(\d\d?):(\d\d?)|(\d\d?):(\d\d):(\d\d))$/;
// The names of three letters that Java takes, beside those of the time zone database.
const SHORT_ZONES =
  /^(?:ACT|AET|AGT|ART|AST|BET|BST|CAT|CNT|CST|CTT|EAT|ECT|IET|IST|JST|MIT|NET|NST|PLT|PNT|PRT|PST|SST|VST)$/;
const FIXED_HOURS = new Map(Object.entries({ Z: 0, UT: 0, UTC: 0, GMT: 0, EST: -5, MST: -7, HST: -10 }));

const DAY_SECONDS = 86_400;
const DAY_MICROS = 86_400_000_000n;
const MAX_OFFSET_SECONDS = 18 * 3600;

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
  const [, year, month = '1', day = '1', hours = '0', minutes = '0', seconds = '0', fraction = '', zone] =
    TIMESTAMP.exec(core) ?? [];
  const days = year === undefined ? undefined : epochDay(Number(year), Number(month), Number(day));
  if (days === undefined || Number(hours) > 23 || Number(minutes) > 59 || Number(seconds) > 59) {
    return undefined;
  }
  const local = days * DAY_SECONDS + Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  const offset = zone === undefined ? 0 : offsetOf(trimmed(zone, false), local);
  if (offset === undefined) return undefined;
  const micros = BigInt(local - offset) * 1_000_000n + BigInt(fraction.padEnd(6, '0').slice(0, 6));
  return BigInt.asIntN(64, micros) === micros ? micros : undefined;
}

/** Seconds ahead of UTC at that local time, or `undefined` if there is no such zone. */
function offsetOf(zone: string, local: number): number | undefined {
  const fixed = FIXED_HOURS.get(zone);
  if (fixed !== undefined) return fixed * 3600;
  const [, sign, ...fields] = OFFSET.exec(zone) ?? [];
  if (!sign) return /^[A-Za-z][\w~/.+-]{1,60}$/.test(zone) ? regionOffset(zone, local) : undefined;
  const [hours = 0, minutes = 0, seconds = 0] = fields.filter(Boolean).map(Number);
  const total = hours * 3600 + minutes * 60 + seconds;
  if (minutes > 59 || seconds > 59 || total > MAX_OFFSET_SECONDS) return undefined;
  return sign === '-' ? -total : total;
}

const regions = new Map<string, Intl.DateTimeFormat>();

function regionOffset(zone: string, local: number): number | undefined {
  const refuse = (): never =>
    unsupported(`The time zone "${zone}"`, undefined, 'Use an offset such as +01:00.');
  if (SHORT_ZONES.test(zone)) refuse();
  let format = regions.get(zone);
  if (!format) {
    try {
      format = new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' });
    } catch {
      return undefined;
    }
    // Java minds the case of a name, and Intl does not.
    const known = format.resolvedOptions().timeZone;
    if (known !== zone && known.toLowerCase() === zone.toLowerCase()) return undefined;
    if (known !== zone && !/^(?:(?:[A-Z][a-z]+|US)[/_])+(?:[A-Z][a-z]+|UTC|GMT)$|^[CEMW]ET$/.test(zone)) {
      refuse();
    }
    regions.set(zone, format);
  }
  const at = (instant: number): number =>
    offsetOf(format.formatToParts(instant * 1000).find(({ type }) => type === 'timeZoneName')!.value, 0)!;
  // Where clocks change, a time that is skipped or repeated has the offset from before.
  const [before, after] = [at(local - DAY_SECONDS), at(local + DAY_SECONDS)];
  return before !== after && at(local - before) !== before && at(local - after) === after ? after : before;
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
