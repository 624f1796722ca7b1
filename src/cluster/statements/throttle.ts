import { performance } from 'node:perf_hooks';
import type { Node } from '../network/node.js';
import { onAbort } from '../waiting.js';
import { Cooldown } from './cooldown.js';
import type { Diagnosis } from './fault.js';

interface NodeLoad {
  inFlight: number;
  limit: number;
  readonly cooldown: Cooldown;
}

/**
 * Limits the requests that one read has in flight on each node, retries included. There is no limit until a node
 * says that it is overloaded. Each such refusal halves the limit and starts a pause, and each round of answers adds one.
 */
export class Throttle {
  private readonly loads = new Map<Node, NodeLoad>();
  private waiters: (() => void)[] = [];
  private timer: NodeJS.Timeout | undefined;
  private isLimiting = false;

  /** `signal` must fire when the read ends. */
  constructor(signal: AbortSignal) {
    onAbort(signal, () => this.wake());
  }

  /** Those of the nodes that may be sent a request now. */
  withRoom(nodes: readonly Node[]): readonly Node[] {
    if (!this.isLimiting) return nodes;
    const now = performance.now();
    return nodes.filter((node) => {
      const { inFlight, limit, cooldown } = this.loadOf(node);
      return inFlight + 1 <= limit && cooldown.endsAt <= now;
    });
  }

  /** Calls back once, when some node may have room again, or the read has ended. */
  wait(retry: () => void): void {
    if (this.waiters.push(retry) > 1) return;
    // A cooldown can end between `withRoom` and this call, so the timer is set even if no node is cooling down.
    const now = performance.now();
    const ends = [...this.loads.values()].map(({ cooldown }) => cooldown.endsAt).filter((at) => at > now - 1);
    this.timer = setTimeout(() => this.wake(), Math.min(...ends, now + 1000) - now);
  }

  /** Returns the function to call with the outcome. */
  begin(node: Node): (failure: Diagnosis | undefined) => void {
    const load = this.loadOf(node);
    const sentAt = performance.now();
    load.inFlight++;
    return (failure) => {
      if (!failure) {
        load.cooldown.served(sentAt);
        load.limit += 1 / load.limit;
      } else if (failure.fault === 'load') {
        this.isLimiting = true;
        if (load.cooldown.refused(sentAt, performance.now(), failure.retryAfterMs)) {
          load.limit = Math.max(1, Math.min(load.limit, load.inFlight) / 2);
        }
      }
      load.inFlight--;
      if (this.waiters.length > 0) this.wake();
    };
  }

  private loadOf(node: Node): NodeLoad {
    let load = this.loads.get(node);
    if (!load) this.loads.set(node, (load = { inFlight: 0, limit: Infinity, cooldown: new Cooldown() }));
    return load;
  }

  private wake(): void {
    clearTimeout(this.timer);
    const { waiters } = this;
    this.waiters = [];
    for (const retry of waiters) retry();
  }
}
