import type { ColumnSchema, TableSchema } from '../cluster/index.js';
import { ArgumentError, ValueError } from '../errors.js';
import { isLong, showValue } from '../protocol/index.js';
import type { Conversions } from './conversions.js';
import type { Mapper } from './mapper.js';
import type { MapperChoice } from './mapper-choice.js';
import { PropertyReader } from './property-reader.js';
import { positionOf, type ValueSource } from './selectors.js';

/** Called once for a save. The function that it returns gives a row's values, in the order of `columns`. */
export type RowWriterFactory<T> = (context: {
  readonly table: TableSchema;
  readonly columns: readonly ColumnSchema[];
}) => (row: T) => readonly unknown[];

export interface ExtractorOptions {
  readonly sources: readonly ValueSource[];
  /** All columns of the table, chosen or not. */
  readonly tableColumns: readonly string[];
  readonly mapperOf: MapperChoice;
  /** An array must have no values to spare, as when the columns were not named. */
  readonly exactLength?: boolean;
  /** With this, a row may be its one value, as a key of one column may. It tells values from rows. */
  readonly bareValues?: Conversions;
}

/** Takes values out of rows of any form: objects, instances, Maps and arrays. */
export class RowExtractor {
  /** The properties of the first row that match no column. */
  unmatched: readonly string[] | undefined;
  private readonly readers = new Map<Mapper<unknown>, PropertyReader>();
  private lastPrototype: unknown;
  private lastReader: PropertyReader | undefined;
  private layout: { positions: number[]; length: number } | undefined;

  constructor(private readonly options: ExtractorOptions) {
    const columns = options.sources.filter(({ column }) => column !== undefined);
    const bare = columns.find(({ from }) => from === undefined);
    if (bare && columns.some(({ from }) => from !== undefined && positionOf(from) !== undefined)) {
      throw new ArgumentError(
        `For arrays, give every column a "from", or none. Column "${bare.column!}" has none.`,
      );
    }
  }

  /** Properties that match no column, and that the first row did not have. */
  get laterUnmatched(): string[] {
    return [...this.readers.values()]
      .flatMap((reader) => reader.strays())
      .filter((each) => !this.unmatched?.includes(each));
  }

  /** Fills the start of `values`, one for each source. */
  extract(row: unknown, values: unknown[]): void {
    if (Array.isArray(row)) {
      this.extractArray(row, values);
    } else if (this.options.bareValues && isBareValue(row, this.options.bareValues)) {
      values.fill(undefined, 0, this.options.sources.length)[0] = row;
    } else if (typeof row === 'object' && row !== null) {
      const reader = this.readerFor(row);
      this.unmatched ??= reader.strays(reader.mapper.properties(row));
      reader.read(row, values);
    } else {
      throw new ValueError(`${showValue(row)} is not an object or an array.`);
    }
  }

  private readerFor(row: object): PropertyReader {
    const prototype: unknown = Object.getPrototypeOf(row);
    if (this.lastReader && prototype === this.lastPrototype) return this.lastReader;
    const mapper = this.options.mapperOf(row);
    const reader =
      this.readers.get(mapper) ?? new PropertyReader(mapper, this.options.sources, this.options.tableColumns);
    this.readers.set(mapper, reader);
    this.lastPrototype = prototype;
    return (this.lastReader = reader);
  }

  private extractArray(row: readonly unknown[], values: unknown[]): void {
    const { positions, length } = (this.layout ??= arrayLayout(this.options.sources));
    if (row.length < length || (this.options.exactLength && row.length > length)) {
      const names = this.options.sources.map(({ column, from }) => column ?? from);
      throw new ValueError(`the array has ${row.length} values, not ${length}, for ${names.join(', ')}.`);
    }
    for (let i = 0; i < positions.length; i++) values[i] = row[positions[i]!];
  }
}

function isBareValue(row: unknown, conversions: Conversions): boolean {
  if (typeof row !== 'object' || row === null) return true;
  return (
    row instanceof Date ||
    row instanceof Set ||
    ArrayBuffer.isView(row) ||
    isLong(row) ||
    conversions.converts(row)
  );
}

function arrayLayout(sources: readonly ValueSource[]): { positions: number[]; length: number } {
  const positions = sources.map(({ from }, i) => {
    const position = from === undefined ? i : positionOf(from);
    if (position === undefined) {
      throw new ValueError(`an array has no property "${from!}". Use an index, or "_1".`);
    }
    return position;
  });
  return { positions, length: Math.max(-1, ...positions) + 1 };
}
