import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { EMPTY } from 'ringwire';
import { load, unload } from 'ringwire/files';
import { formatType } from 'ringwire/protocol';
import { afterAll, describe, expect, it } from 'vitest';
import { Engine } from '../../src/duckdb/index.js';
import { openParquet } from '../../src/files/parquet/reading.js';
import { openParquetSink } from '../../src/files/parquet/writing.js';
import { columnsOf, pageOf } from '../duckdb/pages.js';
import { errorOf, range, toArray, useKeyspace } from '../support/database.js';

const { db, keyspace, create, stored } = await useKeyspace();
const root = mkdtempSync(join(tmpdir(), 'parquet-test-'));
const duckdb = await Engine.open({ memoryBytes: 256 << 20 });
afterAll(async () => {
  await duckdb.close();
  rmSync(root, { recursive: true });
});

const fixture = (name) => join(import.meta.dirname, 'fixtures/parquet', name);
const fresh = (name = 'rows.parquet') => join(mkdtempSync(join(root, 'case-')), name);

async function write(columns, rows, path = fresh()) {
  const sink = await openParquetSink(path, columns);
  await sink.write(pageOf(columns, rows));
  await sink.finish();
  return path;
}

async function foreign(sql, options = '') {
  const path = fresh();
  await duckdb.run(`COPY (${sql}) TO $1 (FORMAT parquet${options})`, [path]);
  return path;
}

async function read(path) {
  const file = await openParquet(path);
  const text = Buffer.concat(await toArray(file.jsonLines(() => {}))).toString();
  const types = Object.fromEntries(file.columns.map(({ name, type }) => [name, formatType(type)]));
  return { types, lines: text.split('\n').slice(0, -1) };
}

const UUID = 'f47ac10b-58cc-1372-a567-0e02b2c3d479';
const USER_TYPES = { place: { at: 'frozen<point>', AT: 'varint' }, point: { x: 'int' } };
/** A type, a value, and its JSON. */
const SAMPLES = [
  ['ascii', '', '""'],
  ['text', '"é"\n', '"\\"é\\"\\n"'],
  ['bigint', 2n ** 63n - 1n, '9223372036854775807'],
  ['blob', Buffer.of(0, 255), '"0x00ff"'],
  ['boolean', false, 'false'],
  ['date', '-0001-12-31', '"-0001-12-31"'],
  ['date', '+5881580-07-10', '"+5881580-07-10"'],
  ['date', '-5877641-06-25', '"-5877641-06-25"'],
  ['decimal', '1.50', '1.50'],
  ['decimal', '1E+3', '1E+3'],
  ['decimal', EMPTY, '"0x"'],
  ['double', -0, '-0.0'],
  ['float', NaN, '"NaN"'],
  ['duration', '-1mo2d3h4ns', '"-1mo2d3h4ns"'],
  ['inet', '127.0.0.1', '"127.0.0.1"'],
  ['int', -1, '-1'],
  ['smallint', 300, '300'],
  ['tinyint', -128, '-128'],
  ['time', '23:59:59.999999999', '"23:59:59.999999999"'],
  ['timestamp', new Date(-1), '"1969-12-31T23:59:59.999Z"'],
  ['timestamp', 9_223_372_022_400_000n, '"+294247-01-10T00:00:00.000Z"'],
  ['timestamp', -9_223_372_022_400_000n, '"-290308-12-22T00:00:00.000Z"'],
  ['timeuuid', UUID, `"${UUID}"`],
  ['uuid', UUID, `"${UUID}"`],
  ['varint', -(10n ** 40n), `-1${'0'.repeat(40)}`],
  ['frozen<list<int>>', [], '[]'],
  ['set<text>', ['a'], '["a"]'],
  ['map<frozen<list<text>>, decimal>', new Map([[['a'], '1.0']]), '{"[\\"a\\"]":1.0}'],
  ['map<int, blob>', new Map([[1, Buffer.of()]]), '{"1":"0x"}'],
  ['tuple<int, text>', [null, null], '[null,null]'],
  ['vector<float, 2>', [0.5, -Infinity], '[0.5,"-Infinity"]'],
  ['frozen<place>', { at: null, AT: 5n }, '{"at":null,"AT":5}'],
];
const SAMPLE_TYPES = Object.fromEntries(SAMPLES.map(([type], i) => [`c${i}`, type]));
const SAMPLES_READ = {
  types: { ...SAMPLE_TYPES, [`c${SAMPLES.length - 1}`]: 'text' },
  lines: [(json) => json, () => 'null'].map(
    (show) => `{${SAMPLES.map(([, , json], i) => `"c${i}":${show(json)}`)}}`,
  ),
};

