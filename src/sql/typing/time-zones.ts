// Time zones as Java names them.
import { invalid, unsupported } from '../sql-error.js';

/** A region of the IANA database, or UTC, and a number of seconds ahead of that. */
export interface Zone {
  readonly region: string;
  readonly seconds: number;
}

const ABBREVIATIONS = new Map([
  ['EST', '-05:00'],
  ['MST', '-07:00'],
  ['HST', '-10:00'],
  ['CST', 'America/Chicago'],
  ['PST', 'America/Los_Angeles'],
  ['CET', 'Europe/Brussels'],
  ['IST', 'Asia/Kolkata'],
  ['JST', 'Asia/Tokyo'],
]);
// Java takes these too, and Intl has other zones for some of them.
const OTHER_ABBREVIATIONS =
  /^(?:ACT|AET|AGT|ART|AST|BET|BST|CAT|CNT|CTT|EAT|ECT|IET|MIT|NET|NST|PLT|PNT|PRT|SST|VST)$/;

const UTC = /^(?:Z|UT|(?:Etc\/)?(?:UTC|GMT))$/;
const OFFSET = /^(?:UTC|GMT|UT)?([+-])(?:(\d\d?)|(\d\d)(\d\d)(\d\d)?|(\d\d?):(\d\d?)|(\d\d?):(\d\d):(\d\d))$/;
const NAME = /^[A-Za-z][\w~/.+-]{1,60}$/;
const WELL_CASED = /^(?:US|[A-Z][a-z]+)(?:[/_][A-Z][a-z]+)+$/;

const DAY_SECONDS = 86_400;
const MAX_OFFSET_SECONDS = 18 * 3600;

// A cache, because Intl takes tens of microseconds to open a region. It needs no limit, as there are only some
// hundreds.
const regions = new Map<string, Intl.DateTimeFormat>();

/** Returns `undefined` if Java has no such zone. Throws if Java might have one that cannot be matched here. */
export function findZone(text: string): Zone | undefined {
  const name = ABBREVIATIONS.get(text) ?? text;
  if (UTC.test(name)) return { region: 'UTC', seconds: 0 };
  if (!OFFSET.test(name)) return isRegion(name) ? { region: name, seconds: 0 } : undefined;
  const seconds = offsetSeconds(name);
  return seconds === undefined ? undefined : { region: 'UTC', seconds };
}

export function zoneNamed(text: string): Zone {
  return findZone(text) ?? invalid(`There is no time zone ${JSON.stringify(text.slice(0, 60))}.`);
}

/**
 * Seconds ahead of UTC at a local time. A time that a clock change skips or repeats has the offset from before
 * the change.
 */
export function offsetAt({ region, seconds }: Zone, local: number): number {
  const format = regions.get(region);
  if (!format) return seconds;
  const at = (instant: number): number =>
    offsetSeconds(format.formatToParts(instant * 1000).find(({ type }) => type === 'timeZoneName')!.value)!;
  const [before, after] = [at(local - DAY_SECONDS), at(local + DAY_SECONDS)];
  return before !== after && at(local - before) !== before && at(local - after) === after ? after : before;
}

/** The seconds of an offset such as `+01:00` or `GMT+1`. A bare `GMT` is 0. */
function offsetSeconds(text: string): number | undefined {
  const [, sign, ...fields] = OFFSET.exec(text) ?? [];
  const [hours = 0, minutes = 0, seconds = 0] = fields.filter(Boolean).map(Number);
  const total = hours * 3600 + minutes * 60 + seconds;
  if (minutes > 59 || seconds > 59 || total > MAX_OFFSET_SECONDS) return undefined;
  return sign === '-' ? -total : total;
}

/** Java's zone names are case-sensitive. Intl's are not, and Intl resolves an alias to another name. */
function isRegion(name: string): boolean {
  if (regions.has(name)) return true;
  const format = NAME.test(name) ? openRegion(name) : undefined;
  const known = format?.resolvedOptions().timeZone;
  const isAlias = known !== undefined && known.toLowerCase() !== name.toLowerCase();
  if (OTHER_ABBREVIATIONS.test(name) || (isAlias && !WELL_CASED.test(name))) {
    const advice = 'Give a name such as Europe/Paris, or an offset such as +01:00.';
    unsupported(`The time zone "${name}"`, undefined, advice);
  }
  if (format && (isAlias || known === name)) regions.set(name, format);
  return regions.has(name);
}

function openRegion(timeZone: string): Intl.DateTimeFormat | undefined {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
