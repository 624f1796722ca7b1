import { Cooldown } from '../../cluster/index.js';

const FIRST_LIMIT = 4;
const MAX_LIMIT = 1024;

// Latency may rise to twice its floor and this much more. The margin keeps work queued at the
// server through the pauses of both sides, and is far from the server's write timeout of 2 s.
const QUEUE_MS = 25;

// After an overload the limit stays down for this long.
const CALM_MS = 1000;

/**
 * How many requests one node is given at once. The limit is adjusted after each round of as many
 * replies as there are slots. It doubles until latency first rises, and then moves in small steps.
 */
export class Slots {
  limit = FIRST_LIMIT;
  inFlight = 0;
  /** The limit cannot fall below 1, so further overload pauses the node. This applies with a fixed `concurrency` too. */
  readonly cooldown = new Cooldown();
  /** The lowest mean latency of any round. It stands for the node's latency without our queue. */
  private floor = Infinity;
  private doubling = true;
  private overloadedAt = -Infinity;
  private replies = 0;
  private totalLatency = 0;
  private saturated = false;

  get hasRoom(): boolean {
    return this.inFlight < this.limit;
  }

  /** Slots are refilled in runs, which share a socket write and spare both sides most of their wake-ups. */
  get wantsRefill(): boolean {
    return this.inFlight <= this.limit * 0.75;
  }

  sent(): void {
    if (++this.inFlight >= this.limit) this.saturated = true;
  }

  answered(sentAt: number, now: number): void {
    this.inFlight--;
    this.cooldown.served(sentAt);
    this.totalLatency += now - sentAt;
    if (++this.replies < this.limit) return;

    const latency = this.totalLatency / this.replies;
    this.floor = Math.min(this.floor, latency);
    if (latency > this.floor * 2 + QUEUE_MS) {
      this.doubling = false;
      if (this.limit <= FIRST_LIMIT) this.floor = latency;
      else this.limit = Math.max(FIRST_LIMIT, Math.floor(this.limit * 0.8));
    } else if (this.saturated && now - this.overloadedAt > CALM_MS) {
      this.limit = Math.min(MAX_LIMIT, this.limit + (this.doubling ? this.limit : Math.ceil(this.limit / 8)));
    }
    this.startRound();
  }

  failed(sentAt: number, now: number, overloaded: boolean, retryAfterMs?: number): void {
    this.inFlight--;
    if (!overloaded || !this.cooldown.refused(sentAt, now, retryAfterMs)) return;
    this.limit = Math.max(1, this.limit >> 1);
    this.doubling = false;
    this.overloadedAt = now;
    this.startRound();
  }

  private startRound(): void {
    this.replies = this.totalLatency = 0;
    this.saturated = false;
  }
}
