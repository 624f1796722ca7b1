// What the CSV and the JSON readers share: where a field's value goes, and what counts as no value.
import type { CqlType } from '../../protocol/index.js';
import { type Json, Text } from '../values/index.js';
import type { Route } from './field-matcher.js';

/** An index into the values of a row. */
export interface Slot {
  readonly index: number;
  /**
   * True for text and blobs, where a quoted empty field or a quoted `NA` is a value, not null. For other types, quoting
   * changes nothing.
   */
  readonly isVerbatim: boolean;
  /** That of its column, if there is one yet. */
  readonly kind?: CqlType['kind'];
}

export function isVerbatim({ kind }: CqlType): boolean {
  return kind === 'text' || kind === 'ascii' || kind === 'blob' || kind === 'custom';
}

export type SlotsOf = (route: Route) => readonly Slot[];

/** Takes the values out of the records of one input. */
export interface FieldReader {
  /** The reader of the record's own fields, if this one adds others. */
  readonly own?: FieldReader;
  /** Sets what a ColumnWriter takes in the slots that the scanner's record has values for. Throws a ValueError. */
  fill(values: unknown[]): void;
}

export interface NullRules {
  readonly spellings: readonly string[];
  /** What an empty field becomes. */
  readonly value: null | undefined;
  /** Whether a spelling counts in quotes too, and for text in JSON. */
  readonly appliesInQuotes?: boolean;
  /** Whether a field that is empty without quotes is empty text, as null has a spelling of its own. */
  readonly emptyIsText?: boolean;
}

/** Copies a slot's value, so that it stays valid after the scanner has moved to the next record. */
export function copyValue(value: unknown): Json | undefined {
  return value instanceof Text ? String(value) : ((value ?? undefined) as Json | undefined);
}

export function isNullSpelling({ bytes, start, end }: Text, spellings: readonly Buffer[]): boolean {
  for (let i = 0; i < spellings.length; i++) {
    const spelling = spellings[i]!;
    if (spelling.length !== end - start) continue;
    let at = 0;
    while (at < spelling.length && spelling[at] === bytes[start + at]) at++;
    if (at === spelling.length) return true;
  }
  return false;
}

export function isBlankJson(value: Json, slot: Slot, rules: NullRules): boolean {
  if (typeof value !== 'string') return value === null;
  return (
    (value === '' && !hasEmptyValue(slot)) || (takesSpellings(slot, rules) && rules.spellings.includes(value))
  );
}

/** The same rule, for a string that is still bytes. */
export function isBlankText(text: Text, slot: Slot, rules: NullRules, spellings: readonly Buffer[]): boolean {
  return (
    (text.start === text.end && !hasEmptyValue(slot)) ||
    (takesSpellings(slot, rules) && isNullSpelling(text, spellings))
  );
}

/** SELECT JSON prints a duration of zero as the empty string. */
function hasEmptyValue({ isVerbatim, kind }: Slot): boolean {
  return isVerbatim || kind === 'duration';
}

function takesSpellings({ isVerbatim }: Slot, { appliesInQuotes = false }: NullRules): boolean {
  return !isVerbatim || appliesInQuotes;
}
