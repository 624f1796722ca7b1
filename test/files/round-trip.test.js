// What is unloaded and loaded again has the same bytes, as the server itself shows them.
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { load, unload } from 'ringwire/files';
import { describe, expect, it } from 'vitest';
import { Table } from '../../src/client/index.js';
import { PagedQuery } from '../../src/cluster/index.js';
import { formatType, RowCursor } from '../../src/protocol/index.js';
import { SCALARS, types } from '../support/arbitraries.js';
import { range, useKeyspace } from '../support/database.js';
import { scratchFolder } from './unloading.js';

const TEXT_FORMATS = ['csv', 'tsv', 'jsonl'];
const FORMATS = [...TEXT_FORMATS, 'parquet'];

const space = await useKeyspace();
const { db } = space;
await db.execute('CREATE TYPE place (street text, "Zip, code" int, tags frozen<set<text>>)');

/** `rows` map columns to CQL literals. */
async function filled(definition, rows) {
  const table = await space.create(definition);
  for (const row of rows) {
    await db.execute(`INSERT INTO ${table.name} (${Object.keys(row)}) VALUES (${Object.values(row)})`);
  }
  return { table, definition };
}

/** Rows with an `id`, from a list of literals for each column. */
function fromColumns(columns) {
  const definition = `(id int PRIMARY KEY, ${columns.map(([type], i) => `c${i} ${type}`).join(', ')})`;
  const rows = range(Math.max(...columns.map(([, literals]) => literals.length)) + 1, (id) => ({
    id,
    ...Object.fromEntries(
      columns.flatMap(([, literals], i) => (id < literals.length ? [[`c${i}`, literals[id]]] : [])),
    ),
  }));
  return filled(definition, rows);
}

/** Each cell's bytes on the wire, in token order. */
async function cells(table) {
  const { cluster } = Table.access(table).source;
  const query = new PagedQuery(cluster.router, `SELECT * FROM ${space.keyspace}.${table.name}`, {
    consistency: 'ONE',
  });
  const page = await query.next(cluster.router.statementRetryOptions(true));
  const rows = [];
  for (const row = new RowCursor(page); row.next();) {
    rows.push(
      Object.fromEntries(
        page.columns.map(({ name, type }, i) => [
          `${name} ${formatType(type)}`,
          row.cell(i)?.toString('hex'),
        ]),
      ),
    );
  }
  expect(rows.length).toBeGreaterThan(0);
  return rows;
}

async function loaded(definition, file, options) {
  const copy = await space.create(definition);
  const rejects = [];
  await load(copy, file, {
    ...options,
    rejects: path.join(scratchFolder(), 'rejects'),
    onReject: ({ column, reason }) => rejects.push(`${column}: ${reason}`),
  });
  expect(rejects).toEqual([]);
  return copy;
}

async function roundTrip({ table, definition }, extension, writing, reading) {
  const file = path.join(scratchFolder(), `rows.${extension}`);
  await unload(table, file, writing);
  const copy = await loaded(definition, file, reading);
  expect(await cells(copy)).toEqual(await cells(table));
  return { table: copy, definition };
}

/** SELECT JSON prints some values as null, so the two tables are compared by what it prints. */
async function throughSelectJson(columns) {
  const { table, definition } = await fromColumns(columns);
  const printed = async ({ name }) =>
    (await db.execute(`SELECT JSON * FROM ${name}`)).rows.map((row) => row['[json]']);
  const lines = await printed(table);
  const file = path.join(scratchFolder(), 'rows.jsonl');
  fs.writeFileSync(file, lines.join('\n'));
  expect(await printed(await loaded(definition, file))).toEqual(lines);
}

const empty = (type) => `blobAs${type}(0x)`;
const TEXTS = [
  '',
  ' ',
  'a\\b',
  '\\',
  '\\N',
  'null',
  'NA',
  '0x',
  '"',
  'a,b;c|d',
  '\ta ',
  'a\r\nb\rc\n',
  '\ufeff€😀',
  '=1',
  '007',
  '[1]',
  '\0\x1f\u2028',
].map((text) => `'${text}'`);

