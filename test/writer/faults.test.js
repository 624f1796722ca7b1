import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { errorOf, outcomes, range, stableValue, useKeyspace } from '../support/database.js';
import { runProgram } from '../support/program.js';
import {
  after,
  corruptReply,
  corruptRequest,
  HALF_OPEN,
  HANG_UP,
  isWrite,
  RESET,
  SILENCE,
  stall,
} from '../support/proxy.js';
import { replies } from '../support/wire.js';

const space = await useKeyspace();
const { stored } = space;
const PLAIN = '(id int PRIMARY KEY, v text)';
const LIST = '(id int PRIMARY KEY, items list<int>)';
const COUNTER = '(id int PRIMARY KEY, n counter)';

const proxied = async (definition, options) => space.proxied(await space.create(definition), options);

async function saveNoting(table, rows, options) {
  const failures = [];
  const report = await table.save(rows, { ...options, onError: (failure) => failures.push(failure) });
  return { report, failures, outcomes: outcomes(report) };
}

describe.each([
  ['a write timeout', replies.writeTimeout()],
  ['overload', replies.overloaded()],
  ['a server error', replies.serverError()],
  ['a lost connection', HANG_UP],
  ['no answer', SILENCE],
])('when a write is applied and then meets %s', (_, reply) => {
  async function faulty(definition) {
    const setup = await proxied(definition, { requestTimeoutMs: reply === SILENCE ? 2000 : undefined });
    setup.proxy.when(isWrite, after(reply), 1);
    return setup;
  }

  it('plain cells are sent again with the same timestamps, so the later row still wins', async () => {
    const { proxy, table } = await faulty(PLAIN);
    const report = await table.save(
      [
        [1, 'z'],
        [1, 'a'],
      ],
      { batch: { rows: 1 } },
    );
    // A connection that is lost can take the second row's request with it.
    expect(reply === HANG_UP ? [1, 2] : [1]).toContain(report.retries);
    expect(report).toMatchObject({ written: 2, requests: 2 + report.retries });
    expect(
      proxy.writes
        .filter(({ entries }) => entries[0].values[1][0] === 122)
        .map(({ entries }) => entries[0].values),
    ).toEqual(range(2, () => proxy.writes[0].entries[0].values));
    expect(await stored(table)).toEqual([{ id: 1, v: 'a' }]);
  });

  it('a whole list is neither doubled nor overtaken', async () => {
    const { table } = await faulty(LIST);
    await table.save(
      [
        [1, [1]],
        [2, [7]],
        [1, [2]],
      ],
      { batch: { rows: 2, grouping: 'none' }, concurrency: 1 },
    );
    expect(await stored(table)).toEqual([
      { id: 1, items: [2] },
      { id: 2, items: [7] },
    ]);
  });

  it('the lists [1] and then [2], in separate requests, leave [2]', async () => {
    const { table } = await faulty(LIST);
    expect(
      (
        await table.save(
          [
            [1, [1]],
            [1, [2]],
          ],
          { batch: { rows: 1 } },
        )
      ).retries,
    ).toBe(1);
    expect(await stored(table)).toEqual([{ id: 1, items: [2] }]);
  });

  it.each([
    ["a whole list with the user's timestamp", LIST, [1], { timestamp: 5n }, { items: [1] }],
    ['a list append', LIST, [1], { columns: ['id', { column: 'items', op: 'append' }] }, { items: [1] }],
    ['a list prepend', LIST, [1], { columns: ['id', { column: 'items', op: 'prepend' }] }, { items: [1] }],
    ['a counter', COUNTER, 1, {}, { n: 1 }],
    ['a row that must not exist', PLAIN, 'a', { ifNotExists: true }, { v: 'a' }],
  ])('%s is stored once, and its outcome is unknown', async (_, definition, value, options, cells) => {
    const { table } = await faulty(definition);
    const result = await saveNoting(table, [[1, value]], options);
    expect(result).toMatchObject({
      outcomes: { unknown: 1 },
      failures: [{ index: 0, outcome: 'unknown', values: { id: 1 } }],
    });
    expect(await stored(table)).toEqual([{ id: 1, ...cells }]);
  });
});

