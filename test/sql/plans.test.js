import { DuckDBInstance } from '@duckdb/node-api';
import fc from 'fast-check';
import { openSql } from 'ringwire/sql';
import { describe, expect, it } from 'vitest';
import { errorOf, range, useKeyspace } from '../support/database.js';
import { isRead } from '../support/proxy.js';
import { useSql } from '../support/sql.js';

const space = await useKeyspace();
const { rows, plan, nameOf, proxied } = await useSql(space);

async function filled(definition, content) {
  const table = await space.create(definition);
  await table.save(content);
  return nameOf(table);
}

const MANY = 30_000;
const d = await filled(
  '(id int PRIMARY KEY, v int)',
  range(MANY, (id) => ({ id, v: id % 100 })),
);
const f = await filled(
  '(n int PRIMARY KEY, x int, y int)',
  range(5, (n) => ({ n, x: n * 2, y: n * 3 })),
);
const wide = await filled(
  '(p int, q text, c int, PRIMARY KEY ((p, q), c))',
  range(16, (c) => ({ p: c % 4, q: 'ab'[c % 2], c })),
);

/** A query's rows, and what it asked of one table: its look-ups, its pages of token ranges, and their bytes. */
async function watched(text, table, options) {
  const { proxy, sql } = await proxied();
  const isOfTable = ({ cql }) => cql.includes(`"${table.split('.').at(-1)}"`);
  let bytes = 0;
  proxy.when(isRead, async (request, forward) => {
    const reply = await forward();
    if (isOfTable(request)) bytes += reply.body.length;
    return reply;
  });
  const result = (await sql.query(text, [], { as: 'array', ...options })).rows;
  const reads = proxy.reads.filter(isOfTable).filter(({ cql }) => !cql.endsWith('LIMIT 200'));
  const pages = reads.filter(({ cql }) => cql.includes('token(')).length;
  return { result, lookups: reads.length - pages, pages, bytes };
}

describe('direct joins', () => {
  it.each([`${d} a, ${d} b, ${f}`, `${d} a, ${f}, ${d} b`, `${f}, ${d} b, ${d} a`])(
    'do not depend on the order of FROM %#',
    async (from) => {
      const text = `SELECT sum(a.v + b.v) FROM ${from} WHERE x = a.id AND y = b.id`;
      expect(await watched(text, d)).toMatchObject({ result: [[50n]], lookups: 10, pages: 0 });
    },
  );

  it.each([
    ['IN', `${d} WHERE id IN (SELECT x FROM ${f})`, 5n],
    ['IN, key to key', `${d} WHERE id IN (SELECT n FROM ${f})`, 5n],
    ['IN, the other way', `${f} WHERE x IN (SELECT id FROM ${d} WHERE v > 2)`, 3n],
    ['IN under a join', `${d} LEFT JOIN range(3) r ON r.id = v WHERE ${d}.id IN (SELECT x FROM ${f})`, 5n],
    ['EXISTS', `${d} WHERE EXISTS (SELECT 1 FROM ${f} WHERE x = id AND y > v)`, 4n],
    ['NOT EXISTS', `${f} WHERE NOT EXISTS (SELECT 1 FROM ${d} WHERE id = x AND v > 2)`, 2n],
    ['a semi join', `${d} LEFT SEMI JOIN ${f} ON id = x`, 5n],
    ['a join, key to key', `${d} JOIN ${f} ON id = n`, 5n],
    ['a grouped key', `(SELECT id, max(v) FROM ${d} GROUP BY id) JOIN ${f} ON id = x`, 5n],
  ])('serve %s', async (_, from, count) => {
    expect(await watched(`SELECT count(*) FROM ${from}`, d)).toMatchObject({
      result: [[count]],
      lookups: 5,
      pages: 0,
    });
  });

  it('look up only the keys that the other joins leave', async () => {
    const text = `SELECT v FROM ${d} d, ${f}, (VALUES 3, 7) AS w(y) WHERE d.id = x AND ${f}.y = w.y`;
    expect(await watched(text, d)).toMatchObject({ result: [[2]], lookups: 1, pages: 0 });
  });

  it('take a composite key from IN, or from tables that are not joined', async () => {
    const listed = `SELECT count(*) FROM ${wide} WHERE (p, q) IN (SELECT x, 'a' FROM ${f})`;
    expect(await watched(listed, wide)).toMatchObject({ result: [[8n]], lookups: 5, pages: 0 });
    const crossed = `SELECT count(*) FROM ${wide}, range(3), (VALUES 'a', 'b') AS l(l) WHERE p = id AND q = l`;
    expect(await watched(crossed, wide)).toMatchObject({ result: [[12n]], lookups: 6, pages: 0 });
  });

  it('give way to a scan when that is cheaper, unless they are always on', async () => {
    const text = (keys) => `SELECT count(v) FROM range(${keys}) JOIN ${d} USING (id)`;
    expect(await watched(text(1100), d)).toMatchObject({ result: [[1100n]], lookups: 1100, pages: 0 });
    expect(await watched(text(5000), d)).toMatchObject({ result: [[5000n]], lookups: 0 });
    expect(await watched(text(5000), d, { directJoinSetting: 'on' })).toMatchObject({ pages: 0 });
  });
});

