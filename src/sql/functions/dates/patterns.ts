// Spark's datetime patterns, such as yyyy-MM-dd'T'HH:mm.
import { invalid, unsupported } from '../../sql-error.js';

/** A run of one letter, or text that stands for itself. */
export type PatternToken = { readonly letters: string } | { readonly text: string };

export const DEFAULT_PATTERN = 'yyyy-MM-dd HH:mm:ss';

export const MONTHS =
  'January February March April May June July August September October November December'.split(' ');

const MAX_PATTERN_LENGTH = 1000;
const MAX_CACHED_PATTERNS = 100;
const TOKEN = /([A-Za-z])\1*|'(?:[^']|'')*'|[^A-Za-z']+|'/g;

export function tokenizePattern(pattern: string): PatternToken[] {
  if (pattern.length > MAX_PATTERN_LENGTH) {
    unsupported(`A datetime pattern of more than ${MAX_PATTERN_LENGTH} characters`);
  }
  return [...pattern.matchAll(TOKEN)].map(([token, letter]) => {
    if (letter) return { letters: token };
    if (token === "'") invalid(`The pattern ${JSON.stringify(pattern)} has a quote that is not closed.`);
    if (token.startsWith("'")) return { text: token.slice(1, -1).replaceAll("''", "'") || "'" };
    const reserved = /[[\]{}#]/.exec(token);
    return reserved ? refuse(reserved[0], pattern) : { text: token };
  });
}

export function refuse(letters: string, pattern: string): never {
  return unsupported(
    `${JSON.stringify(letters)} in the pattern ${JSON.stringify(pattern)}`,
    undefined,
    'Plain text goes in single quotes.',
  );
}

/** Caches compiled patterns, because a UDF is given its pattern with every row, and it is nearly always the same. */
export function cachedByPattern<T>(compile: (pattern: string) => T): (pattern: string) => T {
  const compiled = new Map<string, T>();
  return (pattern) => {
    let result = compiled.get(pattern);
    if (result === undefined) {
      if (compiled.size >= MAX_CACHED_PATTERNS) compiled.clear();
      result = compile(pattern);
      compiled.set(pattern, result);
    }
    return result;
  };
}
