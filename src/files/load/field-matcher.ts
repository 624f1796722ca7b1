import { columnNames, displayTable, requireColumn, type TableSchema } from '../../cluster/index.js';
import { hint } from '../../near-match.js';
import { perRowSource } from '../../writer/index.js';
import type { LoadOptions } from './options.js';

/** Where a field's values go. An ignored field goes nowhere. */
export interface Route {
  readonly column?: string;
  readonly times: readonly ('ttl' | 'timestamp')[];
}

/** Folds case and separators, so that `Order Date`, `orderDate` and `order_date` are equal. */
function foldName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_.\p{Cf}-]+/gu, '');
}

/** In an option, a number stands for the field at that position, unless a field has it as its name. */
export function isPosition(field: string): boolean {
  return /^\d+$/.test(field);
}

/** The name of the column that is created for a field. */
function columnNameFor(field: string): string {
  const words = field
    .normalize('NFC')
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .match(/[\p{L}\p{M}\p{N}]+/gu);
  return words?.join('_').toLowerCase() ?? field.trim();
}

/** Finds a name exactly, or else the only one that differs just in its case and spacing. */
export function findName(name: string, candidates: readonly string[]): string | undefined {
  if (candidates.includes(name)) return name;
  for (const simplify of [foldName, columnNameFor]) {
    const simple = candidates.length > 0 ? simplify(name) : name;
    const near = candidates.filter((each) => simplify(each) === simple);
    if (near.length === 1) return near[0];
  }
  return undefined;
}

export type MatchOptions = Pick<LoadOptions, 'map' | 'ignore' | 'ttl' | 'timestamp'>;

/** Matches the fields of files to the columns of a table. Without a table, each field names a new column. */
export class FieldMatcher {
  /** The fields that an option names and that no file has had so far, each with the name of that option. */
  readonly unseen: Map<string, string>;
  private readonly map: ReadonlyMap<string, string>;
  private readonly timeFields: readonly (readonly ['ttl' | 'timestamp', string])[];

  constructor(
    readonly table: TableSchema | undefined,
    private readonly options: MatchOptions,
  ) {
    this.map = new Map(
      Object.entries(options.map ?? {}).map(([field, column]) => [
        field,
        table ? requireColumn(table, findName(column, columnNames(table.columns)) ?? column).name : column,
      ]),
    );
    this.timeFields = (['ttl', 'timestamp'] as const).flatMap((time) => {
      const from = perRowSource(options[time]);
      return from === undefined ? [] : [[time, String(from)] as const];
    });
    this.unseen = new Map([
      ...[...this.map.keys()].map((field) => [field, 'map'] as const),
      ...(options.ignore ?? []).map((field) => [field, 'ignore'] as const),
      ...this.timeFields.map(([time, field]) => [field, time] as const),
    ]);
  }

  /** Returns `undefined` if neither a column nor an option matches the field. `position` counts from 1. */
  route(field: string, position?: number): Route | undefined {
    const findIn = (names: Iterable<string>): string | undefined => {
      const all = [...names];
      const found = findName(field, all) ?? all.find((name) => name === String(position));
      if (found !== undefined) this.unseen.delete(found);
      return found;
    };
    const times = this.timeFields.flatMap(([time, name]) => (findIn([name]) === undefined ? [] : time));
    const mapped = findIn(this.map.keys());
    if (mapped !== undefined) return { column: this.map.get(mapped), times };
    if (findIn(this.options.ignore ?? []) !== undefined) return { times };
    const column = this.columnFor(field, times.length > 0);
    return column !== undefined || times.length > 0 ? { column, times } : undefined;
  }

  /** Whether a column or an option has this name, which suggests a header. A position in an option does not count. */
  isKnownName(field: string): boolean {
    return (isPosition(foldName(field)) ? this.columnFor(field, false) : this.route(field)) !== undefined;
  }

  explainUnmatched(field: string): string {
    const table = this.table!;
    const advice =
      hint(field, columnNames(table.columns)) || ` Its columns are ${columnNames(table.columns).join(', ')}.`;
    return (
      `Field ${JSON.stringify(field.slice(0, 100))} matches no column of ${displayTable(table)}.${advice} ` +
      'Give it one with option "map", or leave it out with option "ignore".'
    );
  }

  private columnFor(field: string, isTime: boolean): string | undefined {
    if (field.trim() === '') return undefined;
    if (!this.table) return isTime ? undefined : columnNameFor(field);
    return findName(field, columnNames(this.table.columns));
  }
}
