import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Readable } from 'node:stream';
import { load } from 'ringwire/files';
import { beforeEach, expect, it, vi } from 'vitest';
import { errorOf, outcomes, range, useKeyspace } from '../support/database.js';
import { scratchFolder } from '../support/files.js';
import { runProgram } from '../support/program.js';
import { forge, isWrite } from '../support/proxy.js';
import { replies } from '../support/wire.js';

const space = await useKeyspace();
const table = await space.create('(id int PRIMARY KEY, word text)');
const counters = await space.create('(id int PRIMARY KEY, n counter)');

let file, options;
beforeEach(async () => {
  file = scratchFolder();
  options = { checkpoint: file('checkpoint.json'), rejects: file('bad.csv') };
  await table.delete(range(5));
});
const saved = () => JSON.parse(readFileSync(options.checkpoint, 'utf8'));
const edit = (changes) => writeFileSync(options.checkpoint, JSON.stringify({ ...saved(), ...changes }));
const wordsIn = (requests) =>
  requests.flatMap(({ entries }) => entries.map(({ values }) => String(values[1])));

/** Loads with the row that holds "three" left unacknowledged, and those after it done. */
async function stopAtThree(input) {
  const { proxy, table: viaProxy } = await space.proxied(table);
  const isThree = (request) => isWrite(request) && wordsIn([request]).includes('three');
  proxy.when(isThree, async (_, forward) => {
    await vi.waitFor(() => expect(wordsIn(proxy.writes)).toContain('four'), 30_000);
    return forward().then(() => replies.writeTimeout());
  });
  const error = await errorOf(load(viaProxy, input, { ...options, batch: { rows: 1 }, retries: 1 }));
  proxy.clearRules();
  proxy.requests.length = 0;
  return { proxy, viaProxy, error };
}

it('sends again from the first unacknowledged row, and the later row of a key still wins', async () => {
  const input = file('in.csv', 'id,word\n1,one\nx,two\n3,three\n3,four\ny,five\n');
  const { proxy, viaProxy, error } = await stopAtThree(input);
  expect(error.code).toBe('WRITE_TIMEOUT');
  expect(outcomes(error.report)).toEqual({ written: 2, rejected: 2, unknown: 1 });
  expect(saved()).toMatchObject({
    ringwire: 'load',
    version: 1,
    settledThrough: 2,
    failed: 1,
    state: 'running',
  });

  expect(await load(viaProxy, input, options)).toMatchObject({
    written: 2,
    rejected: 1,
    earlier: { rows: 2, failed: 1 },
  });
  expect(wordsIn(proxy.writes)).toEqual(['three', 'four']);
  expect(await space.stored(table)).toEqual([
    { id: 1, word: 'one' },
    { id: 3, word: 'four' },
  ]);
  expect(readFileSync(options.rejects, 'utf8')).toBe('id,word\nx,two\ny,five\n');

  expect(await load(viaProxy, input, options)).toMatchObject({
    taken: 0,
    earlier: { rows: 5, failed: 2 },
    rejectsFiles: [options.rejects],
  });
});

it('stamps above the earlier run, even on a clock that is behind', async () => {
  const input = file('in.csv', 'id,word\n3,three\n3,four\n');
  await stopAtThree(input);
  const stamp = saved().stamp + 3600e6;
  edit({ stamp });
  // The clock is one for a process, so this raises it in another.
  await runProgram(`
    import { connect } from 'ringwire';
    import { load } from 'ringwire/files';
    const db = await connect('${space.url}');
    console.log((await load(db.table('${space.keyspace}.${table.name}'), ...${JSON.stringify([input, options])})).written);
    await db.close();`);
  const [{ at }] = await space.stored(table, 'writetime(word) AS at');
  expect(at).toBeGreaterThan(stamp);
  await space.db.execute(`TRUNCATE ${table.name}`);
});

