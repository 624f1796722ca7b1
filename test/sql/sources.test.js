import { readdirSync } from 'node:fs';
import { unload } from 'ringwire/files';
import { openSql } from 'ringwire/sql';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { errorOf, range, useKeyspace } from '../support/database.js';
import { scratchFolder } from '../support/files.js';
import { useSql } from '../support/sql.js';

const space = await useKeyspace();
const { sql, rows } = await useSql(space);
const typesOf = async (table) =>
  (await rows(`DESCRIBE QUERY SELECT * FROM ${table}`)).map(([name, type]) => `${name} ${type}`);

describe('registered rows', () => {
  it('keep their names and values, and can be read more than once', async () => {
    function* source() {
      const row = {
        userId: 1,
        big: 2n ** 60n,
        price: 1,
        at: new Date(5),
        tags: ['a'],
        day: '2024-01-05',
        none: null,
      };
      yield row;
      yield Object.assign(row, { userId: 2, price: 1.5, tags: undefined });
    }
    await sql.register('people', source(), { types: { day: 'date' } });
    expect(await typesOf('people')).toEqual([
      ...[
        'userId bigint',
        'big bigint',
        'price double',
        'at timestamp',
        'tags array<string>',
        'day date',
        'none string',
      ],
    ]);
    expect(await rows('SELECT a.*, b.userId FROM people a JOIN people b ON a.userId < b.userId')).toEqual([
      [1n, 2n ** 60n, 1, new Date(5), ['a'], '2024-01-05', null, 2n],
    ]);
  });

  it.each([
    [{ n: 0.5 }, /Row 10000, column "n" \(bigint\): 0.5 is not an integer/],
    [{ n: 1, more: 1 }, /Row 10000: the first rows had no "more"/],
  ])('refuse %o after the rows that set the types', async (last, message) => {
    async function* source() {
      yield* range(10_000, (n) => ({ n }));
      yield last;
    }
    expect((await errorOf(sql.register('late', source()))).message).toMatch(message);
  });
});

