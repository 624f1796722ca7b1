// Reads text as Java's DateTimeFormatter does when it is strict, and ignores case.
import { epochDay } from '../../../protocol/index.js';
import { unsupported } from '../../sql-error.js';
import type { Digits, Field, Step } from './pattern-steps.js';
import { SECOND } from './units.js';

type Fields = Partial<Record<Field, number>>;

const MAX_YEAR = 9999;
const MAX_OFFSET_SECONDS = 18 * 3600;

/** How many digits a number must leave for the fixed-width numbers directly after it, as yyyy does in yyyyMMdd. */
function reservedAfter(steps: readonly Step[], index: number): number {
  let reserved = 0;
  for (let next = steps[++index]; next?.kind === 'digits'; next = steps[++index]) {
    if (next.minWidth !== next.maxWidth) return next.field === 'fraction' ? reserved : 0;
    reserved += next.minWidth;
  }
  return reserved;
}

function digitsAt(text: string, at: number, limit: number): number {
  let count = 0;
  while (count < limit && text.charCodeAt(at + count) >= 48 && text.charCodeAt(at + count) <= 57) count++;
  return count;
}

function valueOf({ field, letters, min, max }: Digits, digits: string): number | undefined {
  const value = Number(digits);
  if (value < min || value > max) return undefined;
  if (field === 'fraction') return Number(digits.padEnd(6, '0').slice(0, 6));
  if (field === 'hour') return value % (letters.startsWith('h') ? 12 : 24);
  if (letters === 'yy') return 2000 + value;
  return letters === 'yyyy' && digits.length > 4 ? undefined : value;
}

function fieldsOf(text: string, steps: readonly Step[]): Fields | undefined {
  const fields: Fields = {};
  let at = 0;
  const isNext = (word: string): boolean =>
    text.slice(at, at + word.length).toLowerCase() === word.toLowerCase();
  for (const [index, step] of steps.entries()) {
    if (step.kind === 'text') {
      if (!isNext(step.text)) return undefined;
      at += step.text.length;
    } else if (step.kind === 'name') {
      const found = step.names.findIndex(isNext);
      if (found < 0) return undefined;
      fields[step.field] = found + 1;
      at += step.names[found]!.length;
    } else if (step.kind === 'offset') {
      const [found, sign, hours = 0, minutes = 0] = step.shape.exec(text.slice(at)) ?? [];
      if (found === undefined) return undefined;
      fields.offset = (Number(hours) * 3600 + Number(minutes) * 60) * (sign === '-' ? -1 : 1);
      at += found.length;
    } else {
      if (
        step.field === 'year' &&
        (text[at] === '+' || text[at] === '-') &&
        digitsAt(text, at + 1, 4) >= Math.min(4, step.minWidth)
      ) {
        unsupported('Parsing a year with a sign');
      }
      const reserved = step.field === 'fraction' ? 0 : reservedAfter(steps, index);
      const available = digitsAt(text, at, step.maxWidth + reserved);
      if (available < step.minWidth) return undefined;
      const width = Math.max(step.minWidth, available - reserved);
      const value = valueOf(step, text.slice(at, at + width));
      if (value === undefined) return undefined;
      fields[step.field] = value;
      at += width;
    }
  }
  return at === text.length ? fields : undefined;
}

/** Microseconds since 1970, or `undefined` if the text does not fit. */
export function readTime(text: string, steps: readonly Step[]): bigint | undefined {
  const fields = fieldsOf(text, steps);
  if (!fields) return undefined;
  const {
    year = 1970,
    month = 1,
    day = 1,
    dayOfYear = 1,
    half = 1,
    hour = 0,
    minute = 0,
    second = 0,
    fraction = 0,
    offset = 0,
  } = fields;
  if (year > MAX_YEAR) unsupported(`Parsing a year after ${MAX_YEAR}`);
  const days = epochDay(year, month, day);
  if (days === undefined || Math.abs(offset) > MAX_OFFSET_SECONDS) return undefined;
  if (dayOfYear === 366 && epochDay(year, 2, 29) === undefined) return undefined;
  const hours = (days + dayOfYear - 1) * 24 + (half - 1) * 12 + hour;
  return BigInt(hours * 3600 + minute * 60 + second - offset) * BigInt(SECOND) + BigInt(fraction);
}
