import { describe, expect, it } from 'vitest';
import { errorOf, range, useKeyspace } from '../support/database.js';
import { useSql } from '../support/sql.js';

const space = await useKeyspace();
const { db, keyspace } = space;
const { sql, rows, nameOf, plan } = await useSql(space);

const kvTable = await space.create('(k int PRIMARY KEY, v int)');
const kv = nameOf(kvTable);
const cell = async (k) =>
  (await db.execute(`SELECT v, ttl(v) AS ttl, writetime(v) AS at FROM ${kvTable.name} WHERE k = ?`, [k]))
    .rows[0];
const near = (seconds) => expect.closeTo(seconds, -2.5);

describe('INSERT', () => {
  it.each([
    [1, 'INSERT INTO @ VALUES (1, 10)'],
    [2, 'INSERT INTO TABLE @ (V, k) VALUES (20, 2)'],
    [3, 'INSERT INTO @ SELECT 3, 30'],
    [4, 'INSERT INTO @ (v, k) SELECT id * 10, id FROM range(4, 5)'],
    [5, 'INSERT INTO @ BY NAME SELECT 50 AS v, 5 AS k'],
    [6, 'WITH t AS (SELECT 6, 60) INSERT INTO @ SELECT * FROM t'],
    [7, 'INSERT INTO @ (SELECT k + 6, v + 60 FROM @ WHERE k = 1)'],
    [8, 'INSERT INTO @ VALUES (?, ?)', [8, 80]],
  ])('writes row %i by %s', async (k, text, params) => {
    const result = await sql.query(text.replaceAll('@', kv), params);
    expect(result).toMatchObject({ rows: [], columns: [], report: { taken: 1, written: 1 } });
    expect(await cell(k)).toMatchObject({ v: k * 10, ttl: null });
  });

  it.each([
    ['VALUES (20)', /has 2 columns/],
    ['(k, w) VALUES (20, 1)', /no column "w"/],
    ['SELECT 1 AS v, 20 AS k', /another order/],
    ['VALUES (20, 1), (21, 5000000000)', /5000000000|overflow|fit/i],
  ])('writes nothing for %s', async (rest, message) => {
    expect((await errorOf(sql.query(`INSERT INTO ${kv} ${rest}`))).message).toMatch(message);
    expect(await cell(20)).toBeUndefined();
  });

  it('takes a TTL and a write time as constants or from columns', async () => {
    await sql.query(`INSERT INTO ${kv} VALUES (30, 1)`, [], { ttl: 1000, writetime: new Date(5) });
    expect(await cell(30)).toEqual({ v: 1, ttl: near(1000), at: 5000n });
    await sql.query(`INSERT INTO ${kv} SELECT 10000 AS ttlCol, 31 AS k, 2 AS v, 77L AS w`, [], {
      conf: { ttl: 'ttlCol', writetime: 'w' },
    });
    expect(await cell(31)).toEqual({ v: 2, ttl: near(10_000), at: 77n });
    expect(await rows(`SELECT TTL(v) as t, WRITETIME(v) FROM ${kv} WHERE k = 31`)).toEqual([
      [near(10_000), 77n],
    ]);
    expect((await errorOf(sql.query(`INSERT INTO ${kv} VALUES (32, 1)`, [], { ttl: 'x' }))).message).toMatch(
      /names "x"/,
    );
    expect((await errorOf(sql.query('SELECT 1', [], { writetime: Date.now() }))).message).toMatch(
      /would mean 1970/,
    );
  });

  it('writes through a view that names its table by options', async () => {
    await sql.query(
      `CREATE TEMPORARY VIEW timed USING org.apache.spark.sql.cassandra OPTIONS (keyspace '${keyspace}', TABLE '${kvTable.name}', ttl 5000)`,
    );
    await sql.query('INSERT INTO timed VALUES (40, 4)');
    expect(await cell(40)).toMatchObject({ v: 4, ttl: near(5000) });
    expect(await rows('SELECT timed.v FROM timed WHERE k = 40')).toEqual([[4]]);
  });

  it('overwrites only when told to, and only with rows that fit', async () => {
    const before = await space.stored(kvTable);
    expect((await errorOf(sql.query(`INSERT OVERWRITE ${kv} VALUES (1, 1)`))).message).toMatch(
      /confirm\.truncate/,
    );
    const unfit = sql.query(`INSERT OVERWRITE ${kv} VALUES (1, 1), (NULL, 2)`, [], { confirmTruncate: true });
    expect((await errorOf(unfit)).message).toMatch(/"k"/);
    expect(await space.stored(kvTable)).toEqual(before);

    await sql.query('SET confirm.truncate=true');
    await sql.query(`INSERT OVERWRITE TABLE ${kv} SELECT * FROM ${kv} WHERE k IN (1, 2, 3)`);
    await sql.query('RESET confirm.truncate');
    expect(await space.stored(kvTable)).toEqual(range(3, (i) => ({ k: i + 1, v: 10 * (i + 1) })));
  });
});

