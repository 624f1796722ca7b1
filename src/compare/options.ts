import type { CopyOptions } from '../copy/index.js';

export interface ColumnDifference {
  /** The target's name for it. */
  readonly column: string;
  /** Each value has the type of its own table, and is null if it is absent. */
  readonly source: unknown;
  readonly target: unknown;
  /** With `times`: the latest write time in microseconds, and the seconds left to live. 0 means no expiry. */
  readonly sourceWritetime?: bigint;
  readonly targetWritetime?: bigint;
  readonly sourceTtl?: number;
  readonly targetTtl?: number;
}

/** A row, or a partition's static cells. `missing` is in the source alone, and `extra` in the target alone. */
export interface Difference {
  readonly kind: 'missing' | 'extra' | 'different';
  /** By the target's names. For static cells it is the partition key. */
  readonly key: Readonly<Record<string, unknown>>;
  readonly columns: readonly ColumnDifference[];
  /** With `repair`: whether the tables now agree on it. */
  readonly repaired?: boolean;
}

export interface CompareReport {
  /** The sum of the next four. */
  readonly compared: number;
  readonly equal: number;
  readonly missing: number;
  readonly extra: number;
  readonly different: number;
  /** Of the last three, those that a repair has removed. */
  readonly repaired: number;
  readonly warnings: readonly string[];
  readonly seconds: number;
}

export interface CompareOptions<T = object> extends Pick<
  CopyOptions<T>,
  'columns' | 'where' | 'split' | 'shard' | 'signal' | 'read' | 'write'
> {
  /** Also compares each cell's write time and expiry. */
  readonly times?: boolean;
  /** Writes what is missing or different with the source's times, so that a newer value in the target stays. */
  readonly repair?: boolean;
  /** Lets a repair delete the rows, cells and elements that only the target has. */
  readonly deleteExtra?: boolean;
  /** A file in which the comparison keeps its place and its counts. The same call then goes on from there. */
  readonly checkpoint?: string;
  /** Hears of each difference, one at a time, and is awaited. */
  readonly onDifference?: (difference: Difference) => unknown;
  /** `fraction` is how much of the work is done, from 0 to 1. */
  readonly onProgress?: (report: CompareReport & { readonly fraction: number }) => unknown;
}
