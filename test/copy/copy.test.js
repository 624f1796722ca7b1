import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { EMPTY } from 'ringwire';
import { describe, expect, it } from 'vitest';
import { SCALARS } from '../support/arbitraries.js';
import { errorOf, outcomes, range, simple, useKeyspace } from '../support/database.js';
import { after, isRead, isWrite } from '../support/proxy.js';
import { replies } from '../support/wire.js';

const space = await useKeyspace();
const other = await useKeyspace('threeNodes', simple(1));
const { db, create, stored } = space;
const BOTH = { preserve: ['ttl', 'timestamp'] };

const pair = async (definition, targetOptions = '') => [
  await create(definition),
  await create(`${definition} ${targetOptions}`),
];
const near = (seconds) => expect.toSatisfy((ttl) => ttl > seconds - 60 && ttl <= seconds);

describe('copying', () => {
  it('carries every type to another cluster', async () => {
    const kinds = Object.keys(SCALARS);
    const definition = `(id int PRIMARY KEY, ${kinds.map((kind) => `a_${kind} ${kind}`)}, blank int, place frozen<place>)`;
    for (const each of [db, other.db]) await each.execute('CREATE TYPE place (name text, at list<float>)');
    const [from, to] = [await create(definition), await other.create(definition)];
    const rows = fc.sample(fc.tuple(...Object.values(SCALARS)), 300).map((cells, id) => ({
      id,
      blank: EMPTY,
      place: { at: [id] },
      ...Object.fromEntries(cells.map(({ value }, i) => [`a_${kinds[i]}`, value])),
    }));
    await from.save(rows);
    expect(outcomes(await from.copyTo(to))).toEqual({ written: 300 });
    expect(await other.stored(to)).toEqual(await stored(from));
  });

  it('makes no tombstone of a null', async () => {
    for (const options of [{}, BOTH]) {
      const [from, to] = await pair('(id int PRIMARY KEY, a text, b text, tags set<int>)');
      await to.save([{ id: 1, b: 'kept', tags: [1] }]);
      await from.save([{ id: 1, a: 'copied' }]);
      await from.copyTo(to, options);
      expect(await stored(to)).toEqual([{ id: 1, a: 'copied', b: 'kept', tags: [1] }]);
    }
  });

  it('filters, renames, re-keys and converts, and rejects the rows that do not fit', async () => {
    const [from, to] = [
      await create('(id int PRIMARY KEY, name text, n bigint)'),
      await create('(label text, id varint, n tinyint, PRIMARY KEY (label, id))'),
    ];
    await from.save([
      [1, 1, 'a'],
      [2, 300, 'b'],
      [3, 3, null],
      [4, 4, 'left out'],
    ]);
    expect((await errorOf(from.copyTo(to))).message).toMatch(/has no column "name"/);

    const failures = [];
    const columns = [{ column: 'label', from: 'name' }, 'id', 'n'];
    const report = await from.copyTo(to, {
      columns,
      where: { id: { lt: 4 } },
      onError: ({ column, values }) => failures.push({ column, values }),
    });
    expect(outcomes(report)).toEqual({ written: 1, rejected: 2 });
    expect(await stored(to)).toEqual([{ label: 'a', id: 1, n: 1 }]);
    expect(failures.sort((a, b) => a.values.id - b.values.id)).toEqual([
      { column: 'n', values: { name: 'b', id: 2, n: 300n } },
      { column: 'label', values: { name: null, id: 3, n: 3n } },
    ]);
  });

  it.each([
    ['bigint', 'double', 2n ** 53n + 1n, 5n],
    ['double', 'float', 0.1, 0.5],
    ['frozen<list<int>>', 'frozen<set<int>>', [1, 1], [1, 2]],
    ['text', 'int', '007', '7'],
  ])('rejects a %s that a %s would alter', async (old, type, altered, kept) => {
    const [from, to] = [await create(`(k ${old} PRIMARY KEY)`), await create(`(k ${type} PRIMARY KEY)`)];
    await from.save([[altered], [kept]]);
    const rejected = [];
    const report = await from.copyTo(to, { onError: ({ values }) => rejected.push(values.k) });
    expect(report.written).toBe(1);
    expect(rejected).toEqual([altered]);
  });

  it('adds counters only when told to, and a static one once', async () => {
    const [from, to] = await pair('(p int, c int, total counter STATIC, n counter, PRIMARY KEY (p, c))');
    await from.save([...range(30, (c) => ({ p: 1, c, total: 1, n: c })), { p: 2, total: 7 }]);
    expect((await errorOf(from.copyTo(to))).message).toMatch(/a second run would double them/);
    expect((await errorOf(from.copyTo(to, { counters: 'add', ...BOTH }))).message).toMatch(
      /no TTL or write time/,
    );
    await from.copyTo(to, { counters: 'add', read: { pageSize: 4 } });
    expect(await stored(to)).toEqual(await stored(from));
  });

  it('ends with an error and a report when the read fails, and refuses its own source as target', async () => {
    const [from, to] = await pair('(p int, c int, PRIMARY KEY (p, c))');
    await from.save(range(10, (c) => [0, c]));
    const { proxy, table } = await space.proxied(from);
    proxy.when((request) => isRead(request) && request.pagingState, replies.readTimeout);
    const { cause, report } = await errorOf(table.copyTo(to, { read: { pageSize: 4, retries: 1 } }));
    expect(cause.code).toBe('READ_TIMEOUT');
    expect(outcomes(report)).toEqual({ written: 4 });
    expect(await stored(to)).toHaveLength(4);
    expect((await errorOf(from.copyTo(db.table(from.name)))).message).toMatch(/onto itself/);
  });
});