describe.each([
  ['is reset', after(RESET), 1],
  ['is left half open', after(HALF_OPEN), 1],
  ['corrupts the reply', corruptReply(), 1],
  ['corrupts the request', corruptRequest(), 0],
])('a connection that %s', (_, fault, applied) => {
  it('costs a plain row nothing, and leaves a counter unknown', async () => {
    const { proxy, db, table } = await proxied(PLAIN, { requestTimeoutMs: 2000 });
    const counters = await space.create(COUNTER);
    proxy.when({ statement: /^INSERT/, where: isWrite }, fault, 1);
    proxy.when({ statement: /^UPDATE/, where: isWrite }, fault, 1);
    expect(outcomes(await table.save([[1, 'a']]))).toEqual({ written: 1 });
    expect((await saveNoting(db.table(counters.name), [[1, 5]])).outcomes).toEqual({ unknown: 1 });
    expect(await stored(table)).toEqual([{ id: 1, v: 'a' }]);
    expect(await stored(counters)).toEqual(range(applied, () => ({ id: 1, n: 5 })));
  });
});

describe('retries', () => {
  it.each([replies.bootstrapping, replies.unavailable])(
    'repeat even a counter that certainly did not run: %o',
    async (fault) => {
      const { proxy, table } = await proxied(COUNTER);
      proxy.when(isWrite, fault, 2);
      expect(await table.save([[1, 5]])).toMatchObject({ written: 1, retries: 2 });
      expect(await stored(table)).toEqual([{ id: 1, n: 5 }]);
    },
  );

  it('never call a row rejected once an attempt may have landed', async () => {
    const { proxy, table } = await proxied(PLAIN);
    proxy.when(isWrite, after(replies.writeTimeout()), 1);
    proxy.when(isWrite, () => replies.invalid());
    expect(
      (
        await saveNoting(table, [
          [1, 'a'],
          [2, 'b'],
        ])
      ).outcomes,
    ).toEqual({ unknown: 2 });
  });

  it('do not halve a batch that timed out, and end when they are used up', async () => {
    const { proxy, table } = await proxied(PLAIN);
    proxy.when(isWrite, replies.writeTimeout);
    const error = await errorOf(
      table.save(
        [
          [1, 'a'],
          [2, 'b'],
        ],
        { retries: 2 },
      ),
    );
    expect(proxy.writes.map(({ entries }) => entries.length)).toEqual([2, 2, 2]);
    expect(error.message).toMatch(/^Row 0 may or may not be stored: Operation timed out/);
    expect([outcomes(error.report), error.report.settledThrough]).toEqual([{ unknown: 2 }, 0]);
  });

  it('leave settledThrough at a row that is unacknowledged, though later ones are done', async () => {
    const { proxy, table } = await proxied(PLAIN);
    let release;
    proxy.when(
      (request) => isWrite(request) && request.entries[0].values[0][3] === 3,
      (_, forward) => new Promise((resolve) => (release = () => resolve(forward()))),
    );
    const writer = await table.writer({ batch: { rows: 1 } });
    for (const id of range(6)) writer.write({ id });
    await expect.poll(() => writer.report.written, { timeout: 10_000 }).toBe(5);
    expect(writer.report.settledThrough).toBe(3);
    release();
    expect((await writer.close()).settledThrough).toBe(6);
  });
});

describe('a save that is still opening', () => {
  it('waits out a short outage', async () => {
    const { proxy, db, table } = await proxied(PLAIN);
    proxy.refusing = true;
    proxy.hangUp();
    await expect.poll(() => db.nodes[0].connected).toBe(false);
    setTimeout(() => (proxy.refusing = false), 500);
    expect(outcomes(await table.save([[1, 'a']]))).toEqual({ written: 1 });
  });

  it('can be aborted', async () => {
    const { proxy, table } = await proxied(PLAIN);
    proxy.when(
      ({ kind }) => kind === 'prepare',
      () => SILENCE,
    );
    expect(await errorOf(table.save([[1, 'a']], { signal: AbortSignal.timeout(200) }))).toMatchObject({
      code: 'ABORTED',
      report: { taken: 0 },
    });
    proxy.clearRules();
    proxy.hangUp();
  });
});

