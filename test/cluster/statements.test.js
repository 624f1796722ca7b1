import { describe, expect, it, vi } from 'vitest';
import { leadingKeyword, nextTimestamp } from '../../src/cluster/index.js';
import { errorOf, range, simple, toArray, useKeyspace } from '../support/database.js';
import { isRead } from '../support/proxy.js';
import { intRows, replies } from '../support/wire.js';

const space = await useKeyspace();
const { db } = space;
const numbers = await space.create('(p int, n int, PRIMARY KEY (p, n))');
await numbers.save(range(12_000, (n) => [0, n]));
const all = `SELECT n FROM ${numbers.name} WHERE p = 0`;

describe('execute', () => {
  it('returns all pages, or one and its pageState', async () => {
    expect((await db.execute(all)).rows.map(({ n }) => n)).toEqual(range(12_000));
    const first = await db.execute(all, [], { pageSize: 2 });
    const second = await db.execute(all, [], { pageSize: 2, pageState: first.pageState });
    expect([...first.rows, ...second.rows]).toEqual(range(4, (n) => ({ n })));
    expect(first.columns).toEqual([{ name: 'n', type: { kind: 'int' } }]);
  });

  it('binds by name', async () => {
    const cql = `SELECT n FROM ${numbers.name} WHERE p = :p AND n = :someN`;
    expect((await db.execute(cql, { p: 0, someN: '5' })).rows).toEqual([{ n: 5 }]);
    expect((await errorOf(db.execute(cql, { p: 0 }))).message).toMatch(
      /No value was given for the marker "somen"/,
    );
  });

  it('names the column of a bad value, and counts the markers', async () => {
    const cql = `${all} AND n = ?`;
    expect(await errorOf(db.execute(cql, [2 ** 31]))).toMatchObject({ code: 'INVALID_VALUE', column: 'n' });
    expect((await errorOf(db.execute(cql, [1, 2]))).message).toMatch(/1 markers, but 2 values/);
    expect((await errorOf(db.execute('SELEC 1'))).code).toBe('SYNTAX_ERROR');
  });

  it('lets the later of two calls win, even if they overlap', async () => {
    const table = await space.create('(id int PRIMARY KEY, v text)');
    const second = `UPDATE ${table.name} SET v = 'a' WHERE id = 1`;
    await db.execute(second);
    await Promise.all([db.execute(`INSERT INTO ${table.name} (id, v) VALUES (1, 'z')`), db.execute(second)]);
    expect(await space.stored(table)).toEqual([{ id: 1, v: 'a' }]);
  });

  it('passes on warnings, a timestamp and the result of a condition', async () => {
    const table = await space.create('(id int PRIMARY KEY, v int)');
    await db.execute(`INSERT INTO ${table.name} (id, v) VALUES (1, 1)`, [], { timestamp: 77n });
    expect(await space.stored(table, 'writetime(v) AS w')).toEqual([{ w: 77 }]);
    const conditional = `INSERT INTO ${table.name} (id, v) VALUES (?, 2) IF NOT EXISTS`;
    expect((await db.execute(conditional, [1])).rows).toEqual([{ '[applied]': false, id: 1, v: 1 }]);
    expect((await db.execute(conditional, [2])).rows).toEqual([{ '[applied]': true }]);
    expect((await db.execute(`SELECT count(*) FROM ${table.name}`)).warnings).toEqual([
      expect.stringMatching(/Aggregation/),
    ]);
  });

  it('takes its values as they are at the call', async () => {
    const table = await space.create('(id int PRIMARY KEY, v list<blob>)');
    const params = [0, [Buffer.alloc(1)]];
    const insert = (id) => {
      params[0] = params[1][0][0] = id;
      return db.execute(`INSERT INTO ${table.name} (id, v) VALUES (?, ?)`, params);
    };
    await Promise.all([1, 2].map(insert));
    expect(await space.stored(table)).toEqual([
      { id: 1, v: ['0x01'] },
      { id: 2, v: ['0x02'] },
    ]);
  });

  it('rejects when aborted', async () => {
    const controller = new AbortController();
    const running = db.execute(all, [], { signal: controller.signal });
    controller.abort('enough');
    expect(await errorOf(running)).toMatchObject({ code: 'ABORTED', cause: 'enough' });
  });
});

