import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { load, unload, UnloadError } from 'ringwire/files';
import { describe, expect, it, vi } from 'vitest';
import { errorOf, range, simple, useKeyspace } from '../support/database.js';
import { ROOT, runProgram } from '../support/program.js';
import { forge, isRead } from '../support/proxy.js';
import { replies } from '../support/wire.js';
import { linesOf, listing, rowsIn, scratchFolder, unloaded } from './unloading.js';

const space = await useKeyspace();
const table = await space.create('(id int, n int, name text, PRIMARY KEY (id, n))');
const ROWS = range(1000, (n) => ({ id: n % 100, n, name: `row ${n}` }));
const LINES = ROWS.map(({ id, n, name }) => `${id},${n},${name}`).sort();
await table.save(ROWS);

async function failing() {
  const { proxy, table: viaProxy } = await space.proxied(table);
  proxy.when((request) => isRead(request) && proxy.reads.length > 30, forge(replies.invalid()));
  return (output, options) => errorOf(unload(viaProxy, output, { pageSize: 10, ...options }));
}

describe('formats', () => {
  const one = { where: { id: 7, n: 7 } };

  it.each([
    ['a.csv', {}, 'id,n,name\n7,7,row 7\n'],
    ['a.dat', { header: false, delimiter: ' ' }, '7 7 "row 7"\n'],
    ['a.TSV', {}, 'id\tn\tname\n7\t7\trow 7\n'],
    ['a.jsonl', {}, '{"id":7,"n":7,"name":"row 7"}\n'],
    ['a.csv', { format: 'jsonl' }, '{"id":7,"n":7,"name":"row 7"}\n'],
    ['a.tsv.gz', {}, 'id\tn\tname\n7\t7\trow 7\n'],
    ['a.gz', { limit: 0 }, 'id,n,name\n'],
    ['a.jsonl.gz', { limit: 0 }, ''],
  ])('writes %s with %j', async (name, options, expected) => {
    const file = path.join(scratchFolder(), name);
    const report = await unload(table, file, { ...one, ...options });
    const bytes = fs.readFileSync(file);
    expect(String(name.endsWith('gz') ? gunzipSync(bytes) : bytes)).toBe(expected);
    expect(report).toMatchObject({ bytes: bytes.length, share: 1, files: [file], closedEarly: false });
    expect(listing(path.dirname(file))).toEqual([name]);
  });

  it('writes Parquet to a stream', async () => {
    const file = path.join(scratchFolder(), 'a.parquet');
    const { bytes } = await unload(table, fs.createWriteStream(file), { format: 'parquet' });
    expect(fs.statSync(file).size).toBe(bytes);
    expect((await load(table, file, { dryRun: true })).written).toBe(1000);
  });

  it('selects columns and times, filters, and limits', async () => {
    const timed = await space.create('(id int PRIMARY KEY, v text, tags set<int>)');
    await timed.save([{ id: 1, v: 'a', tags: [4, 5] }], { timestamp: 1_700_000_000_000_123n });
    const select = [
      'v',
      { writetime: 'v', as: 'at, µs' },
      { ttl: 'v', as: 'left' },
      { writetime: 'tags', as: 'each' },
    ];
    expect(await unloaded(timed, { select, onProgress() {} })).toBe(
      'v,"at, µs",left,each\na,1700000000000123,,"[1700000000000123,1700000000000123]"\n',
    );
    expect(linesOf(await unloaded(table, { select: ['n'], where: { name: 'row 5' } }))).toEqual(['5']);
    expect(new Set(linesOf(await unloaded(table, { limit: 123 }))).size).toBe(123);
  });

  it('writes no formula for a spreadsheet, and keeps numbers', async () => {
    const sheet = await space.create('(id int PRIMARY KEY, "=t" text, d double, l list<text>, p duration)');
    const risky = [
      '=1+1',
      '+1',
      '-1',
      '@A',
      '\tx',
      '\rx',
      '  =1',
      '\n=1',
      '\u3000＝1',
      '＋1',
      '－1',
      '＠A',
      '=",=1',
    ];
    await sheet.save(
      [...risky, 'a=1', 'é;=1'].map((t, i) => ({ id: -i, '=t': t, d: -1.5e-9, l: [t], p: '-1h' })),
    );
    const csv = await unloaded(sheet, { spreadsheet: true });
    expect(csv.startsWith("\ufeffid,'=t,d,l,p\n")).toBe(true);
    expect(csv).toContain('"é;=1"');
    expect(parse(csv, { from: 2 }).sort((a, b) => b[0] - a[0])).toEqual(
      [...risky, 'a=1', 'é;=1'].map((t, i) => [
        String(-i),
        i < risky.length ? `'${t}` : t,
        '-1.5e-9',
        JSON.stringify([t]),
        "'-1h",
      ]),
    );
  });

  it.each([
    ['a.jsonl', { delimiter: ';' }, 'Option "delimiter" is for CSV'],
    ['a.csv', { null: 'a,b' }, 'Option "null" cannot hold'],
    ['a.parquet.gz', {}, 'compressed already'],
    ['a.parquet', { checkpoint: 'c' }, 'Name a folder'],
    ['a.csv', { partBytes: 5 }, 'is for a folder'],
    ['a.csv', { select: [] }, 'names no column'],
    ['a/', { select: ['nam'] }, 'Did you mean'],
    ['a.csv', { formt: 'csv' }, 'Did you mean'],
    ['missing/a.csv', {}, 'a.csv: no such file or directory'],
  ])('refuses %s with %j, and writes nothing', async (name, options, message) => {
    const folder = scratchFolder();
    await expect(unload(table, path.join(folder, name), options)).rejects.toThrow(message);
    expect(listing(folder)).toEqual([]);
  });
});

