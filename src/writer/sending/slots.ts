import { Cooldown } from '../../cluster/index.js';

const FIRST_LIMIT = 4;
const MAX_LIMIT = 1024;

// Slots are added freely until latency is twice its floor and this much more. The margin keeps work queued at the
// server through the short pauses of both sides.
const SHORT_QUEUE_MS = 5;
// Up to this margin, they are added only while that raises throughput. It is far from the server's write timeout of 2 s.
const LONG_QUEUE_MS = 25;

// Throughput is measured for this long at each limit. The next limit is larger or smaller by this factor.
const TRIAL_MS = 200;
const TRIAL_STEP = 1.4;

// After an overload the limit stays down for this long.
const CALM_MS = 1000;

/** A stretch of time at one limit. */
interface Trial {
  readonly startedAt: number;
  bytes: number;
}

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
  private trial: Trial | undefined;
  private lastResult: { readonly limit: number; readonly throughput: number } | undefined;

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

  answered(sentAt: number, now: number, bytes: number): void {
    this.inFlight--;
    this.cooldown.served(sentAt);
    this.totalLatency += now - sentAt;
    if (this.trial) this.trial.bytes += bytes;
    if (++this.replies < this.limit) return;

    const latency = this.totalLatency / this.replies;
    this.floor = Math.min(this.floor, latency);
    const queueMs = latency - 2 * this.floor;
    if (queueMs > SHORT_QUEUE_MS) this.doubling = false;
    if (queueMs > LONG_QUEUE_MS) {
      if (this.limit <= FIRST_LIMIT) this.floor = latency;
      else this.setLimit(Math.max(FIRST_LIMIT, this.limit * 0.8));
    } else if (!this.saturated || now - this.overloadedAt <= CALM_MS) {
      this.trial = undefined;
    } else if (queueMs > SHORT_QUEUE_MS) {
      this.followThroughput(now);
    } else if (!this.trial || now - this.trial.startedAt >= TRIAL_MS) {
      this.setLimit(this.limit + (this.doubling ? this.limit : Math.ceil(this.limit / 8)));
    }
    this.startRound();
  }

  failed(sentAt: number, now: number, overloaded: boolean, retryAfterMs?: number): void {
    this.inFlight--;
    if (!overloaded || !this.cooldown.refused(sentAt, now, retryAfterMs)) return;
    this.setLimit(Math.max(1, this.limit / 2));
    this.doubling = false;
    this.overloadedAt = now;
    this.startRound();
  }

  /** Steps up if throughput has followed the last step by at least half of it, and otherwise down. */
  private followThroughput(now: number): void {
    const { limit, trial, lastResult: last } = this;
    this.trial ??= { startedAt: now, bytes: 0 };
    if (!trial || now - trial.startedAt < TRIAL_MS) return;
    const throughput = trial.bytes / (now - trial.startedAt);
    const isComparable = last !== undefined && last.limit !== limit;
    const gains =
      !isComparable || Math.log(throughput / last.throughput) / Math.log(limit / last.limit) > 0.5;
    this.lastResult = { limit, throughput };
    this.setLimit(
      gains ? limit * TRIAL_STEP + 1 : Math.max(Math.min(limit, FIRST_LIMIT), limit / TRIAL_STEP),
    );
  }

  private setLimit(limit: number): void {
    this.limit = Math.min(MAX_LIMIT, Math.floor(limit));
    this.trial = undefined;
  }

  private startRound(): void {
    this.replies = this.totalLatency = 0;
    this.saturated = false;
  }
}
