// A table format keeps a log of which files and rows are current. Read without it, deleted and replaced rows come back.
import { readdir } from 'node:fs/promises';
import path from 'node:path';

const namesIn = (folder: string): Promise<string[]> => readdir(folder).catch(() => []);

/** Why a folder that holds these `names` cannot be read, if it is the root of such a table. */
export async function tableFormatOf(folder: string, names: readonly string[]): Promise<string | undefined> {
  const metadata = names.includes('metadata') ? await namesIn(path.join(folder, 'metadata')) : [];
  const [format] = Object.entries({
    'a Delta Lake': names.includes('_delta_log'),
    'a Hudi': names.includes('.hoodie'),
    'an Iceberg': metadata.some((name) => /\.metadata\.json(?:\.gz)?$/.test(name)),
  }).find(([, isPresent]) => isPresent) ?? [undefined];
  return (
    format &&
    `${folder} is ${format} table, whose files also hold deleted and replaced rows. ` +
      'Export its current rows to plain Parquet first, with Spark or DuckDB.'
  );
}

/** The same for the table that a file or a folder lies in, below any partition folders. */
export async function tableFormatAround(inner: string): Promise<string | undefined> {
  let folder = path.dirname(path.resolve(inner));
  for (; ; folder = path.dirname(folder)) {
    const problem = await tableFormatOf(folder, await namesIn(folder));
    if (problem !== undefined || !/^data$|=/.test(path.basename(folder))) return problem;
  }
}
