// The Gregorian calendar repeats every 400 years. Shifting by whole cycles lets Date do the
// arithmetic for CQL's dates, which reach twenty times further than Date does.
const CYCLE_YEARS = 400;
const CYCLE_DAYS = 146_097;

export const DAY_MS = 86_400_000;

/** Days since 1970-01-01, or `undefined` if the calendar has no such day. */
export function epochDay(year: number, month: number, day: number): number | undefined {
  const cycles = Math.floor((year - 2000) / CYCLE_YEARS);
  const date = new Date(Date.UTC(year - cycles * CYCLE_YEARS, month - 1, day));
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return undefined;
  return date.getTime() / DAY_MS + cycles * CYCLE_DAYS;
}

/** ISO 8601: a year outside 0000 to 9999 carries a sign. */
export function formatEpochDay(days: number): string {
  const cycles = Math.floor(days / CYCLE_DAYS);
  const date = new Date((days - cycles * CYCLE_DAYS) * DAY_MS);
  const year = date.getUTCFullYear() + cycles * CYCLE_YEARS;
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  return sign + String(Math.abs(year)).padStart(4, '0') + date.toISOString().slice(4, 10);
}
