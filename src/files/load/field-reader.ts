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
  /** Sets what a ColumnWriter takes in the slots that the scanner's record has values for. Throws a ValueError. */
  fill(values: unknown[]): void;
}

export interface NullRules {
  readonly spellings: readonly string[];
  /** What an empty field becomes. */
  readonly value: null | undefined;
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

export function isBlankJson(value: Json, { isVerbatim }: Slot, { spellings }: NullRules): boolean {
  return (
    value === null ||
    (!isVerbatim && typeof value === 'string' && (value === '' || spellings.includes(value)))
  );
}

/** The same rule, for a string that is still bytes. */
export function isBlankText(text: Text, { isVerbatim }: Slot, spellings: readonly Buffer[]): boolean {
  return !isVerbatim && (text.start === text.end || isNullSpelling(text, spellings));
}
