// npm run migration [SEED]: moves a table from Cassandra 4.1 to 5.0 with another ring while a writer changes both,
// with a kill -9 midway. Then it damages rows, and has them found and repaired.
import assert from 'node:assert/strict';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'ringwire';
import { startCassandra } from '../test/support/cassandra/index.js';
import { dice } from '../test/support/chaos/dice.js';
import { runCommand, startCommand } from '../test/support/program.js';

const ROWS = 30_000;
const DAMAGED = 125;
const roll = dice(Number(process.argv[2] ?? 1));

const hex = (n, digits) => n.toString(16).padStart(digits, '0');
/** For each column, its type and a value that is another for each number. */
const COLUMNS = {
  ascii_: ['ascii', (n) => `a${n}`],
  bigint_: ['bigint', (n) => BigInt(n) << 20n],
  blob_: ['blob', (n) => Buffer.from(`${n}`)],
  boolean_: ['boolean', (n) => n % 2 === 1],
  date_: ['date', (n) => new Date((n % 50_000) * 86_400_000)],
  decimal_: ['decimal', (n) => `${n}.50`],
  double_: ['double', (n) => n / 3],
  duration_: ['duration', (n) => `${n}s`],
  float_: ['float', (n) => n / 2],
  inet_: ['inet', (n) => `127.0.${(n >> 8) & 255}.${n & 255}`],
  int_: ['int', (n) => n],
  smallint_: ['smallint', (n) => n % 30_000],
  text_: ['text', (n) => `é${n}`],
  time_: ['time', (n) => BigInt(n)],
  timestamp_: ['timestamp', (n) => new Date(n)],
  timeuuid_: ['timeuuid', (n) => `${hex(n, 8)}-0000-1000-8000-000000000000`],
  tinyint_: ['tinyint', (n) => n % 100],
  uuid_: ['uuid', (n) => `${hex(n, 8)}-0000-4000-8000-000000000000`],
  varint_: ['varint', (n) => BigInt(n) ** 5n],
  tuple_: ['tuple<int, text>', (n) => [n, 't']],
  frozen_: ['frozen<map<int, list<int>>>', (n) => [[n, [n]]]],
  list_: ['list<int>', (n) => [n, 0]],
  set_: ['set<int>', (n) => [n, -1]],
  map_: ['map<int, int>', (n) => [[0, n]]],
  udt_: ['contact', (n) => ({ mail: `${n}` })],
};
const NAMES = Object.keys(COLUMNS);
const keyOf = (i) => ({ p: i % 5000, c: i });
const rowOf = (i, n = i) => ({
  ...keyOf(i),
  ...Object.fromEntries(NAMES.map((name) => [name, COLUMNS[name][1](n)])),
});

let clock = BigInt(Date.now()) * 1000n;
/** Runs one statement on a row of each of these clusters, with one timestamp. */
function change(dbs, i, text, values = []) {
  const options = {
    timestamp: (clock = [clock + 2n, BigInt(Date.now()) * 1000n].reduce((a, b) => (a > b ? a : b))),
    consistency: 'ALL',
  };
  return Promise.all(
    dbs.map((db) => db.execute(`${text} WHERE p = ? AND c = ?`, [...values, i % 5000, i], options)),
  );
}
const set = (dbs, i, name, n) => change(dbs, i, `UPDATE shop.things SET ${name} = ?`, [COLUMNS[name][1](n)]);

async function writeToBoth(dbs, signal) {
  let writes = 0;
  for (; !signal.aborted; writes++) {
    const [i, n] = [roll.below(ROWS), roll.below(1e6)];
    await roll.pick(
      () => set(dbs, i, roll.pick(...NAMES), n),
      () =>
        change(dbs, i, 'UPDATE shop.things SET list_ = list_ + ?, set_ = set_ + ?, map_[1] = ?', [
          [n],
          [n],
          n,
        ]),
      () => change(dbs, i, "UPDATE shop.things SET set_ = set_ - {-1}, udt_.phone = 'p'"),
      () => change(dbs, i, `DELETE ${roll.pick(...NAMES)} FROM shop.things`),
      () => change(dbs, i, 'DELETE FROM shop.things'),
    )();
  }
  return writes;
}

