// npm run bench [-- --rounds N] [-- --only write,read,memory,files,sql] [-- --rows N, for a quick trial of files]
import { deepStrictEqual } from 'node:assert';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { connect } from 'ringwire';
import { startCassandra } from '../test/support/cassandra/index.js';
import { startContestant } from './contestant.js';
import { benchFiles } from './files.js';
import {
  createTableCql,
  download,
  fingerprint,
  flights,
  JOIN_KEYS,
  KEYSPACE,
  SHAPES,
  tableOf,
} from './flights.js';
import { median, printResults, printTargets } from './tables.js';

const { values: flags } = parseArgs({
  options: {
    rounds: { type: 'string', default: '5' },
    only: { type: 'string', default: 'write,read,memory,files,sql' },
    rows: { type: 'string', default: 'Infinity' },
  },
});
const shapes = Object.keys(SHAPES);
const targets = [];

/** A first round warms server and clients, and is not counted. The order turns round in every other round. */
async function compete(url, names, tables, check) {
  const contestants = Object.entries(names).map(([label, name]) => ({
    label,
    ...startContestant(name, url),
  }));
  const runs = [];
  try {
    for (let round = 0; round <= Number(flags.rounds); round++) {
      for (const table of tables) {
        for (const { label, run } of round % 2 ? contestants.toReversed() : contestants) {
          const result = await run(table);
          await check(table, result);
          console.error(
            `round ${round}, ${table}, ${label}: ${Math.round(result.rate)} rows/s, ${result.cpu.toFixed(2)} µs`,
          );
          if (round > 0) runs.push({ table, label, ...result });
        }
      }
    }
  } finally {
    for (const { stop } of contestants) stop();
  }
  printResults(runs);
  const of = (table, label) => runs.filter((run) => run.table === table && run.label === label);
  const figure = (key) => (table, label) => median(of(table, label).map((run) => run[key]));
  return { of, rate: figure('rate'), cpu: figure('cpu') };
}

async function benchWrites(db, url) {
  const expected = await fingerprint(flights());
  const { of, rate, cpu } = await compete(
    url,
    {
      save: 'ringwire.save',
      ceiling: 'ceiling.write',
      executeConcurrent: 'driver.concurrent',
      'save, instances': 'ringwire.saveInstances',
      'batched by hand': 'driver.handBatched',
      'save, arrays': 'ringwire.saveArrays',
    },
    shapes,
    async (table) => {
      deepStrictEqual(await fingerprint(db.table(tableOf(table)).scan()), expected);
      await db.execute(`TRUNCATE ${tableOf(table)}`);
    },
  );
  for (const [shape, factor] of Object.entries({ unique: 1.8, number: 4, route: 5 })) {
    const versus = (label) => [`${shape}: save / ${label}`, rate(shape, 'save') / rate(shape, label)];
    targets.push(
      [...versus('executeConcurrent'), '>=', factor],
      [...versus('batched by hand'), '>=', 1],
      [...versus('ceiling'), '>=', 0.6],
      [`${shape}: save, µs of CPU a row`, cpu(shape, 'save'), '<=', 5],
      [`${shape}: CPU, instances / objects`, cpu(shape, 'save, instances') / cpu(shape, 'save'), '<=', 1.3],
      [`${shape}: server warnings`, of(shape, 'save').flatMap((run) => run.warnings).length, '<=', 0],
    );
  }
}

async function benchReads(db, url) {
  for (const shape of shapes) await db.table(tableOf(shape)).save(flights());
  const distances = Array.from(flights(), (row) => row.distance);
  const expecting = (rows) => (_, result) => {
    deepStrictEqual(result.rows, rows.length);
    if ('distance' in result) {
      deepStrictEqual(
        result.distance,
        rows.reduce((a, b) => a + b),
      );
    }
  };

  const scanners = { scan: 'ringwire.scan', ceiling: 'ceiling.read', 'driver, paging': 'driver.paging' };
  const { rate, cpu } = await compete(url, scanners, shapes, expecting(distances));
  for (const shape of shapes) {
    targets.push(
      [`${shape}: scan / ceiling`, rate(shape, 'scan') / rate(shape, 'ceiling'), '>=', 0.75],
      [`${shape}: scan / driver`, rate(shape, 'scan') / rate(shape, 'driver, paging'), '>=', 1.5],
      [`${shape}: scan, µs of CPU a row`, cpu(shape, 'scan'), '<=', 2],
    );
  }

  const joiners = { join: 'ringwire.join', 'driver, look-ups': 'driver.lookups' };
  const join = await compete(url, joiners, ['unique'], expecting(distances.slice(0, JOIN_KEYS)));
  targets.push([
    'CPU, join / driver',
    join.cpu('unique', 'join') / join.cpu('unique', 'driver, look-ups'),
    '<=',
    0.5,
  ]);
}

