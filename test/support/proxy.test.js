import { once } from 'node:events';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { errorOf, range, stableValue, useKeyspace } from './database.js';
import * as faults from './faults.js';
import { isWrite, startProxies } from './proxy.js';
import { envelope, replies } from './wire.js';

const space = await useKeyspace();
const counters = await space.create('(id int PRIMARY KEY, n counter)');
const ADD = `UPDATE ${counters.name} SET n = n + 1 WHERE id = ?`;
const READ = `SELECT n FROM ${counters.name} WHERE id = ?`;

let lastId = 0;
const countOf = async (id) => Number((await space.db.execute(READ, [id])).rows[0]?.n ?? 0);

/** A socket to the proxy, with no client on it. `ask` sends an OPTIONS request. */
async function bareSocket(proxy) {
  proxy ??= await startProxies([space.db.nodes[0].address]);
  const socket = net.connect(proxy.connectOptions.contactPoints[0].split(':')[1], '127.0.0.1');
  const heard = [];
  socket.on('data', () => heard.push('data')).on('end', () => heard.push('end'));
  socket.on('error', ({ code }) => heard.push(code));
  onTestFinished(() => {
    socket.destroy();
    return proxy.stop();
  });
  await once(socket, 'connect');
  const ask = (body = Buffer.alloc(0)) => socket.write(envelope({ version: 4, opcode: 5, body }));
  return { proxy, socket, heard, ask };
}

describe('a fault', () => {
  it.each([
    ['drops the request', faults.dropRequest, 'REQUEST_TIMEOUT', /did not answer/, 0],
    ['drops the reply', faults.dropReply, 'REQUEST_TIMEOUT', /did not answer/, 1],
    ['forges an error', faults.forge(replies.invalid('No')), 'INVALID', /No/, 0],
    ['forges one afterwards', faults.after(replies.writeTimeout()), 'WRITE_TIMEOUT', /timed out/, 1],
    ["corrupts a request's payload", faults.corruptRequest(20), 'CONNECTION_LOST', /CRC/, 0],
    ["corrupts a request's header", faults.corruptRequest(0), 'CONNECTION_LOST', /CRC/, 0],
    ["corrupts a reply's payload", faults.corruptReply(10), 'CONNECTION_LOST', /payload.*checksum/, 1],
    ["corrupts a reply's header", faults.corruptReply(0), 'CONNECTION_LOST', /header.*checksum/, 1],
    ['resets the connection', faults.reset, 'CONNECTION_LOST', /ECONNRESET/, 0],
    ['resets it afterwards', faults.after(faults.RESET), 'CONNECTION_LOST', /ECONNRESET/, 1],
  ])('%s', async (_, fault, code, message, applied) => {
    const { proxy, db } = await space.proxied();
    const id = ++lastId;
    proxy.when(isWrite, fault, 1);
    const error = await errorOf(db.execute(ADD, [id], code === 'REQUEST_TIMEOUT' ? { timeoutMs: 500 } : {}));
    expect(error.code).toEqual(expect.stringContaining(code));
    expect(error.message).toEqual(expect.stringMatching(message));
    await expect.poll(() => countOf(id), { timeout: 10_000 }).toBe(applied);
  });

  it('changes one bit of a value on v4, which has no checksum', async () => {
    const { proxy, db } = await space.proxied(undefined, { protocolVersion: 4 });
    const id = ++lastId;
    await db.execute(ADD, [id]);
    proxy.when({ opcode: 'execute', statement: READ }, faults.corruptReply(-2));
    expect((await db.execute(READ, [id])).rows).toEqual([{ n: 257n }]);
  });

  it.each([
    ['request', faults.delayRequest, 0],
    ['reply', faults.delayReply, 1],
  ])('delays the %s', async (_, delay, appliedMeanwhile) => {
    const { proxy, db } = await space.proxied();
    const id = ++lastId;
    const writes = proxy.inFlight(isWrite);
    proxy.when(isWrite, delay(2000));
    const adding = db.execute(ADD, [id]);
    await expect.poll(() => writes.now, { timeout: 10_000 }).toBe(1);
    await expect.poll(() => countOf(id)).toBe(appliedMeanwhile);
    expect(writes.now).toBe(1);
    await adding;
    expect(await countOf(id)).toBe(1);
    expect(writes).toEqual({ now: 0, peak: 1 });
  });

  it('stalls a connection, and loses nothing', async () => {
    const { proxy, db } = await space.proxied();
    const id = ++lastId;
    proxy.when({ where: isWrite, nth: 2 }, faults.stall());
    await db.execute(ADD, [id]);
    const adding = Promise.all(range(3, () => db.execute(ADD, [id])));
    await expect.poll(() => proxy.writes.length).toBe(2);
    expect(await stableValue(() => proxy.writes.length)).toBe(2);
    expect(await countOf(id)).toBe(1);
    proxy.resume();
    await adding;
    expect(await countOf(id)).toBe(4);
  });

  it('stalls for a while', async () => {
    const { proxy, socket, ask } = await bareSocket();
    proxy.when({ opcode: 5 }, faults.stall(300));
    const start = performance.now();
    ask();
    await once(socket, 'data');
    expect(performance.now() - start).toBeGreaterThan(250);
  });

  it('leaves a connection half open: never answered, closed or read', async () => {
    const { proxy, socket, heard, ask } = await bareSocket();
    proxy.when({ opcode: 'options' }, faults.halfOpen);
    ask();
    ask(Buffer.alloc(64 << 20));
    await expect.poll(() => proxy.requests.length).toBe(1);
    proxy.resume();
    await sleep(300);
    expect(heard).toEqual([]);
    expect(proxy.requests).toHaveLength(1);
    expect(socket.writableLength).toBeGreaterThan(0);
  });
});

