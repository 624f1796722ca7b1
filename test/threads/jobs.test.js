// Workers run the built package, so each job is a program of its own. Its result must be that of one thread.
import { readFileSync } from 'node:fs';
import { load, unload } from 'ringwire/files';
import { describe, expect, it } from 'vitest';
import { errorOf, range, useKeyspace } from '../support/database.js';
import { scratchFolder } from '../support/files.js';
import { runProgram } from '../support/program.js';

const space = await useKeyspace();

/** In `body`, `started` resolves once a worker has. `blocks` is how many blocks the workers answered. */
function runJob(body, flags) {
  const source = `import { once } from 'node:events';
    import { readFileSync } from 'node:fs';
    import { connect } from 'ringwire';
    import { load, unload } from 'ringwire/files';
    let blocks = 0;
    process.on('worker', (worker) => worker.on('message', (reply) => (blocks += reply !== 'started')));
    const started = once(process, 'worker').then(([worker]) => once(worker, 'message').then(() => worker));
    const db = await connect('${space.url}/${space.keyspace}', { onWarning() {} });
    const result = await (async () => { ${body} })().catch(({ code, message, cause }) => ({ code, message, cause: cause?.code }));
    await db.close();
    console.log(JSON.stringify({ ...result, blocks }));`;
  return runProgram(source, flags);
}

/** The head is more than detection reads. The rest comes in small pieces, after the workers have started. */
const piecesOf = (file, threads, then = '') => `(async function* () {
  const bytes = readFileSync(${JSON.stringify(file)});
  yield bytes.subarray(0, 600_000);
  if (${threads} > 1) { const worker = await started; ${then} }
  for (let at = 600_000; at < bytes.length; at += 3001) yield bytes.subarray(at, at + 3001);
})()`;