describe('a file', () => {
  it('replaces the old one only at the end, through a symlink and with its permissions', async () => {
    const folder = scratchFolder();
    const [link, real] = [path.join(folder, 'link.csv'), path.join(folder, 'real.csv')];
    fs.symlinkSync('real.csv', link);
    await unload(table, link, { limit: 0 });
    fs.chmodSync(real, 0o600);

    const error = await (await failing())(link);
    expect(error).toBeInstanceOf(UnloadError);
    expect(error).toMatchObject({ code: 'INVALID_QUERY', report: { files: [] } });
    expect(error.report.rows).toBeGreaterThan(0);
    expect(fs.readFileSync(real, 'utf8')).toBe('id,n,name\n');
    expect(listing(folder)).toEqual(['link.csv', 'real.csv']);

    await unload(table, link);
    expect(rowsIn([real])).toEqual(LINES);
    expect(fs.lstatSync(link).isSymbolicLink()).toBe(true);
    expect(fs.statSync(real).mode & 0o777).toBe(0o600);
  });

  it('writes straight into a named pipe, and can be aborted while nobody reads it', async () => {
    const pipe = path.join(scratchFolder(), 'pipe');
    execFileSync('mkfifo', [pipe]);
    expect((await errorOf(unload(table, pipe, { signal: AbortSignal.timeout(200) }))).code).toBe('ABORTED');
    const [csv] = await Promise.all([text(fs.createReadStream(pipe)), unload(table, pipe)]);
    expect(linesOf(csv)).toEqual(LINES);
    expect(fs.statSync(pipe).isFIFO()).toBe(true);
  });

  it('is not finished if a user type gains a field meanwhile, which it would lack', async () => {
    await space.db.execute('CREATE TYPE growing (a int)');
    const source = await space.create('(id int PRIMARY KEY, v frozen<growing>)');
    const { proxy, table: viaProxy } = await space.proxied(source);
    const grow = async () => {
      await space.db.execute('ALTER TYPE growing ADD b int');
      await space.db.execute(`INSERT INTO ${source.name} (id, v) VALUES (1, {a: 1, b: 2})`);
    };
    let grown;
    const isScan = (request) => isRead(request) && request.cql.includes('token(');
    proxy.when(isScan, (_, forward) => (grown ??= grow()).then(forward));
    const folder = scratchFolder();
    expect((await errorOf(unload(viaProxy, path.join(folder, 'a.csv')))).code).toBe('SCHEMA_CHANGED');
    expect(listing(folder)).toEqual([]);
  });

  it('says that the disk is full, and leaves nothing', async () => {
    const folder = scratchFolder();
    const handle = await fs.promises.open(import.meta.filename);
    await handle.close();
    const full = Object.assign(new Error('ENOSPC: no space left on device, write'), { code: 'ENOSPC' });
    const write = vi.spyOn(Object.getPrototypeOf(handle), 'write').mockRejectedValue(full);
    const error = await errorOf(unload(table, path.join(folder, 'a.csv'))).finally(() => write.mockRestore());
    expect(error).toMatchObject({ code: 'FILE_ACCESS', message: `${folder}/a.csv: The disk is full.` });
    expect(listing(folder)).toEqual([]);
  });
});

