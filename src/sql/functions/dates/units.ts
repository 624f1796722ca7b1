import { bindOnce } from '../../typing/expr.js';

// In microseconds.
export const MILLISECOND = 1000;
export const SECOND = 1000 * MILLISECOND;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** DuckDB's `//` rounds towards zero, which is upwards before 1970. */
export function floorDivided(count: string, size: number): string {
  return bindOnce([count], (n) => `(${n} // ${size} - CAST(${n} % ${size} < 0 AS INTEGER))`);
}

/** Microseconds since midnight. */
export function timeOfDay(time: string): string {
  return `((epoch_us(${time}) % ${DAY} + ${DAY}) % ${DAY})`;
}

/** Builds a map from an object whose keys may each hold several names, separated by spaces. */
export function byName<T>(table: Readonly<Record<string, T>>): ReadonlyMap<string, T> {
  return new Map(
    Object.entries(table).flatMap(([names, value]) => names.split(' ').map((name) => [name, value] as const)),
  );
}
