import { ProtocolError } from '../../errors.js';
import { ByteReader } from '../byte-reader.js';
import { type Codec, EMPTY, isPlainObject, refuse } from './codec.js';
import { toInteger, toSignedBits } from './integers.js';

/** The three parts do not convert into each other, and share one sign. */
export interface Duration {
  months: number;
  days: number;
  nanoseconds: bigint;
}

const PARTS = ['months', 'days', 'nanoseconds'];

/** For each unit, in CQL's order: the part that it adds to, and how much. */
const UNITS: readonly (readonly [unit: string, part: number, factor: bigint])[] = [
  ['y', 0, 12n],
  ['mo', 0, 1n],
  ['w', 1, 7n],
  ['d', 1, 1n],
  ['h', 2, 3_600_000_000_000n],
  ['m', 2, 60_000_000_000n],
  ['s', 2, 1_000_000_000n],
  ['ms', 2, 1_000_000n],
  ['[uµ]s', 2, 1000n],
  ['ns', 2, 1n],
];

// Both capture their numbers in the order of UNITS.
const CQL_FORM = new RegExp(`^-?(?=\\d)${UNITS.map(([unit]) => `(?:(\\d+)${unit})?`).join('')}$`, 'i');
const ISO_FORM =
  /^-?P(?=.)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)W)?(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?)?$/;

function partsOf(value: unknown): bigint[] {
  if (isPlainObject(value) && Object.keys(value).every((key) => PARTS.includes(key))) {
    return PARTS.map((part) => toInteger(value[part] ?? 0));
  }
  const match = typeof value === 'string' ? (CQL_FORM.exec(value) ?? ISO_FORM.exec(value)) : null;
  if (!match) refuse(value, "is not { months, days, nanoseconds } or a duration such as '1h30m'.");
  const sign = match[0].startsWith('-') ? -1n : 1n;
  const parts = [0n, 0n, 0n];
  UNITS.forEach(([, part, factor], i) => (parts[part]! += sign * factor * BigInt(match[i + 1] ?? 0)));
  return parts;
}

export const duration: Codec = {
  encode(out, value) {
    const parts = partsOf(value);
    if (parts.some((part) => part < 0n) && parts.some((part) => part > 0n)) {
      refuse(value, 'mixes positive and negative parts.');
    }
    parts.forEach((part, i) => {
      toSignedBits(part, i < 2 ? 32 : 64, ` It is the duration's ${PARTS[i]!}.`);
      out.uvint((part << 1n) ^ (part >> 63n));
    });
  },
  decode(bytes, start, end): Duration | typeof EMPTY {
    if (start === end) return EMPTY;
    const reader = new ByteReader(bytes, start, end);
    const part = (): bigint => {
      const zigzag = reader.uvint();
      return (zigzag >> 1n) ^ -(zigzag & 1n);
    };
    const [months, days] = [Number(part()), Number(part())];
    if ((months | 0) !== months || (days | 0) !== days) {
      throw new ProtocolError("A duration's months or days do not fit 32 bits.");
    }
    return { months, days, nanoseconds: part() };
  },
};