// The CQL type, a literal, and the value that a query gives.
const TYPES = [
  ['ascii', "'a'", 'a'],
  ['bigint', '-9223372036854775808', -(2n ** 63n)],
  ['blob', '0x00ff', Buffer.of(0, 255)],
  ['boolean', 'true', true],
  ['date', "'1969-12-31'", '1969-12-31'],
  ['decimal', '-1.500000000000000001', '-1.500000000000000001'],
  ['double', '-0.1', -0.1],
  ['duration', '1mo2d3ns', { months: 1, days: 2, nanoseconds: 3n }],
  ['float', '1.5', 1.5],
  ['inet', "'::1'", '::1'],
  ['int', '-2147483648', -(2 ** 31)],
  ['smallint', '-32768', -32768],
  ['text', "'é😀'", 'é😀'],
  ['time', "'08:00:00.000000001'", '08:00:00.000000001'],
  ['timestamp', '-1', new Date(-1)],
  ['timeuuid', '00000000-0000-1000-8000-000000000001', '00000000-0000-1000-8000-000000000001'],
  ['tinyint', '-128', -128],
  ['uuid', 'a0000000-0000-4000-8000-00000000000f', 'a0000000-0000-4000-8000-00000000000f'],
  ['varint', '9'.repeat(38), 10n ** 38n - 1n],
  ['list<int>', '[2, 1]', [2, 1]],
  ['set<text>', "{'a', 'b'}", new Set(['a', 'b'])],
  [
    'map<date, frozen<list<time>>>',
    "{'2024-01-05': ['00:00:01.000000005']}",
    new Map([['2024-01-05', ['00:00:01.000000005']]]),
  ],
  ['tuple<int, inet>', "(null, '127.0.0.1')", [null, '127.0.0.1']],
  ['frozen<place>', "{city: 'Lyon', zips: {1}}", { city: 'Lyon', zips: new Set([1]) }],
  ['vector<float, 2>', '[1.5, -2]', Float32Array.of(1.5, -2)],
];

await db.execute('CREATE TYPE place (city text, zips set<int>)');
const names = TYPES.map((_, i) => `c${i + 10}`);
const definition = `(k int PRIMARY KEY, ${TYPES.map(([type], i) => `${names[i]} ${type}`)})`;
const [source, target] = [await space.create(definition), await space.create(definition)];
await db.execute(
  `INSERT INTO ${source.name} (k, ${names}) VALUES (1, ${TYPES.map(([, literal]) => literal)})`,
);
await db.execute(`INSERT INTO ${source.name} (k) VALUES (2)`);

