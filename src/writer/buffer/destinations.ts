import type { Cluster, Node, ReplicaSet, Token } from '../../cluster/index.js';

// A large ring has tens of thousands of replica sets, and rows that were sorted by those would each travel alone.
const MAX_REPLICA_SETS = 128;

/** Says which rows may share a request: those with the same replicas, or on a large ring those with one in common. */
export class Destinations {
  private readonly seen = new Set<string>();
  private readonly byNode = new Map<Node, ReplicaSet>();

  /** With `exact`, it is always the same replicas. */
  constructor(
    private readonly cluster: Cluster,
    private readonly keyspace: string,
    private readonly exact: boolean,
  ) {}

  of(token: Readonly<Token>): ReplicaSet {
    const { cluster, seen } = this;
    const replicas = cluster.topology.placement(this.keyspace).replicasOf(token);
    if (this.exact || (seen.size <= MAX_REPLICA_SETS && seen.add(replicas.key).size <= MAX_REPLICA_SETS)) {
      return replicas;
    }
    const nodes = cluster.coordinators(replicas);
    const node = nodes[(token.low >>> 0) % nodes.length];
    if (!node) return replicas;
    let shared = this.byNode.get(node);
    if (!shared) {
      this.byNode.set(node, (shared = { key: `${node.address}+`, nodes: [node], partOf: replicas }));
    }
    return shared;
  }
}
