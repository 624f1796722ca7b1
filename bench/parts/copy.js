// A copy beside a scan and a save of the same rows, a comparison beside two scans, and their memory.
import { SAVE, SCAN } from '../peers.js';
import { Results } from '../results.js';

export const COPY = { label: 'copy', contestant: 'ringwire.copy' };
const COMPARE = { label: 'compare', contestant: 'ringwire.compare' };

/** Each of these workloads is an empty table, and names in `from` a full one of the same rows. */
export async function targetsOf(arena, keys, options = {}) {
  const sources = await arena.workloads(keys, { ...options, suffix: `source${options.copies ?? ''}` });
  for (const source of sources) await arena.fill(source);
  const targets = await arena.workloads(keys, { ...options, suffix: `target${options.copies ?? ''}` });
  return targets.map((target, i) => ({ ...target, title: target.key, from: sources[i].table }));
}

export async function run(arena) {
  const workloads = await targetsOf(arena);
  const writes = await arena.raceSaves(workloads, [COPY, SAVE]);
  const reads = await arena.raceReads(workloads, [COMPARE, SCAN], { warmUps: 1 });

  const alone = [];
  for (const copies of [1, 10]) {
    const [workload] = await targetsOf(arena, ['unique'], { copies });
    alone.push(await arena.alone(workload, COPY), await arena.alone(workload, COMPARE));
    arena.checkRead(workload, COMPARE, alone.at(-1));
  }
  const time = (results, table, label) => 1 / results.of(table, label).rate;
  return {
    results: [...writes.entries, ...reads.entries, ...new Results(alone).print().entries],
    targets: [
      ...writes.tables.flatMap((table) => [
        [
          `${table}: time of copy / scan + save`,
          time(writes, table, 'copy') / (time(reads, table, 'scan') + time(writes, table, 'save')),
          '<=',
          1.15,
        ],
        [
          `${table}: time of compare / two scans`,
          time(reads, table, 'compare') / (2 * time(reads, table, 'scan')),
          '<=',
          1.2,
        ],
      ]),
      ...[0, 1].map((i) => [
        `memory of ${alone[i].label}, 10 times the rows`,
        alone[i + 2].megabytes / alone[i].megabytes,
        '<=',
        1.2,
      ]),
    ],
  };
}
