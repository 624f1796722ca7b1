// A load reads Parquet as records of our own, which stand for the lines of JSON that an unload would write. A record is
// its length and then a cell for each column: a tag, and what the tag says. Common values are copied from DuckDB's
// columns as they are, and the others hold their JSON.
import type { ColumnVector, Storage, VectorChunk } from '../../duckdb/index.js';
import type { ResultColumn } from '../../mapping/index.js';
import { ByteWriter, type CqlType } from '../../protocol/index.js';
import { Instant } from '../values/index.js';
import { Tag } from './record-cells.js';
import { columnFormatters, type Formatter } from './json-lines.js';

const PIECE_BYTES = 256 << 10;
const TWO_32 = 2 ** 32;

/** The types whose JSON is their value as a string. */
const STRING_KINDS = new Set<CqlType['kind']>(['ascii', 'date', 'inet', 'text', 'time', 'timeuuid', 'uuid']);

interface Column {
  readonly kind: Storage['kind'] | 'string';
  readonly ticksPerSecond: number;
  readonly instantTag: number;
  readonly format: Formatter;
}

export class RecordWriter {
  private readonly columns: readonly Column[];
  private readonly out = new ByteWriter(2 * PIECE_BYTES);

  /** `isUtc` is as in a FileSchema. */
  constructor(columns: readonly ResultColumn[], storages: readonly Storage[], isUtc: readonly boolean[]) {
    this.columns = columnFormatters(columns, isUtc).map(({ format, addsZone }, i) => {
      const storage = storages[i]!;
      // Our own files store some other types as text, such as decimals.
      const isString = STRING_KINDS.has(columns[i]!.type.kind);
      const otherwise = isString ? 'string' : 'other';
      const isInstant = storage.kind === 'instant';
      return {
        kind: storage.kind === 'other' || (storage.kind === 'text' && !isString) ? otherwise : storage.kind,
        ticksPerSecond: isInstant ? storage.ticksPerSecond : NaN,
        instantTag: addsZone || (isInstant && storage.hasZone) ? Tag.utcInstant : Tag.localInstant,
        format,
      };
    });
  }

  /** Yields whole records. Each piece is valid until the next is asked for. */
  *write({ rowCount, vectors }: VectorChunk): Generator<Buffer, void> {
    const { out } = this;
    for (let row = 0; row < rowCount;) {
      out.reset();
      while (row < rowCount && out.length < PIECE_BYTES) this.writeRecord(vectors, row++);
      yield out.written();
    }
  }

  private writeRecord(vectors: readonly ColumnVector[], row: number): void {
    const { out, columns } = this;
    const start = out.openLength();
    for (let i = 0; i < columns.length; i++) {
      const column = columns[i]!;
      const vector = vectors[i]!;
      if (vector.isNull(row)) out.uint8(Tag.null);
      else if (column.kind === 'int32') this.writeInt(vector.view.getInt32(4 * row, true));
      else if (!this.writePlain(column, vector, row)) {
        out.uint8(Tag.json);
        out.longString(column.format(vector.values[row]));
      }
    }
    out.closeLength(start);
  }

  private writeInt(value: number): void {
    const at = this.out.reserve(5);
    this.out.view.setUint8(at, Tag.int);
    this.out.view.setInt32(at + 1, value);
  }

  /** Returns false, with nothing written, for a value that needs its JSON. */
  private writePlain(column: Column, vector: ColumnVector, row: number): boolean {
    const { out } = this;
    const { view } = vector;
    switch (column.kind) {
      case 'text':
        out.uint8(Tag.text);
        vector.copyText(row, out);
        return true;
      case 'string':
        out.uint8(Tag.text);
        out.longString(String(vector.values[row]));
        return true;
      case 'int64':
        this.writeLong(view.getInt32(8 * row + 4, true), view.getInt32(8 * row, true));
        return true;
      case 'float':
        return this.writeDouble(view.getFloat32(4 * row, true));
      case 'double':
        return this.writeDouble(view.getFloat64(8 * row, true));
      case 'instant':
        return this.writeInstant(column, millisAt(view, 8 * row, column.ticksPerSecond));
      default:
        return false;
    }
  }

  private writeLong(high: number, low: number): void {
    if (high === low >> 31) {
      this.writeInt(low);
      return;
    }
    this.out.uint8(Tag.long);
    this.out.int32(high);
    this.out.int32(low);
  }

  /** `String` would not give the JSON of -0, NaN or an infinity. */
  private writeDouble(value: number): boolean {
    if (!Number.isFinite(value) || Object.is(value, -0)) return false;
    this.out.uint8(Tag.double);
    this.out.float64(value);
    return true;
  }

  private writeInstant({ instantTag }: Column, millis: number): boolean {
    if (!Instant.canHold(millis)) return false;
    this.out.uint8(instantTag);
    this.out.float64(millis);
    return true;
  }
}

/** NaN if there is a fraction of a millisecond. */
function millisAt(view: DataView, at: number, ticksPerSecond: number): number {
  const ticks = view.getInt32(at + 4, true) * TWO_32 + view.getUint32(at, true);
  if (ticksPerSecond <= 1000) return ticks * (1000 / ticksPerSecond);
  const perMilli = ticksPerSecond / 1000;
  if (Number.isSafeInteger(ticks)) {
    const millis = Math.round(ticks / perMilli);
    return millis * perMilli === ticks ? millis : NaN;
  }
  const exact = view.getBigInt64(at, true);
  return exact % BigInt(perMilli) === 0n ? Number(exact / BigInt(perMilli)) : NaN;
}
