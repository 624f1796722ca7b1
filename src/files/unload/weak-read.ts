import { type Configurable, Table } from '../../client/index.js';
import type { ReadDefaults } from '../../reader/index.js';

/** What to tell a user whose read asks one replica of several. `undefined` for any other read. */
export async function weakReadNote<T>(
  table: Table<T>,
  { consistency: given, conf }: Pick<ReadDefaults, 'consistency'> & Configurable = {},
): Promise<string | undefined> {
  const access = Table.access(table);
  const { consistency = 'LOCAL_ONE' } = access.readOptions({ consistency: given, conf });
  if (consistency !== 'ONE' && consistency !== 'LOCAL_ONE') return undefined;
  const { keyspace } = await table.schema();
  const replicas = access.source.cluster.topology.placement(keyspace).replicasAt(0).nodes.length;
  if (replicas < 2) return undefined;
  return (
    `A read at ${consistency} asks 1 of ${replicas} replicas, and may miss writes that were acknowledged. ` +
    'To see them all, set option "consistency" to a level that overlaps theirs: ALL always does.'
  );
}