/** Each way to make a row differ, for a column, and the kind of difference that it gives. */
const damages = (from, to) => [
  ['different', (i, name) => set([from], i, name, i + 1)],
  ['different', (i, name) => change([from], i, `DELETE ${name} FROM shop.things`)],
  [
    'different',
    (i) => change([to], i, "UPDATE shop.things SET set_ = set_ + {-7}, map_[9] = 9, udt_.phone = 'x'"),
  ],
  [
    'different',
    (i) =>
      change([from], i, "UPDATE shop.things SET list_ = list_ + [7], set_ = set_ + {-7}, udt_.phone = 'x'"),
  ],
  ['extra', (i) => change([from], i, 'DELETE FROM shop.things')],
];

const cwd = mkdtempSync(path.join(tmpdir(), 'ringwire-migration-'));
const clusters = await Promise.all([
  startCassandra({ version: '4.1.10', racks: ['dc1/r1'], heapMegabytes: 1536 }),
  startCassandra({ racks: ['dc1/r1', 'dc1/r1'], heapMegabytes: 1536 }),
]);
const dbs = await Promise.all(
  clusters.map(({ url }) => connect(url, { requestTimeoutMs: 60_000, onWarning() {} })),
);
try {
  const [from, to] = dbs;
  for (const db of dbs) {
    await db.execute(
      "CREATE KEYSPACE shop WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}",
    );
    await db.execute('CREATE TYPE shop.contact (mail text, phone text)');
    await db.execute(
      `CREATE TABLE shop.things (p int, c int, ${NAMES.map((name) => `${name} ${COLUMNS[name][0]}`)}, PRIMARY KEY (p, c))`,
    );
    console.log(
      `Cassandra ${(await db.execute('SELECT release_version FROM system.local')).rows[0].release_version}, nodes: ${db.nodes.length}`,
    );
  }
  // The last rows are left to the damage.
  await from.table('shop.things').save(
    Array.from({ length: ROWS + DAMAGED }, (_, i) => rowOf(i)),
    { timestamp: clock - 1000n },
  );
  const tables = ['shop.things', 'shop.things', '--url', clusters[0].url, '--to', clusters[1].url];
  async function compare(...flags) {
    const { stdout, stderr } = await runCommand(['compare', ...tables, ...flags], { cwd });
    console.log(stderr.trim().split('\n').at(-1));
    assert.match(stderr, /Compared/);
    return stdout
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  }

  const stop = new AbortController();
  const writing = writeToBoth(dbs, stop.signal);
  const copy = ['copy', ...tables, '--preserve', 'ttl,timestamp', '--checkpoint', 'copy.json'];
  const first = startCommand([...copy, '--read-rows-per-second', '1500'], { cwd });
  const file = path.join(cwd, 'copy.json');
  while (!existsSync(file) || !readFileSync(file, 'utf8').includes('pagingState')) await sleep(100);
  await sleep(5000);
  first.child.kill('SIGKILL');
  assert.equal((await first.ended).code, 'SIGKILL');
  const second = await runCommand(copy, { cwd });
  console.log(second.stderr.trim());
  assert.equal(second.code, 0);
  const left = await compare();
  stop.abort();
  console.log(`${await writing} writes went to both meanwhile.`);
  assert.deepEqual(left, []);

  const ways = damages(from, to);
  const expected = [];
  for (let n = 0; n < DAMAGED; n++) {
    const [i, [kind, damage]] = [ROWS + n, ways[n % ways.length]];
    // Each column is changed in one row and deleted in another.
    await damage(i, NAMES[Math.floor(n / ways.length) % NAMES.length]);
    expected.push(`${kind} ${i}`);
  }
  for (const [at, [kind, db]] of [
    ['missing', from],
    ['extra', to],
  ].entries()) {
    const rows = NAMES.map((name, n) => ({ ...keyOf(2 * ROWS + at * 100 + n), [name]: COLUMNS[name][1](n) }));
    await db.table('shop.things').save(rows);
    expected.push(...rows.map(({ c }) => `${kind} ${c}`));
  }
  assert.deepEqual((await compare()).map(({ kind, key }) => `${kind} ${key.c}`).sort(), expected.sort());
  assert.deepEqual(
    (await compare('--repair', '--delete-extra')).filter(({ repaired }) => !repaired),
    [],
  );
  assert.deepEqual(await compare(), []);
} finally {
  await Promise.all([...dbs.map((db) => db.close()), ...clusters.map((cluster) => cluster.stop())]);
  rmSync(cwd, { recursive: true });
}
