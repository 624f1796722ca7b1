// Text that does not fit its pattern is null in Spark 3, unless Spark 2 could read it: then the query fails.
// Spark 2 used Java's SimpleDateFormat, which takes numbers of any width and ignores what follows the last field.
import type { Field, Step } from './pattern-steps.js';
import { MONTHS } from './patterns.js';

const NUMBER = /^-?\d+/;
// SimpleDateFormat also reads digits of other scripts, an exponent, infinity and NaN as numbers.
const UNUSUAL_NUMBER = /^-?(?:\d*(?!\d)\p{Nd}|\d+E-?\p{Nd}|[∞\uFFFD]|NaN)/u;
// Past this, a number wraps around.
const MAX_INT = 2 ** 31 - 1;

const MONTH_NAME = new RegExp(
  `^(?:${MONTHS.map((name) => `(${name}|${name.slice(0, 3)})`).join('|')})`,
  'iu',
);

/** Whether Spark 2 might parse the text. This can give a false yes, but never a false no. */
export function legacyMightRead(text: string, steps: readonly Step[]): boolean {
  const fields: Partial<Record<Field, number>> = {};
  let rest = text;
  for (const [index, step] of steps.entries()) {
    if (step.kind === 'text') {
      if (!rest.startsWith(step.text)) return false;
      rest = rest.slice(step.text.length);
      continue;
    }
    const field = rest.replace(/^[ \t]+/, '');
    if (field === '') return false;
    if (step.kind === 'offset') break;
    if (step.kind === 'name') {
      const found = (step.field === 'month' ? MONTH_NAME : /^[ap]m/i).exec(field);
      if (!found) return false;
      if (step.field === 'month') fields.month = found.indexOf(found[0], 1);
      rest = field.slice(found[0].length);
      continue;
    }
    const next = steps[index + 1];
    if (UNUSUAL_NUMBER.test(field) || (next && next.kind !== 'text' && field !== rest)) return true;
    // A number that is directly followed by another has as many digits as its pattern has letters. If a name
    // follows it, versions of Java differ.
    if (next && next.kind !== 'text' && next.kind !== 'digits' && NUMBER.test(field)) return true;
    const [digits] = NUMBER.exec(next?.kind === 'digits' ? field.slice(0, step.letters.length) : field) ?? [];
    if (digits === undefined) return false;
    const value = Number(digits);
    if (Math.abs(value) > MAX_INT) return true;
    if (value < step.min || value > (step.field === 'fraction' ? 999 : step.max)) return false;
    // A year of two digits is in a century that depends on today's date.
    fields[step.field] = step.field === 'year' && digits.length === 2 ? 0 : value;
    rest = field.slice(digits.length);
  }
  const { year = 1970, month = 1, day = 1, dayOfYear = 1 } = fields;
  // Spark 2's calendar is Julian until 1582.
  const isLeap = year % 4 === 0 && (year < 1582 || year % 100 !== 0 || year % 400 === 0);
  const monthLength = new Date(Date.UTC(isLeap ? 2000 : 2001, month, 0)).getUTCDate();
  return day <= monthLength && (isLeap || dayOfYear < 366);
}
