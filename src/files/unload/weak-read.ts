import { type Configurable, Table } from '../../client/index.js';
import { type ReadDefaults, weakReadWarning } from '../../reader/index.js';

/** `weakReadWarning` for a read of a table with these options. */
export async function weakReadNote<T>(
  table: Table<T>,
  { consistency: given, conf }: Pick<ReadDefaults, 'consistency'> & Configurable = {},
): Promise<string | undefined> {
  const access = Table.access(table);
  const { keyspace } = await table.schema();
  return weakReadWarning(
    access.source.cluster,
    keyspace,
    access.readOptions({ consistency: given, conf }).consistency,
  );
}
