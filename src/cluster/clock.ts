import type { Warnings } from './warnings.js';

// Time servers step clocks by fractions of a second, which is no more than clocks differ anyway.
const TOLERATED_LEAD_MS = 1000;

/** From the monotonic clock to the wall clock, in milliseconds. */
let offset = performance.timeOrigin;
let alignedAt = -Infinity;
let last = 0;
/** How far `last` was ahead of the wall clock when the two were last compared. */
let leadMs = 0;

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
    leadMs = last / 1000 - wall;
  }
  last = Math.max(last + 1, Math.floor((now + offset) * 1000));
  return last;
}

/** From now on, every timestamp is above this one, whatever the wall clock says. */
export function raiseClock(micros: number): void {
  last = Math.max(last, micros);
}

/** Timestamps never fall, so they stay ahead of a clock that was set back. Other processes' writes then lose to them. */
export function warnIfClockIsAhead(warnings: Warnings): void {
  if (leadMs < TOLERATED_LEAD_MS) return;
  const until = new Date(last / 1000).toISOString();
  warnings.emit(
    `Write timestamps are ${Math.round(leadMs / 1000)} s ahead of the system clock. Was it set back? ` +
      `Until ${until}, what this process writes beats later writes and deletes from elsewhere.`,
    `clock ${until.slice(0, 16)}`,
  );
}
