import type { DuckDBDataChunk, DuckDBResult } from '@duckdb/node-api';
import { ValueError } from '../../errors.js';
import { locate, type ResultColumn } from '../../mapping/index.js';
import type { Library } from '../library.js';
import { EngineError, type Connection } from '../connection.js';
import { ColumnVector, type Storage, storageOf } from './column-vector.js';
import { readerFor } from './nested-readers.js';
import type { VectorReader } from './scalar-readers.js';

export type Parameter = null | boolean | number | bigint | string;

export interface QueryOptions {
  /**
   * Keeps what the usual JS values would lose. A timestamp is ISO text with all its digits, and `Z` only if its
   * type has a zone; a map is an array of `[key, value]`; a struct is an array; an infinite time is `'infinity'`.
   */
  readonly lossless?: boolean;
  /**
   * With `false`, DuckDB prepares one chunk at a time. Its read-ahead buffer does not count the size of long values, so
   * it can grow large.
   */
  readonly readAhead?: boolean;
}

export interface ResultChunk {
  readonly rowCount: number;
  /** The values of each column. */
  readonly columns: readonly (readonly unknown[])[];
}

export interface VectorChunk {
  readonly rowCount: number;
  readonly vectors: readonly ColumnVector[];
}

/** The rows of a SELECT. DuckDB works only a little ahead of what has been taken. */
export class QueryResult {
  /** The columns, each with the nearest CQL type. A struct is a user type without a name. */
  readonly columns: readonly ResultColumn[];
  /** How the `vectors` hold each column. */
  readonly storages: readonly Storage[];
  private readonly readers: readonly VectorReader[];

  static async start(
    library: Library,
    connection: Connection,
    sql: string,
    parameters: readonly Parameter[],
    options: QueryOptions,
  ): Promise<QueryResult> {
    if (options.readAhead === false) {
      await connection.call((duckdb) => duckdb.run("SET streaming_buffer_size = '1KB'"));
    }
    const result = await connection.call((duckdb) => duckdb.stream(sql, [...parameters]));
    const runAgain = (): Promise<unknown> =>
      connection.call((duckdb) => duckdb.run(`EXPLAIN ANALYZE ${sql}`, [...parameters]));
    return new QueryResult(library, connection, result, runAgain, options);
  }

  private constructor(
    private readonly library: Library,
    private readonly connection: Connection,
    private readonly result: DuckDBResult,
    private readonly runAgain: () => Promise<unknown>,
    { lossless = false }: QueryOptions,
  ) {
    const names = result.columnNames();
    this.readers = names.map((column, i) =>
      readerFor(result.columnType(i), { ...library, lossless, column }),
    );
    this.storages = names.map((_, i) => storageOf(result.columnType(i), library));
    this.columns = names.map((name, i) => ({ name, type: this.readers[i]!.type }));
  }

  /** Can be read once. Leaving the loop closes the result. */
  async *chunks(): AsyncGenerator<ResultChunk, void> {
    for await (const chunk of this.fetch()) {
      const read = {
        rowCount: chunk.rowCount,
        columns: this.readers.map((_, i) => this.readColumn(chunk, i)),
      };
      release(chunk);
      yield read;
    }
  }

  /** The same chunks, not yet decoded. */
  async *vectors(): AsyncGenerator<VectorChunk, void> {
    const { library } = this;
    for await (const chunk of this.fetch()) {
      const { rowCount } = chunk;
      const vectors = this.storages.map((storage, i) => {
        const vector = library.native.data_chunk_get_vector(chunk.chunk, i);
        return new ColumnVector(library, vector, rowCount, storage, () => this.readColumn(chunk, i));
      });
      yield { rowCount, vectors };
      release(chunk);
    }
  }

  async *rows(): AsyncGenerator<unknown[][], void> {
    for await (const { rowCount, columns } of this.chunks()) {
      yield Array.from({ length: rowCount }, (_, row) => columns.map((values) => values[row]));
    }
  }

  async toArray(): Promise<unknown[][]> {
    const all: unknown[][] = [];
    for await (const rows of this.rows()) all.push(...rows);
    return all;
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  private async *fetch(): AsyncGenerator<DuckDBDataChunk, void> {
    try {
      for (;;) {
        const chunk = await this.connection.call(() => this.result.fetchChunk());
        if (!chunk?.rowCount) break;
        yield chunk;
      }
      await this.checkEnd();
    } finally {
      await this.close();
    }
  }

  private readColumn(chunk: DuckDBDataChunk, column: number): unknown[] {
    try {
      const vector = this.library.native.data_chunk_get_vector(chunk.chunk, column);
      return this.readers[column]!.read(vector, chunk.rowCount);
    } catch (error) {
      throw error instanceof ValueError ? locate(error, this.columns[column]!) : error;
    }
  }

  /**
   * A stream that fails part-way ends just as a complete one does, and the bindings cannot fetch its error. Only its
   * return type shows the failure. Running the query again, without keeping the rows, gives the message.
   */
  private async checkEnd(): Promise<void> {
    if (this.result.returnType !== this.library.api.ResultReturnType.INVALID) return;
    await this.runAgain();
    throw new EngineError('The query failed part-way.');
  }
}

/** A chunk's long values would stay in memory until it is collected, and V8 does not know their size. */
function release(chunk: DuckDBDataChunk): void {
  chunk.reset();
}
