// Time zones as Java names them.
import { invalid, unsupported } from '../../sql-error.js';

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

const UTC = /^(?:Z|UT|(?:Etc\/)?(?:UTC|GMT))$/;
const OFFSET = /^(?:UTC?|GMT)?([+-])(?:(\d\d?)(?::([0-5]\d)(?::([0-5]\d))?)?|(\d\d)([0-5]\d)([0-5]\d)?)$/;
const MAX_OFFSET_SECONDS = 18 * 3600;
const WELL_CASED = /^(?:US|[A-Z][a-z]+)(?:[/_][A-Z][a-z]+)+$/;

// Intl takes tens of microseconds to open a zone. There are only some hundreds that can get in here.
const regions = new Set<string>();

/** Java minds the case of a name. Intl does not, and answers an alias with another name. */
function isRegion(name: string): boolean {
  if (regions.has(name)) return true;
  try {
    const { timeZone } = new Intl.DateTimeFormat('en-US', { timeZone: name }).resolvedOptions();
    const isAlias = timeZone.toLowerCase() !== name.toLowerCase();
    if (isAlias ? WELL_CASED.test(name) : timeZone === name) regions.add(name);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return regions.has(name);
}

export function zoneNamed(text: string): Zone {
  const name = ABBREVIATIONS.get(text) ?? text;
  if (UTC.test(name)) return { region: 'UTC', seconds: 0 };
  const offset = OFFSET.exec(name);
  if (offset) {
    const [hours, minutes, rest] = [2, 3, 4].map((i) => Number(offset[i] ?? offset[i + 3] ?? 0));
    const seconds = hours! * 3600 + minutes! * 60 + rest!;
    if (seconds > MAX_OFFSET_SECONDS) invalid(`The time zone ${name} is more than 18 hours from UTC.`);
    return { region: 'UTC', seconds: offset[1] === '-' ? -seconds : seconds };
  }
  return name.includes('/') && isRegion(name)
    ? { region: name, seconds: 0 }
    : unsupported(
        `The time zone ${JSON.stringify(text.slice(0, 60))}`,
        undefined,
        'Give a name such as Europe/Paris, or an offset such as +01:00.',
      );
}