describe('a struggling node', () => {
  it('that stalls and then closes makes the producer wait, and every row is accounted for', async () => {
    const { proxy, table } = await proxied(PLAIN, { outageTimeoutMs: 500 });
    proxy.when(isWrite, () => SILENCE);
    let produced = 0;
    function* rows() {
      while (produced < 5000) yield { id: produced++, v: 'x'.repeat(1000) };
    }
    const saving = errorOf(table.save(rows(), { bufferBytes: 1 << 20 }));
    await expect.poll(() => proxy.writes.length, { timeout: 10_000 }).toBeGreaterThan(0);
    expect(await stableValue(() => produced)).toBeLessThan(1024);
    proxy.refusing = true;
    proxy.hangUp();

    const { cause, report, failures } = await saving;
    const unknown = proxy.writes.flatMap(({ entries }) => entries).length;
    expect([cause.code, outcomes(report)]).toEqual([
      'NO_NODE_AVAILABLE',
      { unknown, notSent: produced - unknown },
    ]);
    expect(failures.map(({ values }) => values.id)).toEqual(range(produced));
  });

  it('that stops reading and then resets makes the producer wait, and gets every row afterwards', async () => {
    const { proxy, table } = await proxied(PLAIN);
    proxy.when(isWrite, stall(), 1);
    let produced = 0;
    function* rows() {
      while (produced < 5000) yield { id: produced++, v: 'x'.repeat(1000) };
    }
    const saving = table.save(rows(), { bufferBytes: 1 << 20 });
    await expect.poll(() => proxy.writes.length, { timeout: 10_000 }).toBe(1);
    expect(await stableValue(() => produced)).toBeLessThan(1024);
    proxy.reset();
    expect(outcomes(await saving)).toEqual({ written: 5000 });
    expect(await stored(table, 'id')).toEqual(range(5000, (id) => ({ id })));
  });

  it('that times out above 8 writes at once slows the load, which finishes', async () => {
    const { proxy, table } = await proxied(PLAIN);
    const inFlight = proxy.inFlight(isWrite);
    proxy.when(isWrite, async (_, forward) => {
      const [reply] = await Promise.all([inFlight.now > 8 ? replies.writeTimeout() : forward(), sleep(5)]);
      return reply;
    });
    const report = await table.save(range(10_000, (id) => ({ id })));
    expect(outcomes(report)).toEqual({ written: 10_000 });
    expect(report.retries).toBeGreaterThan(0);
    expect(report.retries).toBeLessThan(report.requests / 10);
    expect(await stored(table)).toHaveLength(10_000);
  });

  it('that is slow does not make 200 rows of 1 MiB outgrow the buffer or a small heap', async () => {
    const { proxy, table } = await proxied('(id int PRIMARY KEY, data blob)');
    proxy.when(isWrite, () =>
      sleep(20, { opcode: 8, body: Buffer.of(0, 0, 0, 1) }).finally(() => proxy.requests.splice(0)),
    );
    const result = await runProgram(
      `import { connect } from 'ringwire';
      const db = await connect('cassandra://${proxy.connectOptions.contactPoints[0]}/${space.keyspace}');
      const writer = await db.table('${table.name}').writer({ bufferBytes: 16 << 20 });
      let mostHeld = 0;
      for (let id = 0; id < 200; id++) {
        await writer.write({ id, data: Buffer.alloc(1 << 20, id) });
        mostHeld = Math.max(mostHeld, writer.report.taken - writer.report.written);
      }
      console.log(JSON.stringify({ mostHeld, written: (await writer.close()).written }));
      await db.close();`,
      ['--max-old-space-size=32'],
    );
    expect(result.written).toBe(200);
    expect(result.mostHeld).toBeLessThanOrEqual(16);
  });
});
