export const MEGABYTE = 2 ** 20;

export interface Rate {
  readonly rowsPerSecond?: number;
  /** A megabyte is 2^20 bytes. */
  readonly megabytesPerSecond?: number;
}

// Timers fire late. This much unused time may be made up, so that the rate is still reached.
const CATCH_UP_MS = 50;

// Under a rate limit, a request carries at most this many seconds of data, so that the flow is even.
const SECONDS_PER_REQUEST = 0.1;

/** Spaces requests so that neither rate is exceeded. The wait comes after each request, in proportion to its size. */
export class RateLimiter {
  readonly rowsPerSecond: number;
  readonly bytesPerSecond: number;
  private nextAt = performance.now();

  constructor(rate: Rate = {}) {
    this.rowsPerSecond = rate.rowsPerSecond ?? Infinity;
    this.bytesPerSecond = (rate.megabytesPerSecond ?? Infinity) * MEGABYTE;
  }

  get rowsPerRequest(): number {
    return Math.ceil(this.rowsPerSecond * SECONDS_PER_REQUEST);
  }

  get bytesPerRequest(): number {
    return Math.ceil(this.bytesPerSecond * SECONDS_PER_REQUEST);
  }

  /** Milliseconds until the next request may go. */
  delay(now = performance.now()): number {
    return Math.max(0, this.nextAt - now);
  }

  charge(rows: number, bytes: number, now = performance.now()): void {
    this.nextAt = Math.max(this.nextAt, now - CATCH_UP_MS) + this.cost(rows, bytes);
  }

  private cost(rows: number, bytes: number): number {
    return 1000 * Math.max(rows / this.rowsPerSecond, bytes / this.bytesPerSecond);
  }
}
