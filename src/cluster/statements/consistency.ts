import { ServerError } from '../../errors.js';
import type { LoadBalancer } from '../ring/load-balancer.js';
import type { Replication } from '../ring/replication.js';
import type { ReplicaSet } from '../ring/topology.js';

interface Located {
  readonly dataCenter: string;
}

const FIXED_COUNTS: Partial<Record<string, number>> = { ONE: 1, LOCAL_ONE: 1, TWO: 2, THREE: 3 };

/**
 * Whether an UNAVAILABLE means that the level needs more replicas than exist, so that no wait would help.
 * The error's own `required` cannot tell: for a write it also counts the nodes that are joining.
 */
export function canNeverSucceed(
  error: Error,
  replication: Replication | undefined,
  replicas: readonly Located[],
  localDataCenter: string,
): boolean {
  if (!(error instanceof ServerError && error.code === 'UNAVAILABLE') || !replication) return false;
  const { consistency = '' } = error.details;
  const factors = replicationFactors(replication);
  const total = [...factors.values()].reduce((sum, factor) => sum + factor, 0);
  const countIn = (name: string): number => replicas.filter((node) => node.dataCenter === name).length;
  const isSimple = factors.has('replication_factor');

  if (consistency === 'EACH_QUORUM' && !isSimple) {
    return [...factors].some(([name, factor]) => quorumOf(factor) > countIn(name));
  }
  if (consistency.startsWith('LOCAL_')) {
    const factor = isSimple ? total : (factors.get(localDataCenter) ?? 0);
    return (FIXED_COUNTS[consistency] ?? quorumOf(factor)) > countIn(localDataCenter);
  }
  return (FIXED_COUNTS[consistency] ?? (consistency === 'ALL' ? total : quorumOf(total))) > replicas.length;
}

/** The same for a request to these replicas. If they are unknown, all nodes count. */
export function canNeverSucceedOn(
  { topology, localNodes }: Pick<LoadBalancer, 'topology' | 'localNodes'>,
  error: Error,
  keyspace: string | undefined,
  replicas: ReplicaSet,
): boolean {
  const { nodes } = replicas.fullSet ?? replicas;
  const replication = topology.keyspaces.get(keyspace ?? '');
  const localDataCenter = localNodes[0]?.dataCenter ?? '';
  return canNeverSucceed(error, replication, nodes.length > 0 ? nodes : topology.nodes, localDataCenter);
}

function quorumOf(factor: number): number {
  return Math.floor(factor / 2) + 1;
}

/** By data centre, or for SimpleStrategy under "replication_factor". */
function replicationFactors(replication: Replication): Map<string, number> {
  const factors = [...replication].map(([name, text]) => [name, parseInt(text, 10)] as const);
  return new Map(factors.filter(([, factor]) => factor > 0));
}
