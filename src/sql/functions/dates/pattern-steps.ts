// What each piece of a pattern expects of the text that is parsed.
import { unsupported } from '../../sql-error.js';
import { MONTHS, refuse, tokenizePattern } from './patterns.js';
import { byName } from './units.js';

export type Field =
  'year' | 'month' | 'day' | 'dayOfYear' | 'hour' | 'half' | 'minute' | 'second' | 'fraction' | 'offset';

export interface Digits {
  readonly kind: 'digits';
  readonly field: Field;
  readonly letters: string;
  readonly minWidth: number;
  readonly maxWidth: number;
  readonly min: number;
  readonly max: number;
}

export type Step =
  | Digits
  | { readonly kind: 'text'; readonly text: string }
  /** The names are in lower case. The first stands for 1. */
  | { readonly kind: 'name'; readonly field: Field; readonly names: readonly string[] }
  | { readonly kind: 'offset'; readonly field: Field; readonly shape: RegExp };

// The most digits that Java reads for a number.
const ANY_WIDTH = 19;

const RANGES: Partial<Record<string, readonly [field: Field, min: number, max: number]>> = {
  M: ['month', 1, 12],
  d: ['day', 1, 31],
  H: ['hour', 0, 23],
  k: ['hour', 1, 24],
  K: ['hour', 0, 11],
  h: ['hour', 1, 12],
  m: ['minute', 0, 59],
  s: ['second', 0, 59],
};

const NAMES = byName<Step>({
  MMM: { kind: 'name', field: 'month', names: MONTHS.map((name) => name.slice(0, 3).toLowerCase()) },
  MMMM: { kind: 'name', field: 'month', names: MONTHS.map((name) => name.toLowerCase()) },
  a: { kind: 'name', field: 'half', names: ['am', 'pm'] },
});

const OFFSETS = byName({
  X: /^(?:Z|([+-])(\d\d)([0-5]\d)?)/i,
  XX: /^(?:Z|([+-])(\d\d)([0-5]\d))/i,
  XXX: /^(?:Z|([+-])(\d\d):([0-5]\d))/i,
  'xx Z ZZ ZZZ': /^([+-])(\d\d)([0-5]\d)/,
  xxx: /^([+-])(\d\d):([0-5]\d)/,
});

function stepOf(letters: string): Step | undefined {
  const [letter, width] = [letters[0]!, letters.length];
  const digits = (field: Field, minWidth: number, maxWidth: number, min = 0, max = Infinity): Step => ({
    kind: 'digits',
    field,
    letters,
    minWidth,
    maxWidth,
    min,
    max,
  });
  const range = RANGES[letter];
  if (range && width <= 2) return digits(range[0], width, width === 2 ? 2 : ANY_WIDTH, range[1], range[2]);
  if (letter === 'y' && width <= 4) return digits('year', width, width === 2 ? 2 : ANY_WIDTH);
  if (letter === 'D' && width <= 3) return digits('dayOfYear', width, width === 1 ? ANY_WIDTH : 3, 1, 366);
  if (letter === 'S' && width <= 9) return digits('fraction', 1, width);
  const shape = OFFSETS.get(letters);
  return shape ? { kind: 'offset', field: 'offset', shape } : NAMES.get(letters);
}

export function stepsOf(pattern: string): Step[] {
  if (pattern.includes("''")) refuse("''", pattern);
  const steps = tokenizePattern(pattern).map((token): Step =>
    'text' in token
      ? { kind: 'text', text: token.text }
      : (stepOf(token.letters) ?? refuse(token.letters, pattern)),
  );
  const given = steps.flatMap((step) => {
    if (step.kind === 'text') return [];
    if (step.field === 'dayOfYear') return ['month', 'day'];
    return step.kind === 'digits' && /[Hk]/.test(step.letters) ? ['hour', 'half'] : [step.field];
  });
  if (new Set(given).size < given.length) {
    unsupported(`The pattern ${JSON.stringify(pattern)}, which gives a part of the time twice,`);
  }
  return steps;
}
