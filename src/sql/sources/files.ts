import { readdir, stat } from 'node:fs/promises';
import path from 'node:path';
import { asError } from '../../errors.js';
import type { Run } from '../execution/run.js';
import type { EngineTable } from '../planning/plan.js';
import { SqlError } from '../sql-error.js';
import { stringSql } from '../typing/expr.js';
import { csvTable } from './csv.js';
import { parquetTable } from './parquet.js';

/** A file, or the files of a folder, as Spark's source of that format reads them. `options` are Spark's, in any case. */
export async function fileTable(
  run: Run,
  format: 'parquet' | 'csv',
  location: string,
  options: Readonly<Record<string, string>> = {},
): Promise<EngineTable> {
  const files = await filesAt(location).catch((cause: unknown) => {
    throw cause instanceof SqlError
      ? cause
      : new SqlError('SQL_INVALID', `${location} cannot be read: ${asError(cause).message}`, undefined, {
          cause,
        });
  });
  const engine = await run.engine();
  const sources = await Promise.all(files.map(async ({ file }) => stringSql(await engine.source(file))));
  const settings = new Map(Object.entries(options).map(([key, value]) => [key.toLowerCase(), value]));
  settings.delete('path');
  const table = await (format === 'csv' ? csvTable : parquetTable)(run, sources, settings);
  return {
    ...table,
    kind: 'engine',
    label: `File (${format}): ${location}`,
    bytes: files.reduce((sum, { size }) => sum + size, 0),
  };
}

async function filesAt(location: string): Promise<{ file: string; size: number }[]> {
  const stats = await stat(location);
  if (stats.isFile()) return [{ file: location, size: stats.size }];
  const refuse = (problem: string): never => {
    throw new SqlError('SQL_UNSUPPORTED', `${location} ${problem}.`);
  };
  if (!stats.isDirectory()) refuse('is neither a file nor a folder');
  const names = (await readdir(location)).sort();
  if (names.some((name) => name.startsWith('_INCOMPLETE'))) refuse('holds an unload that has not finished');
  const files = [];
  for (const file of names.filter((name) => !/^[._]/.test(name)).map((name) => path.join(location, name))) {
    const inner = await stat(file);
    // Spark would turn the names of subfolders into partition columns.
    if (!inner.isFile()) refuse('has folders inside it, which are not supported');
    if (inner.size > 0) files.push({ file, size: inner.size });
  }
  return files.length > 0 ? files : refuse('has no files');
}
