import type { Node, NodeInfo } from '../network/node.js';
import type { Warnings } from '../warnings.js';
import type { ReplicaSet } from './topology.js';

export interface RoutingChoice {
  /** The connected nodes of the local data centre. */
  readonly nodes: readonly NodeInfo[];
  /** Those of them that hold the data. Empty if that is unknown. */
  readonly replicas: readonly NodeInfo[];
}

/**
 * Picks the nodes that take turns at coordinating. `usual` is our own answer, which also serves if it picks none.
 * It is asked once for each set of replicas, and again when a node comes or goes.
 */
export type RoutingPolicy = (choice: RoutingChoice, usual: readonly NodeInfo[]) => readonly NodeInfo[];

/** Caches the coordinators for each set of replicas. It is replaced when a node's state changes. */
export class Coordinators {
  private readonly chosen = new Map<string, readonly Node[]>();
  private readonly live: readonly Node[];
  /** By address, since a set of replicas may be from an earlier snapshot. */
  private readonly liveAt = new Map<string, Node[]>();

  constructor(
    localNodes: readonly Node[],
    private readonly policy: RoutingPolicy | undefined,
    private readonly warnings: Warnings,
  ) {
    this.live = localNodes.filter((node) => node.isUp);
    for (const node of this.live) {
      this.liveAt.set(node.address, [...(this.liveAt.get(node.address) ?? []), node]);
    }
  }

  for(replicas: ReplicaSet): readonly Node[] {
    let nodes = this.chosen.get(replicas.key);
    if (!nodes) this.chosen.set(replicas.key, (nodes = this.choose(replicas)));
    return nodes;
  }

  private choose(replicas: ReplicaSet): readonly Node[] {
    const { live, policy } = this;
    const owners: Node[] = [];
    for (const { address } of replicas.nodes) {
      for (const node of this.liveAt.get(address) ?? []) if (!owners.includes(node)) owners.push(node);
    }
    const canServe = owners.some((node) => !(node.isSuspect && replicas.fullSet));
    const usual = canServe ? owners : live;
    if (!policy || live.length === 0) return responsive(usual);

    const ask = (): readonly Node[] => {
      const info = (nodes: readonly Node[]): NodeInfo[] => nodes.map((node) => node.info);
      const picked = policy({ nodes: info(live), replicas: info(owners) }, info(usual));
      return live.filter((node) => picked.some(({ address }) => address === node.address));
    };
    const picked = this.warnings.callPolicy('routingPolicy', ask, usual);
    // A policy cannot see which nodes are suspect. If all that it picked are, the default choice is used.
    return picked.some((node) => !node.isSuspect) ? responsive(picked) : responsive(usual);
  }
}

/** A silent node is avoided while another will do. If it is the only replica, no other could answer without it. */
function responsive(nodes: readonly Node[]): readonly Node[] {
  if (!nodes.some((node) => node.isSuspect)) return nodes;
  const answering = nodes.filter((node) => !node.isSuspect);
  return answering.length > 0 ? answering : nodes;
}