describe('our own files', () => {
  it('keep every type and its values', async () => {
    const rows = [SAMPLES.map(([, value]) => value), SAMPLES.map(() => null)];
    const written = await write(columnsOf(SAMPLE_TYPES, USER_TYPES), rows);
    expect(await read(written)).toEqual(SAMPLES_READ);
  });

  it('can be read in format version 1', async () => {
    expect(await read(fixture('ringwire-1.parquet'))).toEqual(SAMPLES_READ);
  });

  it('have native types for other tools', async () => {
    const path = await write(
      columnsOf({ a: 'timestamp', b: 'time', c: 'uuid', d: 'map<date, float>', e: 'decimal' }),
      [],
    );
    const result = await duckdb.query('SELECT column_type FROM (DESCRIBE FROM read_parquet($1))', [path]);
    expect((await result.toArray()).flat()).toEqual([
      'TIMESTAMP WITH TIME ZONE',
      'TIME_NS',
      'UUID',
      'MAP(DATE, FLOAT)',
      'VARCHAR',
    ]);
    expect((await read(path)).lines).toEqual([]);
  });

  it('keep -0.0 apart from 0.0 among many', async () => {
    const rows = range(5000, (i) => (i % 2 ? [-0, [-0]] : [0, [0]]));
    const { lines } = await read(await write(columnsOf({ d: 'double', f: 'list<float>' }), rows));
    expect(lines).toEqual(range(5000, (i) => (i % 2 ? '{"d":-0.0,"f":[-0.0]}' : '{"d":0,"f":[0]}')));
  });

  it('keep -0.0 in rows that were spilled', async () => {
    const [columns, path] = [columnsOf({ d: 'double', pad: 'blob' }), fresh()];
    const sink = await openParquetSink(path, columns);
    const page = pageOf(
      columns,
      range(5000, (i) => [i % 2 ? -0 : 0, Buffer.alloc(100)]),
    );
    for (let i = 0; i < 60; i++) await sink.write(page);
    await sink.finish();
    const result = await duckdb.query("SELECT count(*) FROM read_parquet($1) WHERE d::TEXT = '-0.0'", [path]);
    expect(await result.toArray()).toEqual([[150_000n]]);
  });

  it('keep names that differ only in case', async () => {
    const { lines } = await read(
      await write(columnsOf({ a: 'int', A: 'int', a_1: 'int', '\'"': 'int' }), [[1, 2, 3, 4]]),
    );
    expect(lines).toEqual(['{"a":1,"A":2,"a_1":3,"\'\\"":4}']);
  });

  it('exist only once finished, under just the name given', async () => {
    const [columns, path] = [columnsOf({ a: 'int' }), fresh("it's [a]*?.parquet.gz")];
    const sink = await openParquetSink(path, columns);
    await sink.write(pageOf(columns, [[1]]));
    await sink.abort();
    expect(readdirSync(dirname(path))).toEqual([]);
    await write(columns, [[2]], path);
    expect(readdirSync(dirname(path))).toEqual(["it's [a]*?.parquet.gz"]);
    expect((await read(path)).lines).toEqual(['{"a":2}']);
  });

  it('are refused at once where they cannot be written', async () => {
    const error = await errorOf(openParquetSink(join(root, 'missing/a.parquet'), columnsOf({ a: 'int' })));
    expect(error).toMatchObject({ name: 'FileError', code: 'FILE_ACCESS' });
  });
});

