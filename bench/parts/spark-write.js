// Saving beside the Spark connector, whose rows are cached in memory beforehand.
import { SAVE } from '../peers.js';
import { bestFor } from '../spark-settings.js';

export async function run(arena) {
  const recorded = arena.earlier['spark-tuning'];
  const tuning = recorded?.trial && arena.maxRows === Infinity ? undefined : recorded;
  if (!tuning) console.log("\nThere are no results of spark-tuning, so the connector's tuning is a guess.");
  const tunedFor = (key) => bestFor(key, tuning?.results);
  const saves = await arena.raceSaves(await arena.workloads(), ({ key }) => {
    const { contestant, options } = tunedFor(key);
    // By default a batch has about a dozen rows, so more rows would only make it take longer.
    const defaults = { label: 'defaults', contestant, options: { api: options.api }, share: 1 / 3 };
    return [SAVE, { label: 'tuned', contestant, options }, defaults];
  });
  const targets = saves.tables.flatMap((key) => [
    [`${key}: save / tuned (${tunedFor(key).label})`, saves.ratio(key, 'save', 'tuned')[1], '>=', 1.5],
    [...saves.ratio(key, 'save', 'defaults'), '>=', 4],
  ]);
  return { results: saves.entries, targets };
}
