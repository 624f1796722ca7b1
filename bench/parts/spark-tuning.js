// Finds the connector's fastest settings for each key, which spark-write then uses.
import { bestFor, candidatesFor } from '../spark-settings.js';

export async function run(arena) {
  await arena.warmServer();
  const workloads = await arena.workloads(undefined, { rows: 120_000 });
  const saves = await arena.raceSaves(workloads, ({ key }) => candidatesFor(key));
  const targets = saves.tables.map((key) => {
    const { label } = bestFor(key, saves.entries);
    return [`${key}: 1000 rows/s of the best (${label})`, saves.of(key, label).rate / 1000];
  });
  return { results: saves.entries, targets };
}
