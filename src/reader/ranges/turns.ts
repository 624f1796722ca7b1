import { setImmediate as nextTurn } from 'node:timers/promises';

// Each takes a few microseconds.
const ITEMS_A_TURN = 1000;

/** Visits the items, and lets the event loop run in between. A large ring has some hundred thousand ranges. */
export async function inTurns<T>(items: Iterable<T>, visit: (item: T) => void): Promise<void> {
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % ITEMS_A_TURN === 0) await nextTurn();
  }
}
