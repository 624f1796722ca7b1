// Hive, Spark, DuckDB and pandas keep some columns in the names of folders, as in `sales/region=eu/part-0.csv`.
import path from 'node:path';

export interface PartitionValue {
  readonly name: string;
  readonly value: string | null;
}

const NULL_PARTITION = '__HIVE_DEFAULT_PARTITION__';

/** Hidden files, and markers such as Spark's _SUCCESS, are not data. A folder such as `_day=1` is. */
export function isHidden(name: string): boolean {
  return name.startsWith('.') || (name.startsWith('_') && !name.includes('='));
}

/** From the folders of a path, outermost first. Of two with one name, the inner counts. */
export function partitionValuesIn(folders: string): PartitionValue[] {
  const values = new Map<string, string | null>();
  for (const folder of path.normalize(folders).split(path.sep)) {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(folder) ?? [];
    if (name !== undefined) values.set(unescape(name), value === NULL_PARTITION ? null : unescape(value!));
  }
  return Array.from(values, ([name, value]) => ({ name, value }));
}

/** A percent sign that starts no valid escape stands for itself. */
function unescape(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}
