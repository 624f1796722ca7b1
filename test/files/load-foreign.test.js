// Files that other databases and tools write, beyond those that other-tools.test.js has from the tools themselves.
import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { load, unload } from 'ringwire/files';
import { describe, expect, it } from 'vitest';
import { errorOf, outcomes, range, useKeyspace } from '../support/database.js';
import { scratchFolder } from '../support/files.js';

const { db, create, selected } = await useKeyspace();
const byId = (a, b) => a.id - b.id;
let created = 0;
const newTable = () => db.table(`created_${created++}`);
const typesOf = async ({ name }) => {
  const { rows } = await db.execute(
    'SELECT column_name, type FROM system_schema.columns WHERE keyspace_name = ? AND table_name = ?',
    [db.table(name).keyspace, name],
  );
  return Object.fromEntries(rows.map(({ column_name, type }) => [column_name, type]));
};

/** `files` is the text of in.csv, or an object of names and texts, whose folder is loaded. */
async function run(table, files, options) {
  const file = scratchFolder();
  const entries = Object.entries(typeof files === 'string' ? { 'in.csv': files } : files);
  for (const [name, content] of entries) file(`in/${name}`, content);
  const [notes, rejected] = [[], []];
  const listeners = { onNote: (note) => notes.push(note), onReject: ({ reason }) => rejected.push(reason) };
  const input =
    entries.length === 1 && !entries[0][0].includes('/') ? file(`in/${entries[0][0]}`) : file('in');
  const report = await load(table, input, { rejects: file('rejects'), ...listeners, ...options });
  return { report, rejected, notes: notes.join('\n'), rejects: file('rejects') };
}

async function valuesOf(type, fields, options, name = 'in.csv') {
  const table = await create(`(id int PRIMARY KEY, v ${type})`);
  const lineOf = (field, id) =>
    name === 'in.csv' ? `${id},"${field.replaceAll('"', '""')}"` : `{"id":${id},"v":${field}}`;
  const text = (name === 'in.csv' ? 'id,v\n' : '') + fields.map(lineOf).join('\n');
  const { rejected } = await run(table, { [name]: text }, options);
  return { values: (await selected(table)).sort(byId).map(({ v }) => v), rejected };
}

