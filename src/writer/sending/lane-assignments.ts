import type { LoadBalancer, Node } from '../../cluster/index.js';
import type { Lane } from '../buffer/lane.js';
import { Slots } from './slots.js';

/** A live node, and the lanes that it may coordinate. */
export interface NodeLanes {
  readonly node: Node;
  readonly slots: Slots;
  readonly lanes: Lane[];
  /** How often a group was chosen for it. */
  picks: number;
}

/** Keeps lanes assigned to live replicas as nodes come and go. */
export class LaneAssignments {
  private readonly byNode = new Map<Node, NodeLanes>();
  private readonly slots = new WeakMap<Node, Slots>();
  private readonly coordinators = new Map<Lane, readonly Node[]>();
  private epoch = -1;
  /** How many of the lanes have been assigned. */
  private assigned = 0;

  constructor(
    private readonly balancer: LoadBalancer,
    private readonly lanes: readonly Lane[],
    private readonly pinned: boolean,
  ) {}

  current(): NodeLanes[] {
    if (this.epoch !== this.balancer.epoch) {
      this.epoch = this.balancer.epoch;
      this.byNode.clear();
      this.assigned = 0;
    }
    while (this.assigned < this.lanes.length) this.assign(this.lanes[this.assigned++]!);
    return [...this.byNode.values()];
  }

  slotsOf(node: Node): Slots {
    const slots = this.slots.get(node) ?? new Slots();
    this.slots.set(node, slots);
    return slots;
  }

  hasAlternative(lane: Lane): boolean {
    return (this.coordinators.get(lane)?.length ?? 0) > 1;
  }

  private assign(lane: Lane): void {
    const nodes = this.coordinatorsOf(lane);
    this.coordinators.set(lane, nodes);
    for (const node of nodes) {
      const entry = this.byNode.get(node) ?? { node, slots: this.slotsOf(node), lanes: [], picks: 0 };
      entry.lanes.push(lane);
      this.byNode.set(node, entry);
    }
  }

  private coordinatorsOf(lane: Lane): readonly Node[] {
    const live = this.balancer.coordinators(lane.replicas);
    if (!this.pinned) return live;
    // Every client picks the same coordinator, so that the list elements of successive saves stay in order.
    const kept = this.coordinators.get(lane)?.filter((node) => node.isUp) ?? [];
    return kept.length > 0
      ? kept
      : live.toSorted((a, b) => (a.identity.hostId < b.identity.hostId ? -1 : 1)).slice(0, 1);
  }
}