describe.each([
  ['straight from the reader', '', /Rows stream/],
  ['through the engine', 'ORDER BY k', /DuckDB runs/],
])('%s', (_, tail, route) => {
  const select = (keys, columns = '*') =>
    `SELECT ${columns} FROM ${nameOf(source)} WHERE k IN (${keys}) ${tail}`;

  it('reads every CQL type', async () => {
    expect(await plan(select('1, 2'))).toMatch(route);
    expect((await rows(select('1, 2'))).sort(([a], [b]) => a - b)).toEqual([
      [1, ...TYPES.map(([, , value]) => value)],
      [
        2,
        ...TYPES.map(([type]) => ({ list: [], set: new Set(), map: new Map() })[type.split('<')[0]] ?? null),
      ],
    ]);
  });

  it('copies every CQL type', async () => {
    await db.execute(`DELETE FROM ${target.name} WHERE k IN (1, 2)`);
    await sql.query(`INSERT INTO ${nameOf(target)} ${select('1, 2')}`);
    expect(await space.stored(target)).toEqual((await space.stored(source)).slice(0, 2));
    expect(await target.scan({ where: { k: 1 }, as: 'array' }).toArray()).toEqual([
      [1, ...TYPES.map(([, , value]) => value)],
    ]);
  });

  it.each([
    [3, `1${'0'.repeat(20)}`],
    [4, `0.${'0'.repeat(18)}1`],
  ])('does not round a decimal that the engine cannot hold (%#)', async (k, literal) => {
    await db.execute(`INSERT INTO ${source.name} (k, c15) VALUES (${k}, ${literal})`);
    expect(await errorOf(rows(select(k, 'c15')))).toMatchObject({
      code: 'INVALID_VALUE',
      message: expect.stringMatching(/c15/),
    });
  });
});

it('gives a varint of 39 digits whole, or refuses to compute with it', async () => {
  await db.execute(`INSERT INTO ${source.name} (k, c28) VALUES (5, ${10n ** 38n})`);
  expect(await rows(`SELECT c28 FROM ${nameOf(source)} WHERE k = 5`)).toEqual([[10n ** 38n]]);
  const error = await errorOf(rows(`SELECT c28 + 1 FROM ${nameOf(source)} WHERE k = 5`));
  expect(error).toMatchObject({ code: 'INVALID_VALUE', message: expect.stringMatching(/c28/) });
});

it('refuses fields in another order, and a fraction of a millisecond, before it writes a row', async () => {
  await db.execute(`CREATE TYPE ${keyspace}.point (x int, y int)`);
  const table = await space.create('(k bigint PRIMARY KEY, p list<frozen<point>>, at timestamp)');
  const swapped = sql.query(`INSERT INTO ${nameOf(table)} (k, p) SELECT 1, array(struct(1 AS y, 2 AS x))`);
  expect((await errorOf(swapped)).message).toMatch(/Column "p": .* another order .*\(x, y\)/);
  const fine = sql.query(
    `INSERT INTO ${nameOf(table)} (k, at) SELECT id, timestamp_micros(id DIV 4999) FROM range(5000)`,
  );
  expect((await errorOf(fine)).message).toMatch(/Column "at": .* fraction of a millisecond/);
  expect(await table.count()).toBe(0);
});

it('gives each row a key of its own with uuid()', async () => {
  const table = await space.create('(id uuid PRIMARY KEY, copy text)');
  await sql.query(
    `INSERT INTO ${nameOf(table)} SELECT uuid() AS id, id AS copy FROM (SELECT 1 FROM range(300))`,
  );
  expect(await rows(`SELECT count(*), count_if(id = copy) FROM ${nameOf(table)}`)).toEqual([[300n, 300n]]);
});

it('reads tables in a lateral join, a pivot and an IN of two columns', async () => {
  const t = nameOf(await space.create('(k int, c int, v int, PRIMARY KEY (k, c))'));
  await sql.query(`INSERT INTO ${t} VALUES (1, 1, 10), (1, 2, 20), (2, 1, 30), (3, 2, NULL)`);
  const direct = (text) => rows(text, [], { directJoinSetting: 'on' });
  expect(
    await direct(`SELECT x, v FROM VALUES 1, 3, 4 AS w(x) LEFT JOIN LATERAL
    (SELECT v FROM ${t} JOIN (SELECT x AS y) ON k = y) ON v > 10 ORDER BY x`),
  ).toEqual([
    [1, 20],
    [3, null],
    [4, null],
  ]);
  expect(await direct(`SELECT * FROM ${t} PIVOT (max(v) FOR c IN (1, 2)) WHERE k < 3 ORDER BY k`)).toEqual([
    [1, 10, 20],
    [2, 30, null],
  ]);
  expect(
    await direct(`SELECT v FROM ${t} WHERE (k, 1) NOT IN (SELECT k, c FROM ${t} WHERE v > 10) ORDER BY v`),
  ).toEqual([[null], [10], [20]]);
});