describe('a table that is used twice', () => {
  it('is scanned once, and each use has its own filters and columns', async () => {
    const once = await watched(`SELECT max(id), max(v) FROM ${d}`, d);
    const text = `SELECT count(*), sum(b.id) FROM ${d} a JOIN ${d} b ON b.id = a.v
      WHERE a.id < 1000 AND b.v > (SELECT avg(v) FROM ${d} WHERE v >= 90)`;
    const thrice = await watched(text, d);
    expect(thrice).toMatchObject({ result: [[50n, 4850n]], lookups: 0 });
    expect(thrice.bytes).toBeLessThan(once.bytes * 1.1);
    expect((await plan(text)).match(/Shares Another Scan/g)).toHaveLength(2);
  });

  it('is read apart where the server filters each use', async () => {
    const use = (filter) => `(SELECT sum(c) FROM ${wide} WHERE ${filter})`;
    const text = `SELECT ${use('c < 3')}, ${use('c > 13')}, ${use('c < 3')}`;
    expect(await rows(text)).toEqual([[3n, 29n, 3n]]);
    expect((await plan(text)).match(/Shares Another Scan/g)).toHaveLength(1);
  });
});

describe('a limit after a filter that is not pushed', () => {
  it('stops the scan', async () => {
    const options = { read: { pageSize: 500 } };
    const all = await watched(`SELECT max(id), max(v) FROM ${d}`, d, options);
    const { result, bytes } = await watched(
      `SELECT v FROM ${d} WHERE id % 10 = 3 LIMIT 7 OFFSET 60`,
      d,
      options,
    );
    expect(result.map(([v]) => v % 10)).toEqual(range(7, () => 3));
    expect(bytes).toBeLessThan(all.bytes / 2);
  });

  it('reads on if it is not met, or if the rows are sorted', async () => {
    expect(await rows(`SELECT id FROM ${d} WHERE id % 10000 = 3 LIMIT 7`)).toHaveLength(3);
    expect(await rows(`SELECT id FROM ${d} WHERE id % 10 = 3 ORDER BY id LIMIT 2`)).toEqual([[3], [13]]);
    expect(await rows(`SELECT id FROM ${d} WHERE rand() < 0.01 LIMIT 50`)).toHaveLength(50);
  });
});

it('fails a statement that would spill too much', async () => {
  const small = await openSql({ memoryBytes: 64 << 20 });
  await small.query('SET spillBytes=1000000');
  const error = await errorOf(
    small.query('SELECT a.id + b.id AS n FROM range(5000) a, range(5000) b ORDER BY n'),
  );
  await small.close();
  expect(error).toMatchObject({
    code: 'SQL_FAILED',
    message: expect.stringContaining('"spillBytes" (1000000)'),
  });
});

it('keeps a subquery whole that two expressions share', async () => {
  const text = `SELECT n, n IN (SELECT id * 2 FROM range(2)) AS e FROM ${f} GROUP BY n HAVING e ORDER BY n`;
  expect(await rows(text)).toEqual([
    [0, true],
    [2, true],
  ]);
});

