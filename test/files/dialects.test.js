import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { load } from 'ringwire/files';
import { afterAll, describe, expect, it } from 'vitest';
import { outcomes, useKeyspace } from '../support/database.js';

const { db, create } = await useKeyspace();
const folder = await mkdtemp(path.join(tmpdir(), 'ringwire-dialects-'));
afterAll(() => rm(folder, { recursive: true }));

const fixture = (name) => fileURLToPath(new URL(`fixtures/cqlsh/${name}`, import.meta.url));

async function rowsOf({ name }) {
  const { rows } = await db.execute(`SELECT * FROM ${name}`);
  return rows.sort((a, b) => a.id - b.id);
}

async function loadAll(table, input, dialect, written) {
  const rejected = [];
  const rejects = path.join(folder, `${table.name}.csv`);
  const report = await load(table, input, { dialect, rejects, onReject: (reject) => rejected.push(reject) });
  expect(rejected).toEqual([]);
  expect(outcomes(report)).toEqual({ written });
}

describe('a file that cqlsh exported', () => {
  it('gives the rows that it was made from', async () => {
    const script = await readFile(fixture('everything.cql'), 'utf8');
    const statements = script
      .replace(/^--.*\n/gm, '')
      .split(';\n')
      .filter(Boolean);
    for (const statement of statements) await db.execute(statement);
    const copy = await create(/^CREATE TABLE everything ([^;]+)/m.exec(script)[1]);

    await loadAll(copy, fixture('everything.csv'), 'cqlsh', 13);
    expect(await rowsOf(copy)).toEqual(await rowsOf({ name: 'everything' }));
  });
});

// DSBulk did not write this file. It follows the defaults and the codecs in the source of DSBulk 1.11.
describe("a file in DSBulk's format", () => {
  it('gives the rows that the same CQL does', async () => {
    await db.execute('CREATE TYPE part (name text, code blob)');
    const definition = `(id int PRIMARY KEY, note text, data blob, ok boolean, at timestamp, day date, clock time,
      ratio double, span duration, notes list<text>, seen map<timestamp, boolean>, pair tuple<int, text>,
      part frozen<part>, embedding vector<float, 2>)`;
    const [expected, loaded] = [await create(definition), await create(definition)];
    const header = 'id,note,data,ok,at,day,clock,ratio,span,notes,seen,pair,part,embedding';
    for (const values of [
      String.raw`1, 'a\b', 0x00ff, true, '2024-01-05 08:00:00.12+0000', '2024-01-05', '08:00:00', 1.0E-5, 1h30m,
        ['a\b', 'say "hi"'], {'2024-01-05 08:00:00+0000': false}, (null, 'x'), {name: 'n', code: 0xcafe}, [0.5, 1]`,
      `2, 'two\nlines, "quoted" \\', 0xd31001, false, -1, null, '23:59:59.999999999', 1.234, null, null, null, null, null, null`,
      `3, '', 0x, null, null, null, null, 1234, null, ['a'], null, null, {name: 'n', code: null}, null`,
    ]) {
      await db.execute(`INSERT INTO ${expected.name} (${header}) VALUES (${values})`);
    }
    const lines = [
      header,
      String.raw`1,a\b,AP8=,1,2024-01-05T08:00:00.12Z,2024-01-05,08:00:00,1.0E-5,1h30m,"[\"a\\\\b\",\"say \\\"hi\\\"\"]",` +
        String.raw`"{\"2024-01-05T08:00:00Z\":false}","[null,\"x\"]","{\"name\":\"n\",\"code\":\"yv4=\"}","[0.5, 1.0]"`,
      '2,"two\nlines, \\"quoted\\" \\\\",0xAB,0,1969-12-31T23:59:59.999Z,,23:59:59.999999999,1.234,,,,,,',
      // The last three are spellings that DSBulk reads, though it does not write them.
      String.raw`3,"","",,,,,"1,234",,['a'],,,"[\"n\",null]",`,
    ];

    await loadAll(loaded, Readable.from([Buffer.from(`${lines.join('\n')}\n`)]), 'dsbulk', 3);
    expect(await rowsOf(loaded)).toEqual(await rowsOf(expected));
  });
});