it('adds to counters, and reads them', async () => {
  const counters = nameOf(await space.create('(k int PRIMARY KEY, n counter)'));
  await sql.query(`INSERT INTO ${counters} VALUES (1, 2), (1, 3)`);
  expect(await rows(`SELECT n FROM ${counters}`)).toEqual([[5n]]);
  expect(await rows(`SELECT n, n + 1 FROM ${counters}`)).toEqual([[5n, 6n]]);
});

describe('a column that is passed on untouched', async () => {
  const shape = '(k decimal PRIMARY KEY, n int, tags frozen<list<int>>, ip inet, v text)';
  const [from, to] = [await space.create(shape), await space.create(shape)];
  await db.execute(`INSERT INTO ${from.name} (k, n, v) VALUES (1.50, blobAsInt(0x), 'a')`);
  await db.execute(
    `INSERT INTO ${from.name} (k, n, tags, ip, v) VALUES (1E+3, 2, [], blobAsInet(0x00000000000000000000ffff7f000001), 'b')`,
  );
  const exactly = (table) => space.stored(table, 'decimalAsBlob(k), intAsBlob(n), tags, inetAsBlob(ip)');
  const all = `SELECT k, n, tags, ip, upper(v) FROM ${nameOf(from)}`;

  it.each([
    ['a computed neighbour', all],
    [
      'a join',
      `SELECT b.k, b.n, a.tags, a.ip, 'x' FROM ${nameOf(from)} a FULL JOIN ${nameOf(from)} b USING (v)`,
    ],
    [
      'FULL JOIN with USING',
      `SELECT k, b.n, b.tags, b.ip, 'x' FROM (${all} WHERE v = 'a') FULL JOIN ${nameOf(from)} b USING (k)`,
    ],
    ['a lateral join', `SELECT b.* FROM range(1), LATERAL (${all} WHERE length(v) > id) b`],
    ['DISTINCT and a limit', `SELECT DISTINCT * FROM (${all}) LIMIT 5`],
    ['UNION ALL', `${all} WHERE v = 'a' UNION ALL ${all} WHERE v = 'b'`],
    ['UNION', `${all} UNION ${all}`],
    ['INTERSECT', `${all} INTERSECT ${all}`],
    ['EXCEPT ALL', `${all} UNION ALL ${all} EXCEPT ALL ${all}`],
    ['EXCEPT', `${all} EXCEPT SELECT 7, 7, array(7), '', ''`],
  ])('keeps its stored bytes through %s', async (_, query) => {
    await db.execute(`DELETE FROM ${to.name} WHERE k IN (1.50, 1E+3)`);
    const { report } = await sql.query(`INSERT INTO ${nameOf(to)} (k, n, tags, ip, v) ${query}`);
    expect(report.written).toBe(2);
    expect(await exactly(to)).toEqual(await exactly(from));
  });

  it('may share its column with computed values', async () => {
    const table = await space.create('(k decimal PRIMARY KEY)');
    await sql.query(`INSERT INTO ${nameOf(table)} SELECT k FROM ${nameOf(from)} UNION SELECT 7`);
    expect((await space.selected(table)).map(({ k }) => k).sort()).toEqual([
      '1.50',
      '1E+3',
      '7.000000000000000000',
    ]);
  });

  it('keeps a tuple that is shorter than its type, which as a key is another partition', async () => {
    const [short, copy] = await Promise.all(range(2, () => space.create('(k tuple<int, int> PRIMARY KEY)')));
    await db.execute(`INSERT INTO ${short.name} (k) VALUES ((1))`);
    await sql.query(`INSERT INTO ${nameOf(copy)} SELECT * FROM ${nameOf(short)}`);
    expect(await space.stored(copy, 'token(k)')).toEqual(await space.stored(short, 'token(k)'));
  });
});

it('says that INSERT OVERWRITE had truncated the table, if its rows are then refused', async () => {
  const table = await space.create('(k int PRIMARY KEY)');
  const options = { confirmTruncate: true, write: { consistency: 'THREE' } };
  const error = await errorOf(sql.query(`INSERT OVERWRITE ${nameOf(table)} VALUES (1)`, [], options));
  expect(error.message).toContain(`${table.name} had been truncated`);
});