/** Each figure comes from a new process. */
async function benchMemory(db, url) {
  const runs = [];
  const { count } = await fingerprint(flights());
  for (const copies of [1, 10]) {
    const table = `times${copies}`;
    await db.execute(createTableCql(table, SHAPES.unique));
    for (const [label, name] of [
      ['save', 'ringwire.saveGenerated'],
      ['slow scan', 'ringwire.scanSlowly'],
    ]) {
      const { run, stop } = startContestant(name, url);
      runs.push({ table, label, ...(await run(table, copies).finally(stop)) });
      deepStrictEqual(runs.at(-1).rows, count * copies);
    }
  }
  printResults(runs);
  const [save, scan, saveMore, scanMore] = runs.map((run) => run.megabytes);
  targets.push(
    ['memory of a save, MB', Math.max(save, saveMore), '<=', 250],
    ['memory of a save, 10 times the rows', saveMore / save, '<=', 1.2],
    ['memory of a scan, 10 times the rows', scanMore / scan, '<=', 1.2],
  );
}

async function benchSql(db, url) {
  const { count } = await fingerprint(flights());
  const distance = Array.from(flights()).reduce((sum, row) => sum + row.distance, 0);
  const expecting = (copies) => (_, result) =>
    deepStrictEqual([result.rows, result.distance], [count * copies, distance * copies]);
  for (const shape of shapes) await db.table(tableOf(shape)).save(flights());
  const { rate } = await compete(
    url,
    { 'GROUP BY': 'sql.groupByThree', scan: 'sql.scanThree' },
    shapes,
    expecting(1),
  );
  for (const shape of shapes) {
    targets.push([
      `${shape}: time of GROUP BY / scan`,
      rate(shape, 'scan') / rate(shape, 'GROUP BY'),
      '<=',
      1.3,
    ]);
  }

  const once = async (label, name, table, ...args) => {
    const { run, stop } = startContestant(name, url);
    return { table, label, ...(await run(table, ...args).finally(stop)) };
  };
  const runs = [];
  for (const copies of [1, 10]) {
    const [from, to] = [`from${copies}`, `to${copies}`];
    for (const table of [from, to]) await db.execute(createTableCql(table, SHAPES.route));
    await db.table(tableOf(from)).save(flights(copies));
    runs.push(await once('INSERT … SELECT *', 'sql.insertSelect', from, to));
    deepStrictEqual(await fingerprint(db.table(tableOf(to)).scan()), await fingerprint(flights(copies)));
    await db.execute(`DROP TABLE ${tableOf(to)}`);
  }
  const join = await once('join in 128 MiB', 'sql.spillingJoin', 'from10');
  expecting(10)('', join);
  printResults([...runs, join]);
  targets.push(
    ['memory of INSERT … SELECT, 10 times the rows', runs[1].megabytes / runs[0].megabytes, '<=', 1.2],
    ['MB that the join spilled', join.spilled / 2 ** 20, '>=', 1],
    ['files that the join left', join.left, '<=', 0],
  );
}

await download();
const cluster = await startCassandra({ heapMegabytes: 6144 });
try {
  const db = await connect(cluster.url, { requestTimeoutMs: 120_000 });
  const [{ release_version }] = (await db.execute('SELECT release_version FROM system.local')).rows;
  console.log(`Cassandra ${release_version}, Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
  await db.execute(`DROP KEYSPACE IF EXISTS ${KEYSPACE}`);
  await db.execute(
    `CREATE KEYSPACE ${KEYSPACE} WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}`,
  );
  for (const shape of shapes) await db.execute(createTableCql(shape, SHAPES[shape]));

  const files = async () =>
    targets.push(...(await benchFiles(db, cluster, Number(flags.rounds), Number(flags.rows))));
  const parts = { write: benchWrites, read: benchReads, memory: benchMemory, files, sql: benchSql };
  for (const part of flags.only.split(',')) await parts[part](db, cluster.url);
  printTargets(targets);
  await db.execute(`DROP KEYSPACE ${KEYSPACE}`);
  await db.close();
} finally {
  await cluster.stop();
}
