import { load, unload } from 'ringwire/files';
import { describe, expect, it } from 'vitest';
import { errorOf, outcomes, useKeyspace } from '../support/database.js';
import { scratchFolder } from '../support/files.js';
import { useSql } from '../support/sql.js';

const space = await useKeyspace();
const { db, stored } = space;
const { sql, rows: query, nameOf } = await useSql(space);

const compact = (definition) => space.create(`${definition} WITH COMPACT STORAGE`);

// In each, the last row alone has k = 2. Columns are in the order of `SELECT *`.
describe.each([
  [
    'no clustering key',
    '(k int PRIMARY KEY, a text, b text)',
    [
      { k: 1, a: 'x', b: null },
      { k: 2, a: 'y', b: 'z' },
    ],
  ],
  [
    'columns that are named like the hidden ones',
    '(k int PRIMARY KEY, column1 text, value text)',
    [
      { k: 1, column1: 'x', value: 'w' },
      { k: 2, column1: null, value: 'z' },
    ],
  ],
  [
    'one clustering column',
    '(k int, c int, v text, PRIMARY KEY (k, c))',
    [
      { k: 1, c: 1, v: 'x' },
      { k: 2, c: 1, v: 'y' },
    ],
  ],
  [
    'rows that lack their last clustering values',
    '(k int, c int, d int, e int, v text, PRIMARY KEY (k, c, d, e))',
    [
      { k: 1, c: 1, d: 1, e: 1, v: 'whole' },
      { k: 1, c: 1, d: 1, e: null, v: 'shorter' },
      { k: 2, c: 1, d: null, e: null, v: 'shortest' },
    ],
  ],
  [
    'nothing but a key',
    '(k int, c int, d int, PRIMARY KEY (k, c, d))',
    [
      { k: 1, c: 1, d: 1 },
      { k: 2, c: 1, d: null },
    ],
  ],
])('a compact table with %s', async (_, definition, rows) => {
  const [table, target] = [await compact(definition), await compact(definition)];
  const columns = Object.keys(rows[0]);
  for (const row of rows) {
    const given = columns.filter((name) => row[name] !== null);
    const cql = `INSERT INTO ${table.name} (${given}) VALUES (${given.map(() => '?')})`;
    await db.execute(
      cql,
      given.map((name) => row[name]),
    );
  }

  /** Checks the target, and leaves it empty. */
  async function expectCopied(report) {
    expect(outcomes(report)).toEqual({ written: rows.length });
    expect(await stored(target)).toEqual(rows);
    await target.delete([1, 2], { scope: 'partition' });
    expect(await stored(target)).toEqual([]);
  }

  it('is read as CQL shows it', async () => {
    expect((await table.schema()).columns.map(({ name }) => name)).toEqual(columns);
    expect(new Set(await table.scan().toArray())).toEqual(new Set(rows));
    expect([await table.count(), await table.count({ where: { k: 2 } })]).toEqual([rows.length, 1]);
    expect(await table.join([3, 2]).toArray()).toEqual([[2, rows.at(-1)]]);
    expect(await query(`SELECT * FROM ${nameOf(table)} WHERE k + 1 = 3`)).toEqual([
      Object.values(rows.at(-1)),
    ]);
  });

  it('is copied, saved and inserted into', async () => {
    await expectCopied(await table.copyTo(target, { preserve: ['ttl', 'timestamp'] }));
    await expectCopied(await table.copyTo(target));
    await expectCopied(await target.save(rows));
    await expectCopied(await target.save(rows.map(Object.values)));
    await expectCopied(
      (await sql.query(`INSERT INTO ${nameOf(target)} SELECT * FROM ${nameOf(table)}`)).report,
    );
  });

  it.each(['csv', 'jsonl', 'parquet'])('is unloaded to %s and loaded', async (format) => {
    const file = scratchFolder()(`rows.${format}`);
    await unload(table, file);
    await expectCopied(await load(target, file));
  });
});

it.each([
  ['(k int PRIMARY KEY, n counter)', { k: 1 }],
  ['(k int, c int, n counter, PRIMARY KEY (k, c))', { k: 1, c: 1 }],
])('adds to, copies and deletes the counters of %s', async (definition, key) => {
  const [table, target] = [await compact(definition), await compact(definition)];
  await table.save([
    { ...key, n: 2 },
    { ...key, n: 3 },
  ]);
  await table.copyTo(target, { counters: 'add' });
  await table.delete([key]);
  expect([await stored(table), await stored(target)]).toEqual([[], [{ ...key, n: 5 }]]);
});

it('rejects a row of only a key, which the server would acknowledge and not store', async () => {
  const [table, plain] = [
    await compact('(k int PRIMARY KEY, v int)'),
    await space.create('(k int PRIMARY KEY, v int)'),
  ];
  const rows = [{ k: 1 }, { k: 2, v: null }, { k: 3, v: 3 }];
  await plain.save(rows);
  const messages = [];
  const onError = ({ error }) => messages.push(error.message);
  for (const report of [
    await plain.copyTo(table, { onError, preserve: ['timestamp'] }),
    await plain.copyTo(table, { onError }),
    await table.save(rows, { onError, ignoreNulls: true }),
  ]) {
    expect(outcomes(report)).toEqual({ written: 1, rejected: 2 });
  }
  expect(messages).toEqual(Array(6).fill(expect.stringMatching(/has only its key/)));
  expect((await errorOf(table.save(rows, { columns: ['k'] }))).message).toMatch(/cannot be only a key/);
});

it('takes only a null at the end of the key for a short row, and keeps such a row out of ranges', async () => {
  const table = await compact('(k int, c int, d int, v int, PRIMARY KEY (k, c, d))');
  for (const row of [
    { k: 1, c: 1, v: 1 },
    { k: 1, c: null, d: 1, v: 1 },
    { k: 1, c: null, d: null, v: 1 },
  ]) {
    expect((await errorOf(table.save([row]))).message).toMatch(/it is in the primary key/);
  }
  await table.save([
    [1, 1, null, 10],
    [1, 1, 1, 20],
  ]);
  const where = { k: 1, c: 1, d: { lt: 5 } };
  expect(await table.scan({ where, select: ['v'] }).toArray()).toEqual([{ v: 20 }]);
  expect(await table.count({ where })).toBe(1);
  // The server cannot delete such a row without those that start like it.
  expect((await errorOf(table.delete([[1, 1, null]]))).message).toMatch(/"keyColumns"/);
});

it('finds a row by its key and an indexed column together', async () => {
  const table = await compact('(k int PRIMARY KEY, v int)');
  await db.execute(`CREATE INDEX ON ${table.name} (v)`);
  await table.save([
    [1, 5],
    [2, 6],
  ]);
  expect(await table.scan({ where: { k: 1, v: 5 } }).toArray()).toEqual([{ k: 1, v: 5 }]);
  expect(await table.join([1, 2], { where: { v: 5 } }).toArray()).toEqual([[1, { k: 1, v: 5 }]]);
});
