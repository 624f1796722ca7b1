// What a default save does to the rest of its process: to a point read on the same client, and to the event loop.
import { withBaseline } from '../peers.js';

const SAVE = { label: 'save', contestant: 'ringwire.saveBesideReads' };

export async function run(arena) {
  await arena.warmServer();
  const saves = await arena.raceSaves(await arena.workloads(['unique', 'route']), withBaseline(arena, SAVE));
  const targets = saves.tables.flatMap((table) => [
    [`${table}: longest stall of the event loop, ms`, saves.of(table, 'save').stallMs, '<=', 30],
    ...(arena.baseline
      ? [[...saves.ratio(table, 'save', 'save, baseline', 'p50', 'point read, '), '<=', 0.33]]
      : []),
  ]);
  return { results: saves.entries, targets };
}
