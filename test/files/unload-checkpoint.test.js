import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { PassThrough } from 'node:stream';
import { load, unload } from 'ringwire/files';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { errorOf, range, simple, useKeyspace } from '../support/database.js';
import { ROOT } from '../support/program.js';
import { forge, isRead } from '../support/proxy.js';
import { replies } from '../support/wire.js';
import { listing, rowsIn, scratchFolder } from './unloading.js';

const DEFINITION = '(id int, n int, name text, PRIMARY KEY (id, n))';
// Half of the rows are in one partition, so that stops also fall within it.
const ROWS = range(1000, (n) => ({ id: n % 2 ? n : 0, n, name: `row ${n}` }));
const toLines = (rows) => rows.map(({ id, n, name }) => `${id},${n},${name}`).sort();
const LINES = toLines(ROWS);

const space = await useKeyspace();
const table = await space.create(DEFINITION);
await table.save(ROWS);

function places(name) {
  const folder = scratchFolder();
  return { folder, output: path.join(folder, name), checkpoint: path.join(folder, 'state.json') };
}

/** Runs an unload whose reads fail for good after the first few. */
async function interrupt(output, options, { source = table, reads = 25, within = space } = {}) {
  const { proxy, table: viaProxy } = await within.proxied(source);
  const isOurs = (request) => isRead(request) && request.cql.includes(within.keyspace);
  proxy.when((request) => isOurs(request) && reads-- <= 0, forge(replies.invalid()));
  const error = await errorOf(unload(viaProxy, output, { pageSize: 10, ...options }));
  expect(error.code).toBe('INVALID_QUERY');
  return error.report;
}

