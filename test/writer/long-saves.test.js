// After about a thousand rows a save compiles its encoder, and lets rows of partitions that do not recur share chunks.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { outcomes, range, useKeyspace } from '../support/database.js';
import { after, forge, isWrite } from '../support/proxy.js';
import { replies } from '../support/wire.js';

const space = await useKeyspace();
const byId = (a, b) => a.id - b.id;

it('keeps the later row of a key, and each list once, among rows that are alone and through timeouts', async () => {
  const created = await space.create('(id int PRIMARY KEY, v int, items list<int>)');
  const { proxy, table } = await space.proxied(created);
  let requests = 0;
  proxy.when((request) => isWrite(request) && ++requests % 7 === 0, after(replies.writeTimeout()));
  // One row in forty repeats a key, from just before or from long ago.
  const keyOf = (i) => (i % 40 > 0 || i === 0 ? i : i - [1, 3, 39][(i / 40) % 3]);
  const rows = range(4000, (i) => ({ id: keyOf(i), v: i, items: i % 3 === 0 ? [i] : null }));
  const report = await table.save(rows);
  expect(outcomes(report)).toEqual({ written: 4000 });
  expect([report.retries > 30, report.warnings]).toEqual([true, []]);
  const latest = new Map(rows.map((row) => [row.id, row]));
  expect((await space.stored(created)).sort(byId)).toEqual([...latest.values()].sort(byId));
});

it('finds the rows that the server refuses in shared chunks, and names them', async () => {
  const created = await space.create('(id int PRIMARY KEY, v text)');
  const { proxy, table } = await space.proxied(created);
  const isBad = (id) => id % 701 === 700;
  const holdsBad = ({ entries }) => entries.some(({ values }) => isBad(values[0].readInt32BE()));
  proxy.when((request) => isWrite(request) && holdsBad(request), forge(replies.invalid('Not this value.')));
  const rows = range(4000, (id) => ({ id, v: `row ${id}` }));
  const failures = [];
  const report = await table.save(rows, { onError: ({ index, values }) => failures.push({ index, values }) });
  expect(report.settledThrough).toBe(4000);
  expect(failures.sort((a, b) => a.index - b.index)).toEqual(
    rows.filter(({ id }) => isBad(id)).map((values) => ({ index: values.id, values })),
  );
  expect((await space.stored(created)).sort(byId)).toEqual(rows.filter(({ id }) => !isBad(id)));
});

it('cuts shared chunks smaller once the server has refused one as too large', async () => {
  const created = await space.create('(id int PRIMARY KEY, v text)');
  const { proxy, table } = await space.proxied(created);
  const isLarge = (request) => isWrite(request) && request.entries.length > 5;
  proxy.when(isLarge, forge(replies.invalid('Batch too large')));
  const rows = range(5000, (id) => ({ id, v: 'x'.repeat(300) }));
  expect(outcomes(await table.save(rows))).toEqual({ written: 5000 });
  expect(proxy.writes.filter(isLarge).length).toBeLessThan(20);
  expect(await space.stored(created)).toHaveLength(5000);
});

it('treats a row of any form after many usual ones as it does in a save of its own', async () => {
  const columns = '(id int PRIMARY KEY, n int, d double, at timestamp, t text, big bigint, s set<int>)';
  const usual = (id) => ({ id, n: 1, d: 0.5, at: new Date(id), t: 'a', big: 1n, s: [1] });
  const values = fc.oneof(
    fc.constantFrom(null, undefined, -0, NaN, 2 ** 31, 1.5, '7', 'é'.repeat(50), '\ud800', 7n, [2, 1], true),
    fc.integer(),
    fc.date({ min: new Date(-1e13), max: new Date(1e13) }),
  );
  class Order {}
  const forms = [
    (row) => row,
    (row) => Object.fromEntries(Object.entries(row).reverse()),
    ({ t, ...rest }) => ({ ...rest, T: t }),
    ({ t, ...rest }) => ({ ...rest, spare: t }),
    (row) => ({ ...row, spare: 1 }),
    (row) => Object.assign(new Order(), row),
    (row) => Object.assign(Object.create(null), row),
    (row) => new Map(Object.entries(row)),
    () => 5,
  ];
  const changes = fc.tuple(
    fc.constantFrom('n', 'd', 'at', 't', 'big', 's'),
    values,
    fc.constantFrom(...forms),
  );
  const odd = fc
    .sample(changes, { numRuns: 400, seed: 1 })
    .map(([name, value, form], id) => form({ ...usual(id), [name]: value }));

  const db = await space.client({ onWarning() {} });
  async function save(first) {
    const table = await space.create(columns);
    const failures = [];
    const onError = ({ index, error }) =>
      failures.push([index - first.length, error.message.replace(/\d+/, '')]);
    await db.table(table.name).save([...first, ...odd], { onError });
    return { failures, stored: (await space.stored(table)).filter(({ id }) => id >= 0).sort(byId) };
  }
  const alone = await save([]);
  expect([alone.failures.length > 50, alone.stored.length > 50]).toEqual([true, true]);
  expect(await save(range(1500, (i) => usual(-1 - i)))).toEqual(alone);
});

it('calls a getter once for each row, also where a late row has other fields', async () => {
  const table = await space.create('(id int PRIMARY KEY, v text)');
  let next = 0;
  const rowOf = (i) => ({
    get id() {
      return next++;
    },
    v: i === 1200 ? undefined : 'a',
  });
  await table.save(range(1300, rowOf));
  expect((await space.stored(table, 'id')).sort(byId)).toEqual(range(1300, (id) => ({ id })));
});
