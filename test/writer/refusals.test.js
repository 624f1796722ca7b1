// What a save does when the fault is not the rows'.
import { load } from 'ringwire/files';
import { describe, expect, it } from 'vitest';
import { errorOf, outcomes, range, simple, useKeyspace } from '../support/database.js';
import { scratchFolder } from '../support/files.js';
import { forge, isWrite, rateLimit } from '../support/proxy.js';
import { replies } from '../support/wire.js';

const space = await useKeyspace();
const ring = await useKeyspace('threeNodes', simple(1));
const SHAPE = '(p int, c int, v int, PRIMARY KEY (p, c))';
const ignore = () => {};
const csvOf = (count) => `p,c,v\n${range(count, (i) => `${i},0,1\n`).join('')}`;

describe('rows that use up their retries', () => {
  const rows = range(200, (c) => ({ p: 1, c }));

  it.each([
    ['too few replicas', replies.unavailable(), 'notSent'],
    ['a node that is starting', replies.bootstrapping(), 'notSent'],
    ['overload', replies.overloaded(), 'unknown'],
    ['timeouts', replies.writeTimeout(), 'unknown'],
  ])('on %s stay open, and a resume stores them', async (_, reply, outcome) => {
    const { proxy, table } = await space.proxied(await space.create(SHAPE));
    proxy.when(isWrite, forge(reply));
    const report = await table.save(rows, { retries: 2, onError: ignore });
    expect(outcomes(report)).toEqual({ [outcome]: 200 });
    expect(report.settledThrough).toBe(0);
    const stopped = await errorOf(table.save(rows, { retries: 0 }));
    expect(stopped.report.rejected).toBe(0);
    expect(stopped.report.settledThrough).toBe(0);

    proxy.clearRules();
    await table.save(rows.slice(report.settledThrough));
    expect(await space.stored(table, 'p, c')).toEqual(rows);
  });

  it('have an allowance for each kind of error', async () => {
    const { proxy, table } = await space.proxied(await space.create(SHAPE));
    proxy.when(isWrite, replies.unavailable, 2);
    proxy.when(isWrite, replies.writeTimeout, 2);
    expect(await table.save(rows, { retries: 2 })).toMatchObject({ written: 200, retries: 4 });
  });

  it('stop a load, whose next run stores them', async () => {
    const { proxy, table } = await space.proxied(await space.create(SHAPE));
    const file = scratchFolder();
    const options = {
      checkpoint: file('state.json'),
      rejects: file('bad.csv'),
      batch: { rows: 1 },
      retries: 1,
    };
    const input = file('in.csv', csvOf(20));
    proxy.when((request) => isWrite(request) && request.entries[0].values[0][3] === 7, replies.unavailable);
    const { cause, report } = await errorOf(load(table, input, options));
    expect(cause.code).toBe('UNAVAILABLE');
    expect(report.rejected).toBe(0);
    expect(report.rejectsFiles).toEqual([]);

    proxy.clearRules();
    expect((await load(table, input, options)).earlier).toEqual({ rows: 7, failed: 0 });
    expect(await space.stored(table)).toHaveLength(20);
  });

  it('go to the rejects file if the load is of counters, which no checkpoint can go back for', async () => {
    const { proxy, table } = await space.proxied(
      await space.create('(p int, c int, v counter, PRIMARY KEY (p, c))'),
    );
    const file = scratchFolder();
    proxy.when((request) => isWrite(request) && request.entries[0].values[1][3] === 7, replies.unavailable);
    const report = await load(table, file('in.csv', csvOf(20)), { rejects: file('bad.csv'), retries: 1 });
    expect(outcomes(report)).toEqual({ written: 19, rejected: 1 });

    proxy.clearRules();
    await load(table, file('bad.csv'), { rejects: file('worse.csv') });
    expect(await space.stored(table, 'v')).toEqual(range(20, () => ({ v: 1 })));
  });
});

it('a halted load of counters resumes with no row twice, though later rows overtook one', async () => {
  const { proxy, table } = await space.proxied(
    await space.create('(p int, c int, v counter, PRIMARY KEY (p, c))'),
  );
  const file = scratchFolder();
  const input = file('in.csv', csvOf(20));
  const options = { checkpoint: file('state.json'), rejects: file('bad.csv'), concurrency: 1 };
  const isRow = (p) => (request) => isWrite(request) && request.entries[0].values[1][3] === p;
  proxy.when(isRow(7), replies.unavailable);
  proxy.when(isRow(15), forge(replies.invalid('Guardrail write_consistency_levels violated')));
  const { report } = await errorOf(load(table, input, options));
  expect(outcomes(report)).toEqual({ written: 14, rejected: 1, notSent: 5 });

  proxy.clearRules();
  expect((await load(table, input, options)).earlier).toEqual({ rows: 15, failed: 1 });
  await load(table, file('bad.csv'), { rejects: file('worse.csv') });
  expect(await space.stored(table, 'v')).toEqual(range(20, () => ({ v: 1 })));
});

