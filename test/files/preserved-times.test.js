import { readFileSync } from 'node:fs';
import { load, unload } from 'ringwire/files';
import { expect, it } from 'vitest';
import { errorOf, range, useKeyspace } from '../support/database.js';
import { scratchFolder } from '../support/files.js';

const { db, create, selected } = await useKeyspace();
const COLUMNS = '(p int, c int, a text, "B" int, tags set<int>, s text STATIC, PRIMARY KEY (p, c))';
const DEFAULT_TTL = `${COLUMNS} WITH default_time_to_live = 500`;
const preserve = ['ttl', 'timestamp'];

/** TTLs are rounded up to thousands of seconds. */
async function cellsOf(table) {
  const selectors = ['a', '"B"', 's'].map(
    (name, i) => `${name}, writetime(${name}) AS w${i}, ttl(${name}) AS t${i}`,
  );
  const rows = await selected(table, `p, c, tags, ${selectors}`);
  const rounded = (row, key) => [key, /^t\d$/.test(key) && row[key] ? Math.ceil(row[key] / 1000) : row[key]];
  return rows.map((row) => Object.fromEntries(Object.keys(row).map((key) => rounded(row, key))));
}

it.each(['csv', 'jsonl', 'parquet'])("keeps each cell's times through %s", async (extension) => {
  const [source, target] = [await create(COLUMNS), await create(DEFAULT_TTL)];
  for (const statement of [
    `INSERT INTO % (p, c, a, "B") VALUES (1, 1, 'for ever', 1) USING TIMESTAMP 1704441600000`,
    'UPDATE % USING TTL 5000 AND TIMESTAMP 1704441600000002 SET "B" = 2, tags = {1, 2} WHERE p = 1 AND c = 1',
    "UPDATE % USING TTL 9000 AND TIMESTAMP 3 SET s = 'shared' WHERE p = 1",
    'INSERT INTO % (p, c) VALUES (1, 2)',
    "UPDATE % USING TIMESTAMP 4 SET s = 'alone' WHERE p = 2",
  ]) {
    await db.execute(statement.replace('%', source.name));
  }
  const file = scratchFolder()(`rows.${extension}`);
  await unload(source, file, { preserve });
  expect(await load(target, file, { preserve })).toMatchObject({ written: 3, rejected: 0 });
  expect(await cellsOf(target)).toEqual(await cellsOf(source));
});

it('keeps them in worker threads, and lets a row expire with its last cell', async () => {
  const table = await create('(id int PRIMARY KEY, v int)');
  const lines = range(30_000, (id) => `${id},${id % 1000 === 0 ? ',' : `${id},${id + 1}`}\n`);
  await load(table, scratchFolder()('in.csv', `id,v,writetime(v)\n${lines.join('')}`), {
    preserve: ['timestamp'],
    threads: 2,
  });
  const rows = await selected(table, 'id, v, writetime(v) AS at');
  expect(rows).toHaveLength(30_000);
  expect(rows.filter(({ id, v, at }) => (id % 1000 === 0 ? v !== null : at !== BigInt(id + 1)))).toEqual([]);
  await db.execute(`DELETE v FROM ${table.name} WHERE id = 1`);
  expect((await db.execute(`SELECT * FROM ${table.name} WHERE id = 1`)).rows).toEqual([]);
});

it("reads DSBulk's fields, in which a collection has no times", async () => {
  const table = await create(DEFAULT_TTL);
  const text = 'p,c,B,writetime(B),ttl(B),tags\n1,1,7,2024-01-05T08:00:00.123456Z,3000,[1]\n';
  const input = scratchFolder()('in.csv', text);
  expect((await errorOf(load(table, input))).message).toMatch(
    /"writetime\(B\)" holds a cell's time.*"preserve"/,
  );
  await load(table, input, { dialect: 'dsbulk', preserve });
  expect(await cellsOf(table)).toMatchObject([{ B: 7, w1: 1704441600123456n, t1: 3, tags: new Set([1]) }]);
});

it("warns that a row without a TTL takes the table's default", async () => {
  const input = scratchFolder()('in.csv', 'p,c,a,life\n1,1,x,\n');
  async function notesFor(definition) {
    const notes = [];
    await load(await create(definition), input, {
      ttl: { from: 'life' },
      onNote: (note) => notes.push(note),
    });
    return notes.join();
  }
  expect(await notesFor(DEFAULT_TTL)).toMatch(
    /"life" takes the table's default TTL of 500 seconds.*"preserve"/,
  );
  expect(await notesFor(COLUMNS)).not.toMatch(/TTL/);
});

it.each([
  [COLUMNS, 'p,c,a\n1,1,x\n', {}, /has no field such as ttl\(name\)/],
  [COLUMNS, 'p,c,a,ttl(a)\n', { ttl: 5 }, /cannot be combined with option "ttl"/],
  [
    '(p int, c int, l list<int> STATIC, PRIMARY KEY (p, c))',
    'p,c,l,ttl(l),writetime(l)\n',
    {},
    /static list/,
  ],
  ['(p int PRIMARY KEY, n counter)', 'p,n,ttl(n),writetime(n)\n', {}, /Counters have no TTL/],
])('is refused for %s and %j', async (definition, text, options, message) => {
  const loading = load(await create(definition), scratchFolder()('in.csv', text), { preserve, ...options });
  expect((await errorOf(loading)).message).toMatch(message);
});

it('writes for cqlsh with its escapes, its literals, and times as counts', async () => {
  await db.execute('CREATE TYPE pair (a text, b int)');
  const table = await create(
    '(id int PRIMARY KEY, a text, b map<date, frozen<set<text>>>, c timestamp, d frozen<pair>)',
  );
  const file = scratchFolder()('rows.csv');
  await table.save([
    { id: 1, a: 'C:\\new "x", y', b: { '2024-01-05': ["it's"] }, c: new Date(-1), d: { b: 2 } },
  ]);
  await unload(table, file, { dialect: 'cqlsh' });
  expect(readFileSync(file, 'utf8')).toBe(
    String.raw`1,"C:\\new \"x\", y",{'2024-01-05': {'it''s'}},-1,{b: 2}` + '\n',
  );
  await table.save([{ id: 1, a: '' }]);
  expect((await errorOf(unload(table, file, { dialect: 'cqlsh' }))).message).toMatch(
    /"a" has empty text.*"null"/,
  );
});