it('is refused for a changed input, table or option, if damaged, and with a stream', async () => {
  const input = file('in.csv', 'id,word\n1,one\n');
  const refusal = async (...call) => (await errorOf(load(...call))).message;
  await load(table, input, options);
  expect(await refusal(table, file('other.csv', 'id,word\n1,One\n'), options)).toMatch(
    /other.csv has changed/,
  );
  expect(await refusal(table, [input, input], options)).toMatch(/for 1 files, not 2/);
  expect(await refusal(counters, input, options)).toMatch(/it is for table/);
  expect(await refusal(table, input, { ...options, skipLines: 1 })).toMatch(/option "skipLines" has changed/);
  expect(await refusal(table, Readable.from(['id\n1\n']), options)).toMatch(/needs files/);
  expect(await refusal(table, input, { checkpoint: input })).toMatch(/not a checkpoint/);
  edit({ settledThrough: -1 });
  expect(await refusal(table, input, options)).toMatch(/damaged/);
  edit({ version: 2 });
  expect(await refusal(table, input, options)).toMatch(/its version is 2/);
});

it('goes on with counters after a clean stop, and after an abrupt one only when asked', async () => {
  const input = file('in.csv', `id,n\n${'1,1\n'.repeat(30)}`);
  const stopper = new AbortController();
  const paced = {
    ...options,
    rate: { rowsPerSecond: 4 },
    onProgress: () => stopper.abort(),
    signal: stopper.signal,
  };
  const { report } = await errorOf(load(counters, input, { ...paced, bufferBytes: 500 }));
  expect(saved()).toMatchObject({ state: 'stopped', settledThrough: report.written });
  expect(report.written).toBeLessThan(30);

  edit({ state: 'running' });
  const refusal = await errorOf(load(counters, input, options));
  expect(refusal.code).toBe('UNSAFE_RESUME');
  expect(refusal.message).toMatch(/counters twice.*option "resend"/);
  const before = readFileSync(options.checkpoint);
  edit({ state: 'stopped' });
  await load(counters, input, options);
  expect(await space.stored(counters)).toEqual([{ id: 1, n: 30 }]);

  writeFileSync(options.checkpoint, before);
  expect((await load(counters, input, { ...options, resend: true })).written).toBe(30 - report.written);
});

it('stops, and rejects no row, when the cluster is at fault', async () => {
  const { proxy, table: viaProxy } = await space.proxied(table);
  proxy.when(isWrite, forge(replies.unavailable()));
  const error = await errorOf(load(viaProxy, file('in.csv', 'id,word\n1,one\n'), { ...options, retries: 0 }));
  expect(error.code).toBe('UNAVAILABLE');
  expect(error.report.rejectsFiles).toEqual([]);
  expect(saved().settledThrough).toBe(0);
});

it('opens a checkpoint of version 1', async () => {
  cpSync(path.join(import.meta.dirname, 'fixtures/load-v1.checkpoint.json'), options.checkpoint);
  edit({ table: `${space.keyspace}.${table.name}` });
  await load(table, file('words.csv', 'id,word\n1,one\n2,two\n'), options);
  expect(await space.stored(table)).toEqual([{ id: 2, word: 'two' }]);
});

it.each(['id,word\n1000,mended\n', 'id\n'])('leaves alone rejects that were edited to %j', async (mended) => {
  const input = file('in.csv', 'id,word\nx,one\ny,two\n');
  await errorOf(load(table, input, { ...options, maxErrors: 0 }));
  writeFileSync(options.rejects, mended);
  await load(table, input, options);
  expect(readFileSync(options.rejects, 'utf8')).toBe(mended);
  expect(readFileSync(file('bad.2.csv'), 'utf8')).toBe('id,word\ny,two\n');
});

it('lists a rejects file that has only rows beyond it, so that the next run does not double them', async () => {
  const input = file('in.csv', 'id,word\n3,three\n3,four\ny,five\n');
  await stopAtThree(input);
  expect(saved().rejects).toMatchObject([{ path: options.rejects, size: 0 }]);
  await load(table, input, options);
  expect(readFileSync(options.rejects, 'utf8')).toBe('id,word\ny,five\n');
});