it('a load says that a static counter is added to for each row', async () => {
  const table = await space.create('(p int, c int, v counter STATIC, n counter, PRIMARY KEY (p, c))');
  const notes = [];
  await load(table, scratchFolder()('in.csv', 'p,c,v,n\n1,1,5,1\n1,2,5,1\n'), {
    onNote: (note) => notes.push(note),
  });
  expect(notes).toContainEqual(expect.stringMatching(/^Static counter "v" is added to once for each row/));
  expect(await space.stored(table, 'v')).toEqual([{ v: 10 }, { v: 10 }]);
});

it('a row of only its key is rejected by a compact table of counters, which would not store it', async () => {
  const table = await space.create('(p int PRIMARY KEY, v counter) WITH COMPACT STORAGE');
  expect(outcomes(await table.save([{ p: 1 }, { p: 2, v: 1 }], { onError: ignore }))).toEqual({
    written: 1,
    rejected: 1,
  });
});

describe('a refusal of the statement', () => {
  it('halts a load at once, and blames no row', async () => {
    const table = await space.create(SHAPE);
    const file = scratchFolder();
    const options = { ttl: { days: 7300 }, maxErrors: 5, rejects: file('bad.csv') };
    const { cause, report } = await errorOf(load(table, file('in.csv', csvOf(3000)), options));
    expect(cause.message).toMatch(/exceeds maximum supported expiration/);
    expect(outcomes(report)).toEqual({ notSent: report.taken });
    expect(report.retries).toBe(0);
    expect(report.requests).toBeLessThanOrEqual(4);
  });

  it('is the fault of one row if the TTL is its own', async () => {
    const table = await space.create(SHAPE);
    const rows = range(10, (c) => ({ p: 1, c, life: c === 4 ? 7300 * 86_400 : 60 }));
    const report = await table.save(rows, { ttl: { from: 'life' }, onError: ignore });
    expect(outcomes(report)).toEqual({ written: 9, rejected: 1 });
    expect(report.settledThrough).toBe(10);
  });

  it('in words that we do not know is sent no further once maxErrors is passed', async () => {
    const { proxy, table } = await space.proxied(await space.create(SHAPE));
    const file = scratchFolder();
    proxy.when(isWrite, forge(replies.invalid('Not today')));
    const options = { maxErrors: 5, rejects: file('bad.csv') };
    const { cause, report } = await errorOf(load(table, file('in.csv', csvOf(3000)), options));
    expect(cause.code).toBe('TOO_MANY_ERRORS');
    expect(report.requests).toBeLessThan(100);
    expect(report.rejected).toBeLessThan(20);
  });
});

describe('a node that says the table does not exist', () => {
  const lacksTable = ({ name }) => forge(replies.invalid(`table ${name} does not exist`));
  const isAbout =
    ({ name }) =>
    ({ cql }) =>
      cql.includes(`."${name}"`);
  const rows = range(300, (p) => ({ p, c: 0, v: p }));

  it('is waited for by a save, a scan, a count and a join, if it is the only replica', async () => {
    const { proxy, table } = await ring.proxied(await ring.create(SHAPE));
    const lag = () => {
      proxy.clearRules();
      proxy.when({ node: ring.db.nodes[0].address, where: isAbout(table) }, lacksTable(table), 5);
    };
    lag();
    expect(outcomes(await table.save(rows))).toEqual({ written: 300 });
    lag();
    expect(await table.scan().toArray()).toHaveLength(300);
    lag();
    expect(await table.count()).toBe(300);
    lag();
    expect(await table.join(rows).toArray()).toHaveLength(300);
  });

  it('is passed over by a statement', async () => {
    const { proxy, db, table } = await ring.proxied(await ring.create(SHAPE));
    await table.save(rows);
    proxy.when({ node: ring.db.nodes[0].address, statement: `FROM ${table.name}` }, lacksTable(table));
    for (const p of range(20)) {
      expect((await db.execute(`SELECT v FROM ${table.name} WHERE p = ?`, [p])).rows).toEqual([{ v: p }]);
    }
  });

  it('halts a save if a fresh schema agrees, even though no event told of it', async () => {
    const { proxy, table } = await space.proxied(await space.create(SHAPE));
    const writer = await table.writer({ onError: ignore });
    proxy.droppingEvents = true;
    await space.db.execute(`DROP TABLE ${table.name}`);
    await writer.write(rows[0]);
    const { cause, report } = await errorOf(writer.close());
    expect(cause.code).toBe('SCHEMA_CHANGED');
    expect(outcomes(report)).toEqual({ notSent: 1 });
    expect(report.settledThrough).toBe(0);
  });
});

it.each(['auto', 32])(
  'under a rate limit, with concurrency %s, waits and keeps its batches whole',
  async (concurrency) => {
    const { proxy, table } = await space.proxied(await space.create(SHAPE));
    proxy.when(isWrite, rateLimit(20, replies.overloaded()));
    const report = await table.save(
      range(5000, (i) => ({ p: i % 50, c: i })),
      { concurrency },
    );
    expect(report.written).toBe(5000);
    expect(report.requests).toBeLessThan(400);
  },
);
