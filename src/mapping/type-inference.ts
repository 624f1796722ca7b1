import { type CqlType, formatType, isLong, isPlainObject, refuse } from '../protocol/index.js';
import type { Conversions } from './conversions.js';

/** The type inferred from the values so far. `undefined` means no evidence yet, as after a null or an empty list. */
export type Guess =
  | undefined
  | { readonly kind: 'list' | 'set'; readonly element: Guess }
  | { readonly kind: 'map'; readonly key: Guess; readonly value: Guess }
  | { readonly kind: 'vector'; readonly dimensions: number }
  | { readonly kind: 'text' | 'boolean' | 'timestamp' | 'blob' | 'duration' | 'float' | Numeric };

const NUMERIC = ['bigint', 'varint', 'double', 'decimal'] as const;
type Numeric = (typeof NUMERIC)[number];

const MAX_DEPTH = 20;
const FLOATS: Guess = { kind: 'list', element: { kind: 'float' } };

/** Widens a guess so that it covers `input` too. Always the widest type of a kind: never int, float or ascii. */
export function widen(guess: Guess, input: unknown, conversions: Conversions, depth = 0): Guess {
  const value = conversions.toCql(input);
  if (value === null || value === undefined) return guess;
  if (depth > MAX_DEPTH) refuse(value, 'is nested too deeply to infer a type.');
  const widenAll = (start: Guess, items: Iterable<unknown>): Guess =>
    [...items].reduce<Guess>((sofar, item) => widen(sofar, item, conversions, depth + 1), start);

  const scalar = scalarOf(value);
  if (scalar) return merge(guess, scalar) ?? mismatch(value, guess);
  if (Array.isArray(value) || value instanceof Set || value instanceof Float64Array) {
    const kind = value instanceof Set ? 'set' : 'list';
    if (guess && guess.kind !== kind) mismatch(value, guess);
    return { kind, element: widenAll(guess && 'element' in guess ? guess.element : undefined, value) };
  }
  if (value instanceof Map || isPlainObject(value)) {
    if (guess && guess.kind !== 'map') mismatch(value, guess);
    const entries = value instanceof Map ? value : new Map(Object.entries(value));
    return {
      kind: 'map',
      key: widenAll(guess?.key, entries.keys()),
      value: widenAll(guess?.value, entries.values()),
    };
  }
  return refuse(value, 'has no CQL type. Register a converter for it.');
}

function scalarOf(value: unknown): Guess {
  if (typeof value === 'string') return { kind: 'text' };
  if (typeof value === 'boolean') return { kind: 'boolean' };
  if (typeof value === 'bigint') return { kind: 'varint' };
  if (typeof value === 'number') return { kind: Number.isSafeInteger(value) ? 'bigint' : 'double' };
  if (isLong(value)) return { kind: value.unsigned ? 'varint' : 'bigint' };
  if (value instanceof Date) return { kind: 'timestamp' };
  if (value instanceof Uint8Array || value instanceof ArrayBuffer) return { kind: 'blob' };
  if (value instanceof Float32Array) {
    return value.length > 0 ? { kind: 'vector', dimensions: value.length } : FLOATS;
  }
  const isDuration = isPlainObject(value) && Object.keys(value).sort().join() === 'days,months,nanoseconds';
  return isDuration ? { kind: 'duration' } : undefined;
}

/** `undefined` if no type covers both. */
function merge(old: Guess, seen: NonNullable<Guess>): Guess {
  if (!old || old === seen) return seen;
  if (old.kind === 'vector' && seen.kind === 'vector' && old.dimensions === seen.dimensions) return old;
  if ([old, seen].every((each) => each === FLOATS || each.kind === 'vector')) return FLOATS;
  if (old.kind === seen.kind && seen !== FLOATS) return old;
  const ranks = [old, seen].map(({ kind }) => NUMERIC.indexOf(kind as Numeric));
  const [low, high] = [Math.min(...ranks), Math.max(...ranks)];
  if (low < 0) return undefined;
  // A double cannot hold every varint.
  return { kind: NUMERIC[low] === 'varint' ? 'decimal' : NUMERIC[high]! };
}

function mismatch(value: unknown, guess: Guess): never {
  return refuse(value, `does not go with the ${guess!.kind} values before it.`);
}

/** The type's text, or `undefined` if a part of it is still unknown. */
export function conclude(guess: Guess, frozen: boolean): string | undefined {
  const type = toType(guess, frozen);
  return type && formatType(type);
}

function toType(guess: Guess, frozen: boolean): CqlType | undefined {
  switch (guess?.kind) {
    case undefined:
      return undefined;
    case 'list':
    case 'set': {
      const element = toType(guess.element, true);
      return element && { kind: guess.kind, element, frozen };
    }
    case 'map': {
      const [key, value] = [toType(guess.key, true), toType(guess.value, true)];
      return key && value && { kind: 'map', key, value, frozen };
    }
    case 'vector':
      return { ...guess, element: { kind: 'float' } };
    default:
      return guess;
  }
}
