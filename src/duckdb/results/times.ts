import { ValueError } from '../../errors.js';
import { decoderFor } from '../../protocol/index.js';

const INFINITE_DAYS = 2 ** 31 - 1;
const INFINITE_TICKS = 2n ** 63n - 1n;
const MAX_DATE_MS = 8_640_000_000_000_000n;

const dateBytes = Buffer.alloc(4);
const decodeDate = decoderFor({ kind: 'date' });
// Neighbouring rows tend to share their day.
let last = { days: 0, text: '1970-01-01' };

function infinity(isNegative: boolean, asText: boolean): string {
  if (!asText) throw new ValueError('an infinite date or timestamp has no JavaScript value.');
  return isNegative ? '-infinity' : 'infinity';
}

function floorDivide(dividend: bigint, divisor: bigint): bigint {
  return (dividend < 0n ? dividend - divisor + 1n : dividend) / divisor;
}

function clock(seconds: number): string {
  const pad = (part: number): string => String(Math.floor(part)).padStart(2, '0');
  return `${pad(seconds / 3600)}:${pad((seconds / 60) % 60)}:${pad(seconds % 60)}`;
}

export function dateOf(days: number, allowsInfinity: boolean): string {
  if (Math.abs(days) === INFINITE_DAYS) return infinity(days < 0, allowsInfinity);
  if (days !== last.days) {
    dateBytes.writeUInt32BE(days + 2 ** 31);
    last = { days, text: decodeDate(dateBytes, 0, 4) as string };
  }
  return last.text;
}

export function timeOf(nanoseconds: number): string {
  return `${clock(Math.floor(nanoseconds / 1e9))}.${String(nanoseconds % 1e9).padStart(9, '0')}`;
}

/**
 * Converts ticks of 10^-`digits` seconds since 1970. With a `zone`, the result is exact text that ends in that zone.
 * Without one it is a Date, or milliseconds as a bigint beyond the range of Date, and a fraction of a millisecond is
 * refused.
 */
export function instantOf(digits: number, zone?: string): (ticks: bigint) => unknown {
  const perSecond = 10n ** BigInt(digits);
  return (ticks) => {
    if (ticks === INFINITE_TICKS || ticks === -INFINITE_TICKS) {
      return infinity(ticks < 0n, zone !== undefined);
    }
    if (zone === undefined) {
      if ((ticks * 1000n) % perSecond !== 0n) {
        throw new ValueError(
          'a Date cannot hold a fraction of a millisecond. Cast it to a string, or truncate it.',
        );
      }
      const ms = (ticks * 1000n) / perSecond;
      return ms > MAX_DATE_MS || ms < -MAX_DATE_MS ? ms : new Date(Number(ms));
    }
    const seconds = floorDivide(ticks, perSecond);
    const days = Math.floor(Number(seconds) / 86_400);
    const fraction = String(ticks - seconds * perSecond)
      .padStart(digits, '0')
      .padEnd(3, '0');
    const shown = /^\d{3}0*$/.test(fraction) ? fraction.slice(0, 3) : fraction;
    return `${dateOf(days, true)}T${clock(Number(seconds) - days * 86_400)}.${shown}${zone}`;
  };
}
