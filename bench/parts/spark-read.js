// Scanning beside the Spark connector, through both of its interfaces.
import { SCAN, unbeaten } from '../peers.js';

const TUNED = { 'input.fetch.sizeInRows': 5000, 'input.metrics': false };

const SPARKS = ['RDD', 'DataFrame'].flatMap((api) => [
  { label: `${api}, tuned`, contestant: 'spark.scan', options: { api, conf: TUNED } },
  { label: `${api}, defaults`, contestant: 'spark.scan', options: { api } },
]);

export async function run(arena) {
  const workloads = await arena.workloads(undefined, { rows: 250_000 });
  const scans = await arena.raceReads(workloads, [SCAN, ...SPARKS], { warmUps: 1 });
  return { results: scans.entries, targets: unbeaten(scans) };
}