describe('paging', () => {
  it('fetches the pages of a stream on demand', async () => {
    const { proxy, db: client } = await space.proxied();
    for await (const { n } of client.stream(all, [], { pageSize: 10 })) if (n === 25) break;
    expect(proxy.reads).toHaveLength(3);
  });

  it('goes on through empty pages', async () => {
    const { proxy, db: client } = await space.proxied();
    const pages = {
      start: intRows('n', [1], 'a'),
      a: intRows('n', [], 'b'),
      b: intRows('n', [], 'c'),
      c: intRows('n', [2]),
    };
    proxy.when(isRead, ({ pagingState }) => pages[pagingState ?? 'start']);
    const expected = [{ n: 1 }, { n: 2 }];
    expect((await client.execute(all)).rows).toEqual(expected);
    expect(await toArray(client.stream(all))).toEqual(expected);
    expect(
      await client
        .table(numbers.name)
        .scan({ select: ['n'], where: { p: 0 } })
        .toArray(),
    ).toEqual(expected);
  });

  it.each([4, 5])(
    'puts no value under the wrong name when a column is added between pages, on v%i',
    async (protocolVersion) => {
      const table = await space.create('(p int, n int, z text, PRIMARY KEY (p, n))');
      await table.save(range(3, (n) => [0, n, `z${n}`]));
      const client = await space.client({ protocolVersion });
      const rows = [];
      for await (const row of client.stream(`SELECT * FROM ${table.name}`, [], { pageSize: 1 })) {
        if (rows.push(row) > 1) continue;
        await db.execute(`ALTER TABLE ${table.name} ADD a int`);
        await db.execute(`UPDATE ${table.name} SET a = 9 WHERE p = 0 AND n = 1`);
      }
      expect(rows).toEqual([
        { p: 0, n: 0, z: 'z0' },
        { p: 0, n: 1, a: 9, z: 'z1' },
        { p: 0, n: 2, a: null, z: 'z2' },
      ]);
    },
  );
});

describe('prepared statements', () => {
  it('are prepared once, whatever happens to other tables', async () => {
    const { proxy, db: client } = await space.proxied();
    await Promise.all(range(20, (n) => client.execute(`${all} AND n = ?`, [n])));
    await client.execute('CREATE TABLE unrelated (id int PRIMARY KEY)');
    await client.execute(`${all} AND n = ?`, [1]);
    expect(proxy.requests.filter(({ kind }) => kind === 'prepare')).toHaveLength(1);
  });

  it('are prepared again when a BATCH is answered with UNPREPARED, and applied once', async () => {
    const counters = await space.create('(id int PRIMARY KEY, n counter)');
    const { proxy, db: client, table } = await space.proxied(counters);
    const forget = () =>
      proxy.when(
        ({ kind }) => kind === 'batch',
        ({ entries }) => replies.unprepared(entries[0].id),
        1,
      );
    const add = { cql: `UPDATE ${counters.name} SET n = n + ? WHERE id = 1`, params: [1] };
    forget();
    await client.batch([add, add], { type: 'counter' });
    forget();
    await table.save([
      [1, 10],
      [1, 10],
    ]);
    const kinds = proxy.requests
      .map(({ kind }) => kind)
      .filter((kind) => kind === 'prepare' || kind === 'batch');
    expect(kinds.join()).toBe(range(4, () => 'prepare,batch').join());
    expect(await space.stored(counters)).toEqual([{ id: 1, n: 22 }]);
  });

  it('are sent as text to a node that will not keep them', async () => {
    const { proxy, db: client, table } = await space.proxied(await space.create('(id int PRIMARY KEY)'));
    proxy.when(
      ({ entries }) => entries[0]?.id.length === 16,
      ({ entries }) => replies.unprepared(entries[0].id),
    );
    await table.save([[1]]);
    await table.save([[2], [3]]);
    await client.batch([{ cql: `INSERT INTO ${table.name} (id) VALUES (?)`, params: [4] }]);
    expect(await table.scan({ where: { id: { in: [1, 2, 3, 4] } } }).toArray()).toHaveLength(4);
  });

  it('follow a table that is made again with other types', async () => {
    const client = await space.client();
    const insert = () => client.execute('INSERT INTO remade (id, v) VALUES (1, ?)', [7]);
    await db.execute('CREATE TABLE remade (id int PRIMARY KEY, v int)');
    await insert();
    const writer = await client.table('remade').writer();
    await db.execute('DROP TABLE remade');
    await db.execute('CREATE TABLE remade (id int PRIMARY KEY, v float)');
    await insert();
    // The same text, prepared by someone else, has the same id, so the server would take the old bytes.
    await db.table('remade').save([{ id: 2, v: 7 }]);
    writer.write({ id: 3, v: 7 });
    expect((await errorOf(writer.close())).cause.code).toBe('SCHEMA_CHANGED');
    expect(await space.stored({ name: 'remade' })).toEqual([
      { id: 1, v: 7 },
      { id: 2, v: 7 },
    ]);
  });
});

