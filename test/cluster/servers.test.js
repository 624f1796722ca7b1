// Servers unlike the shared ones: Cassandra 4.1, on IPv6 where loopback has it, and a node with RandomPartitioner.
import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { SCALARS, types } from '../support/arbitraries.js';
import { freePort, HOST } from '../support/cassandra/config.js';
import { startCassandra } from '../support/cassandra/index.js';
import { errorOf, outcomes, range, toArray, useKeyspace } from '../support/database.js';

async function useServer(options) {
  const cluster = await startCassandra({ own: true, heapMegabytes: 512, ...options });
  afterAll(() => cluster.stop());
  return { ...(await useKeyspace(cluster.url)), address: cluster.nodes[0].address };
}

const byKey = (a, b) => a.p - b.p || a.c - b.c;
const ROWS = range(3000, (i) => ({ p: Math.floor(i / 10), c: i % 10, v: `row ${i}` }));
const SHAPE = '(p int, c int, v text, PRIMARY KEY (p, c))';

const hasIpV6 = await freePort('::1').then(Boolean, () => false);

describe('Cassandra 4.1', async () => {
  const space = await useServer({
    version: '4.1.10',
    host: hasIpV6 ? '::1' : HOST,
    settings: { batch_size_warn_threshold: '2KiB', batch_size_fail_threshold: '2KiB' },
  });
  const { db } = space;
  await db.execute('CREATE TYPE point (x int, "Label" text)');

  const one = (cql, value, literal) => ({ cql, values: fc.constant({ value, literal }) });
  const columns = [
    ...Object.entries(SCALARS).map(([cql, values]) => ({ cql, values })),
    // Vectors came with Cassandra 5.
    ...fc.sample(
      types(2).filter(({ cql }) => !cql.includes('vector')),
      12,
    ),
    one('list<int>', [2, 1, 2], '[2, 1, 2]'),
    one('set<text>', new Set(['a', 'b']), "{'b', 'a'}"),
    one('map<text, frozen<point>>', new Map([['a', { x: 1, Label: null }]]), "{'a': {x: 1}}"),
    one('tuple<int, text>', [1, 'a'], "(1, 'a')"),
    one('point', { x: 1, Label: 'a' }, `{x: 1, "Label": 'a'}`),
  ];
  const names = columns.map((_, i) => `c${i}`);
  const every = await space.create(`(id int PRIMARY KEY, ${columns.map(({ cql }, i) => `c${i} ${cql}`)})`);

  it('is what runs here, and speaks v5', async () => {
    const { rows } = await db.execute('SELECT release_version FROM system.local');
    expect(rows[0].release_version).toMatch(/^4\.1\./);
    expect(db.protocolVersion).toBe(5);
  });

  it('is reached over IPv6, by URL and by contact point', async ({ skip }) => {
    if (!hasIpV6) skip('The loopback interface has no ::1.');
    expect(space.url).toMatch(/^cassandra:\/\/\[::1\]:\d+$/);
    const heard = [];
    const translateAddress = (address) => {
      heard.push(address);
      return address;
    };
    const client = await space.client({ contactPoints: [space.address], translateAddress });
    expect(new Set(heard)).toEqual(new Set([space.address]));
    expect(client.nodes).toMatchObject([{ address: space.address, connected: true }]);
    expect((await client.execute('SELECT rpc_address FROM system.local')).coordinator).toBe(space.address);
  });

  describe.each([
    [4, 'none'],
    [4, 'lz4'],
    [5, 'none'],
    [5, 'lz4'],
  ])('on v%i with compression %s', (protocolVersion, compression) => {
    const open = () => space.client({ protocolVersion, compression });

    it('writes each type as the server reads its literal, and reads each literal as the value', async () => {
      const client = await open();
      expect(client.protocolVersion).toBe(protocolVersion);
      const select = async (id, list) =>
        (await client.execute(`SELECT ${list} FROM ${every.name} WHERE id = ?`, [id], { as: 'array' })).rows;
      const rendered = names.map((name) => `toJson(${name})`);
      for (const row of fc.sample(fc.tuple(...columns.map(({ values }) => values)), 5)) {
        const [values, literals] = [row.map(({ value }) => value), row.map(({ literal }) => literal)];
        const insert = `INSERT INTO ${every.name} (id, ${names}) VALUES (1, ${literals})`;
        await client.execute(insert, [], { prepare: false });
        await client.table(every.name).save([[2, ...values]], { columns: ['id', ...names] });
        expect(await select(2, rendered)).toEqual(await select(1, rendered));
        expect(await select(1, names)).toEqual([values]);
      }
    });

    it('saves within the batch limit that it reads, and scans, counts and joins', async () => {
      const table = (await open()).table((await space.create(SHAPE)).name);
      expect(await table.save(ROWS)).toMatchObject({ written: ROWS.length, retries: 0, warnings: [] });
      expect((await space.stored(table)).sort(byKey)).toEqual(ROWS);
      expect((await table.scan({ pageSize: 70 }).toArray()).sort(byKey)).toEqual(ROWS);
      expect(await table.count()).toBe(3000);
      expect(await table.count({ where: { c: { lt: 3 } } })).toBe(900);
      expect(await toArray(table.join([7, -1], { type: 'left' }))).toEqual([
        ...ROWS.slice(70, 80).map((row) => [7, row]),
        [-1, null],
      ]);
    });

    it('carries a value of several frames, and refuses one above the limit of the server', async () => {
      const table = (await open()).table((await space.create('(id int PRIMARY KEY, b blob)')).name);
      const [fits, tooLarge] = [randomBytes(400_000), randomBytes(17 << 20)];
      const report = await table.save(
        [
          [1, tooLarge],
          [2, fits],
        ],
        { onError() {} },
      );
      expect(outcomes(report)).toEqual({ written: 1, rejected: 1 });
      expect((await table.scan().toArray()).map(({ id, b }) => [id, b.equals(fits)])).toEqual([[2, true]]);
    });
  });

  it('adds to counters, and keeps the first row with ifNotExists', async () => {
    const counters = await space.create('(id int PRIMARY KEY, n counter)');
    await counters.save(range(100, (i) => [i % 2, i]));
    expect(await space.stored(counters)).toEqual([
      { id: 0, n: 2450 },
      { id: 1, n: 2500 },
    ]);
    const table = await space.create('(id int PRIMARY KEY, v text)');
    const report = await table.save(
      [
        [1, 'first'],
        [1, 'second'],
      ],
      { ifNotExists: true },
    );
    expect(outcomes(report)).toEqual({ written: 1, notApplied: 1 });
    expect(await space.stored(table)).toEqual([{ id: 1, v: 'first' }]);
  });

  it('copies with times, giving a collection those of its row', async () => {
    const shape = '(id int PRIMARY KEY, v text, tags set<text>)';
    const [source, target] = [await space.create(shape), await space.create(shape)];
    const rows = range(200, (id) => ({ id, v: `v${id}`, tags: ['a', `b${id}`] }));
    await source.save(rows, { timestamp: 1234n, ttl: 5000 });
    expect(outcomes(await source.copyTo(target, { preserve: ['ttl', 'timestamp'] }))).toEqual({
      written: 200,
    });
    expect(await space.stored(target)).toEqual(rows);
    const [{ at, left }] = await space.stored(target, 'writetime(v) AS at, ttl(v) AS left');
    expect(at).toBe(1234);
    expect(left).toBeGreaterThan(4000);
    expect(left).toBeLessThanOrEqual(5000);
    // This server will not tell the write time of a set, but a deletion shows it.
    await db.execute(`DELETE tags FROM ${target.name} USING TIMESTAMP 1233 WHERE id = 0`);
    await db.execute(`DELETE tags FROM ${target.name} USING TIMESTAMP 1234 WHERE id = 1`);
    expect((await space.stored(target)).slice(0, 2).map(({ tags }) => tags)).toEqual([['a', 'b0'], null]);
  });

  it('reads keys, order, static columns, indexes and views from the schema', async () => {
    const table = await space.create(
      '(a int, b text, c int, s text STATIC, v text, PRIMARY KEY ((a, b), c)) WITH CLUSTERING ORDER BY (c DESC)',
    );
    await db.execute(`CREATE INDEX ON ${table.name} (v)`);
    const rows = [2, 1].map((c) => ({ a: 1, b: 'x', c, s: 'shared', v: `v${c}` }));
    await table.save(rows.map(Object.values));
    expect(await table.scan().toArray()).toEqual(rows);
    const indexed = table.scan({ where: { v: 'v1' } });
    expect(await indexed.explain()).toMatchObject({
      pushed: [{ filter: expect.stringMatching(/^v/) }],
      local: [],
    });
    await expect.poll(() => indexed.toArray(), { timeout: 30_000 }).toEqual([rows[1]]);

    const base = await space.create('(id int PRIMARY KEY, v text)');
    await db.execute(
      `CREATE MATERIALIZED VIEW by_v AS SELECT * FROM ${base.name} WHERE v IS NOT NULL AND id IS NOT NULL PRIMARY KEY (v, id)`,
    );
    await base.save([[1, 'a']]);
    await expect
      .poll(() => db.table('by_v').scan().toArray(), { timeout: 30_000 })
      .toEqual([{ v: 'a', id: 1 }]);
  });
});

