// Write timestamps, in microseconds since 1970. One clock serves the whole process, so of two writes to a partition
// the later wins even if they went through different clients.
import type { Warnings } from './warnings.js';

// Time servers step clocks by fractions of a second, which is no more than clocks differ anyway.
const TOLERATED_LEAD_MS = 1000;

// Rows wait when timestamps are this far ahead of the clock. They cannot have caused a lead that is much larger.
const MAX_OVERRUN_MS = 2;
const SET_BACK_MS = 50;

const PARTITION_SLOTS = 2048;

// Fields of an object, as V8 would allocate a number for each change of a variable.
const clock = {
  /** From the monotonic clock to the wall clock, in milliseconds. */
  offset: performance.timeOrigin,
  alignedAt: -Infinity,
  /** The wall clock at the last `advanceClock`. */
  now: 0,
  /** No later timestamp is below this. */
  floor: 0,
  highest: 0,
  /** How far `highest` was ahead of the wall clock when the two were last compared. */
  leadMs: 0,
};

/** The last timestamp of each partition. Partitions that share a slot only push each other up by a microsecond. */
const lastByPartition = new Float64Array(PARTITION_SLOTS);

/** Brings the timestamps up to the present, which is `now` on the monotonic clock. */
export function advanceClock(now = performance.now()): void {
  if (now - clock.alignedAt >= 1) {
    // The wall clock has only milliseconds. The monotonic one adds the rest, and is kept from drifting.
    const wall = Date.now();
    const alignedAt = (clock.alignedAt = performance.now());
    clock.offset = Math.min(Math.max(alignedAt + clock.offset, wall), wall + 1) - alignedAt;
    clock.leadMs = clock.highest / 1000 - wall;
  }
  clock.now = Math.floor((now + clock.offset) * 1000);
  if (clock.now > clock.floor) clock.floor = clock.now;
}

/** A timestamp for a write to any partition. It is above all earlier ones, and below all later ones. */
export function nextTimestamp(): number {
  advanceClock();
  const stamp = Math.max(clock.floor, clock.highest + 1);
  raiseClock(stamp);
  return stamp;
}

/**
 * A timestamp for a write to the partition with this token, as of the last `advanceClock`. Other partitions may get the
 * same one: if each row had its own, timestamps would outrun the clock above a million rows a second.
 */
export function nextTimestampIn({ low }: { readonly low: number }): number {
  const slot = low & (PARTITION_SLOTS - 1);
  const stamp = Math.max(clock.floor, lastByPartition[slot]! + 1);
  lastByPartition[slot] = stamp;
  if (stamp > clock.highest) clock.highest = stamp;
  return stamp;
}

/** Whether rows should wait for the clock, because one partition has had more than a million of them a second. */
export function isClockOverrun(): boolean {
  const lead = clock.highest - clock.now;
  return lead > MAX_OVERRUN_MS * 1000 && lead < SET_BACK_MS * 1000;
}

/** From now on, every timestamp is above this one, whatever the wall clock says. */
export function raiseClock(micros: number): void {
  clock.highest = Math.max(clock.highest, micros);
  clock.floor = Math.max(clock.floor, micros + 1);
}

/** Timestamps never fall, so they stay ahead of a clock that was set back. Other processes' writes then lose to them. */
export function warnIfClockIsAhead(warnings: Warnings): void {
  if (clock.leadMs < TOLERATED_LEAD_MS) return;
  const until = new Date(clock.highest / 1000).toISOString();
  warnings.emit(
    `Write timestamps are ${Math.round(clock.leadMs / 1000)} s ahead of the system clock. Was it set back? ` +
      `Until ${until}, what this process writes beats later writes and deletes from elsewhere.`,
    `clock ${until.slice(0, 16)}`,
  );
}
