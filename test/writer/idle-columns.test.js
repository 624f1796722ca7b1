import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { range, useKeyspace } from '../support/database.js';
import { forge } from '../support/proxy.js';
import { replies } from '../support/wire.js';

const space = await useKeyspace();
const SPARSE = 1200;

/** `rare` is set only in the very last row. Pauses leave time for the narrower statement to be prepared. */
async function* rowsOf(usual, rare) {
  for (let c = 0; c < SPARSE; c++) {
    yield { p: c % 3, c, ...usual };
    if (c > 1000 && c % 50 === 0) await sleep(100);
  }
  yield { p: 0, c: SPARSE, ...usual, ...rare };
}

const widthsOf = (proxy) =>
  new Set(proxy.writes.flatMap(({ entries }) => entries.map(({ values }) => values.length)));

it.each([
  ['cells', 'a int, b int, z int', { a: 1 }, { b: 2 }],
  ['nulls that are ignored', 'a int, b int, z int', { a: 1, z: null }, { b: 2 }, { ignoreNulls: true }],
  ['keys and a static cell', 's int STATIC, b int, z int', { s: 1 }, { z: 2 }],
  ['a whole list', 'a list<int>, b int, z int', { a: [1] }, { b: 2 }],
  ['counters', 'a counter, b counter, z counter', { a: 1n }, { b: 2n }],
  [
    'appends',
    'a list<int>, b int',
    { a: [1] },
    { b: 2 },
    { columns: ['p', 'c', { column: 'a', op: 'append' }, 'b'] },
  ],
])(
  'leaves idle columns out, and still saves a row that has one: %s',
  async (_, columns, usual, rare, options) => {
    const created = await space.create(`(p int, c int, ${columns}, PRIMARY KEY (p, c))`);
    const { proxy, table } = await space.proxied(created);
    expect((await table.save(rowsOf(usual, rare), options)).written).toBe(SPARSE + 1);
    expect(widthsOf(proxy).size).toBe(2);

    const blank = Object.fromEntries(columns.split(', ').map((column) => [column.split(' ')[0], null]));
    expect((await created.scan().toArray()).sort((x, y) => x.c - y.c)).toEqual([
      ...range(SPARSE, (c) => ({ p: c % 3, c, ...blank, ...usual })),
      { p: 0, c: SPARSE, ...blank, ...usual, ...rare },
    ]);
  },
);

it('deletes a cell of an idle column with a late null', async () => {
  const table = await space.create('(p int, c int, a int, b int, PRIMARY KEY (p, c))');
  await table.save([{ p: 0, c: SPARSE, b: 7 }]);
  await table.save(rowsOf({ a: 1 }, { b: null }));
  expect(await table.scan({ where: { p: 0, c: SPARSE } }).toArray()).toEqual([
    { p: 0, c: SPARSE, a: 1, b: null },
  ]);
});

it('keeps to the full statement if the narrower one cannot be prepared', async () => {
  const { proxy, table } = await space.proxied(
    await space.create('(p int, c int, a int, b int, PRIMARY KEY (p, c))'),
  );
  proxy.when(
    { where: ({ kind, cql }) => kind === 'prepare' && /^INSERT/.test(cql) && !cql.includes('"b"') },
    forge(replies.invalid('No.')),
  );
  expect((await table.save(rowsOf({ a: 1 }, { b: 2 }))).written).toBe(SPARSE + 1);
  expect(widthsOf(proxy).size).toBe(1);
});