describe('the proxy', () => {
  it.each([
    ['hangUp', 'end'],
    ['reset', 'ECONNRESET'],
  ])('can %s every connection', async (action, sign) => {
    const { proxy, socket, heard, ask } = await bareSocket();
    ask();
    await once(socket, 'data');
    proxy[action]();
    await expect.poll(() => heard).toEqual(['data', sign]);
  });

  it('stalls new connections to a stalled node too', async () => {
    const proxy = await startProxies([space.db.nodes[0].address]);
    proxy.stall(space.db.nodes[0].address);
    const { socket, heard, ask } = await bareSocket(proxy);
    ask();
    await sleep(300);
    expect(heard).toEqual([]);
    proxy.resume();
    await once(socket, 'data');
  });

  it('picks requests by opcode, statement, node and the nth time', async () => {
    const { proxy, db } = await space.proxied();
    const refuse = (message) => faults.forge(replies.invalid(message));
    proxy.when({ node: '127.0.0.1:1' }, refuse('other node'));
    proxy.when({ opcode: 'execute', statement: /^UPDATE/, nth: 2 }, refuse('second'));
    proxy.when({ opcode: 'batch', statement: 'n + 1' }, refuse('batch'), 1);
    const batch = () => db.batch([{ cql: ADD, params: [0] }], { type: 'counter' });
    const [add, read] = [ADD, READ].map((cql) => () => db.execute(cql, [0]));
    const results = [];
    for (const call of [add, read, batch, add, add, batch]) {
      results.push(
        await call().then(
          () => 'ok',
          (error) => /second|batch|other node/.exec(error.message)[0],
        ),
      );
    }
    expect(results).toEqual(['ok', 'ok', 'batch', 'second', 'ok', 'ok']);
    expect(() => proxy.when({ cql: ADD }, faults.reset)).toThrow('no "cql"');
  });

  it('counts a request as in flight until its reply, or the end of its connection', async () => {
    const { proxy, db } = await space.proxied();
    const writes = proxy.inFlight(isWrite);
    proxy.when(isWrite, faults.dropRequest, 3);
    const adding = Promise.allSettled(range(5, () => db.execute(ADD, [0])));
    await expect.poll(() => [proxy.writes.length, writes.now], { timeout: 10_000 }).toEqual([5, 3]);
    proxy.hangUp();
    await adding;
    await expect.poll(() => writes).toEqual({ now: 0, peak: 5 });
  });

  it('drops events', async () => {
    const { proxy } = await space.proxied();
    proxy.droppingEvents = true;
    const { name } = await space.create('(id int PRIMARY KEY)');
    const isOurs = ({ body }) => ['CREATED', space.keyspace, name].every((word) => body.includes(word));
    await expect.poll(() => proxy.droppedEvents.some(isOurs), { timeout: 10_000 }).toBe(true);
  });

  it('carries envelopes that span segments', async () => {
    const { table } = await space.proxied(await space.create('(id int PRIMARY KEY, data blob)'));
    const data = Buffer.alloc(300_000, 'ringwire');
    await table.save([{ id: 1, data }]);
    expect((await table.scan().toArray())[0].data.equals(data)).toBe(true);
  });
});