describe('folders named column=value', () => {
  it('give their values, unless the file has the field, and are passed over if they match nothing', async () => {
    const table = await create('(id int PRIMARY KEY, region text, year int)');
    const { notes } = await run(table, {
      'Region=eu/year=2024/batch=7/a.csv': 'id\n1\n',
      'Region=us/year=2025/b.jsonl': '{"id":2}\n{"id":3,"year":1999}\n',
      'Region=/year=__HIVE_DEFAULT_PARTITION__/c.csv': 'id\n4\n',
      'Region=no/d.csv': 'id,region\n5,own\n',
    });
    expect((await selected(table)).sort(byId).map(Object.values)).toEqual([
      [1, 'eu', 2024],
      [2, 'us', 2025],
      [3, 'us', 1999],
      [4, '', null],
      [5, 'own', null],
    ]);
    expect(notes).toMatch(/match no column, and are left out: "batch"/);
  });

  it('can be the key, and reach worker threads', async () => {
    const table = await create('(region text, id int, PRIMARY KEY (region, id))');
    await run(table, { 'region=eu/a.csv': `id\n${range(60_000).join('\n')}\n` }, { threads: 2 });
    expect(await table.count({ where: { region: 'eu' } })).toBe(60_000);
  });

  it.each([
    ['a.csv', 'id,v\n1,x\n', 'id,v,region\n1,x,"a,b"\n'],
    ['a.jsonl', '{"id":1,"v":"x"}\n', '{"region":"a,b","id":1,"v":"x"}\n'],
  ])('stay with a row of %s in the rejects file', async (name, text, line) => {
    const table = await create('(id int PRIMARY KEY, v int, region text)');
    const { rejects } = await run(table, { [`region=a,b/${name}`]: text });
    expect(readFileSync(rejects, 'utf8')).toBe(line);
  });

  it('are refused before any row if a value does not fit', async () => {
    const table = await create('(id int PRIMARY KEY, year int)');
    const error = await errorOf(run(table, { 'year=1/a.csv': 'id\n1\n', 'year=x/a.csv': 'id\n2\n' }));
    expect(error.message).toMatch(/year=x.*folder's name gives "year" a value that does not fit/);
    expect(await selected(table)).toEqual([]);
  });

  it.each([
    ['_delta_log/0.json', 'Delta Lake'],
    ['metadata/v1.metadata.json', 'Iceberg'],
    ['.hoodie/hoodie.properties', 'Hudi'],
  ])('of a table with %s are refused, also from within', async (marker, format) => {
    const table = await create('(id int PRIMARY KEY)');
    const file = scratchFolder();
    file(`t/${marker}`, '{}');
    const part = file('t/data/day=1/a.parquet', 'PAR1');
    for (const input of [file(), file('t'), file('t/data'), part]) {
      expect((await errorOf(load(table, input))).message).toContain(`${format} table`);
    }
  });
});

describe('a new table', () => {
  const RAGGED = 'name\tplace\tnote\tmore\nk1\tLyon, France\nk2\tOslo, Norway\tvip\n';

  it.each([
    ['r.tsv', RAGGED, {}, /line 2: The row has 2 fields, not 4.*not created/],
    ['r.txt', RAGGED, {}, /line 2: The row has 2 fields, not 4/],
    ['a.csv', 'place\nLyon, France\nOslo, Norway\n', {}, /line 1: This could be the header/],
    ['a.csv', ',id,price\n0,1,9.5\n', {}, /line 2: Field 1 has a value, but no name.*not created/],
    ['a.json', '{"id": 1, "v": tru}\n', {}, /line 1: The JSON is not valid at character 16/],
    ['a.json', '[{"id": 1, "v": "x]\n', {}, /line 1: A quote opens here/],
    ['a.jsonl', '{"m":{"a":1},"v":1}\n', {}, /"m" would be map<text, int>. A key must be frozen/],
    ['a.csv', 'id,v\n1,x\n', { types: { v: 'int' } }, /line 2: Column "v".*not created/],
    ['a.csv', 'id,v\n1,x\n', { types: { v: 'adress' } }, /"adress", which is no type/],
    ['a.csv', 'id,v,w\n1,2,3\n', { types: { v: 'counter' } }, /Beside a counter/],
    ['a.csv', 'id,v\n1h,x\n', { types: { id: 'duration' } }, /A key cannot hold a duration/],
    ['a.csv', 'id,v\n1,[]\n', { types: { v: 'list<list<int>>' } }, /must be frozen/],
  ])('is not made for %s of %j with %j, nor in a dry run', async (name, text, create, message) => {
    for (const dryRun of [true, false]) {
      const table = newTable();
      expect((await errorOf(run(table, { [name]: text }, { create, dryRun }))).message).toMatch(message);
      expect(await typesOf(table)).toEqual({});
    }
  });

  it.each([
    [',id,price\n0,1,9.5\n', { ignore: ['1'] }, { id: 'int', price: 'double' }, /CREATE/],
    ['id,v\n1,2,\n3,4,\n', {}, { id: 'int', v: 'int' }, /header on line 1/],
    ['Sales\nid,v\n1,2\n3,4\n', {}, { id: 'int', v: 'int' }, /header on line 2, below "Sales"/],
    ['id,v\n1,1.10\n2,1.1\n', {}, { id: 'int', v: 'double' }, /"v" is double, in which '1.10' equals '1.1'/],
    ['id,v\n1,555 123 456\n', {}, { id: 'int', v: 'text' }, /"v" is text, as '555 123 456' may be a code/],
    ['id,v\n1,NA\n2,5\n', {}, { id: 'int', v: 'text' }, /is text, not int, .* "null" to NA/],
    ['id,v\n1,2024-01-05\n2,\\N\n', {}, { id: 'int', v: 'text' }, /is text, not date, .* "null" to \\N/],
    [
      'id,v\n1,2024-01-05 08:00:00.123456+00\n',
      {},
      { id: 'int', v: 'text' },
      /not timestamp, .*"truncateTimes"/,
    ],
    [
      'id,v\n1,2024-01-05 08:00:00.123456+00\n',
      { truncateTimes: true },
      { id: 'int', v: 'timestamp' },
      /CREATE/,
    ],
    [
      'id,v\n1,240105\n',
      { dateFormat: 'yyMMdd', create: { types: { v: 'date' } } },
      { id: 'int', v: 'date' },
      /CREATE/,
    ],
  ])('from %j with %j has the types %j', async (text, options, types, note) => {
    const table = newTable();
    const { notes, rejected } = await run(table, text, { create: {}, ...options });
    expect([await typesOf(table), rejected]).toEqual([types, []]);
    expect(notes).toMatch(note);
  });

  it('draws no note for prices with a fixed number of places', async () => {
    const { notes } = await run(newTable(), 'id,v\n1,1.50\n2,2.25\n3,4\n', { create: {} });
    expect(notes).not.toMatch(/Column "v"/);
  });
});

describe('dialects', () => {
  async function textsOf(text, options) {
    const table = await create('(id int PRIMARY KEY, v text)');
    const { notes, rejected } = await run(table, text, options);
    expect(rejected).toEqual([]);
    return { texts: (await selected(table)).sort(byId).map(({ v }) => v), notes };
  }

  it.each([
    ['postgres', 'id\tv\n1\t\\101\\x42\\v\\q\n\\.\n', {}, ['AB\vq']],
    ['mysql', 'id\tv\r\n1\t\\0\\Z\\101\r\n2\ta\r\n', {}, ['\0\x1a101', 'a']],
    ['mysql', '1\ta\r\n2\tb\n', { fields: ['id', 'v'] }, ['a\r', 'b']],
    ['mysql', '1\tx\ny\\\r\r\n2\t\\N\r\n', { fields: ['id', 'v'] }, ['x\ny\r', null]],
    ['mysql', '"1","x\ny"\r\n"2",\\N\r\n', { fields: ['id', 'v'], quote: '"' }, ['x\ny', null]],
    ['postgres', 'a,\n\nf,\n', { fields: ['v'], set: { id: 'line()' } }, ['a,', '', 'f,']],
    ['postgres', '\t\n\na\tb\n', { fields: ['v', 'w'], ignore: ['w'], set: { id: 'line()' } }, ['', 'a']],
    ['cqlsh', 'id,v\n1,NULL\n2,"NULL"\n3,\n', { null: ['NULL'] }, [null, null, '']],
    ['dsbulk', 'id,v\n1,NULL\n2,"NULL"\n3,\n4,""\n', { null: ['NULL'] }, [null, null, null, '']],
    ['standard', 'id,v\n1,NULL\n2,"NULL"\n3,\n', { null: ['NULL'] }, [null, 'NULL', null]],
  ])('%s reads %j', async (dialect, text, options, texts) => {
    expect((await textsOf(text, { dialect, ...options })).texts).toEqual(texts);
  });

  it.each([
    ['id\tv\n1\t\\N\n', /fields of \\N/],
    ['id\tv\n1\ta\\tb\n', /look like escapes/],
    [
      `id,v\n${range(3000, (id) => `${id},${'x'.repeat(200)}\n`).join('')}1,\\N\n`,
      /line 3002: A field of \\N was taken as text/,
    ],
  ])('are suggested for a file that looks escaped (%#)', async (text, note) => {
    expect((await textsOf(text)).notes).toMatch(note);
  });

  it('are not suggested for a path of Windows', async () => {
    expect((await textsOf('id\tv\n1\tC:\\temp\\Data\n2\t"C:\\a b"\n')).notes).not.toMatch(/dialect/);
  });
});

describe('times', () => {
  const at = (text) => new Date(`${text}Z`);

  it.each([
    [
      { truncateTimes: true },
      ['1969-12-31 23:59:59.9999+00', '5 Jan 2024 08:00:00.0009'],
      ['1969-12-31T23:59:59.999', '2024-01-05T08:00'],
    ],
    [
      { epoch: 'seconds' },
      ['1704441600', '-1.5', '1.7e9', '2024-01-05'],
      ['2024-01-05T08:00', '1969-12-31T23:59:58.5', '2023-11-14T22:13:20', '2024-01-05T00:00'],
    ],
    [{ epoch: 'millis' }, ['5'], ['1970-01-01T00:00:00.005']],
    [
      { epoch: 'micros', truncateTimes: true },
      ['1704441600123999', '-1'],
      ['2024-01-05T08:00:00.123', '1969-12-31T23:59:59.999'],
    ],
    [{ epoch: 'nanos' }, ['1704441600123000000'], ['2024-01-05T08:00:00.123']],
    [
      { dateFormat: 'dd/MM/yy HH:mm' },
      ['03/04/99 8:05', '2024-01-05T08:00:00Z'],
      ['2099-04-03T08:05', '2024-01-05T08:00'],
    ],
    [
      { dateFormat: '%m/%d/%y %I:%M:%S.%f %p %z' },
      ['03/04/69 12:05:06.7 AM +0100'],
      ['1969-03-03T23:05:06.7'],
    ],
    [{ dateFormat: "yyyyddMM'T'HHmm", timezone: '+02:00' }, ['20240305T0800'], ['2024-05-03T06:00']],
    [
      { dateFormat: 'yyyy-dd-MM' },
      ['2024-03-05', '2024-03-05 08:00:00'],
      ['2024-05-03T00:00', '2024-05-03T08:00'],
    ],
    [{ dateFormat: 'EEE, d MMM yy' }, ['Fri, 5 Jan 24'], ['2024-01-05T00:00']],
  ])('with %j, reads %j', async (options, fields, times) => {
    expect(await valuesOf('timestamp', fields, options)).toEqual({ values: times.map(at), rejected: [] });
  });

  it.each([
    [{ epoch: 'micros' }, '1704441600123999', /"truncateTimes"/],
    [{}, '1704441600', /may count seconds.*"epoch"/],
    [{ dateFormat: 'dd/MM/yyyy' }, '04/13/2024', /not a day in the calendar/],
    [{ dateFormat: 'yyyy-dd-MM' }, '2024-03-05T08:00:00Z', /does not have the pattern/],
    [{ dateFormat: 'dd/MM/yyyy' }, '03-04-2024', /does not have the pattern/],
  ])('with %j, refuses %s', async (options, field, reason) => {
    expect((await valuesOf('timestamp', [field], options)).rejected).toEqual([expect.stringMatching(reason)]);
  });

  it.each([
    [{ dateFormat: 'dd/mm/yyyy' }, /must have the month once/],
    [{ dateFormat: 'yyyy-MM-ddTHH' }, /"T".*single quotes/],
    [{ dateFormat: 'yyyy-MM-dd hh:mm' }, /AM or PM/],
    [{ epoch: 'seconds' }, /"epoch" would do nothing/],
    [{ truncateTimes: true }, /"truncateTimes" would do nothing/],
  ])('%j is refused for a table of integers', async (options, message) => {
    expect((await errorOf(valuesOf('int', ['1'], options))).message).toMatch(message);
  });
});

it("reads PostgreSQL's arrays, but takes no malformed CQL for one", async () => {
  const { values, rejected } = await valuesOf('frozen<list<text>>', [
    '{}',
    '{a,None,null}',
    "{'a','b'}",
    "{'a,b}",
    '{a,NULL}',
  ]);
  expect(values).toEqual([[], ['a', 'None', 'null'], ['a', 'b']]);
  expect(rejected).toEqual([
    expect.stringMatching(/quote that is closed/),
    expect.stringMatching(/null is not allowed/),
  ]);
  expect((await valuesOf('list<frozen<list<int>>>', ['{{1,2},{3,4}}'])).values).toEqual([
    [
      [1, 2],
      [3, 4],
    ],
  ]);
});

describe("mongoexport's wrappers", () => {
  const ID = '65977e00aabbccddeeff0011';
  const UUID = '123e4567-e89b-42d3-a456-426614174000';
  const BASE64 = Buffer.from(UUID.replaceAll('-', ''), 'hex').toString('base64');
  const CASES = [
    ['text', `{"$oid":"${ID}"}`, ID],
    ['timestamp', '{"$date":"2024-01-05T08:00:00.123Z"}', new Date(1704441600123)],
    ['timestamp', '{"$date":{"$numberLong":"-5"}}', new Date(-5)],
    ['bigint', '{"$numberLong":"5"}', 5n],
    ['int', '{"$numberInt":"5"}', 5],
    ['double', '{"$numberDouble":"-Infinity"}', -Infinity],
    ['decimal', '{"$numberDecimal":"1.10"}', '1.10'],
    ['blob', '{"$binary":{"base64":"AP8=","subType":"00"}}', Buffer.of(0, 255)],
    ['uuid', `{"$binary":"${BASE64}","$type":"04"}`, UUID],
    ['list<text>', `[{"$oid":"${ID}"}]`, [ID]],
  ];

  it('load into a table that is made for them', async () => {
    const table = newTable();
    const line = `{"_id":1,${CASES.map(([, json], i) => `"c${i}":${json}`).join()}}`;
    const other = '{"_id":2,"c5":{"$numberDouble":"1.0"}}';
    await run(table, { 'in.jsonl': `${line}\n${other}\n` }, { create: {} });
    const column = (pick) => Object.fromEntries(CASES.map((each, i) => [`c${i}`, each[pick]]));
    expect(await typesOf(table)).toEqual({ id: 'int', ...column(0) });
    expect((await selected(table)).sort(byId)[0]).toEqual({ id: 1, ...column(2) });
  });

  it('give an object id to a blob, and stay as they are for a map', async () => {
    expect((await valuesOf('blob', [CASES[0][1]], {}, 'in.jsonl')).values).toEqual([Buffer.from(ID, 'hex')]);
    expect((await valuesOf('map<text, text>', [CASES[0][1]], {}, 'in.jsonl')).values).toEqual([
      new Map([['$oid', ID]]),
    ]);
  });
});

describe('jsonPath', () => {
  const DOCUMENT =
    '{"items": [{"id": 9}], "note": "a \\"result\\": [", "result": {\n"skip": {"items": [1]},\n"items": [\n{"id": 1},\n{"id": "x"}]}, "n": 2}\n';

  it.each(['result.items', '$.result.items[*]', '.result["items"][]'])(
    '%s finds the rows of each document, however it arrives',
    async (jsonPath) => {
      const table = await create('(id int PRIMARY KEY)');
      const lines = [];
      const bytes = Array.from(DOCUMENT + DOCUMENT.replace('"id": 1', '"id": 2'), (each) =>
        Buffer.from(each),
      );
      await load(table, Readable.from(bytes), {
        jsonPath,
        rejects: scratchFolder()('r'),
        onReject: ({ line }) => lines.push(line),
      });
      expect([(await selected(table)).sort(byId), lines]).toEqual([
        [{ id: 1 }, { id: 2 }],
        [5, 10],
      ]);
    },
  );

  it.each([
    ['rows', DOCUMENT, /lacks. Its keys there are "items", "note", "result", "n"/],
    ['result', DOCUMENT, /"result" is not an array/],
    ['items', '{"items": [{"id": 1}], "n"', /cut short/],
    ['items', '{"items": [{"id": 1}', /cut short/],
    ['a..b', DOCUMENT, /keys with points between/],
  ])('%s is refused for %j', async (jsonPath, text, message) => {
    expect(
      (await errorOf(run(await create('(id int PRIMARY KEY)'), { 'in.json': text }, { jsonPath }))).message,
    ).toMatch(message);
  });
});

it.each([
  ['in.csv', '# made today, "by us\nid,v\n#1,a\n2,"b\n# no comment"\n# the end', 'b\n# no comment'],
  ['in.txt', '# made today\n#{"id":1}\n{"id":2,"v":"#"}\n# the end', '#'],
])('skips the comments of %s', async (name, text, v) => {
  const table = await create('(id int PRIMARY KEY, v text)');
  expect((await run(table, { [name]: text }, { comment: '#' })).rejected).toEqual([]);
  expect(await selected(table)).toEqual([{ id: 2, v }]);
});

it('matches the fields of a user type as it does columns', async () => {
  await db.execute('CREATE TYPE place (zip_code int, "Town" text)');
  const { values, rejected } = await valuesOf('frozen<place>', [
    '{"Zip Code": 1, "town": "a"}',
    '{zipCode: 2}',
    '{"zipCode": 1, "zip_code": 2}',
  ]);
  expect(values).toEqual([
    { zip_code: 1, Town: 'a' },
    { zip_code: 2, Town: null },
  ]);
  expect(rejected).toEqual([expect.stringMatching(/two values for field "zip_code"/)]);
});

it("takes cqlsh's spelling of null inside a user type", async () => {
  await db.execute('CREATE TYPE part (n int, name text)');
  const { values } = await valuesOf('frozen<part>', ["{n: NIL, name: 'NIL'}"], {
    dialect: 'cqlsh',
    null: ['NIL'],
  });
  expect(values).toEqual([{ n: null, name: 'NIL' }]);
});

it('leaves out unknown fields, and says which', async () => {
  const table = await create('(id int PRIMARY KEY, v text)');
  const { notes } = await run(
    table,
    { 'a.csv': ',id,spare,v\n0,1,x,a\n', 'b.jsonl': '{"id":2,"v":"b","more":[1]}\n' },
    { ignoreUnknown: true },
  );
  expect((await selected(table)).sort(byId)).toEqual([
    { id: 1, v: 'a' },
    { id: 2, v: 'b' },
  ]);
  expect(notes).toMatch(/left out: "", "spare", "more"/);
});

describe('set', () => {
  it('gives constants, the line, the file and the time', async () => {
    const table = newTable();
    const set = { id: 'uuid()', at: 'now()', line: 'line()', file: 'file()', batch: '7', word: "'now()'" };
    const before = new Date();
    await run(table, 'v\na\n\na\n', { set, create: {} });
    const rows = (await selected(table)).sort((a, b) => Number(a.line - b.line));
    expect(await typesOf(table)).toEqual({
      id: 'uuid',
      v: 'text',
      at: 'timestamp',
      line: 'bigint',
      file: 'text',
      batch: 'int',
      word: 'text',
    });
    const common = {
      v: 'a',
      file: expect.stringMatching(/in\.csv$/),
      batch: 7,
      word: 'now()',
      at: rows[0].at,
    };
    expect(rows).toMatchObject([
      { ...common, line: 2n },
      { ...common, line: 4n },
    ]);
    expect(rows[0].at).toSatisfy((at) => at >= before && at <= new Date());
  });

  it.each(['uuid', 'timeuuid'])('gives each row the same %s after a resume', async (type) => {
    const table = await create(`(id ${type} PRIMARY KEY, n int)`);
    const file = scratchFolder();
    const input = file('in.json', JSON.stringify(range(500, (n) => ({ n: n >> 1 }))));
    const options = { set: { id: `${type}()` }, checkpoint: file('checkpoint') };
    await load(table, input, options);
    const first = await selected(table);
    // As if the process had been killed, with rows stored beyond its checkpoint.
    file(
      'checkpoint',
      JSON.stringify({
        ...JSON.parse(readFileSync(options.checkpoint)),
        state: 'running',
        settledThrough: 123,
      }),
    );
    expect(outcomes(await load(table, input, options))).toEqual({ written: 377 });
    expect([first.length, await selected(table)]).toEqual([500, first]);
  });

  // A load may be resumed by a later release, so these values must never change.
  it('gives the same values after a stored checkpoint', async () => {
    const table = await create('(id uuid PRIMARY KEY, tid timeuuid, at timestamp, v text)');
    const file = scratchFolder();
    const input = file('in.csv', 'v\na\nb\n');
    const saved = JSON.parse(readFileSync(`${import.meta.dirname}/fixtures/load-v1-set.checkpoint.json`));
    saved.table = `${table.keyspace}.${table.name}`;
    saved.inputs[0].name = input;
    await load(table, input, { ...saved.options, checkpoint: file('checkpoint', JSON.stringify(saved)) });
    expect(await selected(table)).toEqual([
      {
        id: '941f8ddd-5bbd-51e3-bb2b-c67893764417',
        tid: '6c96c002-aba0-11ee-8cf3-a5264047e212',
        at: new Date(1704441600000),
        v: 'b',
      },
    ]);
  });

  it('gives equal files in other places, or with other constants, other UUIDs', async () => {
    const table = await create('(id uuid PRIMARY KEY, v text, run int)');
    const file = scratchFolder();
    const inputs = [file('a/in.csv', 'v\nx\n'), file('b/in.csv', 'v\nx\n')];
    for (const run of ['1', '2', '2']) await load(table, inputs, { set: { id: 'uuid()', run } });
    await load(table, `${file('b')}/../a/in.csv`, { set: { id: 'uuid()', run: '1' } });
    expect(await table.count()).toBe(4);
  });

  it('puts the line into the rejects file', async () => {
    const { rejects } = await run(await create('(id int PRIMARY KEY, v int)'), 'v\n1\nx\n', {
      set: { id: 'line()' },
    });
    expect(readFileSync(rejects, 'utf8')).toBe('v,id\nx,3\n');
  });

  it.each([
    [{ 'a.csv': 'v\n1\n', 'b.csv': 'v\n2\n' }, { id: 'line()' }, /rows of one file would overwrite/],
    ['id,v\n1,1\n', { v: '2' }, /for which .* has a field/],
    ['id\n1\n', { v: 'x' }, /"set" gives "v" a value that does not fit/],
    ['id\n1\n', { v: 'random()' }, /not one of uuid\(\)/],
    ['id\n1\n', { w: '1' }, /no column "w"/],
  ])('is refused for %j with %j', async (files, set, message) => {
    expect((await errorOf(run(await create('(id int PRIMARY KEY, v int)'), files, { set }))).message).toMatch(
      message,
    );
  });

  it('fails rows that line() cannot tell apart', async () => {
    const { rejected } = await run(
      await create('(id int PRIMARY KEY, v int)'),
      { 'in.json': '[{"v":1},{"v":2}]' },
      { set: { id: 'line()' } },
    );
    expect(rejected).toEqual([expect.stringMatching(/same line.*uuid\(\)/)]);
  });
});

it.each(['csv', 'jsonl'])('reads back a blob of 8.25 MiB from %s', async (extension) => {
  const [source, target] = [
    await create('(id int PRIMARY KEY, v blob)'),
    await create('(id int PRIMARY KEY, v blob)'),
  ];
  const v = Buffer.alloc(8.25 * 2 ** 20, 'large');
  await source.save([{ id: 1, v }]);
  const file = scratchFolder()(`large.${extension}`);
  await unload(source, file);
  await load(target, file);
  expect((await selected(target))[0].v.equals(v)).toBe(true);
});

describe('what cannot be read is named', () => {
  const bytes = (text) => Buffer.from(text, 'latin1');
  const lines = `id,v\n${range(20_000, (id) => `${id},plain text\n`).join('')}`;

  it.each([
    ['lz4', 'a.csv', bytes('\x04\x22\x4d\x18\x64\x40\xa7'), /compressed with lz4/],
    ['snappy', 'a.csv', bytes('\xff\x06\x00\x00sNaPpY'), /compressed with snappy/],
    [
      "Hadoop's snappy",
      'a.csv.snappy',
      bytes('\x00\x00\x00\x09\x00\x00\x00\x0b\x09\x20id'),
      /Hadoop's snappy/,
    ],
    ['a folder of it', 'out/a.csv.snappy', bytes('\x00'), /no data files.*Hadoop's snappy/],
    ['bzip2 at any level', 'a.csv', bytes('BZh41AY&SY\xc1'), /compressed with bzip2/],
    [
      'a stray byte',
      'a.csv',
      bytes(`${lines}1,caf\xe9s and th\xe9s, cr\xe8me br\xfbl\xe9e\n2,a\x81b\n`),
      /line 20003: The byte 0x81/,
    ],
    ['nothing but a stray byte', 'a.csv', bytes(`${lines}2,a\x81b\n`), /line 20002: .*byte 0x81/],
  ])('%s', async (_, name, content, message) => {
    const error = await errorOf(
      run(await create('(id int PRIMARY KEY, v text)'), { [name]: content }, { dryRun: true }),
    );
    expect(error.message).toMatch(message);
  });
});

it('refuses URLs, and names that would mislead', async () => {
  const table = await create('(id int PRIMARY KEY)');
  const file = scratchFolder();
  const said = async (work) => (await errorOf(work)).message;
  expect(await said(load(table, 's3://bucket/a.csv'))).toMatch(/aws s3 cp URL - \| ringwire load/);
  expect(await said(unload(table, 's3://bucket/dir/'))).toMatch(/ringwire unload TABLE \| aws s3 cp - URL/);
  expect(await said(load(table, file('a.csv', 'id\n'), { checkpoint: 'gs://bucket/c' }))).toMatch(
    /"checkpoint" is a URL/,
  );
  for (const [name, options] of [
    ['a.xlsx'],
    ['a.csv.zst'],
    ['a.avro.gz'],
    ['a.parquet', { format: 'csv' }],
    ['a.csv.gz', { gzip: false }],
  ]) {
    expect(await said(unload(table, file(name), options))).toMatch(/The output's name ends in/);
  }
});
