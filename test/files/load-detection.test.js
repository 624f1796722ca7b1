import { execFileSync } from 'node:child_process';
import { closeSync, createReadStream, openSync, readFileSync, writeSync } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { load } from 'ringwire/files';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { errorOf, range, useKeyspace } from '../support/database.js';
import { scratchFolder } from '../support/files.js';
import { runProgram } from '../support/program.js';

const space = await useKeyspace();
const table = await space.create('(id int PRIMARY KEY, full_name text, price double, day date)');
const ROWS = [
  { id: 1, full_name: 'Café €', price: 1234.5, day: '2024-01-25' },
  { id: 2, full_name: 'Bob, "Jr"', price: 7.25, day: '2024-03-04' },
];
const CSV = 'id,full_name,price,day\n1,Café €,1234.5,2024-01-25\n2,"Bob, ""Jr""",7.25,2024-03-04\n';
const JSONL = ROWS.map((row) => `${JSON.stringify(row)}\n`).join('');

const separated = (by) => CSV.replace(/,(?! ")/g, by);
const utf16 = (text) => Buffer.from(text, 'utf16le');
const windows = (text) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1');

let file, notes;
beforeEach(async () => {
  [file, notes] = [scratchFolder(), []];
  await table.delete([1, 2]);
});
const run = (input, options) =>
  load(table, input, { rejects: file('bad'), onNote: (note) => notes.push(note), ...options });
const stored = () => space.stored(table, 'id, full_name, price, day');

describe('loads like the clean file', () => {
  it.each([
    ['nothing changed', CSV, {}, /CSV with commas; the header on line 1; UTF-8/],
    ['a byte-order mark', `\uFEFF${CSV}`],
    ['UTF-16', utf16(`\uFEFF${CSV}`), {}, /UTF-16LE/],
    ['UTF-16, big-endian', utf16(`\uFEFF${CSV}`).swap16()],
    ['UTF-16 with no mark, and tabs', utf16(separated('\t')), {}, /tabs.*UTF-16LE/],
    ['Windows-1252', windows(CSV), {}, /read as Windows-1252/],
    ['CR LF', CSV.replaceAll('\n', '\r\n')],
    ['CR', CSV.replaceAll('\n', '\r')],
    ['no last line end', CSV.trimEnd()],
    ['pipes', separated('|'), {}, /pipes/],
    [
      'semicolons and decimal commas',
      separated(';').replace('1234.5', '1.234,5').replace('7.25', '7,25'),
      {},
      /semicolons/,
    ],
    ["Excel's sep= line", `sep=:\n${separated(':')}`],
    ['a title and an empty row', `Prices,,,\n,,,\n${CSV}`, {}, /header on line 3, below "Prices"/],
    ['a row of group names', `Keys,,Figures,\n${CSV}`],
    ['empty rows', `${CSV.replace('\n2', '\n\n  \n2')},,,\n\n`],
    ['another spelling of the header', CSV.replace('id,full_name,price', 'ID ,Full Name, PRICE')],
    ['a space after each delimiter', separated(', '), {}, /spaces around fields/],
    ['a space before each field that has no quotes', separated(', ').replace(', "Bob', ',"Bob')],
    ['an empty last column', CSV.replaceAll('\n', ',\n')],
    ['dates with the day first', CSV.replace('2024-01-25', '25/01/2024').replace('2024-03-04', '04/03/2024')],
    ['gzip', gzipSync(CSV), {}, /gzip/],
    ['no header', CSV.replace(/.*\n/, ''), { fields: ['id', 'full_name', 'price', 'day'] }],
    [
      'fields mapped by position',
      CSV.replace(/.*\n/, ''),
      { header: false, map: { 1: 'id', 2: 'full_name', 3: 'price', 4: 'day' } },
    ],
    [
      'a mapped and an ignored field',
      CSV.replace('price', 'cost').replaceAll('\n', ',x\n'),
      { map: { cost: 'price' }, ignore: ['x'] },
    ],
    ['a title with a stray quote', `"Prices\n${CSV}`, { skipLines: 1 }],
    ['JSON Lines', JSONL, {}, /JSON Lines/],
    ['JSON Lines in UTF-16, with CR LF', utf16(`\uFEFF${JSONL.replaceAll('\n', '\r\n')}`)],
    ['JSON Lines with commas', JSONL.replaceAll('\n', ',\n')],
    ['a JSON array', JSON.stringify(ROWS, null, 2), {}, /a JSON array/],
    ['indented JSON objects', ROWS.map((row) => JSON.stringify(row, null, 2)).join('\n')],
  ])('with %s', async (_, content, options, note = /./) => {
    expect(await run(file('input', content), options)).toMatchObject({
      taken: 2,
      written: 2,
      rejectsFiles: [],
    });
    expect(await stored()).toEqual(ROWS);
    expect(notes.join('\n')).toMatch(note);
  });

  it.each([CSV, utf16(`\uFEFF${CSV}`), windows(CSV), gzipSync(JSONL)].map((each) => [Buffer.from(each)]))(
    'from a stream that gives a byte at a time (%#)',
    async (bytes) => {
      await run(Readable.from([...bytes].map((byte) => Buffer.of(byte))));
      expect(await stored()).toEqual(ROWS);
    },
  );

  it('from a folder of mixed files, in the order of their names', async () => {
    file('in/part-2.csv', 'id,price\n1,0\n2,7.25\n');
    file('in/part-10.jsonl.gz', gzipSync(JSONL));
    file('in/_SUCCESS', '');
    file('in/notes.md', '# Notes');
    expect(await run(file('in'))).toMatchObject({ written: 4 });
    expect(await stored()).toEqual(ROWS);
    expect(notes.join()).toMatch(/notes.md is passed over/);
  });

  it('from some shards of an unload, and says that others are missing', async () => {
    file('in/part-1-of-3-00000.csv', CSV);
    await run(file('in'));
    expect(await stored()).toEqual(ROWS);
    expect(notes.join()).toMatch(/only 1 of the 3 shards/);
  });

  it('when the first byte of Windows-1252 comes late', async () => {
    await run(file('late.csv', windows(CSV.replace('\n', `\n${'\n'.repeat(2 << 20)}`))));
    expect(await stored()).toEqual(ROWS);
  });
});

describe('stops before any row, and names the cause', () => {
  it.each([
    [
      'dates in either order',
      'id,day\n1,03/04/2024\n',
      'AMBIGUOUS_DATA',
      /line 2: Column "day".*option "dateOrder"/,
    ],
    [
      'a comma of either kind',
      'id,price\n1,5\n2,"1,234"\n',
      'AMBIGUOUS_DATA',
      /line 3: .*option "decimalMark"/,
    ],
    [
      'Cyrillic',
      Buffer.from('id,full_name\n1,\xCC\xEE\xF1\xEA\xE2\xE0\n', 'latin1'),
      'AMBIGUOUS_DATA',
      /option "encoding"/,
    ],
    ['a row above the header', `2,x,1,2024-01-01\n${CSV}`, 'AMBIGUOUS_DATA', /line 1: .*option "skipLines"/],
    [
      'Korean that is UTF-8 in part',
      Buffer.from('id,full_name\n1,\xC1\xBB\xBF\xD0\xBF\xD2 \xC2\xA9\n', 'latin1'),
      'AMBIGUOUS_DATA',
      /option "encoding"/,
    ],
    [
      'a stray field',
      CSV.replace('price', 'prize'),
      'INVALID_ARGUMENT',
      /"prize".*Did you mean "price".*option "ignore"/,
    ],
    ['a stray JSON key', JSONL.replaceAll('price', 'prize'), 'INVALID_ARGUMENT', /"prize" matches no column/],
    ['two fields for a column', 'id,price,Price\n1,2,3\n', 'INVALID_ARGUMENT', /Fields 2 .* and 3 .* both/],
    ['no header', CSV.replace(/.*\n/, ''), 'INVALID_ARGUMENT', /option "header" to false/],
    ['no key', 'price\n1\n', 'INVALID_ARGUMENT', /no field for "id"/],
    ['a workbook', 'PK\x03\x04…', 'INVALID_FILE', /Excel workbook/],
    ['gzip that is cut short', gzipSync(CSV).subarray(0, -9), 'INVALID_FILE', /cut short/],
    [
      'half a surrogate pair',
      utf16('\uFEFFid,full_name\n1,\uD83D\n'),
      'INVALID_FILE',
      /line 2: .*not utf-16le/,
    ],
  ])('for %s', async (_, content, code, message) => {
    const error = await errorOf(run([file('good.csv', CSV), file('input', content)]));
    expect([error.code, error.message]).toEqual([code, expect.stringMatching(message)]);
    expect(await stored()).toEqual([]);
  });

  it('for a missing file, an unfinished unload, and an option that names no field', async () => {
    expect((await errorOf(run(file('none.csv')))).message).toMatch(/none.csv: no such file/);
    file('out/_INCOMPLETE', '');
    expect((await errorOf(run(file('out')))).message).toMatch(/has not finished/);
    expect((await errorOf(run(file('a.csv', CSV), { ignore: ['prise'] }))).message).toMatch(
      /"ignore" names field "prise"/,
    );
  });
});

it('lets an option settle each doubt', async () => {
  const content = Buffer.from(
    'id;full_name;price;day\n1;\xCC\xEE\xF1\xEA\xE2\xE0;1,234;03/04/2024\n',
    'latin1',
  );
  await run(file('a.csv', content), { encoding: 'windows-1251', decimalMark: ',', dateOrder: 'dmy' });
  expect(await stored()).toEqual([{ id: 1, full_name: 'Москва', price: 1.234, day: '2024-04-03' }]);
});

it('stops at a doubt that comes late, with the rows before it stored and none rejected', async () => {
  const lines = [...range(3000, () => '1,2024-01-25'), '2,03/04/2024', '1,2024-12-31'];
  const error = await errorOf(run(file('a.csv', `id,day\n${lines.join('\n')}`)));
  expect(error).toMatchObject({ code: 'AMBIGUOUS_DATA', cause: { line: 3002 } });
  expect(error.report).toMatchObject({ written: 3000, rejected: 0, notSent: 1, rejectsFiles: [] });
});

it('rejects the rows of a UTF-8 file that have a stray byte, and keeps their bytes', async () => {
  const stray = windows('3,Zoë,1,2024-01-01\n');
  expect(await run(file('a.csv', Buffer.concat([Buffer.from(CSV), stray])))).toMatchObject({
    written: 2,
    rejected: 1,
  });
  expect(readFileSync(file('bad')).subarray(-stray.length)).toEqual(stray);
});

it('keeps what looks odd in text, and says so', async () => {
  const words = await space.create('(word text PRIMARY KEY, note text)');
  await load(words, file('a.csv', 'word,note\na, b\nword,note\nTotal,2\n'), {
    onNote: (note) => notes.push(note),
  });
  expect(await space.stored(words)).toContainEqual({ word: 'a', note: ' b' });
  expect(notes.join('\n')).toMatch(
    /line 3: This repeats the header[^]*line 4: .*totals[^]*line 2: Field 2 has spaces/,
  );
});

it('loads the rows of a pipe as they trickle in, and can be stopped while it waits', async () => {
  const [pipe, stopper] = [new PassThrough(), new AbortController()];
  const loading = errorOf(run(pipe, { signal: stopper.signal }));
  pipe.write(CSV);
  await vi.waitFor(async () => expect(await stored()).toEqual(ROWS), { timeout: 30_000, interval: 200 });
  stopper.abort();
  expect(await loading).toMatchObject({ code: 'ABORTED', report: { written: 2 } });
  expect(pipe.destroyed).toBe(true);
});

describe('where every column is text, and no type would catch a misreading', async () => {
  const one = await space.create('(word text PRIMARY KEY)');
  const two = await space.create('(word text, note text, PRIMARY KEY ((word, note)))');
  const into = (target, content, options) =>
    load(target, file('in.csv', content), { rejects: file('bad'), ...options });

  it.each([
    ['a row that spells the only column', one, 'apple\nword\npear\n', {}, 'skipLines'],
    ['a sparse row above the header', two, '7,\nword,note\n8,b\n', {}, 'skipLines'],
    ['positions, and no word on a header', two, '1,a\n2,b\n', { map: { 1: 'word', 2: 'note' } }, 'header'],
    ['named fields, and a header', two, 'Word,Note\na,b\n', { fields: ['word', 'note'] }, 'header'],
    ['a cqlsh header that matches in part', two, 'note,term\na,b\n', { dialect: 'cqlsh' }, 'header'],
  ])('doubts %s', async (_, target, content, options, option) => {
    expect(await errorOf(into(target, content, options))).toMatchObject({
      code: 'AMBIGUOUS_DATA',
      message: expect.stringContaining(`option "${option}"`),
    });
  });

  it('does not split the values of a single column', async () => {
    await into(one, 'word\na;\nb;c\n;\n');
    expect((await space.stored(one)).map(({ word }) => word).sort()).toEqual([';', 'a;', 'b;c']);
  });

  it('takes quoted blanks for a row', async () => {
    expect(await into(two, 'word,note\n" "," "\n"",""\n,\n')).toMatchObject({ taken: 2, written: 2 });
  });

  it('finds a header whose first field has no name, for a new table', async () => {
    const options = { create: {}, dryRun: true, map: { 1: 'code' }, onNote: (note) => notes.push(note) };
    const report = await into(space.db.table('unnamed_first'), ',name\nx,a\ny,b\n', options);
    expect([report.written, notes.join()]).toEqual([2, expect.stringContaining('header on line 1')]);
  });
});

it.each([
  ['skipped lines', 'Title\nx,a\ny,b\n', { skipLines: 1, fields: ['id', 'full_name'] }],
  ['a sep= line', 'sep=:\nid:full_name\nx:a\ny:b\n', {}],
  ['skipped lines of JSON', 'Title\n{"id":"x"}\n{"id":"y"}\n', { skipLines: 1 }],
])('reads the rejects of a file with %s by the same options', async (_, content, options) => {
  await run(file('input', content), options);
  const mended = readFileSync(file('bad'), 'utf8').replace('x', '1').replace('y', '2');
  expect(await run(file('mended', mended), options)).toMatchObject({ taken: 2, written: 2 });
});

it('writes rejects neither over the file behind a stream nor over the checkpoint', async () => {
  const stream = createReadStream('', { fd: openSync(file('bad', CSV)) });
  expect((await errorOf(run(stream))).message).toMatch(/is being loaded/);
  expect((await errorOf(run(file('a.csv', CSV), { checkpoint: file('bad') }))).message).toMatch(
    /different files/,
  );
});

it('lets the process end when it stops reading a named pipe that is still open', async () => {
  execFileSync('mkfifo', [file('pipe')]);
  const writer = openSync(file('pipe'), 'r+');
  writeSync(writer, `${CSV}x,y,z,w\n`);
  const code = await runProgram(`
    import { connect } from 'ringwire';
    import { load } from 'ringwire/files';
    const db = await connect('${space.url}');
    const call = ${JSON.stringify([file('pipe'), { maxErrors: 0, rejects: file('bad') }])};
    await load(db.table('${space.keyspace}.${table.name}'), ...call).catch((error) => console.log(JSON.stringify(error.code)));
    await db.close();`).finally(() => closeSync(writer));
  expect(code).toBe('TOO_MANY_ERRORS');
  expect(await stored()).toEqual(ROWS);
});
