// The fixtures are what the real tools wrote for the rows of source.json. See make.py beside them.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { load } from 'ringwire/files';
import { describe, expect, it } from 'vitest';
import { outcomes, useKeyspace } from '../support/database.js';
import { scratchFolder } from '../support/files.js';

const { db, create, selected } = await useKeyspace();
const fixture = (name) => path.join(import.meta.dirname, 'fixtures/tools', name);
const SOURCE = JSON.parse(readFileSync(fixture('source.json'), 'utf8'));
const fields = Object.keys(SOURCE[0]);
const COLUMNS = `(id int PRIMARY KEY, region text, note text, price decimal, ratio double, at timestamp, day date,
  ok boolean, data blob, nums list<int>, words list<text>, paths list<text>)`;
const byId = (a, b) => a.id - b.id;

/** The source as Cassandra gives it back: to the millisecond, and with null for an empty list. */
function expected({ without = [], losesEmptyText = false }) {
  return SOURCE.map((row) => ({
    ...row,
    note: losesEmptyText ? row.note || null : row.note,
    at: row.at && new Date(`${row.at.slice(0, 23)}Z`),
    data: row.data === null ? null : Buffer.from(row.data, 'hex'),
    nums: row.nums?.length ? row.nums : null,
    ...Object.fromEntries(without.map((name) => [name, null])),
  }));
}

async function loadFixture(table, name, options) {
  const [notes, rejected] = [[], []];
  const rejects = scratchFolder()('rejects');
  const listeners = { onNote: (note) => notes.push(note), onReject: ({ reason }) => rejected.push(reason) };
  const report = await load(table, fixture(name), { ...options, ...listeners, rejects });
  return { report, notes: notes.join('\n'), rejected };
}

const truncateTimes = true;

it.each([
  ['postgres/copy.txt', { dialect: 'postgres', fields, truncateTimes }, {}],
  ['postgres/copy.csv', { truncateTimes }, {}],
  ['postgres/rows.jsonl', { truncateTimes }, {}],
  ['mariadb/outfile.txt', { dialect: 'mysql', fields, truncateTimes }, {}],
  ['mariadb/outfile.csv', { dialect: 'mysql', quote: '"', fields, truncateTimes }, {}],
  ['mariadb/batch.tsv', { dialect: 'mysql', null: ['NULL'], truncateTimes }, {}],
  [
    'pandas/frame.csv',
    { ignore: ['1'], truncateTimes },
    { without: ['data', 'paths'], losesEmptyText: true },
  ],
  ['pandas/records.jsonl', { epoch: 'millis' }, { without: ['data'] }],
  ['pandas/table.json', { jsonPath: 'data', truncateTimes }, { without: ['data'] }],
  ['pandas/parquet', { truncateTimes }, {}],
  ['spark/parquet', { truncateTimes }, {}],
  ['spark/json', {}, {}],
  ['spark/csv', { dialect: 'dsbulk' }, { without: ['data'] }],
  ['cqlsh/copy.csv', { dialect: 'cqlsh', null: ['none here'] }, {}],
])('%s loads equal to its source', async (name, options, losses) => {
  const table = await create(COLUMNS);
  const { report, rejected } = await loadFixture(table, name, options);
  expect([rejected, outcomes(report)]).toEqual([[], { written: SOURCE.length }]);
  expect((await selected(table)).sort(byId)).toEqual(expected(losses));
});

describe('without the option that it needs', () => {
  it.each([
    ['postgres/copy.txt', { fields, quote: 'none' }, /fields of \\N.*"dialect" to postgres or mysql/],
    ['postgres/copy.txt', { dialect: 'postgres' }, /no header.*"fields"/],
    ['postgres/copy.csv', {}, /finer than the milliseconds.*"truncateTimes"/],
    ['mariadb/outfile.csv', { dialect: 'mysql', fields }, /quotes may enclose.*"quote"/],
    ['pandas/frame.csv', {}, /Field 1 has a value, but no name/],
    ['pandas/records.jsonl', {}, /"epoch"/],
    ['pandas/table.json', {}, /"jsonPath" to data/],
    ['spark/parquet', {}, /finer than the milliseconds.*"truncateTimes"/],
    ['spark/csv', {}, /Spark or DSBulk.*"dialect" to dsbulk/],
  ])('%s with %j names it', async (name, options, advice) => {
    const said = await loadFixture(await create(COLUMNS), name, options).then(
      ({ notes, rejected }) => [notes, ...rejected].join('\n'),
      ({ message }) => message,
    );
    expect(said).toMatch(advice);
  });
});

it.each([
  ['spark/parquet', { truncateTimes }],
  ['spark/json', {}],
  ['spark/csv', { dialect: 'dsbulk' }],
])("a table that is created from %s has the folders' column", async (name, options) => {
  const table = db.table(`created_${name.replace('/', '_')}`);
  await loadFixture(table, name, { ...options, create: {} });
  const columns = ({ id, region, note, at }) => ({ id, region, note, at });
  expect((await selected(table)).map(columns).sort(byId)).toEqual(expected({}).map(columns));
});
