import type { Node } from '../network/node.js';
import type { Token } from './murmur3.js';
import { placerFor, type Replication } from './replication.js';
import type { TokenRing } from './token-ring.js';

export interface ReplicaSet {
  /** Equal for sets of the same nodes, in whatever order and from whichever snapshot. */
  readonly key: string;
  readonly nodes: readonly Node[];
  /** If `nodes` was narrowed to one shared replica, this is one of the full sets that contain it. */
  readonly fullSet?: ReplicaSet;
}

/** Used where the replicas are unknown. */
export const ANY_NODE: ReplicaSet = { key: '', nodes: [] };

/** Where one keyspace's rows live. */
export class Placement {
  private readonly sets: (ReplicaSet | undefined)[];
  private readonly place: (position: number) => Node[];

  constructor(
    readonly ring: TokenRing<Node>,
    replication: Replication,
  ) {
    this.sets = ring.owners.map(() => undefined);
    this.place = placerFor(ring.owners, replication);
  }

  replicasOf(token: Readonly<Token>): ReplicaSet {
    return this.replicasAt(this.ring.positionOf(token));
  }

  replicasAt(position: number): ReplicaSet {
    if (this.sets.length === 0) return ANY_NODE;
    return (this.sets[position] ??= replicaSet(this.place(position)));
  }
}

function replicaSet(nodes: readonly Node[]): ReplicaSet {
  return {
    key: nodes
      .map((node) => node.address)
      .sort()
      .join(),
    nodes,
  };
}

/** The cluster as it was at one moment. A change makes a new one. */
export class Topology {
  private readonly placements = new Map<string, Placement>();

  constructor(
    readonly nodes: readonly Node[],
    /** Empty unless the partitioner is Murmur3. */
    readonly ring: TokenRing<Node>,
    readonly keyspaces: ReadonlyMap<string, Replication>,
  ) {}

  placement(keyspace: string): Placement {
    let placement = this.placements.get(keyspace);
    if (!placement) {
      placement = new Placement(this.ring, this.keyspaces.get(keyspace) ?? new Map());
      this.placements.set(keyspace, placement);
    }
    return placement;
  }
}