describe('files of other tools', () => {
  it.each([
    ['18446744073709551615::UBIGINT', 'varint', '18446744073709551615'],
    [`${'9'.repeat(38)}::DECIMAL(38,0)`, 'decimal', '9'.repeat(38)],
    ['-0.10::DECIMAL(5,2)', 'decimal', '-0.10'],
    ['0.1::FLOAT', 'float', '0.10000000149011612'],
    ["TIMESTAMP '2024-01-05 08:00:00'", 'timestamp', '"2024-01-05T08:00:00.000"'],
    ["TIMESTAMPTZ '1969-12-31 23:59:59.999999Z'", 'timestamp', '"1969-12-31T23:59:59.999999Z"'],
    ["'infinity'::TIMESTAMP", 'timestamp', '"infinity"'],
    ["'b'::ENUM('a', 'b')", 'text', '"b"'],
    [`'${UUID}'::UUID`, 'uuid', `"${UUID}"`],
    ["INTERVAL '14 months 2 days 1.5 seconds'", 'duration', '"14mo2d1s500ms"'],
    ['[[1], NULL, []]', 'list<frozen<list<int>>>', '[[1],null,[]]'],
    ["MAP {DATE '2024-01-05': 1.5::DOUBLE}", 'map<date, double>', '{"2024-01-05":1.5}'],
    ["{'a': 1, 'b': {'c': NULL::TEXT}}", 'text', '{"a":1,"b":{"c":null}}'],
  ])('give %s exactly', async (sql, type, json) => {
    expect(await read(await foreign(`SELECT ${sql} AS v`))).toEqual({
      types: { v: type },
      lines: [`{"v":${json}}`],
    });
  });

  it("keep pyarrow's names, nanoseconds and zones", async () => {
    expect((await read(fixture('pyarrow.parquet'))).lines).toEqual([
      '{"id":1,"ID":18446744073709551615,"utc_ns":"2024-01-05T08:00:00.000000001Z","local_ns":"2024-01-05T08:00:00.000000001",' +
        '"utc_ms":"1969-12-31T23:59:59.999Z","time_ns":"00:00:00.000000001","half":1.5,"zero":0,"kind":"a",' +
        '"nested":[{"x":1,"X":"2024-01-05T08:00:00.000000001Z"}],"nothing":null}',
      '{"id":2,"ID":null,"utc_ns":"2024-01-05T08:00:00.000Z","local_ns":null,"utc_ms":null,"time_ns":null,"half":null,' +
        '"zero":-0.0,"kind":"a","nested":[],"nothing":null}',
    ]);
    expect((await read(fixture('int96.parquet'))).lines).toEqual(['{"at":"2024-01-05T08:00:00.000Z"}']);
  });

  it('are refused if a decimal would be rounded', async () => {
    expect((await errorOf(read(fixture('decimal256.parquet')))).message).toMatch(
      /"wide" is a decimal of 50 digits/,
    );
  });

  it('are read in order, again and again, with progress', async () => {
    const file = await openParquet(await foreign('SELECT i FROM range(30000) t(i)', ', ROW_GROUP_SIZE 2048'));
    for await (const piece of file.jsonLines(() => {})) if (piece) break;
    const shares = [];
    const text = Buffer.concat(await toArray(file.jsonLines((share) => shares.push(share)))).toString();
    expect(text).toBe(range(30_000, (i) => `{"i":${i}}\n`).join(''));
    expect(shares[0]).toBeLessThan(0.1);
    expect(shares.at(-1)).toBe(1);
  });

  it('gain no columns from the names of their folders', async () => {
    const path = join(dirname(fresh()), 'year=2024/a.parquet');
    mkdirSync(dirname(path));
    copyFileSync(await foreign('SELECT 1 AS a'), path);
    expect((await read(path)).lines).toEqual(['{"a":1}']);
  });

  it('are not bound by a record of types that no longer fits', async () => {
    const recorded = (text) => foreign('SELECT 1 AS a', `, KV_METADATA {ringwire: '${text}'}`);
    const stale = JSON.stringify({ version: 1, columns: [{ name: 'a', type: 'blob' }], userTypes: [] });
    expect((await read(await recorded(stale))).types).toEqual({ a: 'int' });
    const newer = await errorOf(read(await recorded('{"version":2}')));
    expect(newer.message).toMatch(/format version 2/);
    const damaged = await errorOf(read(await recorded('{')));
    expect(damaged.message).toMatch(/record of CQL types is damaged/);
  });

  it.each([
    ['is empty', () => Buffer.of()],
    ['is cut short', (bytes) => bytes.subarray(0, -100)],
    ['has a damaged start', (bytes) => bytes.fill(0xff, 4, 100)],
    ['has a damaged end', (bytes) => bytes.fill(0xff, bytes.length - 300_000, bytes.length - 100_000)],
  ])('give a FileError if one %s', async (_, damage) => {
    const path = await foreign('SELECT i FROM range(400000) t(i)', ', ROW_GROUP_SIZE 20000');
    writeFileSync(path, damage(readFileSync(path)));
    expect(await errorOf(read(path))).toMatchObject({ name: 'FileError', code: 'INVALID_FILE', file: path });
  });
});

