// Single prepared statements on `unique`: one at a time, and 256 at once.

const LOADS = [
  { atOnce: 1, rows: 10_000 },
  { atOnce: 256, rows: 100_000 },
];

const callers = (job) => [
  { label: 'execute', contestant: `ringwire.${job}` },
  { label: 'driver', contestant: `driver.${job}` },
];

async function workloadsOf(arena, verb) {
  const workloads = [];
  for (const load of LOADS) {
    const names = { suffix: `${verb}${load.atOnce}`, title: `${verb}, ${load.atOnce} at once` };
    workloads.push(...(await arena.workloads(['unique'], { ...load, ...names })));
  }
  return workloads;
}

function targetsOf(results) {
  const [single, many] = results.tables;
  const ratio = (table, ...figure) => results.ratio(table, 'execute', 'driver', ...figure);
  return [
    ratio(single, 'p50', 'p50, '),
    [...ratio(single, 'p99', 'p99, '), '<=', 1],
    [...ratio(many), '>=', 1],
    [...ratio(many, 'cpu', 'CPU, '), '<=', 1],
    [...ratio(many, 'p99', 'p99, '), '<=', 1],
  ];
}

export async function run(arena) {
  await arena.warmServer();
  const writes = await arena.raceSaves(await workloadsOf(arena, 'writes'), callers('writeCalls'), {
    warmUps: 2,
  });
  const reads = await arena.raceReads(await workloadsOf(arena, 'reads'), callers('readCalls'));
  return { results: [...writes.entries, ...reads.entries], targets: [writes, reads].flatMap(targetsOf) };
}
