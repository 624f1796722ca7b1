import { setTimeout as sleep } from 'node:timers/promises';
import { defaultMapper } from 'ringwire';
import { expect, it } from 'vitest';
import { errorOf, range, stableValue, simple, useKeyspace } from '../support/database.js';
import { isRead } from '../support/proxy.js';
import { replies } from '../support/wire.js';

const space = await useKeyspace();
const kv = await space.create('(k int PRIMARY KEY, v int)');
await kv.save(range(100, (i) => [i + 1, i + 1]));
const wide = await space.create('(a int, b text, c int, d int, v int, PRIMARY KEY ((a, b), c, d))');
await wide.save(range(600, (i) => [i % 2, 'x', Math.floor(i / 20), i, i % 3]));

it('gives the matches in the order of the keys, however the replies come, with bounded concurrency', async () => {
  const { proxy, table } = await space.proxied(kv);
  const inFlight = proxy.inFlight(isRead);
  proxy.when(isRead, async ({ entries }, forward) => {
    const [reply] = await Promise.all([forward(), sleep(entries[0].values[0][3] % 5)]);
    return reply;
  });
  const keys = range(300, (i) => ({ k: (i * 37) % 150, note: i }));
  const expected = keys.filter(({ k }) => k >= 1 && k <= 100).map((key) => [key, { k: key.k, v: key.k }]);
  expect(await table.join(keys, { concurrency: 10 }).toArray()).toEqual(expected);
  expect(inFlight.peak).toBe(10);
});

it('keeps unmatched, null and missing keys in a left join, also those that a filter empties', async () => {
  const keys = [1, { k: 2 }, [3], 999, null, { k: null }, {}];
  const joined = (type) => kv.join(keys, { type, select: ['v'], where: { v: { ne: 2 } } }).toArray();
  expect(await joined('left')).toEqual(keys.map((key, i) => [key, [{ v: 1 }, null, { v: 3 }][i] ?? null]));
  expect(await joined('inner')).toEqual([
    [1, { v: 1 }],
    [[3], { v: 3 }],
  ]);
});

it('joins directly after a rename and a filter, on the key too', async () => {
  const { proxy, table } = await space.proxied(kv);
  const pairs = await table
    .join([{ id: 5 }, { id: 6 }], { on: [{ column: 'k', from: 'id' }], where: { k: { in: [6, 7] } } })
    .toArray();
  expect(pairs).toEqual([[{ id: 6 }, { k: 6, v: 6 }]]);
  expect(proxy.reads.map(({ cql }) => cql.split('WHERE ')[1])).toEqual(['"k" = ?', '"k" = ?']);
});

it('pages through large partitions, and takes clustering columns, filters and a limit', async () => {
  const ds = async (keys, options) => (await wide.join(keys, options).toArray()).map(([, { d }]) => d);
  expect(
    await ds(
      [
        [1, 'x'],
        [0, 'x'],
      ],
      { pageSize: 7 },
    ),
  ).toEqual([...range(300, (i) => 2 * i + 1), ...range(300, (i) => 2 * i)]);
  expect(await ds([[2, 'x', 0]], { on: ['c', 'b', 'a'], where: { d: { gt: 50 }, v: { ne: 0 } } })).toEqual([
    52, 56, 58,
  ]);
  expect(
    await ds(
      range(2, () => ({ a: 0, b: 'x' })),
      { where: { v: 1 }, perPartitionLimit: 2 },
    ),
  ).toEqual([4, 10, 4, 10]);
});

it.each([[['a']], [['a', 'b', 'd']], [['a', 'b', 'v']], [['a', 'a']]])('refuses a join on %j', async (on) => {
  expect((await errorOf(wide.join([], { on }).toArray())).message).toMatch(
    /must be on its whole partition key \(a, b\)/,
  );
});

it('gives what a scan gives for timestamp, tuple and user-type keys, also when joins are nested', async () => {
  await space.db.execute('CREATE TYPE ref (id int, tags frozen<set<text>>)');
  const table = await space.create(
    '(at timestamp, pair tuple<int, text>, ref frozen<ref>, k int, PRIMARY KEY ((at, pair, ref)))',
  );
  await table.save(range(20, (i) => [new Date(i), [i, null], { id: i, tags: ['b', 'a'] }, i + 1]));
  const rows = await table.scan().toArray();
  expect(await table.join(table.scan({ concurrency: 1 })).toArray()).toEqual(
    expect.arrayContaining(rows.map((row) => [row, row])),
  );

  async function* inner() {
    for await (const [, row] of table.join(rows)) yield row;
  }
  expect(await kv.join(inner()).toArray()).toEqual(rows.map((row) => [row, { k: row.k, v: row.k }]));
});

it("finds keys under the table's property names, and bare keys that have a converter", async () => {
  class Id {
    n = 3;
  }
  const client = await space.client({
    converters: [{ type: Id, toCql: ({ n }) => n, fromCql: () => new Id() }],
  });
  const table = client.table(kv.name, { mapper: defaultMapper({ columns: { id: 'k' } }) });
  const joined = table.join([{ id: 1 }, { k: 2 }, new Id()].values());
  expect((await joined.toArray()).map(([, { id }]) => id)).toEqual([1, 2, 3]);
  expect((await errorOf(joined.toArray())).message).toMatch(/has been read already/);
  expect((await errorOf(table.join([[1, 2]]).toArray())).message).toMatch(/has 2 values, not 1/);
});

it('answers a slow source at once, and takes a bounded way ahead from an endless one', async () => {
  let taken = 0;
  let closed = false;
  let proceed;
  async function* keys() {
    try {
      yield 1;
      await new Promise((resolve) => (proceed = resolve));
      while (true) yield 1 + (taken++ % 100);
    } finally {
      closed = true;
    }
  }
  const pairs = kv.join(keys())[Symbol.asyncIterator]();
  expect((await pairs.next()).value).toEqual([1, { k: 1, v: 1 }]);
  proceed();
  await pairs.next();
  expect(await stableValue(() => taken)).toBeLessThanOrEqual(512);
  await pairs.return();
  await expect.poll(() => closed).toBe(true);
});

it('raises a bad key in its turn, and retries a look-up that times out', async () => {
  const { proxy, table } = await space.proxied(kv);
  proxy.when(isRead, replies.readTimeout, 1);
  const seen = [];
  const consume = async () => {
    for await (const [key] of table.join([1, 2, 'three', 4])) seen.push(key);
  };
  expect((await errorOf(consume())).message).toBe(`Row 2, column "k" (int): 'three' is not an integer.`);
  expect(seen).toEqual([1, 2]);
});

const ring = await useKeyspace('threeNodes', simple(1));

it('sends each key to its replica', async () => {
  const made = await ring.create('(k int PRIMARY KEY)');
  const { proxy, table } = await ring.proxied(made);
  await table.save(range(100, (k) => [k]));
  expect(await table.join(range(100)).toArray()).toHaveLength(100);
  const nodeByKey = (requests) =>
    new Map(
      requests.flatMap(({ entries, node }) => entries.map(({ values }) => [values[0].readInt32BE(), node])),
    );
  expect(nodeByKey(proxy.reads)).toEqual(nodeByKey(proxy.writes));
});
