import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { range, useKeyspace } from '../support/database.js';
import { isRead } from '../support/proxy.js';
import { useSql } from '../support/sql.js';

const space = await useKeyspace();
const { rows, plan, nameOf, proxied } = await useSql(space);

const kvTable = await space.create('(k int PRIMARY KEY, v int, note text)');
await kvTable.save(range(100, (i) => ({ k: i + 1, v: i + 1 })));
const kv = nameOf(kvTable);

const UUID = 'a0000000-0000-4000-8000-00000000000f';
const [DAY, SECOND] = [86_400_000, 1000];
// For each column: what is stored, and constants of its own type and of others, near and far from that.
const COLUMNS = {
  p: ['int', [0, 1, 2], ['0', '1', '2L', '1.0', '1.5', "'1'", '5000000000', '1.0D']],
  q: ['text', ['a', 'B', 'é', '😀'], ["'a'", "'B'", "'b'", "''", "'é'", "'\\uFFFD'"]],
  c: [
    'timestamp',
    [0, SECOND, DAY],
    [
      "TIMESTAMP '1970-01-01 00:00:01'",
      "TIMESTAMP '1970-01-01 00:00:00.0005'",
      "DATE '1970-01-02'",
      "'1970-01-01'",
    ],
  ],
  d: ['double', [-1.5, -0, 0, 2, NaN], ['0', '-0.0D', '2', '-1.5', "double('NaN')"]],
  s: ['bigint STATIC', [1, 2, null], ['1', '2', '1.5', '1.0D']],
  u: [
    'uuid',
    [UUID, '00000000-0000-1000-8000-000000000001', null],
    [`'${UUID}'`, `'${UUID.toUpperCase()}'`, "'5'", "'x'"],
  ],
  day: [
    'date',
    ['1970-01-01', '1970-01-03', null],
    ["DATE '1970-01-03'", "'1970-01-02'", "TIMESTAMP '1970-01-01 12:00:00'", "TIMESTAMP '1970-01-03'"],
  ],
  f: ['float', [0.1, 0.5, -0, null], ['0.1', '0.1F', '0.5', '0']],
  m: ['decimal', ['1.0', '1.00', '2.5', null], ['1', '1.0', '2.50']],
  ip: ['inet', ['127.0.0.1', '::1', null], ["'127.0.0.1'", "'::1'", "'0:0:0:0:0:0:0:1'"]],
};
const names = Object.keys(COLUMNS);
const mixedTable = await space.create(
  `(${names.map((name) => `${name} ${COLUMNS[name][0]}`)}, PRIMARY KEY ((p, q), c, d))`,
);
const cellsByColumn = names.map((name) => {
  const [, values] = COLUMNS[name];
  return [name, fc.constantFrom(...values)];
});
await mixedTable.save(fc.sample(fc.record(Object.fromEntries(cellsByColumn)), 120));
await mixedTable.save([{ p: 7, q: 'a', s: 1 }]);
const mixed = nameOf(mixedTable);

describe('at the wire', () => {
  async function readsOf(text, options) {
    const { proxy, sql } = await proxied();
    let fetched = 0;
    proxy.when(isRead, async (_, forward) => {
      const reply = await forward();
      fetched += reply.body.length;
      return reply;
    });
    const result = await sql.query(text, [], { as: 'array', ...options });
    return { result: result.rows, reads: proxy.reads, fetched };
  }

  it('a look-up by key reads one partition, and only the columns that it needs', async () => {
    const { result, reads } = await readsOf(`SELECT v FROM ${kv} WHERE k = 5`);
    expect(result).toEqual([[5]]);
    expect(reads.map(({ cql }) => cql)).toEqual([
      expect.stringMatching(/^SELECT "v" FROM .* WHERE "k" = \?$/),
    ]);
  });

  it('a count fetches no rows', async () => {
    const { result, reads } = await readsOf(`SELECT count(*) FROM ${kv}`);
    expect(result).toEqual([[100n]]);
    expect(new Set(reads.map(({ cql }) => cql.split(' FROM')[0]))).toEqual(new Set(['SELECT count(*)']));
  });

  it('a limit reaches the server only when no filter remains', async () => {
    expect((await readsOf(`SELECT k FROM ${kv} LIMIT 3`)).reads[0].cql).toMatch(/LIMIT 3$/);
    const { result, reads } = await readsOf(`SELECT k FROM ${kv} WHERE NOT (v < 98) LIMIT 3`);
    expect(result).toHaveLength(3);
    expect(reads.some(({ cql }) => cql.includes('LIMIT'))).toBe(false);
  });

  it('a direct join reads each key once, and no range', async () => {
    const text = `SELECT count(v) FROM (VALUES (1), (1), (2), (NULL), (500), (5000000000)) AS keys(id) JOIN ${kv} ON k = id`;
    const { result, reads } = await readsOf(text);
    expect(result).toEqual([[3n]]);
    expect(reads).toHaveLength(3);
    expect(reads.some(({ cql }) => cql.includes('token('))).toBe(false);
  });

  it('a table of unknown size is scanned after all when the keys are many', async () => {
    const { result, reads } = await readsOf(`SELECT count(v) FROM range(100000) JOIN ${kv} ON k = id`);
    expect(result).toEqual([[100n]]);
    expect(reads.every(({ cql }) => cql.includes('token('))).toBe(true);
  });
});