describe('a stream', () => {
  it.each([
    ['is destroyed', (stream) => stream.destroy()],
    ['breaks', (_, done) => done(Object.assign(new Error('write EPIPE'), { code: 'EPIPE' }))],
  ])('that %s ends the unload quietly', async (_, leave) => {
    const stream = new Writable({ write: (chunk, encoding, done) => leave(stream, done) });
    const report = await unload(table, stream, { pageSize: 5 });
    expect(report.closedEarly).toBe(true);
    expect(report.rows).toBeLessThan(1000);
  });

  it.each(['process.stdout', "'/dev/stdout'"])(
    'on %s ends quietly when the real pipe is closed',
    async (output) => {
      const source = `
      import { connect } from 'ringwire';
      import { unload } from 'ringwire/files';
      const db = await connect(${JSON.stringify(space.url)});
      const report = await unload(db.table('${space.keyspace}.${table.name}'), ${output}, { rate: { rowsPerSecond: 100 } });
      await db.close();
      console.error(report.closedEarly);`;
      const child = spawn(process.execPath, ['--input-type=module', '-e', source], {
        cwd: ROOT,
        timeout: 60_000,
      });
      child.stdout.once('data', () => child.stdout.destroy());
      expect(await Promise.all([text(child.stderr), once(child, 'exit')])).toEqual(['true\n', [0, null]]);
    },
  );

  it('that fails is an error, and one whose unload fails is destroyed, not ended', async () => {
    const broken = new Writable({ write: (chunk, encoding, done) => done(new Error('No luck')) });
    expect((await errorOf(unload(table, broken))).message).toBe('the output stream: No luck.');
    const stream = new PassThrough().resume();
    await (
      await failing()
    )(stream);
    expect(stream).toMatchObject({ destroyed: true, writableEnded: false });
  });

  it('that stands still holds the scan back, until an abort', async () => {
    const wide = await space.create('(id int PRIMARY KEY, v text)');
    await wide.save(range(300, (id) => ({ id, v: 'x'.repeat(10_000) })));
    const stopper = new AbortController();
    let ticks = 0;
    const onProgress = ({ rows }) => rows > 0 && ++ticks === 3 && stopper.abort();
    const error = await errorOf(
      unload(wide, new Writable({ write() {} }), { pageSize: 5, signal: stopper.signal, onProgress }),
    );
    expect(error.code).toBe('ABORTED');
    expect(error.report.rows).toBeLessThan(20);
  });
});

