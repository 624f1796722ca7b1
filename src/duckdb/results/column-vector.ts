import type { DuckDBType } from '@duckdb/node-api';
import type { Vector } from '@duckdb/node-bindings';
import type { ByteWriter } from '../../protocol/index.js';
import type { Library } from '../library.js';
import { asBuffer, MAX_INLINE_BYTES, readStoredText, validityOf } from './scalar-readers.js';

/** How a column's values lie in memory, for the types that can be read from there. */
export type Storage =
  | { readonly kind: 'int32' | 'int64' | 'float' | 'double' | 'text' | 'other' }
  | { readonly kind: 'instant'; readonly ticksPerSecond: number; readonly hasZone: boolean };

const WIDTHS = { int32: 4, int64: 8, float: 4, double: 8, instant: 8, text: 16, other: 0 };

export function storageOf({ typeId }: DuckDBType, { api: { DuckDBTypeId: Id } }: Library): Storage {
  const instant = (ticksPerSecond: number, hasZone = false): Storage => ({
    kind: 'instant',
    ticksPerSecond,
    hasZone,
  });
  const known = new Map<number, Storage>([
    [Id.INTEGER, { kind: 'int32' }],
    [Id.BIGINT, { kind: 'int64' }],
    [Id.FLOAT, { kind: 'float' }],
    [Id.DOUBLE, { kind: 'double' }],
    [Id.VARCHAR, { kind: 'text' }],
    [Id.TIMESTAMP_S, instant(1)],
    [Id.TIMESTAMP_MS, instant(1e3)],
    [Id.TIMESTAMP, instant(1e6)],
    [Id.TIMESTAMP_TZ, instant(1e6, true)],
    [Id.TIMESTAMP_NS, instant(1e9)],
  ]);
  return known.get(typeId) ?? { kind: 'other' };
}

/** One column of a chunk, left in DuckDB's memory. It is valid until the next chunk is asked for. */
export class ColumnVector {
  /** The values of the rows, one after another and little-endian. Empty if the storage is `other`. */
  readonly view: DataView;
  private readonly bytes: Buffer;
  private readonly validity: Uint8Array | null;
  private decoded: readonly unknown[] | undefined;

  constructor(
    private readonly library: Library,
    vector: Vector,
    rowCount: number,
    storage: Storage,
    private readonly decode: () => readonly unknown[],
  ) {
    const size = rowCount * WIDTHS[storage.kind];
    this.bytes = size === 0 ? Buffer.alloc(0) : asBuffer(library.native.vector_get_data(vector, size));
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, size);
    this.validity = validityOf(library.native, vector, rowCount);
  }

  /** The JavaScript values of all rows. */
  get values(): readonly unknown[] {
    return (this.decoded ??= this.decode());
  }

  isNull(row: number): boolean {
    return this.validity !== null && (this.validity[row >> 3]! & (1 << (row & 7))) === 0;
  }

  /** Appends a text's bytes, with their length before them. */
  copyText(row: number, out: ByteWriter): void {
    const at = row * WIDTHS.text;
    const length = this.view.getUint32(at, true);
    out.int32(length);
    if (length <= MAX_INLINE_BYTES) out.raw(this.bytes, at + 4, at + 4 + length);
    else out.raw(readStoredText(this.library.native, this.bytes, at, length));
  }
}
