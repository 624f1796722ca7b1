import { displayTable } from '../../cluster/index.js';
import { differingKey } from '../../disk/index.js';
import { quoteName } from '../../protocol/index.js';
import { describeType, digestWhere } from '../../reader/index.js';
import type { CsvStyle, FileStyle } from './file-style.js';
import type { UnloadOptions } from './options.js';
import type { PreparedRead } from './reading.js';

/** What two runs or shards must share to be the same unload. It is stored in files, so its format must not change. */
export interface Identity extends Partial<CsvStyle> {
  readonly table: string;
  readonly columns: readonly string[];
  /** A digest of the filter, because its values may be private. */
  readonly where?: string;
  readonly limit?: number;
  readonly shards?: number;
  readonly format: string;
  readonly gzip: boolean;
}

const KEY_DESCRIPTIONS: Readonly<Record<string, string>> = {
  table: 'the table',
  columns: 'the choice of columns, or their schema,',
  shards: 'option "shard"',
  output: 'the output',
  route: 'the way to read the table (by an index, or by option "pushdown")',
};

export function identify(
  { queries: { plan }, columns }: PreparedRead,
  style: FileStyle,
  options: UnloadOptions,
): Identity {
  return {
    table: displayTable(plan.table),
    columns: columns.map(({ name, type }, i) => {
      const { column, time } = plan.fetched[i]!;
      return `${time ? `${time}(${quoteName(column.name)}) AS ` : ''}${quoteName(name)} ${describeType(type)}`;
    }),
    where: digestWhere(plan),
    limit: options.limit,
    shards: options.shard?.count,
    format: style.format,
    gzip: style.gzip,
    ...style.csv,
  };
}

/** Describes the first difference between two identities, as a clause for a message. */
export function difference(stored: object, current: object): string | undefined {
  const key = differingKey(stored, current);
  return key === undefined ? undefined : `${KEY_DESCRIPTIONS[key] ?? `option "${key}"`} is not the same`;
}
