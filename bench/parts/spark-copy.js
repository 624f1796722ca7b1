// A copy beside the Spark connector, which reads and saves the same table with its best settings for saving.
import { unbeaten } from '../peers.js';
import { bestFor } from '../spark-settings.js';
import { COPY, targetsOf } from './copy.js';

export async function run(arena) {
  const spark = ({ key }) => ({
    ...bestFor(key, arena.earlier['spark-tuning']?.results),
    label: 'Spark, tuned',
    contestant: 'spark.copy',
  });
  const copies = await arena.raceSaves(await targetsOf(arena), (workload) => [COPY, spark(workload)]);
  return { results: copies.entries, targets: unbeaten(copies) };
}
