// Ten times the rows must take no more memory. Each figure is one run in a new process.
import { Results } from '../results.js';

const SAVE = { label: 'save', contestant: 'ringwire.saveGenerated' };
const SCAN = { label: 'slow scan', contestant: 'ringwire.scan', options: { pauseEvery: 200 } };

export async function run(arena) {
  const runs = [];
  for (const copies of [1, 10]) {
    const [workload] = await arena.workloads(['unique'], { suffix: `times${copies}`, copies });
    runs.push(await arena.alone(workload, SAVE), await arena.alone(workload, SCAN));
    arena.checkRead(workload, SCAN, runs.at(-1));
  }
  const [save, scan, saveMore, scanMore] = runs.map((run) => run.megabytes);
  return {
    results: new Results(runs).print().entries,
    targets: [
      ['memory of a save, MB', Math.max(save, saveMore), '<=', 250],
      ['memory of a save, 10 times the rows', saveMore / save, '<=', 1.2],
      ['memory of a scan, 10 times the rows', scanMore / scan, '<=', 1.2],
    ],
  };
}