// The fixtures hold these rows. Add further cases elsewhere.
const EXTREMES = [
  ['text', TEXTS],
  ['ascii', ["''", "'a\\\"'"]],
  ['tinyint', [-128, 127]],
  ['smallint', [-32768, 32767]],
  ['int', [-2147483648, 2147483647, 1234]],
  ['bigint', [-(2n ** 63n), 2n ** 63n - 1n, 2n ** 53n + 1n]],
  ['varint', [0, -(10n ** 60n), 128]],
  ['decimal', ['1.234', '1.500', '1E+3', '-0.00', '1E-400', '123456789012345678901234567890.123456789']],
  [
    'float',
    ['1.234', '-0.0', 'NaN', 'Infinity', '-Infinity', '1.4E-45', '3.4028235E38', '7.038531E-26', '16777216'],
  ],
  [
    'double',
    ['1.234', '-0.0', 'NaN', 'Infinity', '-Infinity', '4.9E-324', '1.7976931348623157E308', '1E21', '0'],
  ],
  ['boolean', [true, false]],
  ['blob', ['0x', '0x00ff']],
  ['inet', ["'127.0.0.1'", "'::1'", 'blobAsInet(0x00000000000000000000ffff7f000001)']],
  ['uuid', ['00000000-0000-0000-0000-000000000000', 'ffffffff-ffff-ffff-ffff-ffffffffffff']],
  ['timeuuid', ['13814000-1dd2-11b2-8080-808080808080']],
  ['timestamp', [0, -1, 1704441600123, 253402300800000, -62167219200001]],
  ['date', ["'2024-03-04'", "'0001-01-01'", 2000000000]],
  ['time', [0, 86399999999999]],
  ['duration', ['0s', '-1mo2d3h4ns', '2147483647mo2147483647d9223372036854775807ns']],
  ['list<text>', [`[${TEXTS}]`, "['a\\b']"]],
  ['frozen<list<int>>', ['[]', '[1,234]']],
  ['set<double>', ['{-0.0, 0.0, NaN, 1.234}']],
  ['map<text, blob>', [`{${TEXTS.map((text) => `${text}: 0x`)}, '__proto__': 0x01}`]],
  ['map<frozen<place>, frozen<map<timestamp, decimal>>>', ["{{street: 'a\"\\'}: {0: 1.10}}"]],
  ['place', ["{street: '', \"Zip, code\": 1, tags: {'a'}}", "{street: 'b'}"]],
  ['tuple<int, text, frozen<place>>', ['(null, null, null)', "(1, 'null', {tags: {}})"]],
  ['vector<float, 2>', ['[0.1, -0.0]']],
  ['vector<text, 2>', ["['a', 'b,c']"]],
];

// Parquet's own types have no room for these.
const BEYOND_PARQUET = [
  ['timestamp', [-(2n ** 63n), 2n ** 63n - 1n, empty('timestamp')]],
  ...['int', 'bigint', 'varint', 'decimal', 'float', 'double', 'boolean', 'uuid', 'timeuuid', 'inet'].map(
    (type) => [type, [empty(type)]],
  ),
  ['date', [0, 4294967295]],
  ['frozen<list<frozen<tuple<int, int>>>>', [`[(${empty('int')}, 1)]`]],
  ['frozen<map<int, double>>', [`{${empty('int')}: ${empty('double')}}`]],
  ['tuple<uuid, text>', [`(${empty('uuid')}, '0x')`]],
];

