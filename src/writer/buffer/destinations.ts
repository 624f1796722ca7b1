import type { LoadBalancer, Node, ReplicaSet, Token } from '../../cluster/index.js';

// A large ring has tens of thousands of replica sets, and rows that were sorted by those would each travel alone.
const MAX_REPLICA_SETS = 128;

/** Decides which rows may share a request. They need the same replicas, or on a large ring one replica in common. */
export class Destinations {
  private readonly seen = new Set<string>();
  private readonly byNode = new Map<Node, ReplicaSet>();

  /** With `exact`, rows need the same replicas on a ring of any size. */
  constructor(
    private readonly balancer: LoadBalancer,
    private readonly keyspace: string,
    private readonly exact: boolean,
  ) {}

  of(token: Readonly<Token>): ReplicaSet {
    const { balancer, seen } = this;
    const replicas = balancer.topology.placement(this.keyspace).replicasOf(token);
    if (this.exact) return replicas;
    if (seen.size <= MAX_REPLICA_SETS) seen.add(replicas.key);
    if (seen.size <= MAX_REPLICA_SETS) return replicas;

    const nodes = balancer.coordinators(replicas);
    const node = nodes[(token.low >>> 0) % nodes.length];
    if (!node) return replicas;
    let shared = this.byNode.get(node);
    if (!shared) {
      this.byNode.set(node, (shared = { key: `${node.address}+`, nodes: [node], fullSet: replicas }));
    }
    return shared;
  }
}
