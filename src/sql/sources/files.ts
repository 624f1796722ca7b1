import { readdir, stat } from 'node:fs/promises';
import path from 'node:path';
import { asError } from '../../errors.js';
import {
  isHidden,
  partitionValuesIn,
  refuseUrl,
  tableFormatAround,
  tableFormatOf,
} from '../../paths/index.js';
import type { Run } from '../execution/run.js';
import type { EngineTable } from '../planning/plan.js';
import { SqlError } from '../sql-error.js';
import { stringSql } from '../typing/expr.js';
import { csvTable } from './csv.js';
import { parquetTable } from './parquet.js';
import { type Partition, unitePartitions } from './partitions.js';

/** A file, or the files of a folder, as Spark's source of that format reads them. `options` are Spark's, in any case. */
export async function fileTable(
  run: Run,
  format: 'parquet' | 'csv',
  location: string,
  options: Readonly<Record<string, string>> = {},
): Promise<EngineTable> {
  refuseUrl(location, 'The path');
  const files = await filesAt(location).catch((cause: unknown) => {
    throw cause instanceof SqlError
      ? cause
      : new SqlError('SQL_INVALID', `${location} cannot be read: ${asError(cause).message}`, undefined, {
          cause,
        });
  });
  const engine = await run.engine();
  const settings = new Map(Object.entries(options).map(([key, value]) => [key.toLowerCase(), value]));
  settings.delete('path');
  const partitions: Partition[] = [];
  for (const folder of new Set(files.map(({ file }) => path.dirname(file)))) {
    const own = files.filter(({ file }) => path.dirname(file) === folder);
    const sources = await Promise.all(own.map(async ({ file }) => stringSql(await engine.source(file))));
    const table = await (format === 'csv' ? csvTable : parquetTable)(run, sources, settings);
    partitions.push({ folder, table, values: partitionValuesIn(path.relative(location, folder)) });
  }
  const table = unitePartitions(partitions);
  return {
    ...table,
    kind: 'engine',
    label: `File (${format}): ${location}`,
    bytes: files.reduce((sum, { size }) => sum + size, 0),
  };
}

interface ListedFile {
  readonly file: string;
  readonly size: number;
}

async function filesAt(location: string): Promise<ListedFile[]> {
  const stats = await stat(location);
  if (!stats.isFile() && !stats.isDirectory()) refuse(`${location} is neither a file nor a folder.`);
  const isTablePart = stats.isDirectory() || /\.parquet$/i.test(location);
  const tableFormat = isTablePart ? await tableFormatAround(location) : undefined;
  if (tableFormat !== undefined) refuse(tableFormat);
  const files = stats.isFile() ? [{ file: location, size: stats.size }] : await filesIn(location);
  return files.length > 0 ? files : refuse(`${location} has no files.`);
}

async function filesIn(folder: string): Promise<ListedFile[]> {
  const names = (await readdir(folder)).sort();
  if (names.some((name) => name.startsWith('_INCOMPLETE'))) {
    refuse(`${folder} holds an unload that has not finished.`);
  }
  const tableFormat = await tableFormatOf(folder, names);
  if (tableFormat !== undefined) refuse(tableFormat);
  const files: ListedFile[] = [];
  for (const name of names.filter((each) => !isHidden(each))) {
    const file = path.join(folder, name);
    const stats = await stat(file);
    if (stats.isFile()) files.push(...(stats.size > 0 ? [{ file, size: stats.size }] : []));
    else if (stats.isDirectory() && partitionValuesIn(name).length > 0) files.push(...(await filesIn(file)));
    else {
      refuse(
        `${folder} has folders inside it that are not named like column=value, which are not supported.`,
      );
    }
  }
  return files;
}

function refuse(problem: string): never {
  throw new SqlError('SQL_UNSUPPORTED', problem);
}