describe('extreme values', async () => {
  const extremes = await fromColumns(EXTREMES);
  const beyond = await fromColumns(BEYOND_PARQUET);

  it.each(FORMATS)('come back from %s', (format) => roundTrip(extremes, format));
  it.each(TEXT_FORMATS)('that are EMPTY or far in time come back from %s', (format) =>
    roundTrip(beyond, format),
  );

  // In a collection, the null that it prints for NaN cannot be stored.
  it('load from what SELECT JSON prints', () =>
    throughSelectJson([
      ...EXTREMES.filter(([type]) => type !== 'set<double>'),
      ['timestamp', [2n ** 63n - 1n]],
      ['date', [0, 4294967295]],
      ['map<double, frozen<list<float>>>', ['{1.234: [1e-40, 3.4e38], -1e300: []}']],
    ]));

  it('that Parquet cannot hold are refused, and leave no file', async () => {
    const folder = scratchFolder();
    await expect(unload(beyond.table, path.join(folder, 'a.parquet'))).rejects.toThrow('unload to CSV');
    expect(fs.readdirSync(folder)).toEqual([]);
  });

  it('come back with another delimiter and null, no header, and gzip', () =>
    roundTrip(
      extremes,
      'csv.gz',
      { delimiter: '|', null: 'NA', header: false },
      { null: ['NA'], header: false },
    ));

  it('are the same over protocol version 4', async () => {
    const client = await space.client({ protocolVersion: 4 });
    await roundTrip({ ...extremes, table: client.table(extremes.table.name) }, 'jsonl');
  });

  it.each(TEXT_FORMATS)('are read from, and written as, the %s of version 1', async (format) => {
    const fixture = path.join(import.meta.dirname, `fixtures/unloaded-1.${format}`);
    const file = path.join(scratchFolder(), `rows.${format}`);
    await unload(extremes.table, file, { concurrency: 1 });
    expect(fs.readFileSync(file, 'utf8')).toBe(fs.readFileSync(fixture, 'utf8'));
    expect(await cells(await loaded(extremes.definition, fixture))).toEqual(await cells(extremes.table));
  });
});

describe('random types and values', async () => {
  const scalars = Object.entries(SCALARS).map(([cql, values]) => ({ cql, values }));
  const chosen = [...scalars, ...fc.sample(types(3), 40)];
  const columns = chosen.map(({ cql, values }) => [cql, fc.sample(values, 25).map(({ literal }) => literal)]);
  const random = await fromColumns(columns);

  it.each(FORMATS)('come back from %s', (format) => roundTrip(random, format));
  // It prints no NaN, and no sign for a timestamp before the year 1.
  it('load from what SELECT JSON prints', () =>
    throughSelectJson(columns.filter(([type]) => !/float|double|timestamp/.test(type))));
});

describe('tables', async () => {
  const backslashes = await fromColumns([
    ['text', ["'a\\b'"]],
    ['list<text>', ["['a\\b']"]],
  ]);
  const statics = await filled('(p text, c int, s text STATIC, v int, PRIMARY KEY (p, c))', [
    { p: "'only static'", s: "'x'" },
    { p: "'both'", c: 1, s: "''", v: 2 },
    { p: "'only a key'", c: 1 },
  ]);
  const definition = '(id int PRIMARY KEY, a counter, b counter)';
  const counters = { table: await space.create(definition), definition };
  await db.execute(`UPDATE ${counters.table.name} SET a = a + 9223372036854775807, b = b + 0 WHERE id = 1`);
  await db.execute(`UPDATE ${counters.table.name} SET b = b - 5 WHERE id = 2`);

  it.each(FORMATS)('keep a backslash, alone and in a list, through %s twice', async (format) => {
    const { table } = await roundTrip(await roundTrip(backslashes, format), format);
    expect((await space.stored(table))[0]).toEqual({ id: 0, c0: 'a\\b', c1: ['a\\b'] });
  });
  it.each(FORMATS)('keep their static-only partitions through %s', (format) => roundTrip(statics, format));
  it.each(FORMATS)('keep their counters through %s', (format) => roundTrip(counters, format));
});