describe('a CSV file', () => {
  it('has strings in numbered columns, as in Spark', async () => {
    const file = scratchFolder()("it's [1].csv", 'id,name\n1,"a, \\"b\\""\n\n  \n2,\n3\n4,""\n');
    expect((await sql.query(`SELECT * FROM csv.\`${file}\``)).rows).toEqual(
      [
        ['id', 'name'],
        ['1', 'a, "b"'],
        ['2', null],
        ['3', null],
        ['4', null],
      ].map(([_c0, _c1]) => ({ _c0, _c1 })),
    );
  });

  it("takes Spark's options in a view, and a folder", async () => {
    const file = scratchFolder();
    file('in/1.csv', 'a;A;\n1;NA;"x""y"\n');
    file('in/2.csv', 'a;A;\n2;b;c\n');
    file('in/_SUCCESS', '');
    await sql.query(
      `CREATE TEMPORARY VIEW f USING csv OPTIONS (path '${file('in')}', header true, sep ';', nullValue 'NA', escape '"')`,
    );
    expect((await sql.query('SELECT * FROM f ORDER BY 1')).rows).toEqual([
      { a0: '1', A1: null, _c2: 'x"y' },
      { a0: '2', A1: 'b', _c2: 'c' },
    ]);
  });

  const read = async (content, options) => {
    const file = scratchFolder()('f.csv', content);
    await sql.query(`CREATE OR REPLACE TEMPORARY VIEW g USING csv OPTIONS (path '${file}', ${options})`);
    return rows('SELECT * FROM g');
  };

  it('keeps a backslash that escapes nothing, as Spark does', async () => {
    expect(await read('\ufeff"C:\\temp","x\\\\y",x\\"y\r\n', 'header false')).toEqual([
      ['C:\\temp', 'x\\y', 'x\\"y'],
    ]);
  });

  it.each(['\na,b\n1,2\n', '  \na,b\n1,2\n'])('does not take its header for a row: %j', async (content) => {
    expect((await errorOf(read(content, 'header true'))).message).toMatch(/blank line above the header/);
  });

  it('has fields that span lines with multiLine', async () => {
    expect(await read('a,b\n1,"x\n\\"y"\n2,""\n', 'header true, multiLine true')).toEqual([
      ['1', 'x\n"y'],
      ['2', null],
    ]);
  });

  it.each([
    ['a,b\n1,"x\ny"\n', false, /not closed.*multiLine/],
    ['a,b\n1,"x\n2,y\n', false, /not closed.*1,"x/],
    ['a,b\n1,"x\n2,y\n', true, /f\.csv, line 2: .*unterminated quote/],
    ['a,b\n1,"C:\\temp"\n', true, /escapes nothing/],
    ['a,b\n1,2,3\n', false, /more fields than the 2 .*1,2,3/],
    ['a,b\n1,"x""y"\n', false, /after a closing quote.*escape/],
    [Buffer.from('a,b\n1,Zoë\n', 'latin1'), false, /f\.csv, line 2: .*not utf-8/],
  ])('that Spark would read in its own way fails: %j, multiLine %s', async (content, multiLine, message) => {
    expect((await errorOf(read(content, `multiLine ${multiLine}`))).message).toMatch(message);
  });
});

it('reads the Parquet that unload writes, but for a type that Spark lacks', async () => {
  const table = await space.create(
    '(id int PRIMARY KEY, at timestamp, m map<text, frozen<list<int>>>, pair tuple<int, text>, t time)',
  );
  await table.save([{ id: 1, at: new Date(7), m: { a: [1] }, pair: [1, null], t: '08:00:00' }]);
  const folder = `${scratchFolder()('out')}/`;
  await unload(table, folder, { format: 'parquet' });
  const name = `parquet.\`${folder}\``;
  expect(await rows(`SELECT id, at, m, pair FROM ${name}`)).toEqual([
    [1, new Date(7), new Map([['a', [1]]]), { 0: 1, 1: null }],
  ]);
  expect((await errorOf(rows(`SELECT t FROM ${name}`))).message).toMatch(/"t" has the type TIME/);
  expect((await errorOf(rows('SELECT * FROM parquet.`no/such`'))).message).toMatch(/no\/such cannot be read/);
});

describe('a control character in the name of a column', () => {
  const names = ['a\u0001f1', '\u0001q1', '\u0001c1', 'tab\t', 'bell\u0007'];
  const row = Object.fromEntries(names.map((name, i) => [name, String(i)]));

  it('is kept in Parquet, and refused in a field', async () => {
    const file = scratchFolder()('odd.parquet');
    const { DuckDBInstance } = await import('@duckdb/node-api');
    const engine = await DuckDBInstance.create();
    onTestFinished(() => engine.closeSync());
    const connection = await engine.connect();
    const cells = names.map((name, i) => `'${i}' AS "${name}"`);
    await connection.run(`COPY (SELECT ${cells}, struct_pack("x\u0001f1" := 1) AS s) TO '${file}'`);
    connection.closeSync();
    const listed = names.map((name) => `\`${name}\``);
    expect((await sql.query(`SELECT ${listed} FROM parquet.\`${file}\``)).rows).toEqual([row]);
    expect((await errorOf(rows(`SELECT s FROM parquet.\`${file}\``))).message).toMatch(
      /"s" has a field with a control/,
    );
  });

  it('is kept in CSV', async () => {
    const file = scratchFolder()('odd.csv', `${names}\n0,1,2,3,4\n`);
    await sql.query(`CREATE TEMPORARY VIEW odd USING csv OPTIONS (path '${file}', header 'true')`);
    expect((await sql.query('SELECT * FROM odd')).rows).toEqual([row]);
  });
});

describe('folders named column=value', () => {
  it("give a column after those of Spark's files", async () => {
    const folder = `${import.meta.dirname}/../files/fixtures/tools/spark/parquet`;
    expect(
      await rows(`SELECT id, region FROM parquet.\`${folder}\` WHERE id IN (1, 3, 4, 6) ORDER BY id`),
    ).toEqual([
      [1, 'eu'],
      [3, 'a/b=c 100%'],
      [4, 'Île'],
      [6, null],
    ]);
  });

  it('give columns whose types are inferred', async () => {
    const file = scratchFolder();
    file("t/n=01/day=2024-01-05/x=1.5/s=it's/a.csv", 'a\n');
    file('t/n=2/day=2024-01-06/x=2/s=7/a.csv', 'b\n');
    const name = `csv.\`${file('t')}\``;
    expect(await typesOf(name)).toEqual(['_c0 string', 'n int', 'day date', 'x double', 's string']);
    expect(await rows(`SELECT _c0, n, x, s FROM ${name} ORDER BY n`)).toEqual([
      ['a', 1, 1.5, "it's"],
      ['b', 2, 2, '7'],
    ]);
  });

  it.each([
    ['t/m=1/a.csv', /other columns or types/],
    ['t/plain/a.csv', /not named like column=value/],
    ['t/_delta_log/0.json', /Delta Lake table/],
  ])('are refused beside %s', async (name, message) => {
    const file = scratchFolder();
    for (const each of ['t/n=1/a.csv', name]) file(each, 'a\n');
    expect((await errorOf(rows(`SELECT * FROM csv.\`${file('t')}\``))).message).toMatch(message);
  });
});

it('spills a join that is larger than its memory, and leaves no file', async () => {
  const folder = scratchFolder()();
  vi.stubEnv('TMPDIR', folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  const small = await openSql({ memoryBytes: 96 << 20 });
  const side = "(SELECT id, concat(id, repeat('x', 100)) AS text FROM range(1500000))";
  const result = small.stream(
    `SELECT a.text = b.text AS same FROM ${side} a JOIN ${side} b ON a.text = b.text`,
  );
  expect((await result.next()).value).toEqual({ same: true });
  expect(readdirSync(folder, { recursive: true }).filter((name) => /spill./.test(name))).not.toEqual([]);
  await result.return();
  expect(readdirSync(folder)).toEqual([]);
  await small.close();
});