describe('a load', () => {
  const SHAPE = '(id int PRIMARY KEY, note text, price double, day date)';
  const padding = 'x'.repeat(300);
  const early = (id) => id < 2000;

  // Keys repeat, so that the order of rows shows. The file's conventions show only late, and some rows go against them.
  function rowOf(i) {
    if (early(i)) return { id: i, note: padding, price: '', day: '' };
    const note = i % 7 === 0 ? `two\n"lines" ${i}` : i === 4000 ? ' padded' : `é${i}`;
    const price = i < 3000 ? '2' : i % 501 === 0 ? '1.5' : `${i},5`;
    return { id: i % 613 === 0 ? 'bad' : i % 900, note, price, day: i > 5000 ? '31/01/2024' : '2024-01-05' };
  }
  const quoted = (value) => (/["\n,]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value);
  const csvLine = (i) => (i === 6000 ? 'id,note,price,day' : Object.values(rowOf(i)).map(quoted).join());
  const texts = {
    csv: `id,note,price,day\r\n${range(8000, csvLine).join('\r\n')}\r\ntotal,,,`,
    jsonl: range(8000, (i) => JSON.stringify(rowOf(i))).join('\n'),
  };

  async function loadWith(format, threads, flags) {
    const table = await space.create(SHAPE);
    const file = scratchFolder();
    const { blocks, ...result } = await runJob(
      `const [notes, rejects] = [[], []];
      const { written } = await load(db.table('${table.name}'), ${piecesOf(file('in', texts[format]), threads)}, {
        threads: ${threads},
        rejects: ${JSON.stringify(file('bad'))},
        onNote: (note) => notes.push(note),
        onReject: ({ line, column, reason }) => rejects.push({ line, column, reason }),
      });
      return { written, notes, rejects };`,
      flags,
    );
    const outcome = { ...result, file: readFileSync(file('bad'), 'utf8'), stored: await space.stored(table) };
    return { blocks, outcome };
  }

  it.each(['csv', 'jsonl'])(
    'of %s stores, rejects and notes the same on three threads as on one',
    async (format) => {
      const [one, three] = [await loadWith(format, 1), await loadWith(format, 3)];
      expect([one.blocks, three.blocks > 0]).toEqual([0, true]);
      expect(one.outcome.rejects.length).toBeGreaterThan(15);
      expect(one.outcome.written).toBeGreaterThan(7900);
      expect(three.outcome).toEqual(one.outcome);
    },
  );

  it('is the same where code cannot be compiled', async () => {
    const interpreted = await loadWith('csv', 2, ['--disallow-code-generation-from-strings']);
    expect(interpreted.outcome).toEqual((await loadWith('csv', 1)).outcome);
  });

  it('names the line of a row that the server refuses', async () => {
    const table = await space.create('(id int PRIMARY KEY, note text)');
    const file = scratchFolder();
    const lineOf = (i) => `${i},${early(i) ? padding : ''},${i === 5000 ? 7300 * 86_400 : 60}\n`;
    const input = file('in', `id,note,life\n${range(6000, lineOf).join('')}`);
    const { lines, blocks } = await runJob(`const lines = [];
      await load(db.table('${table.name}'), ${piecesOf(input, 2)}, {
        threads: 2, ttl: { from: 'life' }, rejects: ${JSON.stringify(file('bad'))}, onReject: ({ line }) => lines.push(line),
      });
      return { lines };`);
    expect([lines, blocks > 0]).toEqual([[5002], true]);
    expect(readFileSync(file('bad'), 'utf8')).toBe(`id,note,life\n${lineOf(5000)}`);
  });

  it('fails clearly if a worker dies', async () => {
    const table = await space.create(SHAPE);
    const file = scratchFolder();
    const input = piecesOf(file('in', texts.csv), 2, 'await worker.terminate();');
    const failure = await runJob(
      `await load(db.table('${table.name}'), ${input}, { threads: 2, rejects: '/dev/null' });`,
    );
    expect(failure).toMatchObject({
      code: 'WORKER_FAILED',
      message: expect.stringMatching(/worker thread died/),
    });
  });

  it('works on one thread where workers cannot start', async () => {
    // These tests run the source, beside which there is no built worker.
    const table = await space.create(SHAPE);
    expect((await load(table, scratchFolder()('in.csv', 'id\n1\n2\n'), { threads: 4 })).written).toBe(2);
  });
});

describe('reading a table', async () => {
  const SHAPE = '(p int, c int, s text STATIC, v bigint, tags set<text>, PRIMARY KEY (p, c))';
  const source = await space.create(SHAPE);
  const rowOf = (i) => ({
    p: i % 70,
    c: i,
    s: `s${i % 70}`,
    v: i % 400 === 1 ? 2 ** 40 : i,
    tags: [`"${i}`],
  });
  await source.save(range(3000, rowOf), { ttl: 100_000 });
  // Slow enough for the workers to start before it ends.
  const read = 'pageSize: 50, concurrency: 1, rate: { rowsPerSecond: 1000 }';

  it('an unload writes the same parts on two threads as on one', async () => {
    const file = scratchFolder();
    const { files, blocks } = await runJob(
      `return unload(db.table('${source.name}'), ${JSON.stringify(`${file('two')}/`)}, { threads: 2, partBytes: 9000, ${read} });`,
    );
    const one = await unload(source, `${file('one')}/`, { partBytes: 9000, concurrency: 1 });
    const linesIn = (names) =>
      names.flatMap((name) => readFileSync(name, 'utf8').split('\n').slice(1, -1)).sort();
    expect(blocks).toBeGreaterThan(0);
    expect(linesIn(files)).toEqual(linesIn(one.files));
    expect(Math.max(...files.map((name) => readFileSync(name).length))).toBeLessThanOrEqual(9000);
  });

  it.each([[[]], [['ttl', 'timestamp']]])(
    'a copy that preserves %j stores the same on two threads',
    async (preserve) => {
      const narrower = SHAPE.replace('bigint', 'int');
      const [one, two] = [await space.create(narrower), await space.create(narrower)];
      const { rejected, blocks } =
        await runJob(`return db.table('${source.name}').copyTo(db.table('${two.name}'), {
      threads: 2, preserve: ${JSON.stringify(preserve)}, read: { ${read} }, onError() {} });`);
      await source.copyTo(one, { preserve, onError() {} });
      const columns = preserve.length > 0 ? 'p, c, s, v, tags, writetime(v), writetime(s)' : '*';
      expect([rejected, blocks > 0]).toEqual([8, true]);
      expect(await space.stored(two, columns)).toEqual(await space.stored(one, columns));
    },
  );

  it('refuses threads that would do nothing', async () => {
    const file = scratchFolder();
    const target = await space.create(SHAPE);
    const refusals = await Promise.all([
      errorOf(unload(source, file('out.parquet'), { threads: 2 })),
      errorOf(load(target, file('in.json', '[{"p": 1, "c": 1}]'), { threads: 2 })),
      errorOf(source.copyTo(target, { threads: 2, preserve: ['ttl'] })),
      errorOf(unload(source, file('out.csv'), { threads: 0 })),
    ]);
    expect(refusals.map(({ message }) => message)).toEqual(
      range(4, () => expect.stringMatching(/"threads"/)),
    );
  });
});