it('gives random joins the rows that DuckDB alone gives them', async () => {
  const duckdb = await (await DuckDBInstance.create()).connect();
  const cell = fc.option(fc.nat(5), { freq: 6 });
  const names = [];
  for (const key of ['k', 'k, a', '(k, a)']) {
    const table = await space.create(`(k int, a int, b int, PRIMARY KEY (${key}))`);
    await table.save(fc.sample(fc.record({ k: fc.nat(6), a: fc.nat(4), b: cell }), 14));
    const stored = (await space.selected(table)).map(({ k, a, b }) => `(${k}, ${a}, ${b}::INTEGER)`);
    await duckdb.run(`CREATE TABLE ${table.name} AS FROM (VALUES ${stored}) t(k, a, b)`);
    names.push(table.name);
  }

  const name = fc.constantFrom(...names.map((each) => `#${each}`));
  const column = (aliases) =>
    fc.tuple(fc.constantFrom(...aliases), fc.constantFrom(...'kkkaab')).map((parts) => parts.join('.'));
  const template = (texts, ...parts) =>
    fc
      .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
      .map((values) => String.raw(texts, ...values));
  const filter = (aliases) =>
    template`${column(aliases)} ${fc.constantFrom('< 4', '= 2', '% 2 = 0', 'IS NULL', 'IN (1, 3)')}`;
  const link = (own, others) =>
    fc.oneof(
      { weight: 4, arbitrary: template`${column([own])} = ${column(others)}` },
      template`${own}.k = ${column(others)} AND ${own}.a = ${column(others)}`,
      template`${own}.k = coalesce(${column(others)} + 1, 2)`,
    );
  const relation = fc.oneof(
    { weight: 5, arbitrary: name },
    template`(SELECT k, a, b + 1 AS b FROM ${name} t WHERE ${filter(['t'])})`,
    template`(SELECT k, min(a) AS a, max(b) AS b FROM ${name} GROUP BY k)`,
    template`(SELECT * FROM ${name} ORDER BY k, a LIMIT 4)`,
    template`(SELECT u.k, t.a, u.b FROM ${name} t LEFT JOIN ${name} u ON ${link('u', ['t'])})`,
  );
  const condition = (aliases) =>
    fc.oneof(
      fc.constant('true'),
      filter(aliases),
      template`${column(aliases)} IN (SELECT ${column(['s'])} FROM ${relation} s)`,
      template`${fc.constantFrom('', 'NOT')} EXISTS (SELECT 1 FROM ${relation} s WHERE ${link('s', aliases)} AND ${filter(['s', ...aliases])})`,
    );
  const join = fc.constantFrom('JOIN', 'JOIN', 'LEFT JOIN', 'RIGHT JOIN', 'FULL JOIN');
  const where = template`${condition([...'xyz'])} AND ${condition([...'xyz'])}`;
  const query = template`SELECT x.k, y.a, z.b FROM ${fc.oneof(
    template`${relation} x, ${relation} y, ${relation} z WHERE ${link('z', ['x'])} AND ${link('y', [...'xz'])} AND`,
    template`${relation} x ${join} ${relation} y ON ${link('y', ['x'])} ${join} ${relation} z ON ${link('z', [...'xy'])} WHERE`,
  )} ${where}`;

  let nonEmpty = 0;
  const sorted = (all) => all.map((row) => JSON.stringify(row)).sort();
  const property = fc.asyncProperty(query, fc.constantFrom('on', 'auto'), async (text, directJoinSetting) => {
    const expected = (await duckdb.runAndReadAll(text.replaceAll('#', ''))).getRows();
    const ours = await rows(text.replaceAll('#', `c.${space.keyspace}.`), [], { directJoinSetting });
    expect(sorted(ours)).toEqual(sorted(expected));
    nonEmpty += Number(expected.length > 0);
  });
  const numRuns = Number(process.env.RINGWIRE_TEST_QUERIES ?? 40);
  await fc.assert(property, { numRuns });
  expect(nonEmpty).toBeGreaterThan(numRuns / 4);
}, 1_200_000);
