import type { PropertyName } from './mapper-options.js';

export const COLLECTION_OPS = ['overwrite', 'append', 'add', 'prepend', 'remove', 'removeKeys'] as const;

export type CollectionOp = (typeof COLLECTION_OPS)[number];

/** Where in a row a value is: a property, or in an array an index or `_1`, `_2`, … */
export type From<T> = PropertyName<T> | number | `_${number}`;

export type ColumnSelector<T = object> =
  string | { readonly column: string; readonly from?: From<T>; readonly op?: CollectionOp };

export interface Selector {
  readonly column: string;
  readonly from?: string | number;
  readonly op?: CollectionOp;
}

export function toSelector(selector: string | Selector): Selector {
  return typeof selector === 'string' ? { column: selector } : selector;
}

/** The index that `from` means in an array row, if it means one. */
export function positionOf(from: string | number): number | undefined {
  if (typeof from === 'number') return from;
  return /^_[1-9]\d*$/.test(from) ? Number(from.slice(1)) - 1 : undefined;
}

/** One value to take from each row: for a column, from a named place, or both. */
export interface ValueSource {
  readonly column?: string;
  readonly from?: string | number;
}