describe('EXPLAIN', () => {
  it('shows filters, columns and a count, through common tables and joins', async () => {
    expect(await plan(`SELECT v FROM ${kv} WHERE k = 1`)).toMatch(
      /Cassandra Filters: \[k = 1\] - Requested Columns: \[v\]\nRows stream/,
    );
    expect(await plan(`SELECT Count(*) FROM ${kv} WHERE k = 1`)).toMatch(
      /\[k = 1\] - Requested Columns: \[RowCountRef\] - Pushed Count/,
    );
    expect(await plan(`SELECT k FROM ${kv} WHERE v > 5`)).toMatch(
      /Cassandra Filters: \[\] - Client Filters: \[v > 5\]/,
    );
    const both = `WITH t AS (SELECT k AS id, note FROM ${kv}) SELECT a.note FROM t a JOIN t b ON a.id = b.id WHERE a.id IN (1, 2)`;
    expect((await plan(both)).match(/Cassandra Filters: \[k IN \[ 1, 2 \]\]/g)).toHaveLength(2);
  });

  const keys = '(SELECT CAST(id AS INT) AS key FROM range(1, 1000)) r';
  it.each([
    ['the whole key', `${keys} JOIN ${kv} ON k = key`, {}, true],
    [
      'renames and a filter',
      `${keys} JOIN (SELECT k AS a, v AS b FROM ${kv} WHERE v > 3) ON a = key`,
      {},
      true,
    ],
    ['the condition in WHERE', `${keys}, ${kv} WHERE k = key`, {}, true],
    ['the table on the left', `${kv} RIGHT JOIN ${keys} ON k = key`, {}, true],
    ['the table preserved', `${kv} LEFT JOIN ${keys} ON k = key`, {}, false],
    ['a part of the key', `${keys} JOIN ${mixed} ON p = key`, {}, false],
    [
      'a part of the key, and a filter for the rest',
      `${keys} JOIN ${mixed} ON p = key WHERE q = 'a'`,
      {},
      true,
    ],
    ['an aggregate', `${keys} JOIN (SELECT count(v) AS n FROM ${kv} GROUP BY k) ON n = key`, {}, false],
    ['a ratio of -1', `${keys} JOIN ${kv} ON k = key`, { directJoinSizeRatio: -1 }, false],
    [
      'that, and always on',
      `${keys} JOIN ${kv} ON k = key`,
      { directJoinSizeRatio: -1, directJoinSetting: 'on' },
      true,
    ],
    ['always off', `${keys} JOIN ${kv} ON k = key`, { directJoinSetting: 'off' }, false],
  ])('judges a join on %s', async (_, from, options, isDirect) => {
    const text = `SELECT * FROM ${from}`;
    expect((await plan(text, options)).includes('Cassandra Direct Join')).toBe(isDirect);
    expect(sorted(await rows(text, [], options))).toEqual(sorted(await rows(text, [], OFF)));
  });
});

const OFF = { pushdown: false, directJoinSetting: 'off' };
const sorted = (all) =>
  all
    .map((row) => JSON.stringify(row, (_, value) => (typeof value === 'bigint' ? String(value) : value)))
    .sort();

