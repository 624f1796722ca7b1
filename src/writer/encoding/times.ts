import { isLong, isPlainObject, refuse, toInteger, toSignedBits } from '../../protocol/index.js';

/** Twenty years: the server's limit. */
const MAX_TTL = 630_720_000;

const UNIT_SECONDS = new Map([
  ['days', 86_400],
  ['hours', 3600],
  ['minutes', 60],
  ['seconds', 1],
]);

export function ttlSeconds(value: unknown): number {
  const seconds = isPlainObject(value)
    ? spanSeconds(value)
    : typeof value === 'number'
      ? value
      : Number(toInteger(value));
  if (Number.isInteger(seconds) && seconds >= 0 && seconds <= MAX_TTL) return seconds;
  return refuse(
    value,
    `is not a TTL: whole seconds from 0 to ${MAX_TTL}, or { days, hours, minutes, seconds }.`,
  );
}

function spanSeconds(span: Record<string, unknown>): number {
  const parts = Object.entries(span).filter(([, amount]) => amount !== undefined);
  const seconds = parts.map(
    ([unit, amount]) => (typeof amount === 'number' ? amount : NaN) * (UNIT_SECONDS.get(unit) ?? NaN),
  );
  return seconds.length > 0 ? seconds.reduce((a, b) => a + b) : NaN;
}

export function timestampMicros(value: unknown): bigint {
  const isDate = value instanceof Date && !Number.isNaN(value.getTime());
  if (!isDate && typeof value !== 'bigint' && !isLong(value)) {
    const trap = typeof value === 'number' ? ' As microseconds, Date.now() would mean 1970.' : '';
    refuse(value, `is not a write time. Pass a Date, or microseconds as a bigint.${trap}`);
  }
  const micros = toSignedBits(isDate ? BigInt(value.getTime()) * 1000n : value, 64);
  return micros >= 0n ? micros : refuse(value, 'is before 1970, which a write time cannot be.');
}

/** Where each row holds its own value, if the option says so. */
export function perRowSource(option: unknown): string | number | undefined {
  return isPlainObject(option) ? (option.from as string | number | undefined) : undefined;
}
