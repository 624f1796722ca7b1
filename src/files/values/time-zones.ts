import { ArgumentError } from '../../errors.js';
import { showValue } from '../../protocol/index.js';
import { DAY_MS } from './calendar.js';

export interface Zone {
  readonly name: string;
  /** Milliseconds ahead of UTC when the zone's clocks show `local`. NaN if that time is skipped or occurs twice. */
  offsetOfLocal(local: number): number;
  /** Why `offsetOfLocal` gave NaN. */
  explain(local: number): string;
}

const OFFSET =
  /^(?:Z|UTC?|GMT|(?:UTC|GMT)? ?([+-])(?:(\d\d?)(?::([0-5]\d)(?::([0-5]\d))?)?|(\d\d)([0-5]\d)))$/i;

// Date's range, less the days that are looked at around a time.
const MAX_MS = 8.64e15 - 3 * DAY_MS;
const MAX_CACHED_DAYS = 100_000;

/** `Z`, `UTC`, `+01:00`, `-0500` or `GMT+1`, in milliseconds. */
export function parseOffset(text: string): number | undefined {
  const match = OFFSET.exec(text);
  if (!match) return undefined;
  const hours = Number(match[2] ?? match[5] ?? 0);
  const seconds = hours * 3600 + Number(match[3] ?? match[6] ?? 0) * 60 + Number(match[4] ?? 0);
  return hours < 24 ? seconds * (match[1] === '-' ? -1000 : 1000) : undefined;
}

/** A zone's offsets in one day of UTC. No zone has changed twice in a day. */
interface Day {
  readonly before: number;
  readonly after: number;
  readonly changesAt: number;
}

/** Intl takes microseconds to answer, so it is asked about each day only once. */
class RegionZone implements Zone {
  private readonly format: Intl.DateTimeFormat;
  private readonly days = new Map<number, Day>();

  constructor(readonly name: string) {
    this.format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  }

  offsetOfLocal(local: number): number {
    if (Math.abs(local) > MAX_MS) return NaN;
    const before = this.offsetAt(local - DAY_MS);
    const after = this.offsetAt(local + DAY_MS);
    if (before === after) return before;
    const fitsBefore = this.offsetAt(local - before) === before;
    const fitsAfter = this.offsetAt(local - after) === after;
    return fitsBefore === fitsAfter ? NaN : fitsBefore ? before : after;
  }

  explain(local: number): string {
    if (Math.abs(local) > MAX_MS) return `is beyond the years for which ${this.name} has rules`;
    return this.offsetAt(local - DAY_MS) < this.offsetAt(local + DAY_MS)
      ? `does not exist in ${this.name}, where the clocks went forward`
      : `came twice in ${this.name}, where the clocks went back`;
  }

  private offsetAt(instant: number): number {
    const number = Math.floor(instant / DAY_MS);
    const day = this.days.get(number) ?? this.cacheDay(number);
    return instant < day.changesAt ? day.before : day.after;
  }

  private cacheDay(number: number): Day {
    let [early, late] = [number * DAY_MS, (number + 1) * DAY_MS];
    const before = this.days.get(number - 1)?.after ?? this.offsetFromIntl(early);
    const after = this.days.get(number + 1)?.before ?? this.offsetFromIntl(late);
    while (before !== after && late - early > 1) {
      const middle = early + Math.floor((late - early) / 2);
      if (this.offsetFromIntl(middle) === before) early = middle;
      else late = middle;
    }
    if (this.days.size >= MAX_CACHED_DAYS) this.days.clear();
    const day = { before, after, changesAt: late };
    this.days.set(number, day);
    return day;
  }

  private offsetFromIntl(instant: number): number {
    const text = this.format.format(instant);
    return parseOffset(text.slice(text.lastIndexOf('GMT')).replace('\u2212', '-'))!;
  }
}

// All columns of a load ask for the same zone, and so share what it has learned.
let lastZone: Zone | undefined;

export function zoneNamed(name: string): Zone {
  if (lastZone?.name !== name) lastZone = openZone(name);
  return lastZone;
}

function openZone(name: string): Zone {
  const offset = parseOffset(name);
  if (offset !== undefined) return { name, offsetOfLocal: () => offset, explain: () => 'is not a time' };
  const problem = `Option "timezone" must be a name such as Europe/Paris or an offset such as +01:00, not ${showValue(name)}.`;
  // Intl knows some abbreviations, but takes BST for Bangladesh.
  if (/^[a-z]{3}$/i.test(name)) {
    throw new ArgumentError(`${problem} An abbreviation can stand for several zones.`);
  }
  try {
    return new RegionZone(name);
  } catch {
    throw new ArgumentError(problem);
  }
}

/** Throws an ArgumentError for an unknown zone. */
export function checkTimezone(timezone: string): void {
  zoneNamed(timezone);
}