describe('the default keyspace', () => {
  const other = `${space.keyspace}_other`;

  it('cannot move a running stream to another table, nor disable the client by being dropped', async () => {
    await db.execute(`CREATE KEYSPACE ${other} WITH replication = ${simple(1)}`);
    await db.execute(`CREATE TABLE ${other}.${numbers.name} (p int, n int, PRIMARY KEY (p, n))`);
    const { proxy, db: client } = await space.proxied();
    const rows = client.stream(all, [], { pageSize: 1 });
    await rows.next();
    await client.execute(`USE ${other}`);
    expect((await errorOf(rows.next())).code).toBe('SCHEMA_CHANGED');

    await db.execute(`DROP KEYSPACE ${other}`);
    proxy.hangUp();
    expect(await client.table(`${space.keyspace}.${numbers.name}`).count({ where: { p: 0 } })).toBe(12_000);
  });
});

describe('batch', () => {
  it('is logged unless told otherwise', async () => {
    const table = await space.create('(id int PRIMARY KEY)');
    const { proxy, db: client } = await space.proxied();
    const cql = `INSERT INTO ${table.name} (id) VALUES (?)`;
    await client.batch([{ cql, params: [1] }, cql.replace('?', '2')]);
    await client.batch([{ cql, params: [3] }], { type: 'unlogged' });
    expect(proxy.writes.map(({ type }) => type)).toEqual(['logged', 'unlogged']);
    expect(await space.stored(table)).toEqual([{ id: 1 }, { id: 2 }, { id: 3 }]);
  });
});

describe('schema', () => {
  it('describes a table, and follows what another client does to it', async () => {
    const made = await space.create(
      '(z int, a int, c text, s int STATIC, m map<int, frozen<list<int>>>, PRIMARY KEY ((z, a), c)) WITH CLUSTERING ORDER BY (c DESC)',
    );
    const table = (await space.client()).table(made.name);
    const { columns } = await table.schema();
    expect(columns.map(({ name, kind, order }) => [name, kind, order].join(' ').trim())).toEqual([
      'z partition_key',
      'a partition_key',
      'c clustering desc',
      's static',
      'm regular',
    ]);
    expect(columns[4].type).toEqual({
      kind: 'map',
      key: { kind: 'int' },
      value: { kind: 'list', element: { kind: 'int' }, frozen: true },
    });
    await db.execute(`ALTER TABLE ${made.name} DROP m`);
    await vi.waitFor(async () => expect((await table.schema()).columns).toHaveLength(4), { timeout: 10_000 });
  });
});

it.each([
  ['  select 1', 'SELECT'],
  ['-- SELECT\n/* SELECT */ // x\r\ninsert', 'INSERT'],
  ['/* open', ''],
])('finds the first word of %j', (cql, keyword) => {
  expect(leadingKeyword(cql)).toBe(keyword);
});

it('has a clock that rises even when the wall clock is set back', () => {
  const before = nextTimestamp();
  expect(Math.abs(before / 1000 - Date.now())).toBeLessThan(1000);
  const wall = vi.spyOn(Date, 'now').mockReturnValue(0);
  const stamps = range(100_000, () => nextTimestamp());
  wall.mockRestore();
  expect(stamps.every((stamp, i) => stamp > (stamps[i - 1] ?? before))).toBe(true);
});
