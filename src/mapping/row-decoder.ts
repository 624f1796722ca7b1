import type { Page, TableSchema } from '../cluster/index.js';
import { ProtocolError } from '../errors.js';
import { type CqlType, type Decoder, RowCursor, sharesEncoding } from '../protocol/index.js';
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

interface Field extends ResultColumn {
  readonly property: string;
  /** Its position in the page. */
  readonly cell: number;
  readonly decode: Decoder;
}

/** Turns pages into the user's rows, with decoders chosen once for each column. */
export class RowDecoder<T> {
  private columns: readonly ResultColumn[] | undefined;
  private fields: readonly Field[] = [];
  private build!: (values: unknown[]) => unknown;

  /** `properties` names the leading columns, and the rest are passed over. Without it, the mapper names them. */
  constructor(
    private readonly conversions: Conversions,
    private readonly form: ResultForm,
    private readonly table?: TableSchema,
    private readonly properties?: readonly string[],
  ) {}

  decode(page: RawRows, rows: T[] = []): T[] {
    if (page.rowCount === 0) return rows;
    this.adapt(page.columns);
    const cursor = new RowCursor(page);
    while (cursor.next()) rows.push(this.build(this.readValues(cursor)) as T);
    return rows;
  }

  /** Columns can change between pages, when a table or a type is altered. */
  adapt(columns: readonly ResultColumn[]): void {
    if (this.columns && sameColumns(this.columns, columns)) return;
    const mapper = mapperOfForm(this.form);
    this.fields = columns.flatMap(({ name, type }, cell) => {
      const property = this.properties ? this.properties[cell] : mapper.property(name);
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
    this.columns = columns;
  }

  private builder(mapper: Mapper<unknown>): (values: unknown[]) => unknown {
    const { form, table, conversions, fields } = this;
    const columns = fields.map(({ property, type }) => ({ name: property, type }));
    if (form.rowReader) return form.rowReader({ table, columns });
    if (form.as === 'array') return (values) => values;
    if (form.as === Row) return (values) => new Row(columns, values, conversions);
    return mapper.builder(fields.map((field) => field.property));
  }

  private readValues({ data, starts, lengths }: RowCursor): unknown[] {
    const { fields } = this;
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