it('joins directly on timestamps, and with user types and tuples among the columns', async () => {
  await space.db.execute('CREATE TYPE point (x int, y int)');
  const table = await space.create('(at timestamp PRIMARY KEY, place point, pair tuple<int, text>)');
  await table.save(range(5, (i) => [new Date(i * DAY), [i, 'a'], { x: i, y: null }]));
  const text = `SELECT t.*, v FROM (VALUES DATE '1970-01-02', DATE '1970-01-09') AS d(day)
    JOIN ${nameOf(table)} t ON t.at = day JOIN ${kv} ON k = t.place.x`;
  expect((await plan(text)).match(/Direct Join/g)).toHaveLength(2);
  for (const options of [{}, OFF]) {
    expect(await rows(text, [], options)).toEqual([[new Date(DAY), [1, 'a'], { x: 1, y: null }, 1]]);
  }
});

it('gives random queries the same rows with push-down and direct join on and off', async () => {
  const testOn = (alias) =>
    fc.constantFrom(...names, 'p', 'p', 'q', 'q', 'c').chain((name) => {
      const [column, constant] = [`${alias}.${name}`, fc.constantFrom(...COLUMNS[name][2], 'NULL')];
      const op = fc.constantFrom('=', '=', '=', '<', '<=', '>', '>=', '<>', '<=>');
      return fc.oneof(
        {
          weight: 5,
          arbitrary: fc
            .tuple(op, constant, fc.boolean())
            .map(([o, value, flip]) => (flip ? `${value} ${o} ${column}` : `${column} ${o} ${value}`)),
        },
        fc.tuple(constant, constant).map((values) => `${column} IN (${values})`),
        fc.tuple(constant, constant).map(([a, b]) => `(${column} = ${a} OR ${column} = ${b})`),
        fc.constantFrom(`${column} IS NULL`, `${column} IS NOT NULL`),
      );
    });
  const testsOn = (...aliases) =>
    fc
      .array(fc.oneof(...aliases.map(testOn)), { maxLength: 2 })
      .map((tests) => ['true', ...tests].join(' AND '));
  const table = fc.oneof(
    { weight: 3, arbitrary: fc.constant(mixed) },
    testsOn('t').map((tests) => `(SELECT * FROM ${mixed} t WHERE ${tests})`),
    testsOn('t').map((tests) => `(SELECT * FROM ${mixed} UNION ALL SELECT * FROM ${mixed} t WHERE ${tests})`),
    fc.constantFrom(
      `(SELECT DISTINCT * FROM ${mixed})`,
      `(SELECT * FROM ${mixed} ORDER BY p, q, c, d, u, day, f, m, ip LIMIT 200)`,
      `(SELECT ${names.filter((name) => name !== 's')}, count(*) OVER (PARTITION BY p) AS s FROM ${mixed})`,
    ),
  );
  const join = fc.constantFrom(
    'JOIN',
    'LEFT JOIN',
    'RIGHT JOIN',
    'FULL JOIN',
    'LEFT SEMI JOIN',
    'LEFT ANTI JOIN',
  );
  const on = fc.constantFrom(
    'a.p = b.p AND a.q = b.q',
    'a.s = b.p AND b.q = a.q',
    'a.p = b.p AND a.c = b.c',
    'a.d = b.p AND a.q = b.q',
  );
  const query = fc.oneof(
    fc
      .tuple(table, testsOn('a'), fc.constantFrom('*', 'count(*)', 'p, s', 'u'))
      .map(([from, where, list]) => `SELECT ${list} FROM ${from} a WHERE ${where}`),
    fc
      .tuple(table, join, table, on, testsOn('a', 'b'), testsOn('a'), testsOn('b'))
      .map(([a, how, b, keys, also, left, right]) => {
        const hasRight = !/SEMI|ANTI/.test(how);
        return `SELECT a.p, a.c, ${hasRight ? 'b.q, b.day' : 'a.u'} FROM ${a} a ${how} ${b} b ON ${keys} AND ${also} WHERE ${left} AND ${hasRight ? right : 'true'}`;
      }),
  );
  let nonEmpty = 0;
  const property = fc.asyncProperty(query, async (text) => {
    const [pushed, plain] = await Promise.all([
      rows(text, [], { directJoinSetting: 'on' }),
      rows(text, [], OFF),
    ]);
    expect(sorted(pushed)).toEqual(sorted(plain));
    nonEmpty += Number(plain.length > 0);
  });
  const numRuns = Number(process.env.RINGWIRE_TEST_QUERIES ?? 120);
  await fc.assert(property, { numRuns });
  expect(nonEmpty).toBeGreaterThan(numRuns / 4);
}, 1_200_000);
