import { columnNames, type Page, type TableSchema } from '../cluster/index.js';
import { ProtocolError } from '../errors.js';
import { type CqlType, RowCursor, sharesEncoding } from '../protocol/index.js';
import { type CompiledField, compileObjectReader, type RowsReader } from './compiled-rows.js';
import type { Conversions } from './conversions.js';
import { mapperOfClass, PLAIN_MAPPER } from './default-mapper.js';
import type { Class, Mapper } from './mapper.js';
import { locate, type ResultColumn, Row } from './row.js';
import { shapeOf } from './shapes.js';

/** Called once for a result. The function that it returns gets each row's values, in the order of `columns`. */
export type RowReaderFactory<T> = (context: {
  /** Absent for a virtual table. */
  readonly table: TableSchema | undefined;
  readonly columns: readonly ResultColumn[];
}) => (values: unknown[]) => T;

/** What the rows of a result become. Give one of the three. */
export interface ResultForm<T = unknown> {
  readonly as?: 'object' | 'array' | Class<T>;
  readonly mapper?: Mapper<T>;
  readonly rowReader?: RowReaderFactory<T>;
}

export type RawRows = Pick<Page, 'columns' | 'columnCount' | 'rowCount' | 'data'>;

/** The mapper that names a result's properties. */
export function mapperOfForm({ as, mapper }: ResultForm): Mapper<unknown> {
  return mapper ?? (typeof as === 'function' && as !== Row ? mapperOfClass(as) : PLAIN_MAPPER);
}

/** Where two columns would share a property, as `line1` and `line_1` would, each keeps its own name. */
export function propertiesFor(mapper: Mapper<unknown>, columns: readonly string[]): (string | undefined)[] {
  const properties = columns.map((column) => mapper.property(column));
  const isShared = (property: string | undefined, i: number): boolean =>
    property !== undefined && properties.some((other, j) => other === property && columns[j] !== columns[i]);
  return properties.map((property, i) => (isShared(property, i) ? columns[i] : property));
}

type Field = ResultColumn & CompiledField;

// Compiling pays for itself after about this many rows.
const COMPILE_AFTER_ROWS = 500;

const PORTION_ROWS = 128;

/** Turns pages into the user's rows, with decoders chosen once for each column. */
export class RowDecoder<T> {
  private columns: readonly ResultColumn[] | undefined;
  private fields: readonly Field[] = [];
  private build!: (values: unknown[]) => unknown;
  private compiled: RowsReader | undefined;
  private rowsUntilCompiling = Infinity;

  /** `properties` names the leading columns, and the rest are passed over. Without it, the mapper names them. */
  constructor(
    private readonly conversions: Conversions,
    private readonly form: ResultForm,
    private readonly table?: TableSchema,
    private readonly properties?: readonly string[],
  ) {}

  decode(page: RawRows, rows: T[] = []): T[] {
    if (page.rowCount === 0) return rows;
    this.readerFor(page)(page.data, 0, page.rowCount, rows);
    return rows;
  }

  /**
   * Decodes a few rows at a time, for a consumer that takes them one by one. The rows are then garbage before they
   * leave V8's young generation, where collecting them is free.
   */
  *portions(page: RawRows): Generator<T[], void> {
    if (page.rowCount === 0) return;
    const read = this.readerFor(page);
    for (let left = page.rowCount, at = 0; left > 0; left -= PORTION_ROWS) {
      const rows: T[] = [];
      at = read(page.data, at, Math.min(left, PORTION_ROWS), rows);
      yield rows;
    }
  }

  /** Columns can change between pages, when a table or a type is altered. */
  adapt(columns: readonly ResultColumn[]): void {
    if (!this.columns || !sameColumns(this.columns, columns)) this.bind(columns);
    // An equal list is stored too, because the next page probably has the identical array, which compares quickly.
    this.columns = columns;
  }

  private bind(columns: readonly ResultColumn[]): void {
    const mapper = mapperOfForm(this.form);
    const properties = this.properties ?? propertiesFor(mapper, columnNames(columns));
    this.fields = columns.flatMap(({ name, type }, cell) => {
      const property = properties[cell];
      if (property === undefined) return [];
      return {
        name,
        type,
        property,
        cell,
        decode: this.conversions.decoderFor(type, shapeOf(mapper, property)),
      };
    });
    this.build = this.builder(mapper);
    this.compiled = undefined;
    const isPlain =
      mapper === PLAIN_MAPPER && !this.form.rowReader && (this.form.as ?? 'object') === 'object';
    this.rowsUntilCompiling = isPlain ? COMPILE_AFTER_ROWS : Infinity;
  }

  private readerFor(page: RawRows): RowsReader {
    this.adapt(page.columns);
    this.rowsUntilCompiling -= page.rowCount;
    if (this.rowsUntilCompiling <= 0) {
      this.compiled = compileObjectReader(this.fields, page.columnCount);
      this.rowsUntilCompiling = Infinity;
    }
    if (this.compiled) return this.compiled;
    const { build, fields } = this;
    return (data, at, rowCount, rows) => {
      const cursor = new RowCursor({ data, rowCount, columnCount: page.columnCount });
      cursor.position = at;
      while (cursor.next()) rows.push(build(readValues(fields, cursor)));
      return cursor.position;
    };
  }

  private builder(mapper: Mapper<unknown>): (values: unknown[]) => unknown {
    const { form, table, conversions, fields } = this;
    const columns = fields.map(({ property, type }) => ({ name: property, type }));
    if (form.rowReader) return form.rowReader({ table, columns });
    if (form.as === 'array') return (values) => values;
    if (form.as === Row) return (values) => new Row(columns, values, conversions);
    return mapper.builder(fields.map((field) => field.property));
  }
}

function readValues(fields: readonly Field[], { data, starts, lengths }: RowCursor): unknown[] {
  const values = new Array<unknown>(fields.length);
  let i = 0;
  try {
    for (; i < fields.length; i++) {
      const { cell, decode } = fields[i]!;
      const start = starts[cell]!;
      const length = lengths[cell]!;
      values[i] = length < 0 ? null : decode(data, start, start + length);
    }
  } catch (error) {
    throw error instanceof ProtocolError ? error : locate(error, fields[i]!);
  }
  return values;
}

function sameColumns(a: readonly ResultColumn[], b: readonly ResultColumn[]): boolean {
  const sameType = (x: CqlType, y: CqlType): boolean =>
    x === y || (sharesEncoding(x, y) && sharesEncoding(y, x));
  return (
    a === b ||
    (a.length === b.length &&
      a.every(({ name, type }, i) => name === b[i]!.name && sameType(type, b[i]!.type)))
  );
}
