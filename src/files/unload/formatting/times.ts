import type { ByteWriter } from '../../../protocol/index.js';
import { int64At, putDigits } from './numbers.js';

const DAY_MS = 86_400_000;
const [DASH, COLON, DOT, T, Z] = [0x2d, 0x3a, 0x2e, 0x54, 0x5a];

// The calendar repeats every 400 years. Years are counted from March here, which puts the leap day last.
const CYCLE_DAYS = 146_097;
const DAYS_FROM_MARCH_0000_TO_1970 = 719_468;

/** `days` count from 1970-01-01. A year outside 0000 to 9999 carries a sign. */
export function writeDate(out: ByteWriter, days: number): void {
  const cycle = Math.floor((days + DAYS_FROM_MARCH_0000_TO_1970) / CYCLE_DAYS);
  const inCycle = (days + DAYS_FROM_MARCH_0000_TO_1970 - cycle * CYCLE_DAYS) | 0;
  const century = ((4 * inCycle + 3) / CYCLE_DAYS) | 0;
  const inCentury = inCycle - ((century * CYCLE_DAYS) >> 2);
  const years = ((4 * inCentury + 3) / 1461) | 0;
  const inYear = inCentury - ((years * 1461) >> 2);
  // From March on, every 5 months have 153 days.
  const months = ((5 * inYear + 2) / 153) | 0;
  const year = cycle * 400 + century * 100 + years + (months < 10 ? 0 : 1);

  if (year >= 0 && year <= 9999) {
    const at = out.reserve(4);
    putDigits(out.buffer, at, 4, year);
  } else out.utf8((year < 0 ? '-' : '+') + String(Math.abs(year)).padStart(4, '0'));
  writePart(out, DASH, 2, months < 10 ? months + 3 : months - 9);
  writePart(out, DASH, 2, inYear - (((153 * months + 2) / 5) | 0) + 1);
}

function writePart(out: ByteWriter, separator: number, digits: number, value: number): void {
  const at = out.reserve(digits + 1);
  out.buffer[at] = separator;
  putDigits(out.buffer, at + 1, digits, value);
}

export function writeTimestamp(out: ByteWriter, bytes: Buffer, at: number): void {
  let millis = int64At(bytes, at);
  let days = 0;
  if (Math.abs(millis) >= 2 ** 52) {
    const exact = bytes.readBigInt64BE(at);
    days = Number(exact / BigInt(DAY_MS));
    millis = Number(exact % BigInt(DAY_MS));
  }
  const wholeDays = Math.floor(millis / DAY_MS);
  const clock = (millis - wholeDays * DAY_MS) | 0;
  writeDate(out, days + wholeDays);
  writePart(out, T, 2, (clock / 3_600_000) | 0);
  writePart(out, COLON, 2, ((clock / 60_000) | 0) % 60);
  writePart(out, COLON, 2, ((clock / 1000) | 0) % 60);
  writePart(out, DOT, 3, clock % 1000);
  out.uint8(Z);
}
