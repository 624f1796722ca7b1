// On a virtual machine, other guests can take half of the cores for a minute. A run in such a time tells nothing.
import { existsSync, readFileSync } from 'node:fs';

const TOLERATED = 0.1;
const PATIENCE_MS = 120_000;

/** The ticks of all cores, and those that the host gave to others. Both are 0 where /proc does not tell. */
function ticks() {
  if (!existsSync('/proc/stat')) return { all: 0, stolen: 0 };
  const fields = readFileSync('/proc/stat', 'utf8').split(/\s+/, 9).slice(1).map(Number);
  return { all: fields.reduce((sum, each) => sum + each), stolen: fields[7] };
}

/** Adds to what `run` gives the share of the machine that was `stolen` meanwhile. */
export async function withSteal(run) {
  const before = ticks();
  const result = await run();
  const after = ticks();
  return { ...result, stolen: (after.stolen - before.stolen) / (after.all - before.all || 1) };
}

/** Repeats a run while it is disturbed, and at last takes the least disturbed. Its speed plays no part. */
export async function undisturbed(run) {
  const deadline = Date.now() + PATIENCE_MS;
  let best = await run();
  while (best.stolen > TOLERATED && Date.now() < deadline) {
    const next = await run();
    if (next.stolen < best.stolen) best = next;
  }
  return best;
}
