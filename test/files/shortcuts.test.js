// A load reads JSON and Parquet by shortcuts. They must give what the JSON parser and the general encoders give.
import { readdirSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Engine } from '../../src/duckdb/index.js';
import { openCursor, openLoadCursor } from '../../src/files/load/cursor.js';
import { FieldMatcher } from '../../src/files/load/field-matcher.js';
import { RecordEncoder } from '../../src/files/load/record-encoder.js';
import { openParquet } from '../../src/files/parquet/reading.js';
import { recordAsJson } from '../../src/files/parquet/record-cells.js';
import { ParquetScanner } from '../../src/files/scanning/parquet-scanner.js';
import { detectSpelling } from '../../src/files/values/index.js';
import { defineTable, schemaOf } from '../../src/mapping/index.js';
import { ENTRY_HEADER } from '../../src/writer/encoding/draft.js';
import { Draft, planSave } from '../../src/writer/index.js';
import { toArray } from '../support/database.js';
import { scratchFolder } from '../support/files.js';

const TYPES = 'int bigint double float decimal text ascii boolean timestamp date uuid blob list<int>'.split(
  ' ',
);
const NAMES = TYPES.map((type) => type.replace(/<.*/, ''));
const columns = Object.fromEntries([['id', 'int'], ...NAMES.map((name, i) => [name, TYPES[i]])]);
const table = schemaOf({ keyspace: 'ks', name: 't' }, defineTable(columns));
const layout = { format: 'json', shape: 'lines', skipLines: 0, findings: [] };

/** The cells or the error of each record. */
function encodeAll(open, bytes, { parquetColumns, spellings = ['NA'] } = {}) {
  const encoder = new RecordEncoder(table, planSave(table, { timestamp: 1n }));
  const samples = encoder.slots.map((slot) => ({ ...slot, values: [] }));
  const { writers } = detectSpelling(samples, { timezone: 'Europe/Paris' }).spelling;
  const syntax = { name: 'in', layout, routes: [], nullRules: { spellings, value: null }, parquetColumns };
  const cursor = encoder.bind(
    open(syntax, new FieldMatcher(table, { ignore: ['spare'] }), encoder.slotsOf),
    0,
    writers,
  );
  cursor.scanner.push(bytes);
  cursor.scanner.finish();
  const results = [];
  while (cursor.scanner.next()) {
    const draft = new Draft();
    try {
      encoder.encode(cursor, 0, draft);
      const { buffer } = draft.out;
      results.push(buffer.toString('hex', ENTRY_HEADER, draft.entriesEnd));
    } catch (error) {
      results.push(error.message);
    }
  }
  return results;
}

it('reads any line of JSON as the parser does, or fails as it does', () => {
  const literals = `0 -0 7 -12 007 1. 1.5 -0.0 1.234 1e3 2147483648 123456789012345 1234567890123456789 0.1234567890123456789
    16777217 - NaN true false null nul [1,2] [] {"a":[1,"]"]} "" "NA" "12" "1.234" "1,5" "é" "\\u00e9" "a\\"b" "\\x" "0x" "0xff"
    "true" "2024-01-05" "2024-03-31T02:30:00" "2024-01-05T08:00:00.5Z" "123e4567-e89b-12d3-a456-426614174000"`;
  const space = fc.constantFrom('', '', '', ' ', '\t');
  const key = fc.constantFrom(...NAMES, 'spare', 'Text', 'i\\u006et', 'stray');
  const member = fc
    .tuple(key, space, fc.constantFrom(...literals.split(/\s+/)), space)
    .map(([name, before, value, after]) => `,${before}"${name}"${after}:${before}${value}${after}`);
  const line = fc
    .tuple(fc.array(member, { maxLength: 2 }), fc.nat(200), fc.constantFrom(0x22, 0x2c, 0x7d, 0x01, 0xff))
    .map(([members, damageAt, byte]) => {
      const bytes = Buffer.from(`{"id":1${members.join('')}}\n`);
      if (damageAt < bytes.length - 1) bytes[damageAt] = byte;
      return bytes;
    });
  const check = (lines) => {
    const bytes = Buffer.concat(lines);
    expect(encodeAll(openLoadCursor, bytes)).toEqual(encodeAll(openCursor, bytes));
  };
  fc.assert(fc.property(fc.array(line, { minLength: 100, maxLength: 100 }), check), { numRuns: 150 });
});

