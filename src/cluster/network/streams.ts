const STREAM_COUNT = 32768;

/** How finely timeouts are kept. One timer sweeps all requests, rather than one timer each. */
export const TICK_MS = 50;

/**
 * The stream ids of one connection, and the call that waits on each. A request that timed out keeps its id until
 * the reply comes, so that a late reply is never taken for another request's.
 */
export class Streams<T> {
  /** Requests that still wait for their reply. */
  size = 0;
  private readonly waiters: (T | undefined)[] = [];
  private readonly deadlines: number[] = [];
  private readonly free: number[] = [];
  private readonly orphans = new Set<number>();
  // Time is counted in sweeps. If the event loop is blocked, the replies that came meanwhile are
  // read before anything can expire.
  private ticks = 0;

  get exhausted(): boolean {
    return this.size + this.orphans.size >= STREAM_COUNT - 1;
  }

  open(waiter: T, timeoutMs: number): number {
    const id = this.free.pop() ?? this.waiters.length;
    this.waiters[id] = waiter;
    this.deadlines[id] = this.ticks + Math.ceil(timeoutMs / TICK_MS) + 1;
    this.size++;
    return id;
  }

  isKnown(id: number): boolean {
    return this.waiters[id] !== undefined || this.orphans.has(id);
  }

  /** Frees a known id. Returns its waiter, unless that has timed out. */
  close(id: number): T | undefined {
    // A server that cannot read a frame says so on stream 0. That id is not reused, so that no other request is blamed.
    if (id !== 0) this.free.push(id);
    return this.orphans.delete(id) ? undefined : this.release(id);
  }

  /** Advances time by one tick, and returns those whose time is up. */
  sweep(): T[] {
    this.ticks++;
    return this.abandon((id) => this.deadlines[id]! <= this.ticks);
  }

  abandon(chosen: (id: number) => boolean = () => true): T[] {
    const abandoned: T[] = [];
    for (let id = 0; id < this.waiters.length; id++) {
      if (this.waiters[id] === undefined || !chosen(id)) continue;
      this.orphans.add(id);
      abandoned.push(this.release(id));
    }
    return abandoned;
  }

  private release(id: number): T {
    const waiter = this.waiters[id]!;
    this.waiters[id] = undefined;
    this.size--;
    return waiter;
  }
}
