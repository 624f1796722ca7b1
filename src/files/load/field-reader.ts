// What the CSV and the JSON readers share: where a field's value goes, and what counts as no value.
import type { CqlType } from '../../protocol/index.js';
import type { Json } from '../values/index.js';
import type { Route } from './field-matcher.js';

/** An index into the values of a row. */
export interface Slot {
  readonly index: number;
  /**
   * True for text and blobs, where a quoted empty field or a quoted `NA` is a value, not null. For other types, quoting
   * changes nothing.
   */
  readonly isVerbatim: boolean;
}

export function isVerbatim({ kind }: CqlType): boolean {
  return kind === 'text' || kind === 'ascii' || kind === 'blob' || kind === 'custom';
}

export type SlotsOf = (route: Route) => readonly Slot[];

/** Takes the values out of the records of one input. */
export interface FieldReader {
  /** Sets a Text or a Json in the slots that the scanner's record has values for. Throws a ValueError. */
  fill(values: unknown[]): void;
}

export interface NullRules {
  readonly spellings: readonly string[];
  /** What an empty field becomes. */
  readonly value: null | undefined;
}

/** Copies a slot's value, so that it stays valid after the scanner has moved to the next record. */
export function copyValue(value: unknown): Json | undefined {
  if (typeof value !== 'object' || value === null || !('bytes' in value)) {
    return (value ?? undefined) as Json | undefined;
  }
  const { bytes, start, end } = value as { bytes: Buffer; start: number; end: number };
  return bytes.toString('utf8', start, end);
}
