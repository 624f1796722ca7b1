import { cpus } from 'node:os';
import { withArena } from './arena.js';
import { printTargets } from './tables.js';

/** A figure without a relation is only shown. */
function judge([name, value, relation, bound]) {
  if (!relation) return { name, value };
  return { name, value, relation, bound, met: relation === '>=' ? value >= bound : value <= bound };
}

/** A file of parts/ exports `run`, which takes an arena and gives `results` and `targets`, and perhaps `nodes` and `jmx`. */
export async function runPart(name, settings) {
  const { run, nodes, jmx } = await import(`./parts/${name}.js`);
  const start = Date.now();
  return withArena({ nodes, jmx, ...settings }, async (arena) => {
    const [{ release_version }] = (await arena.db.execute('SELECT release_version FROM system.local')).rows;
    const machine = `Cassandra ${release_version}, Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}`;
    console.log(`\n## ${name}\n\n${machine}`);
    const { results, targets } = await run(arena);
    const judged = targets.map(judge);
    printTargets(judged);
    return {
      date: new Date(start).toISOString(),
      seconds: Math.round((Date.now() - start) / 1000),
      machine,
      rounds: settings.rounds,
      trial: settings.maxRows < Infinity,
      results,
      targets: judged,
    };
  });
}
