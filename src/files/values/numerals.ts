// Parses numbers in the forms that people write, without rounding.
import { refuse } from '../../protocol/index.js';
import { type Json, JsonNumber } from './json.js';
import type { ColumnSpelling, DecimalMark } from './spelling.js';

/** The number `digits` * 10^`exponent`. Zeros are kept at both ends, as a decimal's scale counts them. */
export interface Numeral {
  readonly sign: '' | '-';
  readonly digits: string;
  readonly exponent: number;
  readonly isGrouped: boolean;
}

const UNGROUPED = {
  '.': /^([+\u2212-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i,
  ',': /^([+\u2212-]?)(?=,?\d)(\d*)(?:,(\d+))?(?:e([+-]?\d+))?$/i,
};

// Groups of three digits with one kind of separator, or India's 12,34,567.
const GROUPED = {
  '.': /^([+\u2212-]?)([1-9]\d{0,2}([, \u00a0\u2009\u202f'’])\d{3}(?:\3\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d+))?$/,
  ',': /^([+\u2212-]?)([1-9]\d{0,2}([. \u00a0\u2009\u202f'’])\d{3}(?:\3\d{3})*)(?:,(\d+))?$/,
};
const LONGEST_GROUPED = 1000;

const NON_FINITE = /^(?:[+-]?(nan)|([+\u2212-]?)(?:inf|infinity|∞))$/i;

/** NaN or an infinity, if the text spells one. */
export function nonFinite(text: string): number | undefined {
  const match = NON_FINITE.exec(text);
  if (!match) return undefined;
  return match[1] ? NaN : signOf(match[2]) === '-' ? -Infinity : Infinity;
}

function signOf(sign = ''): '' | '-' {
  return sign === '' || sign === '+' ? '' : '-';
}

/** Parses the text with `mark` as the decimal mark. Returns `undefined` if it is then not a number. */
export function parseNumeral(text: string, mark: DecimalMark): Numeral | undefined {
  const plain = UNGROUPED[mark].exec(text);
  if (plain) {
    const [, sign, whole = '', fraction = '', power = '0'] = plain;
    const exponent = Number(power) - fraction.length;
    return { sign: signOf(sign), digits: whole + fraction, exponent, isGrouped: false };
  }
  const grouped = text.length <= LONGEST_GROUPED ? GROUPED[mark].exec(text) : null;
  if (!grouped) return undefined;
  const [, sign, whole = '', , fraction = ''] = grouped;
  const digits = whole.replace(/\D/g, '') + fraction;
  return { sign: signOf(sign), digits, exponent: 0 - fraction.length, isGrouped: true };
}

/** The same value with no zeros at either end. Zero has no digits. */
export function trimmed(numeral: Numeral): Numeral {
  const { digits, exponent } = numeral;
  let [start, end] = [0, digits.length];
  while (start < end && digits[start] === '0') start++;
  while (start < end && digits[end - 1] === '0') end--;
  return {
    ...numeral,
    digits: digits.slice(start, end),
    exponent: start < end ? exponent + digits.length - end : 0,
  };
}

export function nearestDouble({ sign, digits, exponent }: Numeral): number {
  // The exponent is clamped, because from 1e21 on it would itself be printed with an exponent.
  return Number(`${sign}${digits}e${Math.max(-1e15, Math.min(exponent, 1e15))}`);
}

/** Reads a value by its column's conventions. For a column of integers, pass `isWhole`. */
export function readNumeral(value: Json, spelling: ColumnSpelling, isWhole = false): Numeral {
  const fail = (): never => refuse(value, `is not ${isWhole ? 'an integer' : 'a number'}.`);
  if (value instanceof JsonNumber) return parseNumeral(value.text, '.') ?? fail();
  if (typeof value !== 'string') return fail();
  const numeral = /[.,]/.test(value) ? readWithMark(value, spelling, isWhole) : parseNumeral(value, '.');
  if (numeral?.isGrouped) spelling.findings.add('thousands separators');
  return numeral ?? fail();
}

function readWithMark(
  text: string,
  { marks, prefersPoint: favoursPoint }: ColumnSpelling,
  isWhole: boolean,
): Numeral | undefined {
  const [point, comma] = [parseNumeral(text, '.'), parseNumeral(text, ',')];
  if (point && comma) {
    // In an integer column, 1.000 is as likely to mean a thousand as one. 1.234 can safely be read as a fraction,
    // because it is then refused.
    const isUsual = favoursPoint && !point.isGrouped && !(isWhole && text.endsWith('.000'));
    return marks.resolve(text, isUsual ? '.' : undefined) === '.' ? point : comma;
  }
  const numeral = point ?? comma;
  // A value that is about to be refused is evidence of nothing.
  if (numeral && !(isWhole && trimmed(numeral).exponent < 0)) marks.observe(text, point ? '.' : ',');
  return numeral;
}
