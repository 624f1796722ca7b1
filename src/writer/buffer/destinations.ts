import {
  ANY_NODE,
  type LoadBalancer,
  type Placement,
  type ReplicaSet,
  type Token,
} from '../../cluster/index.js';

const NONE = -1;

// A large ring has tens of thousands of replica sets, and rows that were sorted by those would each travel alone.
const MAX_REPLICA_SETS = 128;

/** What rows need in common to share a request. With `one-replica`, that is all of them unless the ring is large. */
export type Sharing = 'nothing' | 'one-replica' | 'all-replicas';

/** Decides which rows may share a request, and numbers the places that they go to. */
export class Destinations {
  /** By number. */
  readonly all: ReplicaSet[] = [];
  private readonly numbers = new Map<string, number>();
  private isLargeRing = false;
  private epoch = -1;
  private placement!: Placement;
  /** The destination of each of the ring's ranges, or NONE until a row falls into it. */
  private byPosition = new Int32Array(0);

  constructor(
    private readonly balancer: LoadBalancer,
    private readonly keyspace: string,
    private readonly sharing: Sharing,
  ) {}

  numberOf(token: Readonly<Token>): number {
    if (this.epoch !== this.balancer.epoch) this.renew();
    const position = this.placement.ring.positionOf(token);
    const known = this.byPosition[position]!;
    return known === NONE ? (this.byPosition[position] = this.number(this.choose(position))) : known;
  }

  private renew(): void {
    this.epoch = this.balancer.epoch;
    this.placement = this.balancer.topology.placement(this.keyspace);
    // An empty ring has one position too.
    this.byPosition = new Int32Array(this.placement.ring.owners.length || 1).fill(NONE);
  }

  private choose(position: number): ReplicaSet {
    if (this.sharing === 'nothing') return ANY_NODE;
    if (this.sharing === 'one-replica' && !this.isLargeRing && this.all.length > MAX_REPLICA_SETS) {
      this.isLargeRing = true;
      this.byPosition.fill(NONE);
    }
    const replicas = this.placement.replicasAt(position);
    if (!this.isLargeRing) return replicas;
    const nodes = this.balancer.coordinators(replicas);
    const node = nodes[position % nodes.length];
    return node ? { key: `${node.address}+`, nodes: [node], fullSet: replicas } : replicas;
  }

  private number(replicas: ReplicaSet): number {
    let number = this.numbers.get(replicas.key);
    if (number === undefined) this.numbers.set(replicas.key, (number = this.all.push(replicas) - 1));
    return number;
  }
}
