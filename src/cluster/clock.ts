let offset = performance.timeOrigin;
let last = 0;

/**
 * Microseconds since 1970, higher on every call. One clock serves the whole process, so of two writes
 * the later wins even if they went through different clients.
 */
export function nextTimestamp(): number {
  // The wall clock has only milliseconds. The monotonic one adds the rest, and is kept from drifting.
  const wall = Date.now();
  const fine = performance.now() + offset;
  const now = Math.min(Math.max(fine, wall), wall + 1);
  offset += now - fine;
  last = Math.max(last + 1, Math.floor(now * 1000));
  return last;
}
