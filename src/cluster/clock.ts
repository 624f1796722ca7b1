/** From the monotonic clock to the wall clock, in milliseconds. */
let offset = performance.timeOrigin;
let alignedAt = -Infinity;
let last = 0;

/**
 * Microseconds since 1970, higher on every call. One clock serves the whole process, so of two writes
 * the later wins even if they went through different clients. `now` spares a second reading of the monotonic clock.
 */
export function nextTimestamp(now = performance.now()): number {
  if (now - alignedAt >= 1) {
    // The wall clock has only milliseconds. The monotonic one adds the rest, and is kept from drifting.
    const wall = Date.now();
    alignedAt = performance.now();
    offset = Math.min(Math.max(alignedAt + offset, wall), wall + 1) - alignedAt;
  }
  last = Math.max(last + 1, Math.floor((now + offset) * 1000));
  return last;
}

/** From now on, every timestamp is above this one, whatever the wall clock says. */
export function raiseClock(micros: number): void {
  last = Math.max(last, micros);
}
