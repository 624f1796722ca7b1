import { closedError } from '../../errors.js';
import { noNodeAvailable } from '../network/control-connection.js';
import type { Node } from '../network/node.js';
import { Condition } from '../waiting.js';
import type { Warnings } from '../warnings.js';
import { Coordinators, type RoutingPolicy } from './coordinators.js';
import type { Membership } from './membership.js';
import { ANY_NODE, type ReplicaSet, type Topology } from './topology.js';

/** Knows which nodes can take a request now, and waits while none can. */
export class LoadBalancer {
  /** Rises when a node goes up or down or the topology is replaced, so that what was derived from them can be renewed. */
  epoch = 0;
  private readonly changed = new Condition();
  private current: Coordinators | undefined;

  constructor(
    private readonly membership: Membership,
    private readonly policy: RoutingPolicy | undefined,
    private readonly warnings: Warnings,
    private readonly closing: AbortSignal,
  ) {}

  get topology(): Topology {
    return this.membership.topology;
  }

  get localNodes(): readonly Node[] {
    return this.membership.local;
  }

  /** The live local nodes that take requests for these replicas. Empty only if no local node is up. */
  coordinators(replicas: ReplicaSet): readonly Node[] {
    this.current ??= new Coordinators(this.localNodes, this.policy, this.warnings);
    return this.current.for(replicas);
  }

  async awaitAnyNode(maxWaitMs: number, signal?: AbortSignal): Promise<void> {
    const deadline = performance.now() + maxWaitMs;
    while (this.coordinators(ANY_NODE).length === 0) {
      if (this.closing.aborted) throw closedError();
      const leftMs = deadline - performance.now();
      if (leftMs <= 0) {
        throw noNodeAvailable(
          this.localNodes.map(({ address, lastError }) => ({ address, error: lastError })),
        );
      }
      await this.changed.waitAtMost(leftMs, signal);
    }
  }

  /** Call when a node's state or the topology has changed. */
  invalidate(): void {
    this.epoch++;
    this.current = undefined;
    this.changed.notifyAll();
  }
}