describe('a folder', () => {
  it.each([false, true])('gets parts of bounded size (gzip: %s)', async (gzip) => {
    const folder = path.join(scratchFolder(), 'new/out/');
    const { files, rows } = await unload(table, folder, { partBytes: 4000, gzip });
    const names = range(4, (i) => `part-0000${i}.csv${gzip ? '.gz' : ''}`);
    expect(listing(folder)).toEqual(['_UNLOAD.json', ...names]);
    expect([rows, rowsIn(files)]).toEqual([1000, LINES]);
    for (const file of files) expect(fs.statSync(file).size).toBeLessThanOrEqual(4000);
  });

  it('is shared by shards, of which each can fail and be run again', async () => {
    const folder = scratchFolder();
    const shard = (index) => ({ index, count: 3 });
    await Promise.all(range(3, (i) => unload(table, folder, { shard: shard(i), partBytes: 1000 })));
    const before = listing(folder);
    await (
      await failing()
    )(folder, { shard: shard(1), pageSize: 2 });
    expect(listing(folder)).toEqual(['_INCOMPLETE-1-of-3', ...before]);
    await expect(load(table, folder)).rejects.toThrow('has not finished');

    await unload(table, folder, { shard: shard(1) });
    const parts = listing(folder).filter((name) => name !== '_UNLOAD.json');
    expect(parts.filter((name) => name.includes('1-of-3'))).toEqual(['part-1-of-3-00000.csv']);
    expect(rowsIn(parts.map((name) => path.join(folder, name)))).toEqual(LINES);
  });

  it('is refused if it holds the parts of another unload', async () => {
    const folder = scratchFolder();
    await (
      await failing()
    )(folder, { format: 'jsonl', shard: { index: 0, count: 1 } });
    await unload(table, folder);
    for (const other of [
      { select: ['id'] },
      { where: { id: 1 } },
      { shard: { index: 0, count: 2 } },
      { gzip: true },
    ]) {
      await expect(unload(table, folder, other)).rejects.toThrow(
        /parts of another unload: .* is not the same/,
      );
    }
    fs.rmSync(path.join(folder, '_UNLOAD.json'));
    await expect(unload(table, folder)).rejects.toThrow('parts of another unload');
    expect(listing(folder)).toEqual(['part-00000.csv']);
    expect(rowsIn([path.join(folder, 'part-00000.csv')])).toEqual(LINES);
  });

  it('has its files closed when the unload stops early, and the process exits by itself', async () => {
    const folder = scratchFolder();
    const result = await runProgram(`
      import fs from 'node:fs';
      import { connect } from 'ringwire';
      import { unload } from 'ringwire/files';
      const db = await connect(${JSON.stringify(space.url)});
      const stopper = new AbortController();
      const error = await unload(db.table('${space.keyspace}.${table.name}'), ${JSON.stringify(folder)}, {
        partBytes: 200, rate: { rowsPerSecond: 100 }, signal: stopper.signal,
        onProgress: ({ rows }) => rows > 30 && stopper.abort(),
      }).catch((error) => error);
      await db.close();
      const links = fs.existsSync('/proc/self/fd') ? fs.readdirSync('/proc/self/fd') : [];
      const target = (fd) => { try { return fs.readlinkSync('/proc/self/fd/' + fd); } catch { return ''; } };
      console.log(JSON.stringify({ code: error.code, open: links.map(target).filter((each) => each.includes('part-')) }));`);
    expect(result).toEqual({ code: 'ABORTED', open: [] });
    expect(listing(folder)).toEqual(['_INCOMPLETE', '_UNLOAD.json']);
  });
});

describe('what it tells', async () => {
  const ring = await useKeyspace('threeNodes', simple(3));

  it('shows a share that follows the rows, also without the key among the columns', async () => {
    const seen = [];
    const onProgress = (report) => seen.push(report);
    await unload(table, new PassThrough().resume(), {
      select: ['name'],
      rate: { rowsPerSecond: 700 },
      onProgress,
    });
    expect(seen.some(({ share }) => share > 0 && share < 1)).toBe(true);
    for (const { rows, share } of seen) expect(Math.abs(share - rows / 1000)).toBeLessThan(0.25);
    expect(seen.at(-1)).toMatchObject({ rows: 1000, share: 1 });
  });

  it('notes once that one replica of several may miss writes', async () => {
    const replicated = await ring.create('(id int PRIMARY KEY)');
    const notesOf = async (source, options) => {
      const notes = [];
      await unloaded(source, { ...options, onNote: (note) => notes.push(note) });
      return notes;
    };
    expect(await notesOf(replicated)).toEqual([expect.stringContaining('LOCAL_ONE asks 1 of 3 replicas')]);
    expect(await notesOf(replicated, { consistency: 'QUORUM' })).toEqual([]);
    expect(await notesOf(ring.db.table(replicated.name, { read: { consistency: 'ALL' } }))).toEqual([]);
    expect(await notesOf(table)).toEqual([]);
  });
});