await db.execute('CREATE TYPE point (x int)');
await db.execute('CREATE TYPE place ("at" frozen<point>, "AT" varint)');

describe('unload and load', () => {
  const typesOf = async ({ name }) => {
    const cql =
      'SELECT column_name, type FROM system_schema.columns WHERE keyspace_name = ? AND table_name = ?';
    return Object.fromEntries((await db.execute(cql, [keyspace, name], { as: 'array' })).rows);
  };
  const rowsOf = async (table) => (await table.scan().toArray()).sort((a, b) => a.id - b.id);

  it('give back the same values, and the same types in a new table', async () => {
    const definition = `(id int PRIMARY KEY, ${Object.entries(SAMPLE_TYPES).map((pair) => pair.join(' '))})`;
    const [source, target, created] = [
      await create(definition),
      await create(definition),
      db.table('created'),
    ];
    await source.save([
      { id: 1, ...Object.fromEntries(SAMPLES.map(([, value], i) => [`c${i}`, value])) },
      { id: 2 },
    ]);
    const path = fresh();
    expect(await unload(source, path)).toMatchObject({ rows: 2 });
    await load(target, path);
    expect(await rowsOf(target)).toEqual(await rowsOf(source));

    await load(created, path, { create: { partitionKey: ['id'] } });
    const last = `c${SAMPLES.length - 1}`;
    expect(await typesOf(created)).toEqual({ ...(await typesOf(source)), [last]: 'text' });
    const [full, bare] = await rowsOf(source);
    expect(await rowsOf(created)).toEqual([{ ...full, [last]: '{"at":null,"AT":5}' }, bare]);
  });

  it('give back names that differ only in case', async () => {
    const definition = '(id int PRIMARY KEY, a text, "A" text)';
    const [source, target, path] = [await create(definition), await create(definition), fresh()];
    await db.execute(`INSERT INTO ${source.name} (id, a, "A") VALUES (1, '', 'upper')`);
    await unload(source, path);
    await load(target, path);
    expect(await stored(target)).toEqual(await stored(source));
  });

  it.each([
    ['int', EMPTY],
    ['timestamp', 2n ** 63n - 1n],
  ])('leave no file if a %s cannot be held', async (type, v) => {
    const [table, path] = [await create(`(id int PRIMARY KEY, v ${type})`), fresh()];
    await table.save([{ id: 1, v }]);
    expect((await errorOf(unload(table, path))).message).toMatch(/Column "v".*unload to CSV or JSON Lines/);
    expect(readdirSync(dirname(path))).toEqual([]);
  });

  it('load a foreign file exactly, and reject a row that would be rounded', async () => {
    const table = await create('(id int PRIMARY KEY, at timestamp, d double, f float, p frozen<point>)');
    const path = await foreign(
      "SELECT id, t::TIMESTAMP AS at, 0.1::FLOAT AS d, 0.1::FLOAT AS f, {'x': 7} AS p " +
        "FROM (VALUES (1, '2024-01-05 09:00:00'), (2, '2024-01-05 09:00:00.000001')) v(id, t)",
    );
    const report = await load(table, path, { timezone: 'Europe/Paris', rejects: fresh('rejects.jsonl') });
    expect(report).toMatchObject({ written: 1, rejected: 1 });
    const exact = Math.fround(0.1);
    expect(await rowsOf(table)).toEqual([
      { id: 1, at: new Date('2024-01-05T08:00:00Z'), d: exact, f: exact, p: { x: 7 } },
    ]);
  });
});
