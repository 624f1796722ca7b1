// Spark has a type for each span of units, such as HOUR TO MINUTE. The span shows only where an interval becomes text.
import { magnitude } from './big-decimal.js';
import type { SqlType } from './sql-type.js';

/** The size of each unit: in months for year and month, and in microseconds for the others. */
const SIZES = {
  year: 12n,
  month: 1n,
  day: 86_400_000_000n,
  hour: 3_600_000_000n,
  minute: 60_000_000n,
  second: 1_000_000n,
};

export type IntervalUnit = keyof typeof SIZES;

const UNITS = Object.keys(SIZES) as IntervalUnit[];
const SEPARATORS = { year: '', month: '-', day: '', hour: ' ', minute: ':', second: ':' };

type IntervalType = SqlType & { readonly units?: readonly IntervalUnit[] };

/** The narrowest type that has all these units. */
export function intervalOf(some: readonly IntervalUnit[]): IntervalType {
  const positions = some.map((unit) => UNITS.indexOf(unit));
  const units = UNITS.slice(Math.min(...positions), Math.max(...positions) + 1);
  const last = units.at(-1);
  if (last === 'year' || last === 'month') return { kind: 'months', units };
  return { kind: last === 'day' ? 'days' : 'micros', units };
}

/** The units of an interval type, largest first. A type that names none has all the units of its kind. */
export function unitsOf({ kind, units }: IntervalType): readonly IntervalUnit[] {
  if (units) return units;
  if (kind === 'months') return ['year', 'month'];
  return kind === 'days' ? ['day'] : ['day', 'hour', 'minute', 'second'];
}

export const lastUnitSize = (type: SqlType): bigint => SIZES[unitsOf(type).at(-1)!];

/** Such as `day to hour`. */
export function spanOf(type: SqlType): string {
  const units = unitsOf(type);
  return [...new Set([units[0], units.at(-1)])].join(' to ');
}

export function intervalText(amount: bigint, type: SqlType): string {
  let rest = magnitude(amount);
  const fields = unitsOf(type).map((unit, i) => {
    const count = String(rest / SIZES[unit]).padStart(UNITS.indexOf(unit) > 2 ? 2 : 1, '0');
    rest %= SIZES[unit];
    return i === 0 ? count : SEPARATORS[unit] + count;
  });
  const fraction = rest === 0n ? '' : `.${String(rest).padStart(6, '0').replace(/0+$/, '')}`;
  return `INTERVAL '${amount < 0n ? '-' : ''}${fields.join('')}${fraction}' ${spanOf(type).toUpperCase()}`;
}
