import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { errorOf, range, simple, useKeyspace } from '../support/database.js';
import { isRead } from '../support/proxy.js';

const space = await useKeyspace();
const other = await useKeyspace('threeNodes', simple(2));
const { db, create, stored } = space;
const BOTH = { preserve: ['ttl', 'timestamp'] };
const read = { consistency: 'ALL' };

async function compared(source, target, options) {
  const found = [];
  const report = await source.compareTo(target, {
    read,
    ...options,
    onDifference: (each) => found.push(each),
  });
  const label = ({ kind, key, columns }) =>
    [kind, ...Object.values(key), ...(kind === 'different' ? columns.map(({ column }) => column) : [])].join(
      ' ',
    );
  return { report, found, labels: found.map(label).sort() };
}

describe.each([
  ['the same key on another ring', '((p, q), c)) WITH CLUSTERING ORDER BY (c DESC)'],
  ['another order', '((p, q), c))'],
])('tables with %s', async (_, key) => {
  const columns = 'p int, q text, c int, v text, m map<int, int>, l list<int>, u contact, s int STATIC';
  for (const each of [space, other]) {
    await each.db.execute('CREATE TYPE IF NOT EXISTS contact (mail text, phone text)');
  }
  const source = await create(`(${columns}, PRIMARY KEY ((p, q), c)) WITH CLUSTERING ORDER BY (c DESC)`);
  const target = await other.create(`(${columns}, PRIMARY KEY ${key}`);
  const rowOf = (i) => ({
    p: i % 40,
    q: 'q',
    c: i,
    v: `v${i}`,
    m: [[1, i]],
    l: [i, 0],
    u: { mail: 'm' },
    s: i % 40,
  });
  await source.save(range(400, rowOf), { timestamp: 1000n });
  await source.save([{ p: 77, q: 'q', s: 1 }], { timestamp: 1000n });

  const at = (i) => `p = ${i % 40} AND q = 'q' AND c = ${i}`;
  const run = (cql) => other.db.execute(cql.replace('#', target.name), [], { consistency: 'ALL' });
  const lost = [5, 6, 46, 399];

  it('are equal after a copy, also in their times', async () => {
    await source.copyTo(target, { ...BOTH, where: { p: { lt: 39 } }, write: read });
    const { report, labels } = await compared(source, target, {
      times: true,
      read: { ...read, pageSize: 7 },
    });
    expect(report).toMatchObject({ compared: 402, equal: 390, missing: 12, extra: 0, different: 0 });
    expect(labels).toEqual(
      [...range(10, (i) => `missing 39 q ${i * 40 + 39}`), 'missing 39 q', 'missing 77 q'].sort(),
    );
    expect((await compared(source, target, { repair: true, write: read })).report).toMatchObject({
      missing: 12,
      repaired: 12,
    });
    expect((await compared(source, target, { times: true })).report).toMatchObject({
      compared: 401,
      equal: 401,
    });
  });

  it('show exactly their damage, which a repair mends unless the target is newer', async () => {
    // The source moves on, and the target misses that or has writes of its own.
    await source.save(
      [
        { p: 1, q: 'q', c: 1, v: 'new', l: [7] },
        { p: 2, q: 'q', s: 99 },
      ],
      { timestamp: 2000n },
    );
    await source.save(
      lost.map((i) => ({ ...rowOf(i + 400), s: undefined })),
      { timestamp: 2000n },
    );
    await run(`UPDATE # USING TIMESTAMP 3000 SET v = 'newer' WHERE ${at(3)}`);
    await run(`UPDATE # USING TIMESTAMP 1500 SET m[2] = 2, u.phone = 'p' WHERE ${at(4)}`);
    await run(`INSERT INTO # (p, q, c, v) VALUES (0, 'q', -1, 'x') USING TIMESTAMP 1500`);
    await run(`INSERT INTO # (p, q, c, s) VALUES (88, 'q', 0, 8) USING TIMESTAMP 1500`);
    const extra = ['extra 0 q -1', 'extra 88 q', 'extra 88 q 0'];
    const damage = [
      'different 1 q 1 l v',
      'different 2 q s',
      'different 3 q 3 v',
      'different 4 q 4 m u',
      ...extra,
    ];
    const all = [...damage, ...lost.map((i) => `missing ${i % 40} q ${i + 400}`)].sort();

    const { labels, found } = await compared(source, target);
    expect(labels).toEqual(all);
    expect(found).toContainEqual({
      kind: 'different',
      key: { p: 3, q: 'q', c: 3 },
      columns: [{ column: 'v', source: 'v3', target: 'newer' }],
    });
    const halves = await Promise.all(
      [0, 1].map((index) => compared(source, target, { shard: { index, count: 2 } })),
    );
    expect(halves.flatMap((half) => half.labels).sort()).toEqual(all);
    expect((await compared(source, target, { where: { p: { in: [0, 3] }, q: 'q' } })).labels).toEqual([
      'different 3 q 3 v',
      extra[0],
    ]);

    expect((await compared(source, target, { repair: true, write: read })).report.repaired).toBe(6);
    expect((await compared(source, target)).labels).toEqual([
      'different 3 q 3 v',
      'different 4 q 4 m u',
      ...extra,
    ]);
    const last = await compared(source, target, { repair: true, deleteExtra: true, write: read });
    expect(last.found.filter(({ repaired }) => !repaired)).toMatchObject([{ key: { c: 3 } }]);
    expect((await compared(source, target)).labels).toEqual(['different 3 q 3 v']);
  });
});

