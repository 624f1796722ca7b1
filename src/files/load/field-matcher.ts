import { columnNames, displayTable, requireColumn, type TableSchema } from '../../cluster/index.js';
import { hint } from '../../near-match.js';
import { perRowSource } from '../../writer/index.js';
import { columnNameFor, findName, foldName } from '../values/index.js';
import type { LoadOptions } from './options.js';

/** Where a field's values go. An ignored field goes nowhere. */
export interface Route {
  readonly column?: string;
  readonly times: readonly ('ttl' | 'timestamp')[];
  /** For the field of one cell's time, its name as an unload writes it: `ttl(v)` or `writetime(v)`. */
  readonly cellTime?: string;
}

const IGNORED: Route = { times: [] };
const CELL_TIME = /^\s*(ttl|writetime)\((.+)\)\s*$/is;
const MAX_LEFT_OUT = 100;

/** In an option, a number stands for the field at that position, unless a field has it as its name. */
export function isPosition(field: string): boolean {
  return /^\d+$/.test(field);
}

/** The column that an option names, perhaps in another case or spacing. Throws if there is none. */
function columnNamed(table: TableSchema, name: string): string {
  return requireColumn(table, findName(name, columnNames(table.columns)) ?? name).name;
}

export type MatchOptions = Pick<
  LoadOptions,
  'map' | 'ignore' | 'ignoreUnknown' | 'ttl' | 'timestamp' | 'preserve'
>;

/** Matches the fields of files to the columns of a table. Without a table, each field names a new column. */
export class FieldMatcher {
  /** The fields that an option names and that no file has had so far, each with the name of that option. */
  readonly unseen: Map<string, string>;
  /** The names of fields, and of folders' fields, that match nothing and are left out. */
  readonly unknownFields = new Set<string>();
  readonly unknownFolders = new Set<string>();
  /** The fields that some folder gives as the word NULL. */
  readonly nullWordFolders = new Set<string>();
  private readonly map: ReadonlyMap<string, string>;
  private readonly timeFields: readonly (readonly ['ttl' | 'timestamp', string])[];

  constructor(
    readonly table: TableSchema | undefined,
    private readonly options: MatchOptions,
  ) {
    this.map = new Map(
      Object.entries(options.map ?? {}).map(([field, column]) => [
        field,
        table ? columnNamed(table, column) : column,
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
    const route = this.match(field, position);
    if (route || !this.options.ignoreUnknown) return route;
    if (this.unknownFields.size < MAX_LEFT_OUT) this.unknownFields.add(field);
    return IGNORED;
  }

  /** A folder may have been named so for another reason, and is no error if it matches nothing. */
  routeFolder(name: string, value: string | null): Route | undefined {
    const route = this.match(name);
    if (!route) this.unknownFolders.add(name);
    else if (value === 'NULL' && route.column !== undefined) this.nullWordFolders.add(name);
    return route?.column !== undefined || route?.times.length ? route : undefined;
  }

  columnToSet(name: string): string {
    const { table } = this;
    return table ? columnNamed(table, name) : columnNameFor(name);
  }

  private match(field: string, position?: number): Route | undefined {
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
    const cellTime = times.length === 0 ? this.matchCellTime(field) : undefined;
    if (cellTime) return cellTime;
    const column = this.columnFor(field, times.length > 0);
    return column !== undefined || times.length > 0 ? { column, times } : undefined;
  }

  /** Whether a column or an option has this name, which suggests a header. A position in an option does not count. */
  isKnownName(field: string): boolean {
    return (isPosition(foldName(field)) ? this.columnFor(field, false) : this.match(field)) !== undefined;
  }

  explainUnmatched(field: string): string {
    const table = this.table!;
    if (CELL_TIME.test(field) && !this.options.preserve?.length) {
      return `Field ${JSON.stringify(field.slice(0, 100))} holds a cell's time. Keep such times with option "preserve", or leave them out with option "ignoreUnknown".`;
    }
    const advice =
      hint(field, columnNames(table.columns)) || ` Its columns are ${columnNames(table.columns).join(', ')}.`;
    return (
      `Field ${JSON.stringify(field.slice(0, 100))} matches no column of ${displayTable(table)}.${advice} ` +
      'Give it one with option "map", or leave it out with option "ignore" or option "ignoreUnknown".'
    );
  }

  /** A time goes where its cell goes. It is ignored if that cell is, or if times of its kind are not preserved. */
  private matchCellTime(field: string): Route | undefined {
    const { preserve = [] } = this.options;
    const [, time = '', name] = (preserve.length > 0 && CELL_TIME.exec(field)) || [];
    const cell = name === undefined ? undefined : this.match(name);
    if (!cell) return undefined;
    const kind = time.toLowerCase();
    const isKept = cell.column !== undefined && preserve.includes(kind === 'ttl' ? kind : 'timestamp');
    return isKept ? { times: [], cellTime: `${kind}(${cell.column})` } : IGNORED;
  }

  private columnFor(field: string, isTime: boolean): string | undefined {
    if (field.trim() === '') return undefined;
    if (!this.table) return isTime ? undefined : columnNameFor(field);
    return findName(field, columnNames(this.table.columns));
  }
}
