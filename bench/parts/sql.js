// What SQL adds to a scan, and the memory that its large statements take.
import { Results } from '../results.js';

const options = { select: ['carrier', 'origin', 'distance'] };
const READERS = [
  { label: 'GROUP BY', contestant: 'sql.groupBy', options },
  { label: 'scan', contestant: 'ringwire.scanPages', options },
];
const INSERT = { label: 'INSERT … SELECT *', contestant: 'sql.insertSelect' };
const JOIN = { label: 'join in 128 MiB', contestant: 'sql.spillingJoin' };

async function insertSelect(arena, copies) {
  const [from] = await arena.workloads(['route'], { suffix: `times${copies}`, copies });
  const [to] = await arena.workloads(['route'], { suffix: `copy${copies}`, copies });
  await arena.fill(from);
  const result = await arena.alone(to, { ...INSERT, options: { from: from.table } });
  await arena.checkSaved(to, INSERT);
  return { from, result };
}

export async function run(arena) {
  const reads = await arena.raceReads(await arena.workloads(), READERS);
  const [small, large] = [await insertSelect(arena, 1), await insertSelect(arena, 10)];
  const join = await arena.alone(large.from, JOIN);
  arena.checkRead(large.from, JOIN, join);
  const slowdown = (table) => reads.of(table, 'scan').rate / reads.of(table, 'GROUP BY').rate;
  return {
    results: [...reads.entries, ...new Results([small.result, large.result, join]).print().entries],
    targets: [
      ...reads.tables.map((table) => [`${table}: time of GROUP BY / scan`, slowdown(table), '<=', 1.3]),
      [
        'memory of INSERT … SELECT, 10 times the rows',
        large.result.megabytes / small.result.megabytes,
        '<=',
        1.2,
      ],
      ['MB that the join spilled', join.spilled / 2 ** 20, '>=', 1],
      ['files that the join left', join.left, '<=', 0],
    ],
  };
}
