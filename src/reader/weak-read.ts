import type { Cluster } from '../cluster/index.js';
import type { Consistency } from '../protocol/index.js';

/** What to tell a user whose read asks one replica of several. `undefined` for any other read. */
export function weakReadWarning(
  cluster: Cluster,
  keyspace: string,
  consistency: Consistency = 'LOCAL_ONE',
): string | undefined {
  if (consistency !== 'ONE' && consistency !== 'LOCAL_ONE') return undefined;
  const replicas = cluster.topology.placement(keyspace).replicasAt(0).nodes.length;
  if (replicas < 2) return undefined;
  return (
    `A read at ${consistency} asks 1 of ${replicas} replicas, and may miss writes that were acknowledged. ` +
    'To see them all, set option "consistency" to a level that overlaps theirs: ALL always does.'
  );
}
