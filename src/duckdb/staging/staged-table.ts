import type { DuckDBAppender, DuckDBDataChunk } from '@duckdb/node-api';
import { ValueError } from '../../errors.js';
import { locate, type RawRows, type ResultColumn } from '../../mapping/index.js';
import { quoteName, RowCursor } from '../../protocol/index.js';
import type { Library, Native } from '../library.js';
import type { Connection } from '../connection.js';
import { declareFields, type TypeMapping } from './engine-types.js';
import { builderFor } from './nested-builders.js';
import { RawCellBuilder, type ValueStats } from './scalar-builders.js';
import type { VectorBuilder } from './vector-builder.js';

// Unless it is flushed, the appender holds 204,800 rows of any size, outside the memory limit.
const FLUSH_BYTES = 2 << 20;

export interface StagedColumn extends ResultColumn {
  /** Which cell of each row it takes. Default: that at its own position. */
  readonly position?: number;
  /** Whether it is a blob of the cell's length and bytes, whatever its type. */
  readonly isRaw?: boolean;
}

/** A DuckDB table that is filled from pages. Its columns are named by `distinctNames`. */
export class StagedTable {
  readonly stats: ValueStats = { hasNegativeZero: false };
  private readonly builders: readonly VectorBuilder[];
  private readonly positions: readonly number[];
  private readonly chunkRows: number;
  private unflushedBytes = 0;
  private failure: { readonly error: unknown } | undefined;

  static async create(
    { api, native }: Library,
    connection: Connection,
    name: string,
    columns: readonly StagedColumn[],
    mapping: TypeMapping,
  ): Promise<StagedTable> {
    const fields = columns.map((each) => (each.isRaw ? { ...each, type: { kind: 'blob' } as const } : each));
    const sql = `CREATE TABLE ${quoteName(name)} (${declareFields(fields, mapping)})`;
    await connection.call((duckdb) => duckdb.run(sql));
    const appender = await connection.call((duckdb) => duckdb.createAppender(name));
    const chunk = api.DuckDBDataChunk.create(columns.map((_, i) => appender.columnType(i)));
    connection.beforeClose = () => {
      appender.clear();
      appender.closeSync();
    };
    return new StagedTable(native, connection, appender, chunk, columns, mapping);
  }

  private constructor(
    private readonly native: Native,
    private readonly connection: Connection,
    private readonly appender: DuckDBAppender,
    private readonly chunk: DuckDBDataChunk,
    private readonly columns: readonly StagedColumn[],
    mapping: TypeMapping,
  ) {
    this.builders = columns.map(({ type, isRaw }) =>
      isRaw ? new RawCellBuilder() : builderFor(type, mapping, this.stats),
    );
    this.positions = columns.map(({ position }, i) => position ?? i);
    this.chunkRows = native.vector_size();
  }

  /**
   * Appends the rows of a page. The page's bytes may be reused once this returns. Throws a ValueError for a
   * value that does not fit. After any error, the table cannot be used.
   */
  append(page: RawRows): void {
    if (this.failure) throw this.failure.error;
    try {
      const cursor = new RowCursor(page);
      for (let left = page.rowCount; left > 0;) left -= this.appendChunk(cursor);
    } catch (error) {
      this.failure = { error };
      throw error;
    }
  }

  /** Queries do not see all the rows until they are flushed. */
  flush(): void {
    if (this.failure) throw this.failure.error;
    this.connection.callSync(() => this.appender.flushSync());
  }

  async finish(): Promise<void> {
    try {
      this.flush();
    } finally {
      await this.connection.close();
    }
  }

  private appendChunk(cursor: RowCursor): number {
    const { native, chunk, appender } = this;
    const start = cursor.position;
    const rows = this.fillBuilders(cursor, start + FLUSH_BYTES);
    this.unflushedBytes += cursor.position - start;
    this.connection.callSync(() => {
      this.builders.forEach((builder, i) =>
        builder.moveTo(native, native.data_chunk_get_vector(chunk.chunk, i)),
      );
      chunk.rowCount = rows;
      appender.appendDataChunk(chunk);
      chunk.reset();
      if (this.unflushedBytes < FLUSH_BYTES) return;
      appender.flushSync();
      this.unflushedBytes = 0;
    });
    return rows;
  }

  private fillBuilders(cursor: RowCursor, lastPosition: number): number {
    const { builders, positions, chunkRows } = this;
    const { data, starts, lengths } = cursor;
    let rows = 0;
    let column = 0;
    try {
      for (; rows < chunkRows && cursor.position < lastPosition && cursor.next(); rows++) {
        for (column = 0; column < builders.length; column++) {
          const cell = positions[column]!;
          builders[column]!.add(data, starts[cell]!, lengths[cell]!);
        }
      }
    } catch (error) {
      throw error instanceof ValueError ? locate(error, this.columns[column]!) : error;
    }
    return rows;
  }
}
