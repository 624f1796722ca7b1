import { setImmediate } from 'node:timers/promises';

// Visiting one item takes a few microseconds.
const ITEMS_PER_TURN = 1000;

/** Visits the items, and lets the event loop run in between. A large ring has some hundred thousand ranges. */
export async function forEachYielding<T>(items: Iterable<T>, visit: (item: T) => void): Promise<void> {
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % ITEMS_PER_TURN === 0) await setImmediate();
  }
}
