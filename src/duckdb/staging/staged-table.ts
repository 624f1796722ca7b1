import type { DuckDBAppender, DuckDBDataChunk } from '@duckdb/node-api';
import { ValueError } from '../../errors.js';
import { locate, type RawRows, type ResultColumn } from '../../mapping/index.js';
import { quoteName, RowCursor } from '../../protocol/index.js';
import type { Library, Native } from '../library.js';
import type { Link } from '../link.js';
import { declareFields, type TypeMapping } from './engine-types.js';
import { draftFor } from './nested-drafts.js';
import type { Sightings } from './scalar-drafts.js';
import type { VectorDraft } from './vector-draft.js';

// Left alone, the appender holds 204,800 rows of any size, outside the memory limit.
const FLUSH_BYTES = 2 << 20;

/** A DuckDB table that is filled from pages. Its columns are named by `distinctNames`. */
export class StagedTable {
  readonly sightings: Sightings = { negativeZero: false };
  private readonly drafts: readonly VectorDraft[];
  private readonly chunkRows: number;
  private unflushedBytes = 0;
  private failure: { readonly error: unknown } | undefined;

  static async create(
    { api, native }: Library,
    link: Link,
    name: string,
    columns: readonly ResultColumn[],
    mapping: TypeMapping,
  ): Promise<StagedTable> {
    const sql = `CREATE TABLE ${quoteName(name)} (${declareFields(columns, mapping)})`;
    await link.call((connection) => connection.run(sql));
    const appender = await link.call((connection) => connection.createAppender(name));
    const chunk = api.DuckDBDataChunk.create(columns.map((_, i) => appender.columnType(i)));
    link.beforeClose = () => {
      appender.clear();
      appender.closeSync();
    };
    return new StagedTable(native, link, appender, chunk, columns, mapping);
  }

  private constructor(
    private readonly native: Native,
    private readonly link: Link,
    private readonly appender: DuckDBAppender,
    private readonly chunk: DuckDBDataChunk,
    private readonly columns: readonly ResultColumn[],
    mapping: TypeMapping,
  ) {
    this.drafts = columns.map(({ type }) => draftFor(type, mapping, this.sightings));
    this.chunkRows = native.vector_size();
  }

  /**
   * Takes the first cells of each row, and is done with the page's bytes when it returns.
   * Throws a ValueError for a value that does not fit. After any error, the table is of no more use.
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

  /** Only then do queries see all the rows. */
  async finish(): Promise<void> {
    try {
      if (this.failure) throw this.failure.error;
      this.link.callSync(() => this.appender.flushSync());
    } finally {
      await this.link.close();
    }
  }

  private appendChunk(cursor: RowCursor): number {
    const { native, chunk, appender } = this;
    const start = cursor.position;
    const rows = this.draft(cursor, start + FLUSH_BYTES);
    this.unflushedBytes += cursor.position - start;
    this.link.callSync(() => {
      this.drafts.forEach((draft, i) => draft.moveTo(native, native.data_chunk_get_vector(chunk.chunk, i)));
      chunk.rowCount = rows;
      appender.appendDataChunk(chunk);
      chunk.reset();
      if (this.unflushedBytes < FLUSH_BYTES) return;
      appender.flushSync();
      this.unflushedBytes = 0;
    });
    return rows;
  }

  private draft(cursor: RowCursor, lastPosition: number): number {
    const { drafts, chunkRows } = this;
    const { data, starts, lengths } = cursor;
    let rows = 0;
    let column = 0;
    try {
      for (; rows < chunkRows && cursor.position < lastPosition && cursor.next(); rows++) {
        for (column = 0; column < drafts.length; column++) {
          drafts[column]!.add(data, starts[column]!, lengths[column]!);
        }
      }
    } catch (error) {
      throw error instanceof ValueError ? locate(error, this.columns[column]!) : error;
    }
    return rows;
  }
}
