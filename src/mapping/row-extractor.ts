import type { ColumnSchema, TableSchema } from '../cluster/index.js';
import { ArgumentError, ValueError } from '../errors.js';
import { isLong, showValue } from '../protocol/index.js';
import type { FieldShape } from './compiled-rows.js';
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
  /** Whether an array with extra values is refused, as it is when the columns were not named. */
  readonly exactLength?: boolean;
  /** If given, a row may be a bare value, as a key of one column may. The conversions tell such values from rows. */
  readonly bareValues?: Conversions;
  /** Whether to check the properties of every row, for `takeNewUnmatched`. */
  readonly watchesUnmatched?: boolean;
}

/** Takes values out of rows of any form: objects, instances, Maps and arrays. */
export class RowExtractor {
  /** The properties of the first row that match no column. */
  unmatched: readonly string[] | undefined;
  /** Whether a property of some row was matched to a column of another name. */
  hasInexactMatch = false;
  private readonly readers = new Map<Mapper<unknown>, PropertyReader>();
  private readonly prototypes = new WeakSet<object>();
  private newUnmatched: Map<string, Mapper<unknown>> | undefined;
  private lastPrototype: object | null = null;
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

  /** The shape of the last row's kind, once many rows have had the same fields. */
  get usualShape(): FieldShape | undefined {
    const fields = this.lastReader?.usualFields;
    return fields && { prototype: this.lastPrototype, fields, sources: this.options.sources.length };
  }

  /** The row's properties that match no column. */
  unmatchedIn(row: object): string[] {
    const reader = this.readerFor(row);
    return [...reader.mapper.properties(row)].filter((property) => reader.isUnmatched(property));
  }

  /** The properties that match no column and were first seen since the last call, with the mappers that name them. */
  takeNewUnmatched(): ReadonlyMap<string, Mapper<unknown>> | undefined {
    const found = this.newUnmatched;
    this.newUnmatched = undefined;
    return found;
  }

  /** Fills the start of `values`, one for each source. */
  extract(row: unknown, values: unknown[]): void {
    if (Array.isArray(row)) {
      this.extractArray(row, values);
    } else if (this.options.bareValues && isBareValue(row, this.options.bareValues)) {
      values.fill(undefined, 0, this.options.sources.length);
      values[0] = row;
    } else if (typeof row === 'object' && row !== null) {
      const reader = this.readerFor(row);
      this.unmatched ??= this.unmatchedIn(row);
      reader.read(row, values);
      if (reader.hasInexactMatch) this.hasInexactMatch = true;
    } else {
      throw new ValueError(`${showValue(row)} is not an object or an array.`);
    }
  }

  private readerFor(row: object): PropertyReader {
    const prototype = Object.getPrototypeOf(row) as object | null;
    if (this.lastReader && prototype === this.lastPrototype) return this.lastReader;
    const mapper = this.options.mapperOf(row);
    const reader = this.readers.get(mapper) ?? this.addReader(mapper);
    // A class's getters are not among the fields of its instances.
    if (this.options.watchesUnmatched && prototype && !this.prototypes.has(prototype)) {
      this.prototypes.add(prototype);
      reader.learn(row);
    }
    this.lastPrototype = prototype;
    this.lastReader = reader;
    return reader;
  }

  private addReader(mapper: Mapper<unknown>): PropertyReader {
    const { sources, tableColumns, watchesUnmatched } = this.options;
    const note = (property: string): void => {
      this.newUnmatched ??= new Map();
      this.newUnmatched.set(property, mapper);
    };
    const reader = new PropertyReader(mapper, sources, tableColumns, watchesUnmatched ? note : undefined);
    this.readers.set(mapper, reader);
    return reader;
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
