import { TICK_MS } from './streams.js';

const MAX_QUIET_MS = 1000;

/** How a node is judged after a time of silence. */
export type Health = 'fine' | 'probe' | 'suspect' | 'dead';

/**
 * Tells a slow request from a silent node. A node that is merely busy answers a probe; one that is paused or
 * cut off answers nothing, and is given up after one request's timeout, however many requests wait on it.
 */
export class FailureDetector {
  private readonly quietMs: number;
  private silentMs = 0;

  constructor(private readonly timeoutMs: number) {
    this.quietMs = Math.min(MAX_QUIET_MS, timeoutMs / 4);
  }

  reset(): void {
    this.silentMs = 0;
  }

  isSilentFor(ms: number): boolean {
    return this.silentMs >= ms;
  }

  /** Call once a tick, for as long as a reply is awaited. */
  tick(): Health {
    const silent = (this.silentMs += TICK_MS);
    if (silent > this.timeoutMs + TICK_MS) return 'dead';
    if (silent > this.quietMs * 2 + TICK_MS) return 'suspect';
    return silent > this.quietMs ? 'probe' : 'fine';
  }
}
