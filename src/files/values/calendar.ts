export const DAY_MS = 86_400_000;

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const LEAP_DAYS_BEFORE_1970 = 477;

/** Days since 1970-01-01, or NaN if the calendar has no such day. It makes no Date, as it runs for each row. */
export function dayNumber(year: number, month: number, day: number): number {
  if (!(month >= 1 && month <= 12 && day >= 1)) return NaN;
  const leapDay = Number(year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0));
  const before = DAYS_BEFORE_MONTH[month - 1]!;
  if (day > DAYS_BEFORE_MONTH[month]! - before + (month === 2 ? leapDay : 0)) return NaN;
  const past = year - 1;
  const leapDays = Math.floor(past / 4) - Math.floor(past / 100) + Math.floor(past / 400);
  return (
    (year - 1970) * 365 + leapDays - LEAP_DAYS_BEFORE_1970 + before + (month > 2 ? leapDay : 0) + day - 1
  );
}