describe('after a failure', () => {
  it('retries page 2 of a range, and goes on with no gap once it has failed for good', async () => {
    const { folder, output, checkpoint } = places('a.csv');
    const { proxy, table: viaProxy } = await space.proxied(table);
    const laterPage = (request) => isRead(request) && request.pagingState;
    const options = { pageSize: 10, retries: 2 };
    proxy.when(laterPage, replies.readTimeout, 1);
    expect(rowsIn((await unload(viaProxy, output, options)).files)).toEqual(LINES);
    fs.rmSync(output);

    let doomed;
    const stateOf = (request) => request.pagingState.toString('hex');
    proxy.when(
      (request) => laterPage(request) && (doomed ??= stateOf(request)) === stateOf(request),
      replies.readTimeout,
    );
    const { code, report } = await errorOf(unload(viaProxy, output, { ...options, checkpoint }));
    expect(code).toBe('READ_TIMEOUT');
    expect(fs.existsSync(output)).toBe(false);

    proxy.clearRules();
    const second = await unload(viaProxy, output, { checkpoint });
    expect(second).toMatchObject({ rows: 1000 - report.rows, earlier: { rows: report.rows } });
    expect(second.earlier.share).toBeCloseTo(report.share);
    expect(rowsIn([output])).toEqual(LINES);
    expect(listing(folder)).toEqual(['a.csv', 'state.json']);
  });

  it.each([
    ['a.csv.gz', {}, ROWS],
    ['parts/', { partBytes: 1500 }, ROWS],
    ['a.csv', { where: { name: { gt: 'row 5' } } }, ROWS.filter(({ name }) => name > 'row 5')],
    ['a.csv', { where: { id: { in: range(200) } }, concurrency: 3 }, ROWS.filter(({ id }) => id < 200)],
  ])('goes on twice, in %s with %j', async (name, given, expected) => {
    const { output, checkpoint } = places(name);
    const options = { ...given, checkpoint };
    const [first, second] = [await interrupt(output, options), await interrupt(output, options)];
    const last = await unload(table, output, options);
    expect(second.rows).toBeGreaterThan(0);
    expect(last.earlier.rows).toBe(first.rows + second.rows);
    expect(rowsIn(last.files)).toEqual(toLines(expected));
  });

  it('goes on in one shard, and in a read by an index', async () => {
    const source = await space.create('(id int, n int, name text, kind int, PRIMARY KEY (id, n))');
    await space.db.execute(`CREATE INDEX ON ${source.name} (kind)`);
    await source.save(ROWS.map((row) => ({ ...row, kind: row.n % 3 })));
    await vi.waitFor(() => source.count({ where: { kind: 1 } }), 30_000);
    const files = [];
    for (const index of [0, 1]) {
      const { output, checkpoint } = places('a.csv');
      const options = {
        checkpoint,
        select: ['id', 'n', 'name'],
        where: { kind: 1 },
        shard: { index, count: 2 },
        pageSize: 3,
      };
      await interrupt(output, options, { source, reads: 12 });
      files.push(...(await unload(source, output, options)).files);
    }
    expect(rowsIn(files)).toEqual(toLines(ROWS.filter(({ n }) => n % 3 === 1)));
  });

  it('counts the rows of earlier runs towards a limit', async () => {
    const { output, checkpoint } = places('a.csv');
    await interrupt(output, { checkpoint, limit: 700 });
    const lines = rowsIn((await unload(table, output, { checkpoint, limit: 700 })).files);
    expect(lines).toHaveLength(700);
    expect(new Set(lines).size).toBe(700);
  });

  it('goes on in a folder of Parquet files', async () => {
    const { output, checkpoint } = places('a.parquet/');
    const { rows } = await interrupt(output, { checkpoint });
    const report = await unload(table, output, { checkpoint });
    expect(report).toMatchObject({ earlier: { rows }, rows: 1000 - rows });
    expect(listing(output)).toEqual(['_UNLOAD.json', 'part-00000.parquet', 'part-00001.parquet']);
    const copy = await space.create(DEFINITION);
    expect((await load(copy, output)).written).toBe(1000);
    expect(await space.stored(copy)).toEqual(await space.stored(table));
  });

  it('goes on when only some of the parts had been given their names', async () => {
    const { output, checkpoint } = places('parts/');
    const obstacle = path.join(output, 'part-00001.csv');
    const onProgress = () => fs.mkdirSync(obstacle, { recursive: true });
    await errorOf(unload(table, output, { checkpoint, partBytes: 4000, onProgress }));
    expect(listing(output)).toEqual(expect.arrayContaining(['_INCOMPLETE', 'part-00000.csv']));
    fs.rmdirSync(obstacle);
    const { rows, files } = await unload(table, output, { checkpoint });
    expect(rows).toBe(0);
    expect(rowsIn(files)).toEqual(LINES);
    expect(listing(output)).not.toContain('_INCOMPLETE');
  });
});

describe('on another ring', async () => {
  const ring = await useKeyspace('threeNodes', simple(1));

  it('goes on where the tokens and their owners are not the same', async () => {
    const { output, checkpoint } = places('a.csv');
    const twin = await ring.create(DEFINITION);
    await twin.save(ROWS);
    await interrupt(output, { checkpoint });
    const text = fs.readFileSync(checkpoint, 'utf8');
    fs.writeFileSync(
      checkpoint,
      text.replace(`${space.keyspace}.${table.name}`, `${ring.keyspace}.${twin.name}`),
    );
    await interrupt(output, { checkpoint }, { source: twin, within: ring });
    expect(rowsIn((await unload(twin, output, { checkpoint })).files)).toEqual(LINES);
  });
});

