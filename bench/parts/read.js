// Scanning the flights under each key, and looking up keys.
import { SCANNERS } from '../peers.js';

const JOINERS = [
  { label: 'join', contestant: 'ringwire.join' },
  { label: 'driver, look-ups', contestant: 'driver.readCalls' },
];

export async function run(arena) {
  const scans = await arena.raceReads(await arena.workloads(), SCANNERS);
  const keys = await arena.workloads(['unique'], { rows: 100_000, atOnce: 256 });
  const joins = await arena.raceReads(keys, JOINERS);
  const targets = scans.tables.flatMap((table) => [
    [...scans.ratio(table, 'scan', 'read ceiling'), '>=', 0.8],
    [...scans.ratio(table, 'scan', 'driver, paging'), '>=', 1.5],
    [`${table}: scan, µs of CPU a row`, scans.of(table, 'scan').cpu, '<=', 2],
  ]);
  targets.push(
    [...joins.ratio('unique', 'join', 'driver, look-ups'), '>=', 1],
    [...joins.ratio('unique', 'join', 'driver, look-ups', 'cpu', 'CPU, '), '<=', 0.5],
  );
  return { results: [...scans.entries, ...joins.entries], targets };
}