describe('with RandomPartitioner', async () => {
  const space = await useServer({ partitioner: 'RandomPartitioner' });
  const table = await space.create(SHAPE);
  const report = await table.save(ROWS);

  it('saves and executes without token routing, and says so once', async () => {
    expect(outcomes(report)).toEqual({ written: ROWS.length });
    expect((await space.stored(table)).sort(byKey)).toEqual(ROWS);

    const warnings = [];
    const client = await space.client({ onWarning: (message) => warnings.push(message) });
    // A keyspace's change makes the client read the ring again.
    await client.execute(`ALTER KEYSPACE ${space.keyspace} WITH durable_writes = true`);
    const { rows } = await client.execute(`SELECT * FROM ${table.name} WHERE p = ? AND c = ?`, [4, 2]);
    expect(rows).toEqual([ROWS[42]]);
    expect(warnings).toEqual([expect.stringContaining('RandomPartitioner')]);
  });

  it('reads by key', async () => {
    expect(await table.scan({ where: { p: 4 } }).toArray()).toEqual(ROWS.slice(40, 50));
    expect(await toArray(table.join([4]))).toEqual(ROWS.slice(40, 50).map((row) => [4, row]));
  });

  it.each([
    ['a scan', () => table.scan().toArray()],
    ['a shard', () => table.scan({ shard: { index: 0, count: 2 } }).toArray()],
    [
      'a split',
      () => table.count({ split: { version: 1, ranges: [{ start: '0', end: '9' }], replicas: [] } }),
    ],
    ['a count', () => table.count()],
    ['splits', () => table.splits()],
    ['a copy', async () => table.copyTo(await space.create(SHAPE))],
  ])('refuses %s, which needs token ranges', async (_, read) => {
    expect((await errorOf(read())).message).toMatch(/needs the Murmur3Partitioner/);
  });
});