describe('after kill -9', () => {
  it.each([
    ['a.csv.gz', {}],
    ['parts/', { partBytes: 1000 }],
  ])('goes on in %s with no gap and no row twice', async (name, given) => {
    const { folder, output, checkpoint } = places(name);
    const options = { ...given, checkpoint };
    // It asks to be killed once it has written rows that its checkpoint does not know of.
    const source = `
      import fs from 'node:fs';
      import { connect } from 'ringwire';
      import { unload } from 'ringwire/files';
      const db = await connect(${JSON.stringify(space.url)});
      const options = ${JSON.stringify(options)};
      await unload(db.table('${space.keyspace}.${table.name}'), ${JSON.stringify(output)}, {
        ...options, pageSize: 10, rate: { rowsPerSecond: 200 },
        onProgress({ rows }) {
          const saved = JSON.parse(fs.readFileSync(options.checkpoint)).rows;
          if (saved > 0 && rows > saved + 30) console.log(rows);
        },
      });`;
    const child = spawn(process.execPath, ['--input-type=module', '-e', source], {
      cwd: ROOT,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    onTestFinished(() => child.kill('SIGKILL'));
    child.stdout.once('data', () => child.kill('SIGKILL'));
    expect(await once(child, 'exit')).toEqual([null, 'SIGKILL']);
    const visible = fs.readdirSync(folder, { recursive: true }).filter((each) => /\.csv(\.gz)?$/.test(each));
    expect(visible).toEqual([]);

    const report = await unload(table, output, options);
    expect(report.earlier.rows).toBeGreaterThan(0);
    expect(rowsIn(report.files)).toEqual(LINES);
    expect(fs.readdirSync(folder, { recursive: true }).filter((each) => each.includes('partial'))).toEqual(
      [],
    );
  });
});

describe('a checkpoint', () => {
  it('is refused when the options, the schema or the draft have changed', async () => {
    const { folder, output, checkpoint } = places('a.csv');
    const source = await space.create(DEFINITION);
    await source.save(ROWS);
    await interrupt(output, { checkpoint }, { source });
    const refusal = async (options, to = output) => {
      const error = await errorOf(unload(source, to, { checkpoint, ...options }));
      expect(error.code).toBe('CHECKPOINT_MISMATCH');
      return error.message;
    };
    expect(await refusal({ delimiter: ';' })).toContain('option "delimiter" is not the same');
    expect(await refusal({ where: { n: 1 } })).toContain('option "where"');
    expect(await refusal({ shard: { index: 0, count: 2 } })).toContain('option "shard"');
    expect(await refusal({}, path.join(folder, 'b.csv'))).toContain('the output');
    const draft = path.join(folder, listing(folder)[0]);
    fs.truncateSync(draft, 20);
    expect(await refusal()).toContain('has changed');
    fs.rmSync(draft);
    expect(await refusal()).toContain('is gone');
    await space.db.execute(`ALTER TABLE ${source.name} ADD extra int`);
    expect(await refusal()).toContain('schema');
    fs.writeFileSync(checkpoint, fs.readFileSync(checkpoint, 'utf8').replace(/"end": "[^"]*"/, '"end": "x"'));
    expect(await refusal()).toContain('damaged');
  });

  it('says that the unload is complete, and leaves its file alone', async () => {
    const { output, checkpoint } = places('a.csv');
    await unload(table, output, { checkpoint });
    const { ino } = fs.statSync(output);
    const onNote = vi.fn();
    const report = await unload(table, output, { checkpoint, onNote });
    expect(report).toMatchObject({ rows: 0, bytes: 0, earlier: { rows: 1000, share: 1 }, files: [output] });
    expect(onNote.mock.calls).toEqual([[expect.stringContaining('as complete')]]);
    expect(fs.statSync(output).ino).toBe(ino);
  });

  it('needs an output that can be taken back', async () => {
    const { checkpoint } = places('');
    await expect(unload(table, new PassThrough(), { checkpoint })).rejects.toThrow(
      'needs a file or a folder',
    );
    await expect(unload(table, checkpoint, { checkpoint })).rejects.toThrow('the output itself');
  });

  it('of version 1 is still opened, with its folder', async () => {
    const folder = scratchFolder();
    fs.cpSync(path.join(import.meta.dirname, 'fixtures/interrupted-unload-1'), folder, { recursive: true });
    for (const name of ['state.json', 'parts/_UNLOAD.json']) {
      const file = path.join(folder, name);
      fs.writeFileSync(
        file,
        fs.readFileSync(file, 'utf8').replace('shop.items', `${space.keyspace}.${table.name}`),
      );
    }
    const report = await unload(table, path.join(folder, 'parts'), {
      checkpoint: path.join(folder, 'state.json'),
    });
    expect(report.earlier.rows).toBeGreaterThan(0);
    expect(rowsIn(report.files)).toEqual(LINES);
  });
});
