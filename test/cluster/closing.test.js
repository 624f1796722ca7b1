import { expect, it, vi } from 'vitest';
import { Condition } from '../../src/cluster/waiting.js';
import { freePort } from '../support/cassandra/config.js';
import { errorOf, outcomes, range, useKeyspace } from '../support/database.js';
import { runProgram } from '../support/program.js';
import { dropRequest, forge, isRead, isWrite } from '../support/proxy.js';
import { replies } from '../support/wire.js';

const space = await useKeyspace();
const table = await space.create('(id int PRIMARY KEY)');
const rows = range(100, (id) => [id]);
await table.save(rows);
const select = `SELECT id FROM ${table.name} WHERE id = ?`;
const eventually = (check) => vi.waitFor(check, 30_000);

it('lets running statements finish, and refuses new ones', async () => {
  const db = await space.client();
  const running = db.execute(select, [7]);
  await db[Symbol.asyncDispose]();
  expect((await running).rows).toEqual([{ id: 7 }]);
  for (const call of [db.execute(select, [7]), db.table(table.name).save([]), db.table(table.name).count()]) {
    expect((await errorOf(call)).code).toBe('CLOSED');
  }
});

it('fails reads, whatever they wait for', async () => {
  const {
    proxy,
    db,
    table: viaProxy,
  } = await space.proxied(table, { requestTimeoutMs: 600_000, retryPolicy: () => 600_000 });
  proxy.when({ where: isRead, statement: 'count' }, dropRequest);
  proxy.when({ where: isRead, statement: 'LIMIT' }, forge(replies.overloaded()));
  async function* idleKeys() {
    yield 1;
    await new Promise(() => {});
  }
  const reads = [
    viaProxy.count({ concurrency: 1 }),
    db.stream(`${select} LIMIT 1`, [1]).next(),
    viaProxy.scan({ where: { id: 1 }, rate: { rowsPerSecond: 0.001 } }).toArray(),
    viaProxy.join(idleKeys()).toArray(),
  ].map(errorOf);
  await eventually(() => expect(proxy.reads).toHaveLength(4));
  await db.close();
  expect((await Promise.all(reads)).map(({ code }) => code)).toEqual(range(4, () => 'CLOSED'));
});

it('with a signal gives up on a stalled node, and accounts for every row', async () => {
  const { proxy, db, table: viaProxy } = await space.proxied(table, { requestTimeoutMs: 600_000 });
  proxy.when((request) => isWrite(request) || isRead(request), dropRequest);
  const statement = errorOf(db.execute(select, [1]));
  const save = errorOf(viaProxy.save(rows, { batch: { rows: 1 }, concurrency: 3 }));
  const writer = await viaProxy.writer();
  writer.write([1]);
  await eventually(() => expect([proxy.writes.length, proxy.reads.length]).toEqual([4, 1]));

  const closing = errorOf(db.close({ signal: AbortSignal.timeout(50) }));
  expect((await statement).code).toBe('CLOSED');
  expect(outcomes((await save).report)).toEqual({ unknown: 3, notSent: 97 });
  expect(outcomes((await closing).report)).toEqual({ unknown: 1 });
  await errorOf(db.close());
  vi.spyOn(db, 'close').mockResolvedValue();
});

it('an abort ends a statement that waits out an outage or a back-off', async () => {
  const { proxy, db } = await space.proxied(undefined, { retryPolicy: () => 600_000 });
  proxy.when(isRead, forge(replies.overloaded()));
  expect((await errorOf(db.execute(select, [1], { signal: AbortSignal.timeout(300) }))).code).toBe('ABORTED');
  proxy.refusing = true;
  proxy.hangUp();
  await eventually(() => expect(db.nodes[0].connected).toBe(false));
  expect((await errorOf(db.execute(select, [1], { signal: AbortSignal.timeout(100) }))).code).toBe('ABORTED');
  expect((await errorOf(db.execute(select, [1], { timeoutMs: 100 }))).code).toBe('NO_NODE_AVAILABLE');
});

const abortAndDrop = (controller) => () => {
  controller.abort();
  return dropRequest();
};

it('an abort ends a scan that waits for the size of its table', async () => {
  const { proxy, table: viaProxy } = await space.proxied(table, { requestTimeoutMs: 600_000 });
  const controller = new AbortController();
  proxy.when({ statement: 'size_estimates' }, abortAndDrop(controller));
  expect((await errorOf(viaProxy.scan({ signal: controller.signal }).toArray())).code).toBe('ABORTED');
});

it("an abort ends a save that waits for the server's settings", async () => {
  const { proxy, table: viaProxy } = await space.proxied(table, { requestTimeoutMs: 600_000 });
  const controller = new AbortController();
  proxy.when({ statement: 'system_views.settings' }, abortAndDrop(controller));
  expect((await errorOf(viaProxy.save(rows, { signal: controller.signal }))).code).toBe('ABORTED');
});

it('a statement that is not yet prepared waits for a node no longer than its timeout', async () => {
  const { proxy, db } = await space.proxied();
  proxy.refusing = true;
  proxy.hangUp();
  await eventually(() => expect(db.nodes[0].connected).toBe(false));
  const options = { timeoutMs: 100, signal: AbortSignal.timeout(10_000) };
  expect((await errorOf(db.execute(select, [1], options))).code).toBe('NO_NODE_AVAILABLE');
  expect((await errorOf(db.batch([select], options))).code).toBe('NO_NODE_AVAILABLE');
});

it('forgets those who gave up waiting for a node', async () => {
  const change = new Condition();
  await change.waitAtMost(1);
  await errorOf(change.waitAtMost(600_000, AbortSignal.abort()));
  const patient = change.waitAtMost(600_000);
  expect(change.timedWaiters.size).toBe(1);
  change.notifyAll();
  await patient;
});

it('leaves nothing that keeps the process alive, after success, failure or an outage', async () => {
  const resources = await runProgram(`
    import net from 'node:net';
    import { setTimeout as sleep } from 'node:timers/promises';
    import { connect } from 'ringwire';
    await connect('cassandra://127.0.0.1:${await freePort()}').catch(() => {});
    await connect('${space.url}', { keyspace: 'missing' }).catch(() => {});

    const sockets = [];
    const tunnel = net.createServer((near) => {
      const far = net.connect(${space.db.nodes[0].address.split(':')[1]}, '127.0.0.1');
      for (const socket of [near, far]) sockets.push(socket.on('error', () => {}));
      near.pipe(far).pipe(near);
    });
    await new Promise((resolve) => tunnel.listen(0, '127.0.0.1', resolve));
    const db = await connect('cassandra://127.0.0.1:' + tunnel.address().port + '/${space.keyspace}');
    const table = db.table('${table.name}');
    await table.save([[1]], { onProgress() {}, rate: { rowsPerSecond: 0.01 } });

    tunnel.close();
    for (const socket of sockets) socket.destroy();
    const work = Promise.allSettled([table.save([[1]]), table.count(), db.execute('${select}', [1])]);
    await db.close({ signal: AbortSignal.timeout(200) });
    await work;
    await sleep(20);
    console.log(JSON.stringify(process.getActiveResourcesInfo().filter((name) => /Timeout|TCP/.test(name))));`);
  expect(resources).toEqual([]);
});
