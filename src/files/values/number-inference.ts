import { type CqlType, showValue } from '../../protocol/index.js';
import { MAX_DECIMAL_DIGITS } from './numbers.js';
import { nearestDouble, nonFinite, type Numeral, parseNumeral, trimmed } from './numerals.js';
import { EXACT_DIGITS } from './plain-forms.js';
import type { DecimalMark } from './spelling.js';
import { looseString, type Text } from './text.js';

/**
 * Digits that are a code, not a number: with leading zeros or a plus, as in postcodes and telephone numbers, or in the
 * four groups of an IP address.
 */
const CODE = /^(?:\+|-?0\d|(?:[12]\d\d\.){3}[012]\d\d$)/;
/** Text such as `12E3` is as likely to be a part number as a power of ten. */
const CODE_OR_POWER = /^\d+E\d+$/;

/** `555 123 456` is as likely to be a telephone number. */
const SPACED_DIGITS = /^\d+(?: \d+)+$/;

const [POINT, ZERO] = [0x2e, 0x30];

/** What a column's numbers need, if they are read with one decimal mark. */
class NumberRequirements {
  /** The bits that the integers need: 32, 64 or Infinity. */
  bits = 32;
  hasFraction = false;
  exceedsDouble = false;

  constructor(readonly mark: DecimalMark) {}

  /** Returns false if no numeric type can hold the text. */
  add(text: string): boolean {
    const numeral = parseNumeral(text, this.mark);
    if (!numeral || numeral.digits.length > MAX_DECIMAL_DIGITS || Math.abs(numeral.exponent) >= 2 ** 31) {
      return false;
    }
    this.exceedsDouble ||= !survivesDouble(numeral);
    if (numeral.exponent !== 0 || /e/i.test(text)) this.hasFraction = true;
    else this.bits = Math.max(this.bits, bitsOf(numeral));
    return true;
  }
}

function bitsOf({ sign, digits }: Numeral): number {
  if (digits.length > 19) return Infinity;
  const value = BigInt(sign + digits);
  return [32, 64].find((bits) => BigInt.asIntN(bits, value) === value) ?? Infinity;
}

/** Whether the nearest double prints as the same value. */
function survivesDouble(numeral: Numeral): boolean {
  if (numeral.digits.length <= EXACT_DIGITS && Math.abs(numeral.exponent) < 290) return true;
  const printed = parseNumeral(String(nearestDouble(numeral)), '.');
  if (!printed) return false;
  const [before, after] = [trimmed(numeral), trimmed(printed)];
  return before.digits === after.digits && before.exponent === after.exponent;
}

/** Finds the type for a column's numbers. While both decimal marks are possible, it is one that suits either. */
export class NumberInference {
  private candidates: NumberRequirements[];
  private exceedsInt = false;
  private hasDigits = false;
  private hasNonFinite = false;
  private hasCodeOrPower = false;
  private spacedDigits: string | undefined;
  /** The fewest digits after a point, and the value with the most of them that ends in a zero. */
  private shortestFraction = Infinity;
  private padded: { readonly text: string; readonly digits: number } | undefined;

  constructor(mark: DecimalMark | undefined) {
    this.candidates = (mark ? [mark] : (['.', ','] as const)).map((each) => new NumberRequirements(each));
  }

  /** Adds an integer of at most EXACT_DIGITS digits. */
  addInteger(value: number): void {
    this.hasDigits = true;
    if ((value | 0) !== value) this.exceedsInt = true;
  }

  /** For a file that declares the type of a number. */
  widenTo(kind: string): void {
    if (kind === 'bigint') this.exceedsInt = true;
    for (const candidate of this.candidates) {
      candidate.hasFraction ||= kind === 'double' || kind === 'decimal';
      candidate.exceedsDouble ||= kind === 'decimal';
    }
  }

  /** Watches for `1.10` beside `1.1`, which may be versions or sections, and not equal. */
  noteFraction(text: Text): void {
    const { bytes, start, end } = text;
    let first = end;
    while (first > start && bytes[first - 1]! >= ZERO && bytes[first - 1]! <= ZERO + 9) first--;
    if (first === start || bytes[first - 1] !== POINT) return;
    const digits = end - first;
    this.shortestFraction = Math.min(this.shortestFraction, digits);
    if (bytes[end - 1] === ZERO && digits > (this.padded?.digits ?? 0)) {
      this.padded = { text: looseString(text), digits };
    }
  }

  /** What the user should know about `type`, as the end of a sentence that starts with the column. */
  doubts({ kind }: CqlType): string[] {
    const { spacedDigits, padded } = this;
    if (kind === 'text' && spacedDigits !== undefined) {
      return [
        `is text, as ${showValue(spacedDigits)} may be a code. If it is a number, give its type with option "types".`,
      ];
    }
    if (kind === 'text' || !padded || padded.digits <= this.shortestFraction) return [];
    const [written, shorter] = [padded.text, padded.text.slice(0, -1)].map(showValue);
    return [
      `is ${kind}, in which ${written!} equals ${shorter!}. If these are versions or codes, make it text with option "types".`,
    ];
  }

  /** Whether a short number with a decimal point would change nothing. */
  get coversShortFractions(): boolean {
    const first = this.candidates[0];
    return this.candidates.length === 1 && first!.mark === '.' && first!.hasFraction;
  }

  /** Returns false if the text is not a number, or does not use the same decimal mark as the others. */
  add(text: string): boolean {
    if (CODE.test(text)) return false;
    if (nonFinite(text) !== undefined) {
      this.hasNonFinite = true;
      return true;
    }
    this.hasDigits = true;
    if (SPACED_DIGITS.test(text)) this.spacedDigits ??= text;
    if (CODE_OR_POWER.test(text) && text.length <= EXACT_DIGITS) {
      this.hasCodeOrPower = true;
      const numeral = parseNumeral(text, '.')!;
      for (const candidate of this.candidates) candidate.exceedsDouble ||= !survivesDouble(numeral);
      return numeral.exponent < 2 ** 31;
    }
    this.candidates = this.candidates.filter((candidate) => candidate.add(text));
    return this.candidates.length > 0;
  }

  type(sawAll: boolean): CqlType {
    const { candidates } = this;
    const hasFraction = candidates.some((candidate) => candidate.hasFraction);
    const mayBeCodes = this.hasCodeOrPower || this.spacedDigits !== undefined;
    if (!this.hasDigits || (mayBeCodes && !hasFraction)) return { kind: 'text' };
    if (hasFraction || this.hasNonFinite) {
      if (!candidates.some((candidate) => candidate.exceedsDouble)) return { kind: 'double' };
      return { kind: this.hasNonFinite ? 'text' : 'decimal' };
    }
    const bits = Math.max(
      sawAll && !this.exceedsInt ? 32 : 64,
      ...candidates.map((candidate) => candidate.bits),
    );
    return { kind: bits === 32 ? 'int' : bits === 64 ? 'bigint' : 'varint' };
  }
}
