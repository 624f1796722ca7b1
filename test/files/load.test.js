import { existsSync, readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { load } from 'ringwire/files';
import { beforeEach, describe, expect, it } from 'vitest';
import { errorOf, outcomes, range, useKeyspace } from '../support/database.js';
import { scratchFolder } from '../support/files.js';
import { after, forge, isWrite } from '../support/proxy.js';
import { replies } from '../support/wire.js';

const space = await useKeyspace();
const table = await space.create(
  '(p int, c int, note text, n varint, tags list<text>, s int STATIC, PRIMARY KEY (p, c))',
);

let file, rejected, notes;
beforeEach(async () => {
  [file, rejected, notes] = [scratchFolder(), [], []];
  await table.delete([1, 2], { scope: 'partition' });
});
const run = (content, options, into = table) =>
  load(into, file('in.csv', content), {
    rejects: file('bad.csv'),
    onReject: (reject) => rejected.push(reject),
    onNote: (note) => notes.push(note),
    ...options,
  });
const text = (name) => readFileSync(file(name), 'utf8');

describe('an empty field', () => {
  const before = () => table.save(range(4, (c) => ({ p: 1, c, note: 'old', n: 5 })));
  const content = 'p,c,note,n\n1,0,,\n1,1,"",""\n1,2,NA,NA\n1,3,"NA","NA"\n';
  const cells = async () => (await space.stored(table, 'c, note, n')).map(({ note, n }) => [note, n]);

  it('leaves the cell alone, unless it is quoted text', async () => {
    await before();
    await run(content, { null: ['NA'] });
    expect(await cells()).toEqual([
      ['old', 5],
      ['', 5],
      ['old', 5],
      ['NA', 5],
    ]);
  });

  it('deletes the cell when asked to', async () => {
    await before();
    await run(content, { null: ['NA'], empty: 'delete' });
    expect(await cells()).toEqual([
      [null, null],
      ['', null],
      [null, null],
      ['NA', null],
    ]);
  });

  it('is suggested for a spelling that fails', async () => {
    await run('p,c,n\n1,1,NA\n1,2,\\N\n');
    expect(rejected.map(({ reason }) => /option "null" to (.*)/.exec(reason)?.[1])).toEqual(['NA', '\\N']);
  });
});

it('keeps large JSON numbers exact, and takes keys that only later rows have', async () => {
  const big = '123456789012345678901234567890';
  const lines = [
    ...range(2500, () => '{"p":1,"c":1}'),
    `{"p":1,"c":1,"N":${big},"note":null}`,
    '{"p":1,"c":2,"nope":1}',
  ];
  expect(outcomes(await run(lines.join('\n'), { format: 'jsonl' }))).toEqual({ written: 2501, rejected: 1 });
  expect(await table.scan({ select: ['n'] }).toArray()).toEqual([{ n: BigInt(big) }]);
  expect(rejected).toMatchObject([{ line: 2502, reason: expect.stringMatching(/"nope" matches no column/) }]);
});

it('stores one field of 200 KiB among small rows', async () => {
  const note = (c) => 'x'.repeat(c === 50 ? 200 << 10 : 3);
  const lines = range(100, (c) => `1,${c},${note(c)}`);
  const report = await run(`p,c,note\n${lines.join('\n')}`);
  expect(outcomes(report)).toEqual({ written: 100 });
  expect(await space.stored(table, 'c, note')).toEqual(range(100, (c) => ({ c, note: note(c) })));
});

it('takes a TTL and a write time from fields or constants', async () => {
  const fresh = await space.create('(id int PRIMARY KEY, note text)');
  const options = { ttl: { from: 'life' }, timestamp: { from: 'at' } };
  await run('id,note,life,at\n1,a,5000,1700000000000001\n2,b,,2024-01-05T08:00:00.000002Z\n', options, fresh);
  await run('id,note\n3,c\n', { ttl: { hours: 1 }, timestamp: 7n }, fresh);
  const about = (seconds) => expect.toSatisfy((ttl) => ttl <= seconds && ttl > seconds - 200);
  expect(await space.stored(fresh, 'id, ttl(note) AS ttl, writetime(note) AS at')).toEqual([
    { id: 1, ttl: about(5000), at: 1700000000000001 },
    { id: 2, ttl: null, at: 1704441600000002 },
    { id: 3, ttl: about(3600), at: 7 },
  ]);
});

it('appends to lists, fills static columns, and leaves existing rows with ifNotExists', async () => {
  await run('p,c,tags\n1,1,"[""a""]"\n1,1,"[""b""]"\n', { op: { tags: 'append' } });
  await run('p,c,s\n2,,7\n');
  expect(outcomes(await run('p,c,note\n1,1,new\n1,2,new\n', { ifNotExists: true }))).toEqual({
    written: 1,
    notApplied: 1,
  });
  expect(await space.stored(table, 'p, c, note, tags, s')).toEqual([
    { p: 1, c: 1, note: null, tags: ['a', 'b'], s: null },
    { p: 1, c: 2, note: 'new', tags: null, s: null },
    { p: 2, c: null, note: null, tags: null, s: 7 },
  ]);
});

describe('a bad row', () => {
  const bad = ['1,x,"two\r\nlines"', '1,3', ',4,no key', '1,5,"a"b', '1,6,one,too many'];
  const content = `Title\nP,C,Note\n1,1,good\n${bad.join('\r\n')}\n1,7,good\n`;

  it('fails alone, with its place and cause, and goes unchanged to a file that can be mended and loaded', async () => {
    const report = await run(content);
    expect(outcomes(report)).toEqual({ written: 2, rejected: 5 });
    expect(report.rejectsFiles).toEqual([file('bad.csv')]);
    expect(rejected.map(({ file, line, column, reason }) => [file, line, column, reason])).toEqual([
      [file('in.csv'), 4, 'c', expect.stringMatching(/^'x' is not/)],
      [file('in.csv'), 6, undefined, 'The row has 2 fields, not 3.'],
      [file('in.csv'), 7, 'p', expect.stringMatching(/primary key/)],
      [file('in.csv'), 8, undefined, expect.stringMatching(/^Field 3 goes on after its closing quote/)],
      [file('in.csv'), 9, undefined, 'The row has 4 fields, not 3.'],
    ]);
    expect(text('bad.csv')).toBe(`P,C,Note\n${bad.join('\n')}\n`);

    expect((await errorOf(load(table, file('bad.csv'), { rejects: file('bad.csv') }))).message).toMatch(
      /being loaded/,
    );
    await load(table, file('mended.csv', text('bad.csv').replace('x', '2')), { rejects: file('still.csv') });
    expect(await space.stored(table, 'c, note')).toContainEqual({ c: 2, note: 'two\r\nlines' });
  });

  it('that the server refuses is kept too, in the order of the input', async () => {
    const { proxy, table: viaProxy } = await space.proxied(table);
    const isCulprit = ({ values }) => values.some((value) => String(value) === 'refuse');
    proxy.when(
      (request) => isWrite(request) && request.entries.some(isCulprit),
      forge(replies.invalid('No good')),
    );
    await run('p,c,note\n1,1,refuse\n1,2,fine\n1,x,fine\n', {}, viaProxy);
    expect(rejected).toContainEqual(expect.objectContaining({ line: 2, reason: 'No good' }));
    expect(text('bad.csv')).toBe('p,c,note\n1,1,refuse\n1,x,fine\n');
  });

  it('keeps its encoding, and sources with other headers get other files', async () => {
    const wide = Buffer.from('\uFEFFp;c;note\n1;x;€\n', 'utf16le');
    const inputs = [file('a.csv', wide), file('b.csv', 'c,p\nx,1\n'), file('c.json', '[{"p":1,\n"c":"x"}]')];
    const { rejectsFiles } = await load(table, inputs, { rejects: file('bad.txt') });
    expect(rejectsFiles).toEqual(['bad.txt', 'bad.2.txt', 'bad.3.txt'].map((name) => file(name)));
    expect(rejectsFiles.map((each) => readFileSync(each))).toEqual([
      wide,
      Buffer.from('c,p\nx,1\n'),
      Buffer.from('{"p":1, "c":"x"}\n'),
    ]);
  });

  it('stops the load when it is one too many, and the rows before are stored', async () => {
    const error = await errorOf(run(`p,c\n1,1\n${'1,x\n'.repeat(200)}1,2\n`));
    expect(error.code).toBe('TOO_MANY_ERRORS');
    expect(outcomes(error.report)).toEqual({ written: 1, rejected: 101 });
    expect(text('bad.csv').split('\n')).toHaveLength(103);
  });

  it('stops the load if it cannot be kept', async () => {
    const error = await errorOf(run('p,c\n1,x\n', { rejects: file('no/such/folder.csv') }));
    expect(error.code).toBe('FILE_ACCESS');
    expect(error.report.rejected).toBe(1);
  });

  it('of unknown fate goes to a file of its own', async () => {
    const counters = await space.create('(id int PRIMARY KEY, n counter)');
    const { proxy, table: viaProxy } = await space.proxied(counters);
    proxy.when(isWrite, after(replies.writeTimeout()), 1);
    expect(outcomes(await run('id,n\n1,5\n2,x\n', {}, viaProxy))).toEqual({ unknown: 1, rejected: 1 });
    expect(text('bad.unknown.csv')).toBe('id,n\n1,5\n');
    expect(text('bad.csv')).toBe('id,n\n2,x\n');
  });
});

it('stores the rows before an unclosed quote, and names its line', async () => {
  const error = await errorOf(run('p,c,note\n1,1,a\n1,2,"b\n1,3,c\n'));
  expect(error.code).toBe('INVALID_FILE');
  expect(error.cause.line).toBe(3);
  expect(outcomes(error.report)).toEqual({ written: 1 });
});

it('changes nothing in a dry run, and finds the bad rows', async () => {
  const options = { dryRun: true, rejects: undefined, checkpoint: file('checkpoint') };
  expect(await run('p,c\n1,1\n1,x\n', options)).toMatchObject({
    written: 1,
    rejected: 1,
    requests: 0,
    rejectsFiles: [],
  });
  expect(await space.stored(table)).toEqual([]);
  expect(existsSync(file('checkpoint'))).toBe(false);
  expect(rejected[0].line).toBe(3);
});

describe('creating the table', () => {
  const typesOf = async (into) =>
    Object.fromEntries((await into.schema()).columns.map(({ name, type }) => [name, type.kind]));

  it('infers the types from every row, and prints the CQL', async () => {
    const into = space.db.table('created');
    const rows = range(3000, (i) => `${i},00${i},${i},${i},2024-01-05,2024-01-05T08:00:00Z,true,NA`);
    const content = `Export\nOrder Id,zip,total,big,day,seenAt,ok,nothing\n${rows.join('\n')}\n0,1,0.5,5000000000,NA,NA,NA,NA\n`;
    const options = {
      null: ['NA'],
      create: { partitionKey: ['Order Id'], clusteringKey: [{ column: 'zip', order: 'desc' }] },
    };

    await run(content, { ...options, dryRun: true }, into);
    expect((await errorOf(into.schema())).code).toBe('NO_SUCH_TABLE');
    expect(outcomes(await run(content, options, into))).toEqual({ written: 3001 });
    expect(await typesOf(into)).toEqual({
      ...{ order_id: 'int', zip: 'text', total: 'double', big: 'bigint' },
      ...{ day: 'date', seen_at: 'timestamp', ok: 'boolean', nothing: 'text' },
    });
    expect(notes.join('\n')).toMatch(/CREATE TABLE .*"created"[^]*"zip" DESC/);
    expect(outcomes(await run(content, options, into))).toEqual({ written: 3001 });
  });

  it('takes the first field for the key only if no two rows share it', async () => {
    const into = space.db.table('keyed');
    const error = await errorOf(run('year,n\n2013,1\n2013,2\n', { create: {} }, into));
    expect(error.message).toMatch(/option "partitionKey".*1 row has the key of an earlier row/);

    const lines = Readable.from(['{"code":"a","n":1,"tags":["x"]}\n{"code":"b","n":2}\n']);
    await load(into, lines, { create: { types: { n: 'smallint' } } });
    expect(await typesOf(into)).toEqual({ code: 'text', n: 'smallint', tags: 'list' });
  });

  it('says how many rows a chosen key would overwrite', async () => {
    await run(
      'year,n\n2013,1\n2013,2\n2013,3\n',
      { create: { partitionKey: ['year'] }, dryRun: true },
      space.db.table('t'),
    );
    expect(notes).toContain('2 rows have the key of an earlier row, and will overwrite it.');
  });

  it('does not take a row for a header, nor the wrong delimiter', async () => {
    const attempt = (content) => errorOf(run(content, { create: {} }, space.db.table('t')));
    expect((await attempt('a,1\nb,2\n')).message).toMatch(/looks like a row/);
    expect((await attempt('a,b;c\nd,e;f\n')).message).toMatch(/by commas or by semicolons/);
  });
});