async function readBothWays(file) {
  const parquet = await openParquet(file);
  const records = [];
  for await (const piece of parquet.records(() => {})) records.push(Buffer.from(piece));
  const json = Buffer.concat(await toArray(parquet.jsonLines(() => {})));
  return { names: parquet.names, records: Buffer.concat(records), json };
}

function linesOf({ names, records }) {
  const scanner = new ParquetScanner('in');
  scanner.push(records);
  let lines = '';
  while (scanner.next()) {
    lines += `${recordAsJson(names, scanner.bytes.subarray(scanner.start, scanner.end))}\n`;
  }
  return lines;
}

it("spells the records of every stored Parquet file as that file's JSON", async () => {
  const folder = path.join(import.meta.dirname, 'fixtures');
  const files = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.parquet'));
  const read = await Promise.allSettled(files.map((name) => readBothWays(path.join(folder, name))));
  const readable = read.flatMap(({ value }) => value ?? []);
  expect(readable.length).toBeGreaterThan(0);
  for (const both of readable) expect(linesOf(both)).toBe(both.json.toString());
});

it.each([
  ['INTEGER', '0, -1, 2147483647, 16777217'],
  ['BIGINT', '1, -2147483649, 1700000000000, 9223372036854775807'],
  ['DOUBLE', "0.1, '-0.0', 'nan', 1e300, 1e-320, 3, 1e21, 1.00000005960464477"],
  ['FLOAT', "0.1, 'inf', 3"],
  ['VARCHAR', "'', 'NA', '12', 'é', 'a \"long\" text beyond a slot', '2024-01-05'"],
  [
    'TIMESTAMP',
    "'2024-03-31 02:30', '2024-01-05 08:00:00.001', '2024-01-05 08:00:00.0001', '0900-01-01', 'infinity'",
  ],
  ['TIMESTAMPTZ', "'1970-01-01 00:00:00+00', '1969-12-31 23:59:59.999+00', '9000-01-01 00:00:00.123+00'"],
  ['TIMESTAMP_NS', "'2024-01-05 08:00:00.001', '2024-01-05 08:00:00.001000001'"],
  ['DATE', "'2024-02-29'"],
  ['DECIMAL(9,2)', '1.50'],
])('loads a column of Parquet that is %s into any type as its JSON would load', async (type, literals) => {
  const file = scratchFolder()('in.parquet');
  const values = [...literals.split(', '), 'NULL'].map((literal) => `CAST(${literal} AS ${type})`);
  // Each row has the value in one column.
  const cells = NAMES.map((name) => `CASE WHEN target = '${name}' THEN v END AS "${name}"`);
  const rows = `SELECT 1 AS id, ${cells} FROM unnest([${values}]) a(v), unnest([${NAMES.map((name) => `'${name}'`)}]) b(target)`;
  const engine = await Engine.open({ memoryBytes: 64 << 20 });
  await engine.run(`COPY (${rows}) TO $1 (FORMAT parquet)`, [file]).finally(() => engine.close());

  const both = await readBothWays(file);
  expect(linesOf(both)).toBe(both.json.toString());
  for (const spellings of [['NA'], ['1970-01-01T00:00:00.000Z']]) {
    const direct = encodeAll(openLoadCursor, both.records, { parquetColumns: both.names, spellings });
    expect(direct).toHaveLength(values.length * NAMES.length);
    expect(direct).toEqual(encodeAll(openCursor, both.json, { spellings }));
  }
});
