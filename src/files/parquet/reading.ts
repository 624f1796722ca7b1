import { access, constants } from 'node:fs/promises';
import { join } from 'node:path';
import { Engine, EngineError, type QueryResult } from '../../duckdb/index.js';
import { ValueError } from '../../errors.js';
import { containsKind, type CqlType } from '../../protocol/index.js';
import { accessError, FileError } from '../../disk/index.js';
import { type FileSchema, readSchema, SCAN } from './file-schema.js';
import { JsonLinesFormatter } from './json-lines.js';
import { copyAsLocalTimes } from './nanoseconds.js';
import { RecordWriter } from './records.js';
import { ParquetContentError } from './content-error.js';

// A scan takes what the file's pages need and no more, so a low limit could only make it fail.
const ENGINE = { memoryBytes: 4 * 2 ** 30, threads: 1 };

export interface ParquetFile {
  /** The columns in the file's order, each with the type that a new table should give it. */
  readonly columns: readonly { readonly name: string; readonly type: CqlType }[];
  readonly names: readonly string[];
  /** Yields the rows in the file's order, as the JSON Lines that an unload writes. Can be called more than once. */
  jsonLines(onProgress: (share: number) => void): AsyncGenerator<Buffer, void>;
  /** The same rows, as `records.ts` writes them. */
  records(onProgress: (share: number) => void): AsyncGenerator<Buffer, void>;
}

/** Reads the file's schema. The result holds no resources, and needs no closing. Throws a FileError. */
export async function openParquet(path: string): Promise<ParquetFile> {
  let engine: Engine | undefined;
  try {
    await access(path, constants.R_OK);
    engine = await Engine.open(ENGINE);
    const schema = await readSchema(engine, await engine.source(path));
    return {
      columns: schema.columns.map(({ name, type }) => ({ name, type: columnType(type) })),
      names: schema.columns.map(({ name }) => name),
      jsonLines: (onProgress) => readRows(path, schema, asJsonLines, onProgress),
      records: (onProgress) => readRows(path, schema, asRecords, onProgress),
    };
  } catch (error) {
    throw translateError(path, error);
  } finally {
    await engine?.close();
  }
}

/** Gives the bytes of each of a result's chunks. */
type ChunkWriter = (
  result: QueryResult,
  schema: FileSchema,
) => AsyncIterable<{ rows: number; pieces: Iterable<Buffer> }>;

async function* asJsonLines(result: QueryResult, { columns, isUtc }: FileSchema): ReturnType<ChunkWriter> {
  const formatter = new JsonLinesFormatter(columns, isUtc);
  for await (const chunk of result.chunks()) yield { rows: chunk.rowCount, pieces: formatter.format(chunk) };
}

async function* asRecords(result: QueryResult, { columns, isUtc }: FileSchema): ReturnType<ChunkWriter> {
  const writer = new RecordWriter(columns, result.storages, isUtc);
  for await (const chunk of result.vectors()) yield { rows: chunk.rowCount, pieces: writer.write(chunk) };
}

async function* readRows(
  path: string,
  schema: FileSchema,
  write: ChunkWriter,
  onProgress: (share: number) => void,
): AsyncGenerator<Buffer, void> {
  const { rowCount, utcNanosecondFields } = schema;
  let engine: Engine | undefined;
  try {
    engine = await Engine.open(ENGINE);
    const file = utcNanosecondFields > 0 ? join(engine.folder, 'local-times.parquet') : path;
    if (file !== path) await copyAsLocalTimes(path, file, utcNanosecondFields);
    const result = await engine.query(SCAN, [await engine.source(file)], {
      lossless: true,
      readAhead: false,
    });
    let rows = 0;
    for await (const chunk of write(result, schema)) {
      rows += chunk.rows;
      onProgress(Math.min(1, rows / rowCount));
      yield* chunk.pieces;
    }
    if (rows !== rowCount) throw new ParquetContentError(`it declares ${rowCount} rows, but has ${rows}.`);
  } catch (error) {
    throw translateError(path, error);
  } finally {
    await engine?.close();
  }
}

/** A new table has no user types, so a column with a struct in it becomes text that holds its JSON. */
function columnType(type: CqlType): CqlType {
  return containsKind(type, 'udt') ? { kind: 'text' } : freezeInner(type);
}

function freezeInner(type: CqlType): CqlType {
  const freeze = (inner: CqlType): CqlType =>
    inner.kind === 'list' || inner.kind === 'set' || inner.kind === 'map'
      ? { ...inner, frozen: true }
      : inner;
  if (type.kind === 'map') return { ...type, key: freeze(type.key), value: freeze(type.value) };
  return type.kind === 'list' || type.kind === 'set' ? { ...type, element: freeze(type.element) } : type;
}

function translateError(file: string, cause: unknown): Error {
  if (!(
    cause instanceof EngineError ||
    cause instanceof ParquetContentError ||
    cause instanceof ValueError
  )) {
    return accessError(file, cause);
  }
  const problem = `This cannot be read as Parquet: ${cause.message.split('\n')[0]!}`;
  return new FileError('INVALID_FILE', { file }, problem, { cause });
}
