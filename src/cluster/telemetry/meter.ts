import { createHistogram, type RecordableHistogram } from 'node:perf_hooks';
import { type ErrorCode, RingwireError } from '../../errors.js';

/** Percentiles over the last one to two minutes, to within 1%. */
export interface Latency {
  readonly p50: number;
  readonly p95: number;
  readonly p99: number;
  readonly max: number;
}

/** The counts are totals since the node became known. */
export interface Traffic {
  readonly requests: number;
  readonly retries: number;
  readonly speculations: number;
  readonly bytesSent: number;
  readonly bytesReceived: number;
  readonly errors: Readonly<Partial<Record<ErrorCode, number>>>;
  /** Absent if no reply has come lately. */
  readonly latencyMs: Latency | undefined;
}

const WINDOW_MS = 60_000;
const MAX_MICROSECONDS = 2 ** 32;

function newHistogram(): RecordableHistogram {
  return createHistogram({ lowest: 1, highest: MAX_MICROSECONDS, figures: 2 });
}

/** Counts the traffic of one node's pool. */
export class Meter {
  requests = 0;
  retries = 0;
  speculations = 0;
  bytesSent = 0;
  bytesReceived = 0;
  private readonly errors: Partial<Record<ErrorCode, number>> = {};
  // Two windows, so that the percentiles are recent, and are not empty just after a window begins.
  private current: RecordableHistogram | undefined;
  private previous: RecordableHistogram | undefined;
  private windowEnd = 0;

  answered(sentAt: number, now: number): void {
    this.turnWindow(now);
    (this.current ??= newHistogram()).record(
      Math.min(Math.ceil((now - sentAt) * 1000) || 1, MAX_MICROSECONDS),
    );
  }

  failed(error: Error): void {
    if (error instanceof RingwireError) this.errors[error.code] = (this.errors[error.code] ?? 0) + 1;
  }

  read(now = performance.now()): Traffic {
    const { requests, retries, speculations, bytesSent, bytesReceived } = this;
    const errors = { ...this.errors };
    return {
      requests,
      retries,
      speculations,
      bytesSent,
      bytesReceived,
      errors,
      latencyMs: this.latency(now),
    };
  }

  private latency(now: number): Latency | undefined {
    this.turnWindow(now);
    if (!this.current && !this.previous) return undefined;
    const both = newHistogram();
    for (const window of [this.previous, this.current]) if (window) both.add(window);
    const at = (percent: number): number => both.percentile(percent) / 1000;
    return { p50: at(50), p95: at(95), p99: at(99), max: at(100) };
  }

  private turnWindow(now: number): void {
    if (now < this.windowEnd) return;
    this.previous = now < this.windowEnd + WINDOW_MS ? this.current : undefined;
    this.current = undefined;
    this.windowEnd = now + WINDOW_MS;
  }
}
