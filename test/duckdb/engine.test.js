import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { EMPTY } from 'ringwire';
import { afterAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { Engine } from '../../src/duckdb/index.js';
import { PARQUET_TYPES } from '../../src/files/parquet/writing.js';
import { types } from '../support/arbitraries.js';
import { errorOf, range } from '../support/database.js';
import { run } from '../support/program.js';
import { columnsOf, pageOf, wire } from './pages.js';

const NUMERIC = {
  scalars: {
    ...PARQUET_TYPES.scalars,
    decimal: 'DECIMAL(38,18)',
    varint: 'DECIMAL(38,0)',
    uuid: 'VARCHAR',
    time: 'BIGINT',
    timestamp: 'TIMESTAMP',
  },
};

const engine = await Engine.open({ memoryBytes: 256 << 20 });
afterAll(() => engine.close());

const select = async (sql, parameters, options) => (await engine.query(sql, parameters, options)).toArray();

let tables = 0;
async function stage(columns, rows, mapping = NUMERIC) {
  const name = `t${++tables}`;
  const table = await engine.stage(name, columns, mapping);
  const page = pageOf(columns, rows);
  table.append(page);
  page.data.fill(0xee);
  await table.finish();
  return name;
}

async function another(options) {
  const own = await Engine.open({ memoryBytes: 32 << 20, threads: 1, ...options });
  onTestFinished(() => own.close());
  return own;
}

describe('the engine', () => {
  it('is in UTC, and fetches no extensions', async () => {
    const names = ['TimeZone', 'autoinstall_known_extensions', 'autoload_known_extensions'];
    expect(await select(`SELECT ${names.map((name) => `current_setting('${name}')`)}`)).toEqual([
      ['UTC', false, false],
    ]);
  });

  it('spills into its folder, which goes when it is closed', async () => {
    const own = await another();
    await own.run('CREATE TABLE big AS SELECT hash(i) AS h FROM range(8000000) t(i)');
    expect(readdirSync(join(own.folder, 'spill'))).not.toEqual([]);
    await own.close();
    expect(existsSync(own.folder)).toBe(false);
    expect(await errorOf(own.run('SELECT 1'))).toMatchObject({ code: 'CLOSED' });
  });

  it('removes its folder when the process exits', async () => {
    const script = `const { Engine } = await import('./dist/duckdb/index.js');
      console.log((await Engine.open({ memoryBytes: 1e8 })).folder);
      process.exit(0);`;
    const folder = (await run(process.execPath, ['--input-type=module', '-e', script])).stdout.trim();
    expect(folder).toMatch(/ringwire-/);
    expect(existsSync(folder)).toBe(false);
  });

  it('can run a statement again with more memory', async () => {
    const own = await another({ memoryBytes: 8 << 20 });
    const sql = 'SELECT len(list(i)) FROM range(2000000) t(i)';
    expect((await errorOf(own.run(sql))).isOutOfMemory).toBe(true);
    await own.limitMemory(256 << 20);
    expect(await (await own.query(sql)).toArray()).toEqual([[2_000_000n]]);
  });

  it.each([0, 100])('ends a query that is aborted after %i ms', async (delay) => {
    const controller = new AbortController();
    const own = await another({ signal: controller.signal });
    setTimeout(() => controller.abort(), delay);
    const endless = own
      .query('SELECT sum(hash(i)) FROM range(1000000000000) t(i)')
      .then((result) => result.toArray());
    expect(await errorOf(endless)).toMatchObject({ code: 'ABORTED' });
    await own.close();
    expect(existsSync(own.folder)).toBe(false);
  });

  it('takes a path for that very file', async () => {
    const names = ['a*.txt', 'a?.txt', 'a[b].txt', 'ab.txt', `it's "a".txt`, 'a\\b*.txt'];
    for (const name of names) writeFileSync(join(engine.folder, name), name);
    for (const name of names) {
      const source = await engine.source(join(engine.folder, name));
      expect(await select('SELECT content FROM read_text($1)', [source])).toEqual([[name]]);
    }
    expect(await engine.source('http://127.0.0.1/a')).toBe(join(process.cwd(), 'http:/127.0.0.1/a'));
  });

  it('says how to install DuckDB where it is missing', async () => {
    vi.doMock('@duckdb/node-api', () => Promise.reject(new Error('Cannot find package')));
    onTestFinished(() => vi.doUnmock('@duckdb/node-api'));
    const { default: manifest } = await import('../../package.json');
    expect(await errorOf(Engine.open({ memoryBytes: 1 << 20 }))).toMatchObject({
      code: 'MISSING_DEPENDENCY',
      message: expect.stringContaining(
        `npm install @duckdb/node-api@${manifest.devDependencies['@duckdb/node-api']}`,
      ),
    });
  });
});

describe('staging', () => {
  it.each([
    ['tinyint', -128, '-128'],
    ['smallint', -32767, '-32767'],
    ['bigint', -(2n ** 63n) + 1n, '-9223372036854775807'],
    ['double', -0, '-0.0'],
    ['float', 1.5, '1.5'],
    ['decimal', '-12.5', '-12.500000000000000000'],
    ['decimal', '1E+19', '10000000000000000000.000000000000000000'],
    ['decimal', '0.10000000000000000000000', '0.100000000000000000'],
    ['varint', 10n ** 38n - 1n, '9'.repeat(38)],
    ['timestamp', new Date('1969-12-31T23:59:59.999Z'), '1969-12-31 23:59:59.999'],
    ['date', '2024-02-29', '2024-02-29'],
    ['time', '00:00:01.000000001', '1000000001'],
    ['timeuuid', 'f47ac10b-58cc-1372-a567-0e02b2c3d479', 'f47ac10b-58cc-1372-a567-0e02b2c3d479'],
    ['uuid', '047ac10b-58cc-4372-a567-0e02b2c3d479', '047ac10b-58cc-4372-a567-0e02b2c3d479'],
    ['duration', '-1y2d90m4ns', '-12mo2d1h30m4ns'],
    ['inet', '::1', '::1'],
    ['tuple<int, text>', [1, null], "{'0': 1, '1': NULL}"],
    ['map<int, frozen<set<int>>>', new Map([[1, [3, 2]]]), '{1=[2, 3]}'],
    ['vector<float, 2>', [1, 2], '[1.0, 2.0]'],
  ])('gives DuckDB the %s %s', async (type, value, text) => {
    const table = await stage(columnsOf({ v: type }), [[null], [value]]);
    expect(await select(`SELECT v::VARCHAR FROM ${table}`)).toEqual([[null], [text]]);
  });

  it.each([
    ['decimal', '1E-19', /does not fit DECIMAL\(38,18\)/],
    ['decimal', '1E+20', /does not fit/],
    ['decimal', '1E+2000000000', /does not fit/],
    ['decimal', '1E-2000000000', /does not fit/],
    ['varint', -(10n ** 38n), /does not fit DECIMAL\(38,0\)/],
    ['timestamp', 2n ** 63n - 1n, /beyond DuckDB's timestamps/],
    ['timestamp', -9_223_372_036_854_775n, /beyond DuckDB's timestamps/],
    ['date', wire('ffffffff'), /beyond DuckDB's dates/],
    ['date', wire('00000000'), /beyond DuckDB's dates/],
    ['text', wire('c080'), /not valid UTF-8/],
    ['text', wire('ff'.repeat(20)), /not valid UTF-8/],
    ['list<int>', [1, EMPTY], /EMPTY/],
    ['tuple<int>', wire('ffffffff0000000101'), /more fields/],
    ...['int', 'boolean', 'uuid', 'decimal', 'varint', 'tuple<int>', 'frozen<list<int>>'].map((type) => [
      type,
      EMPTY,
      /EMPTY/,
    ]),
  ])('refuses a %s that does not fit (%#)', async (type, value, message) => {
    const error = await errorOf(stage(columnsOf({ k: 'int', v: type }), [[1, value]]));
    expect(error).toMatchObject({ code: 'INVALID_VALUE', column: 'v' });
    expect(error.message).toMatch(message);
  });

  it('keeps rows apart across chunks, with nulls at every level', async () => {
    const columns = columnsOf(
      { 'a"b': 'text', 'A"B': 'list<frozen<point>>' },
      { point: { x: 'int', label: 'text' } },
    );
    const point = (i) => ({ x: i % 3 ? i : null, label: i % 5 ? 'é'.repeat(i % 11) : null });
    const rows = range(5000, (i) => [
      i % 7 ? 'x'.repeat(i % 30) : null,
      i % 4 ? range(i % 9, (j) => point(i + j)) : null,
    ]);
    expect(await select(`FROM ${await stage(columns, rows)}`)).toEqual(rows);
  });

  it('groups and compares short and long text as DuckDB does its own', async () => {
    const words = ['twelve bytes', 'a', 'thirteen bytes', 'a', 'twelve bytes', 'thirteen bytes'];
    const table = await stage(
      columnsOf({ w: 'text' }),
      words.map((word) => [word]),
    );
    const sql = `SELECT w, count(*)::INT FROM ${table} WHERE w IN ('a', 'thirteen bytes') GROUP BY w ORDER BY w`;
    expect(await select(sql)).toEqual([
      ['a', 2],
      ['thirteen bytes', 2],
    ]);
  });

  it('gives back random values of any type', async () => {
    // Each comes back as its nearest type, from which the same bytes must follow.
    const asInput = (type, value) => {
      if (value === null) return null;
      if (type.kind === 'tuple') return type.elements.map((element, i) => asInput(element, value[i]));
      if (type.kind === 'map') {
        return new Map([...value].map(([k, v]) => [asInput(type.key, k), asInput(type.value, v)]));
      }
      return type.element ? value.map((element) => asInput(type.element, element)) : value;
    };
    const cases = types(2).chain(({ cql, values }) =>
      fc.tuple(fc.constant(cql), fc.array(values, { maxLength: 5 })),
    );
    const property = fc.asyncProperty(cases, async ([cql, values]) => {
      const columns = columnsOf({ v: cql });
      const rows = [[null], ...values.map(({ value }) => [value])];
      const found = await select(`FROM ${await stage(columns, rows, PARQUET_TYPES)}`);
      const again = found.map(([value]) => [asInput(columns[0].type, value)]);
      expect(pageOf(columns, again).data).toEqual(pageOf(columns, rows).data);
    });
    await fc.assert(property, { numRuns: 150 });
  });
});

describe('results', () => {
  it.each([
    ['255::UTINYINT', 'smallint', 255],
    ['4294967295::UINTEGER', 'bigint', 4294967295n],
    ["'-170141183460469231731687303715884105727'::HUGEINT", 'varint', 1n - 2n ** 127n],
    ["'340282366920938463463374607431768211455'::UHUGEINT", 'varint', 2n ** 128n - 1n],
    [`'-1${'0'.repeat(50)}'::BIGNUM`, 'varint', -(10n ** 50n)],
    ["'256'::BIGNUM", 'varint', 256n],
    ['-0.05::DECIMAL(4,3)', 'decimal', '-0.050'],
    ['12::DECIMAL(9,0)', 'decimal', '12'],
    ['1.5::DECIMAL(18,2)', 'decimal', '1.50'],
    ['chr(65279) || chr(0)', 'text', '\ufeff\0'],
    ["'b'::ENUM('a', 'b')", 'text', 'b'],
    ["'\\x00\\xFF'::BLOB", 'blob', Buffer.of(0, 255)],
    ["DATE '1969-12-31'", 'date', '1969-12-31'],
    ["TIME '23:59:58.5'", 'time', '23:59:58.500000000'],
    ["TIMETZ '01:00:00+02'", 'time', '23:00:00.000000000'],
    ["TIMESTAMPTZ '2024-01-05 09:00:00+01'", 'timestamp', new Date('2024-01-05T08:00:00Z')],
    ["TIMESTAMP_S '1960-01-01 00:00:01'", 'timestamp', new Date('1960-01-01T00:00:01Z')],
    ["TIMESTAMP_NS '1969-12-31 23:59:59.999'", 'timestamp', new Date(-1)],
    ["INTERVAL '1 month 2 days 3 microseconds'", 'duration', { months: 1, days: 2, nanoseconds: 3000n }],
    ['[1, NULL]::INT[2]', 'list', [1, null]],
    ["MAP {'a': [1]}", 'map', new Map([['a', [1]]])],
    ["{'__proto__': 1}", 'udt', JSON.parse('{"__proto__": 1}')],
    ["(1, 'a')", 'tuple', [1, 'a']],
  ])('reads %s', async (sql, kind, value) => {
    const result = await engine.query(
      `SELECT v FROM range(2) t(i) LEFT JOIN (SELECT ${sql} AS v) ON i = 1 ORDER BY i`,
    );
    expect(result.columns[0].type.kind).toBe(kind);
    expect(await result.toArray()).toEqual([[null], [value]]);
  });

  it('names a column whose values have no JavaScript form', async () => {
    for (const sql of ["'101'::BIT", "'infinity'::DATE", "TIMESTAMP_NS '1969-12-31 23:59:59.9999999'"]) {
      expect(await errorOf(select(`SELECT ${sql} AS odd`))).toMatchObject({
        code: 'INVALID_VALUE',
        column: 'odd',
      });
    }
  });

  it('throws the error of a query that fails after its first rows', async () => {
    const result = await engine.query(
      "SELECT CASE WHEN i = $1 THEN error('late') ELSE i END FROM range(1000000) t(i)",
      [900_000],
    );
    expect((await errorOf(result.toArray())).message).toMatch(/late/);
  });

  it('works only a little ahead of its reader', async () => {
    const result = await engine.query('FROM range(1000000000000)');
    for await (const rows of result.rows()) {
      expect(rows.slice(0, 2)).toEqual([[0n], [1n]]);
      break;
    }
  });
});

it("keeps a join's filter out of an ORDER BY with a LIMIT", async () => {
  await engine.run(
    'CREATE TABLE scores AS SELECT CAST(i AS INT) AS id, i * 10 AS points FROM range(10) t(i)',
  );
  await engine.run('CREATE TABLE chosen AS SELECT 2 AS id');
  const join = 'FROM (FROM scores ORDER BY id DESC, points LIMIT 3) JOIN chosen USING (id)';
  // It goes wrong only in a race.
  for (let i = 0; i < 200; i++) expect(await select(join)).toEqual([]);
});