it('finds what plain sets of random rows say', async () => {
  const definition =
    '(p blob, c text, d double, v int, PRIMARY KEY (p, c, d)) WITH CLUSTERING ORDER BY (c DESC, d ASC)';
  const row = fc.record({
    p: fc.uint8Array({ minLength: 1, maxLength: 1, max: 9 }),
    c: fc.constantFrom('', 'a', 'é', 'ab'),
    d: fc.constantFrom(-1, 0, 2.5, Infinity),
    v: fc.constantFrom(1, 2, null),
  });
  const [source, target] = [await create(definition), await create(definition)];
  const rows = fc.sample(row, 200);
  await Promise.all([source.save(rows.slice(0, 140)), target.save(rows.slice(60))]);
  const [ours, theirs] = await Promise.all(
    [source, target].map(
      async (table) => new Map((await space.selected(table)).map(({ p, c, d, v }) => [`${p} ${c} ${d}`, v])),
    ),
  );
  const expected = [...new Set([...ours.keys(), ...theirs.keys()])].flatMap((key) =>
    !theirs.has(key)
      ? `missing ${key}`
      : !ours.has(key)
        ? `extra ${key}`
        : ours.get(key) === theirs.get(key)
          ? []
          : `different ${key} v`,
  );
  const { labels, report } = await compared(source, target, { read: { pageSize: 3 } });
  expect(labels).toEqual(expected.sort());
  expect(report.compared).toBe(new Set([...ours.keys(), ...theirs.keys()]).size);
});

it('compares by look-ups across keys, names and types', async () => {
  const source = await create('(id int PRIMARY KEY, day text, n int)');
  const target = await create('(day text, id bigint, total double, PRIMARY KEY (day, id))');
  const columns = ['id', 'day', { column: 'total', from: 'n' }];
  await source.save(range(20, (id) => ({ id, day: `d${id % 3}`, n: id })));
  await source.copyTo(target, { columns });
  await source.save([
    { id: 1, day: 'moved' },
    { id: 2, n: 99 },
  ]);
  expect((await compared(source, target, { columns })).labels).toEqual([
    'different d2 2 total',
    'extra d1 1',
    'missing moved 1',
  ]);
  expect((await compared(source, target, { columns, repair: true, deleteExtra: true })).report.repaired).toBe(
    3,
  );
  expect(await stored(target, 'id, total')).toEqual(range(20, (id) => ({ id, total: id === 2 ? 99 : id })));
});

describe('with one row', async () => {
  const [source, target] = [
    await create('(k int PRIMARY KEY, v int)'),
    await create('(k int PRIMARY KEY, v int)'),
  ];
  await source.save([{ k: 1, v: 1 }], { timestamp: 10n, ttl: 9000 });

  it('does not report a write that was still under way', async () => {
    const { proxy, table } = await space.proxied(target);
    const isLookup = (request) => isRead(request) && !request.cql.includes('token(');
    proxy.when(isLookup, async (_, forward) => {
      await target.save([{ k: 1, v: 1 }], { timestamp: 10n, ttl: 100 });
      return forward();
    });
    expect((await compared(source, table)).report).toMatchObject({ compared: 1, equal: 1 });
  });

  it('compares expiries and write times only if asked', async () => {
    const { found } = await compared(source, target, { times: true });
    expect(found[0].columns).toEqual([
      {
        column: 'v',
        source: 1,
        target: 1,
        sourceWritetime: 10n,
        targetWritetime: 10n,
        sourceTtl: expect.closeTo(9000, -2),
        targetTtl: expect.closeTo(100, -2),
      },
    ]);
  });

  it('says that a read of one replica could hide rows', async () => {
    const { warnings } = await source.compareTo(await other.create('(k int PRIMARY KEY, v int)'));
    expect(warnings).toEqual([expect.stringContaining('asks 1 of 2 replicas')]);
  });

  it('ends with the error of a callback, a failed read or an abort', async () => {
    const problem = new Error('Enough.');
    const onDifference = () => Promise.reject(problem);
    expect(await errorOf(source.compareTo(target, { times: true, onDifference }))).toBe(problem);
    expect((await errorOf(source.compareTo(target, { read: { consistency: 'THREE' } }))).code).toBe(
      'UNAVAILABLE',
    );
    expect((await errorOf(source.compareTo(target, { signal: AbortSignal.abort() }))).code).toBe('ABORTED');
  });

  it.each([
    [{ deleteExtra: true }, /does nothing without option "repair"/],
    [{ columns: ['k'], where: { v: 1 } }, /only by columns that it compares/],
  ])('refuses %o', async (options, message) => {
    expect((await errorOf(source.compareTo(target, options))).message).toMatch(message);
  });
});

it('compares counters, and refuses to repair them', async () => {
  const [source, target] = [
    await create('(k int PRIMARY KEY, n counter)'),
    await create('(k int PRIMARY KEY, n counter)'),
  ];
  await db.execute(`UPDATE ${source.name} SET n = n + 2 WHERE k = 1`);
  await db.execute(`UPDATE ${target.name} SET n = n + 3 WHERE k = 1`);
  expect((await compared(source, target)).labels).toEqual(['different 1 n']);
  expect((await errorOf(source.compareTo(target, { repair: true }))).message).toMatch(
    /Counters have no write times/,
  );
});

it("deletes a list's newest element that the source has lost, and a row whose marker is later than its cells", async () => {
  const [source, target] = await Promise.all(range(2, () => create('(k int PRIMARY KEY, l list<int>)')));
  await source.save([{ k: 1, l: [1, 2] }], { timestamp: 10n });
  await target.save(
    [
      { k: 1, l: [1, 2, 3] },
      { k: 2, l: [4] },
    ],
    { timestamp: 20n },
  );
  await target.save([{ k: 2 }], { timestamp: 30n });
  expect((await compared(source, target, { repair: true, deleteExtra: true })).report.repaired).toBe(2);
  expect(await stored(target)).toEqual(await stored(source));
});
