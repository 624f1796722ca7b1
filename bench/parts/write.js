// Saving the flights under each key.
import { SAVERS, unwarned, withBaseline } from '../peers.js';

const TARGETS = {
  unique: { concurrent: 1.8, micros: 4 },
  number: { concurrent: 4, micros: 5 },
  route: { concurrent: 5, micros: 2.5 },
};

export async function run(arena) {
  const saves = await arena.raceSaves(await arena.workloads(), [
    ...withBaseline(arena, SAVERS[0]),
    ...SAVERS.slice(1),
  ]);
  const targets = Object.entries(TARGETS).flatMap(([table, { concurrent, micros }]) => [
    [...saves.ratio(table, 'save', 'ceiling'), '>=', 0.9],
    [...saves.ratio(table, 'save', 'batched by hand'), '>=', 1],
    [...saves.ratio(table, 'save', 'executeConcurrent'), '>=', concurrent],
    [`${table}: save, µs of CPU a row`, saves.of(table, 'save').cpu, '<=', micros],
  ]);
  return { results: saves.entries, targets: [...targets, ...unwarned(saves)] };
}