describe('with preserve', () => {
  const TIMES = 'id, writetime(a) AS wa, ttl(a) AS ta, writetime(b) AS wb, ttl(b) AS tb, writetime(c) AS wc';

  async function timed() {
    const tables = await pair(
      '(id int PRIMARY KEY, a text, b text, c text, tags set<int>)',
      'WITH default_time_to_live = 77777',
    );
    await tables[0].save([{ id: 1, a: 'a', c: 'c' }], { timestamp: 100n, ttl: 5000 });
    await tables[0].save([{ id: 1, b: 'b' }], { timestamp: 200n });
    await tables[0].save([{ id: 1, tags: [1, 2] }], { timestamp: 300n, ttl: 9000 });
    return tables;
  }

  it("keeps each cell's times in a table with a set, with one UPDATE for each group, and no TTL stays none", async () => {
    const [from, to] = await timed();
    const { proxy, table } = await space.proxied(to);
    expect(outcomes(await from.copyTo(table, BOTH))).toEqual({ written: 1 });
    expect(await stored(to)).toEqual(await stored(from));
    expect(await stored(to, `${TIMES}, writetime(tags) AS ws, ttl(tags) AS ts`)).toEqual([
      {
        id: 1,
        wa: 100,
        ta: near(5000),
        wb: 200,
        tb: null,
        wc: 100,
        ws: [300, 300],
        ts: [near(9000), near(9000)],
      },
    ]);
    expect(proxy.writes.map(({ cql, entries }) => [cql.slice(0, 6), entries.length])).toEqual([
      ['UPDATE', 3],
    ]);
  });

  it('keeps only the time that is asked for', async () => {
    const now = expect.closeTo(Date.now() * 1000, -8.5);
    const [from, to] = await timed();
    await from.copyTo(to, { preserve: ['timestamp'] });
    expect(await stored(to, TIMES)).toEqual([
      { id: 1, wa: 100, ta: near(77777), wb: 200, tb: near(77777), wc: 100 },
    ]);
    await from.copyTo(to, { preserve: ['ttl'] });
    expect(await stored(to, TIMES)).toEqual([{ id: 1, wa: now, ta: near(5000), wb: now, tb: null, wc: now }]);
  });

  it('leaves no key-only row once the cells have expired, but keeps a row that had only its key', async () => {
    await db.execute('CREATE TYPE half (x int, y int)');
    const [from, to] = await pair(
      '(p int, c int, s int STATIC, v int, tags set<int>, u half, PRIMARY KEY (p, c))',
    );
    await from.save([
      { p: 2, c: 1 },
      { p: 3, s: 3 },
      { p: 4, c: 1, s: 4 },
    ]);
    await from.save([{ p: 1, c: 1, v: 1, tags: [1], u: { y: 1 } }], { ttl: 6 });
    await from.copyTo(to, BOTH);
    expect(await stored(to)).toHaveLength(4);
    await expect
      .poll(() => stored(to, 'p, c, s'), { timeout: 20_000 })
      .toEqual([
        { p: 2, c: 1, s: null },
        { p: 3, c: null, s: 3 },
        { p: 4, c: 1, s: 4 },
      ]);
  });

  it('lets a row expire whose only cells are not copied, and passes over static cells that are not', async () => {
    const [from, to] = await pair('(p int, c int, s int STATIC, v int, w int, PRIMARY KEY (p, c))');
    await from.save(
      [
        { p: 1, c: 1, w: 1 },
        { p: 2, s: 2 },
      ],
      { ttl: 5 },
    );
    expect(outcomes(await from.copyTo(to, { ...BOTH, columns: ['p', 'c', 'v'] }))).toEqual({ written: 1 });
    await expect.poll(() => stored(to), { timeout: 20_000 }).toEqual([]);
  });

  it('subtracts the time that a row has waited, and never lets an expired cell live for ever', async () => {
    const [from, to] = await pair('(p int, c int, v int, PRIMARY KEY (p, c))');
    const { proxy, table } = await space.proxied(to);
    await from.save(
      [
        { p: 0, c: 1, v: 1, ttl: 1000 },
        { p: 0, c: 2, v: 1, ttl: 4 },
      ],
      { ttl: { from: 'ttl' } },
    );
    proxy.when(isWrite, () => sleep(5000, replies.bootstrapping()), 1);
    await from.copyTo(table, BOTH);
    const [first, second] = proxy.writes.map(({ entries }) =>
      entries.map(({ values }) => values[0].readInt32BE()),
    );
    expect(first[0] - second[0]).toBeGreaterThanOrEqual(5);
    expect(second[1]).toBe(1);
  });

  it('writes a static list once, and does not repeat a list that may have landed', async () => {
    const [from, to] = await pair('(p int, c int, shared list<int> STATIC, PRIMARY KEY (p, c))');
    await from.save(range(20, (c) => ({ p: 1, c, shared: [1, 2] })));
    const { proxy, table } = await space.proxied(to);
    proxy.when(isWrite, after(replies.writeTimeout()), 1);
    const report = await from.copyTo(table, { ...BOTH, onError() {}, read: { pageSize: 3 } });
    expect(report.unknown).toBe(1);
    expect(report.written).toBe(19);
    expect(await stored(to)).toEqual(await stored(from));
  });
});
