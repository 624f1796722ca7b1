import { randomBytes } from 'node:crypto';
import { open, rename, writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { Engine, EngineError, type StagedTable, type TypeMapping } from '../../duckdb/index.js';
import { ValueError } from '../../errors.js';
import { containsKind } from '../../protocol/index.js';
import type { RawRows, ResultColumn } from '../../mapping/index.js';
import { accessError, diskProblemOf, FileError } from '../../disk/index.js';
import { METADATA_KEY, recordTypes } from './recorded-types.js';
import { WriteBudget } from './write-budget.js';

/** Each attempt to write the file has twice the memory of the one before. */
const MAX_ATTEMPTS = 4;

export interface ParquetSink {
  /** The page's bytes may be reused once this returns. The leading cells of each row are the file's columns. */
  write(page: RawRows): Promise<void> | undefined;
  /** The file does not exist until this has finished. */
  finish(): Promise<void>;
  abort(): Promise<void>;
}

/** Parquet's own types where they hold the values exactly, and text where they do not. */
export const PARQUET_TYPES: TypeMapping = {
  scalars: {
    ascii: 'VARCHAR',
    bigint: 'BIGINT',
    blob: 'BLOB',
    boolean: 'BOOLEAN',
    counter: 'BIGINT',
    custom: 'BLOB',
    date: 'DATE',
    decimal: 'VARCHAR',
    double: 'DOUBLE',
    duration: 'VARCHAR',
    float: 'FLOAT',
    inet: 'VARCHAR',
    int: 'INTEGER',
    smallint: 'SMALLINT',
    text: 'VARCHAR',
    time: 'TIME_NS',
    timestamp: 'TIMESTAMPTZ',
    timeuuid: 'UUID',
    tinyint: 'TINYINT',
    uuid: 'UUID',
    varint: 'VARCHAR',
  },
  emptyText: '0x',
};

/** DuckDB writes a file only from a whole query, so the rows wait in a table that spills to disk. */
class StagingSink implements ParquetSink {
  constructor(
    private readonly path: string,
    private readonly partialPath: string,
    private readonly columns: readonly ResultColumn[],
    private readonly engine: Engine,
    private readonly table: StagedTable,
    private readonly budget: WriteBudget,
  ) {}

  write(page: RawRows): Promise<void> | undefined {
    try {
      this.budget.add(page);
      this.table.append(page);
    } catch (error) {
      throw translateError(this.path, error);
    }
    return undefined;
  }

  async finish(): Promise<void> {
    const { engine, partialPath } = this;
    try {
      await this.table.finish();
      await this.copy();
      const file = await open(partialPath, 'r+');
      await file.sync().finally(() => file.close());
      await rename(partialPath, this.path);
    } catch (error) {
      throw translateError(this.path, error);
    } finally {
      await engine.close();
    }
  }

  abort(): Promise<void> {
    return this.engine.close();
  }

  private async copy(): Promise<void> {
    const { engine, table, budget } = this;
    const options = [
      'FORMAT parquet',
      'USE_TMP_FILE false',
      'WRITE_BLOOM_FILTER false',
      `ROW_GROUP_SIZE ${budget.rowGroupRows}`,
      `KV_METADATA {${METADATA_KEY}: $2}`,
      // DuckDB's dictionaries take -0.0 and 0.0 for one value.
      `DICTIONARY_SIZE_LIMIT ${table.stats.hasNegativeZero ? 0 : budget.rowGroupRows / 4}`,
    ];
    const parameters = [this.partialPath, recordTypes(this.columns)];
    for (let attempt = 1, bytes = budget.writingBytes; ; attempt++, bytes *= 2) {
      try {
        await engine.limitMemory(bytes);
        await engine.run(`COPY staged TO $1 (${options.join(', ')})`, parameters);
        return;
      } catch (error) {
        if (!(error instanceof EngineError && error.isOutOfMemory) || attempt === MAX_ATTEMPTS) throw error;
      }
    }
  }
}

export async function openParquetSink(path: string, columns: readonly ResultColumn[]): Promise<ParquetSink> {
  const budget = new WriteBudget(columns);
  const name = `.${basename(path).slice(0, 50)}.${randomBytes(4).toString('hex')}.partial`;
  const partialPath = join(dirname(resolve(path)), name);
  let engine: Engine | undefined;
  try {
    engine = await Engine.open({ memoryBytes: budget.stagingBytes, threads: 1 });
    if (columns.some(({ type }) => containsKind(type, 'time'))) engine.requireParquetTimes();
    // An unwritable path should fail now, not after the whole table has been read.
    await writeFile(partialPath, '', { flag: 'wx' });
    engine.removeOnClose(partialPath);
    const table = await engine.stage('staged', columns, PARQUET_TYPES);
    return new StagingSink(path, partialPath, columns, engine, table, budget);
  } catch (error) {
    await engine?.close();
    throw translateError(path, error);
  }
}

function translateError(file: string, cause: unknown): Error {
  if (cause instanceof ValueError) {
    const advice = 'Parquet cannot be written with it: unload to CSV or JSON Lines.';
    return new ValueError(`${cause.message} ${advice}`, { cause, column: cause.column });
  }
  if (!(cause instanceof EngineError) || diskProblemOf(cause)) return accessError(file, cause);
  const problem = `DuckDB could not write it. ${cause.message.split('\n')[0]!}`;
  return new FileError('FILE_ACCESS', { file }, problem, { cause });
}
