import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, inject, it, onTestFinished, vi } from 'vitest';
import { freePort } from '../support/cassandra/config.js';
import { range, simple, useKeyspace } from '../support/database.js';
import { recordEvents } from '../support/events.js';
import { listen } from '../support/listener.js';
import { delayReply, isRead, startProxies } from '../support/proxy.js';
import { bytes, int } from '../support/wire.js';

vi.mock('node:dns/promises', () => ({
  lookup: async () => [{ address: '127.0.0.2' }, { address: '::1' }, { address: '127.0.0.1' }],
}));

const space = await useKeyspace('threeNodes', simple(3));
const table = await space.create('(id int PRIMARY KEY)');
const rows = range(100, (id) => ({ id }));
await table.save(rows, { consistency: 'ALL' });
const select = `SELECT id FROM ${table.name} WHERE id = ?`;
const addresses = space.db.nodes.map(({ address }) => address);
const portOf = (address) => Number(address.split(':').at(-1));
const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 50 });
const connected = (db) => db.nodes.filter((node) => node.connected).length;

it('tries each address of a host name', async () => {
  const db = await space.client({ contactPoints: [`ring.localhost:${portOf(addresses[0])}`] });
  await eventually(() => expect(connected(db)).toBe(3));
});

describe('one reachable address before nodes that advertise others', () => {
  /** A tunnel to the first node, whose system tables give `port` for every node. */
  async function tunnel(port) {
    const proxy = await startProxies([addresses[0]]);
    onTestFinished(() => proxy.stop());
    proxy.when({ statement: /^SELECT \* FROM system\.(local|peers)/ }, async (_, forward) => {
      const reply = await forward();
      for (const address of addresses) {
        const at = reply.body.indexOf(bytes(int(portOf(address))));
        if (at >= 0) int(port).copy(reply.body, at + 4);
      }
      return reply;
    });
    return proxy;
  }

  it.each([
    ['refuse', () => freePort(), /ECONNREFUSED/],
    ['swallow packets', async () => portOf(await listen(() => {})), /no answer/],
    ['lead to another cluster', () => portOf(inject('oneNode')), /not one of this cluster|no answer/],
  ])('that %s works with no set-up, and says so once', async (_, port, reason) => {
    const proxy = await tunnel(await port());
    const onWarning = vi.fn();
    const { contactPoints } = proxy.connectOptions;
    const db = await space.client({ contactPoints, onWarning, connectTimeoutMs: 600_000 });
    expect((await db.table(table.name).save(rows)).written).toBe(100);
    proxy.hangUp();
    expect(await db.table(table.name).scan().toArray()).toHaveLength(100);

    expect(db.nodes.filter((node) => node.connected).map(({ address }) => address)).toEqual(contactPoints);
    expect(onWarning.mock.calls).toEqual([[expect.stringMatching(/^2 of 3 nodes cannot be reached/)]]);
    expect(onWarning.mock.calls[0][0]).toMatch(reason);
  });
});

describe('with a node in another data centre', () => {
  const { dataCenter } = space.db.nodes[0];
  const elsewhere = 'x'.repeat(dataCenter.length);

  /** The first peer that a node lists is moved. */
  async function spread() {
    const proxy = await startProxies(addresses);
    onTestFinished(() => proxy.stop());
    proxy.when({ statement: 'SELECT * FROM system.peers_v2' }, async (_, forward) => {
      const reply = await forward();
      reply.body.write(elsewhere, reply.body.indexOf(bytes(Buffer.from(dataCenter))) + 4);
      return reply;
    });
    return proxy.connectOptions;
  }

  it('says which one it took, unless it was told', async () => {
    const [options, onWarning] = [await spread(), vi.fn()];
    const said = () => onWarning.mock.calls.flat().filter((message) => /data centres/.test(message));
    await space.client({ ...options, onWarning, localDataCenter: dataCenter });
    expect(said()).toEqual([]);
    await space.client({ ...options, onWarning, localDataCenter: undefined });
    expect(said()).toEqual([expect.stringContaining(`Requests go to "${dataCenter}"`)]);
  });

  it("does not use a local node's address that leads there", async () => {
    const options = await spread();
    const { nodes } = await space.client(options);
    const remote = nodes.find((node) => node.dataCenter === elsewhere).address;
    const translateAddress = (node) => (node === addresses[0] ? options.translateAddress(node) : remote);
    const onWarning = vi.fn();
    const db = await space.client({ ...options, translateAddress, onWarning });
    expect(db.nodes.filter((node) => node.connected).map(({ address }) => address)).toEqual([
      nodes[0].address,
    ]);
    expect(onWarning).toHaveBeenCalledWith(expect.stringMatching(/^1 of 2 nodes cannot be reached/));
  });
});

describe('with every event missed', () => {
  it('nodes that leave and join are followed', async () => {
    const { proxy, db } = await space.proxied(undefined, { heartbeatMs: 200 });
    proxy.droppingEvents = true;
    proxy.when({ statement: 'SELECT * FROM system.peers_v2' }, ({ message, cql }, _, link) => {
      // A QUERY is the text's length in four bytes, the text, and then the parameters.
      const parameters = message.body.subarray(4 + cql.length);
      const body = Buffer.concat([bytes(Buffer.from(`${cql} LIMIT 1`)), parameters]);
      return link.ask({ ...message, body });
    });
    await eventually(() => expect(db.nodes).toHaveLength(2));
    proxy.clearRules();
    await eventually(() => expect(connected(db)).toBe(3));
  });

  it('a change of the schema is followed', async () => {
    const changing = await space.create('(id int PRIMARY KEY)');
    const { proxy, table: viaProxy } = await space.proxied(changing, { heartbeatMs: 200 });
    proxy.droppingEvents = true;
    await viaProxy.schema();
    await space.db.execute(`ALTER TABLE ${changing.name} ADD note text`);
    await eventually(async () => expect((await viaProxy.schema()).columns).toHaveLength(2));
    expect(proxy.droppedEvents).not.toEqual([]);
  });
});

it('moves the control connection on when its node dies', async () => {
  const { proxy } = await space.proxied();
  const registered = () => proxy.requests.filter(({ kind }) => kind === 'register').map(({ node }) => node);
  proxy.stall(addresses[0]);
  proxy.hangUp(addresses[0]);
  await eventually(() =>
    expect(registered()).toEqual([addresses[0], expect.not.stringMatching(addresses[0])]),
  );
});

describe('a silent node', () => {
  it('is found by the heartbeat of an idle connection', async () => {
    const { proxy, db } = await space.proxied(undefined, { heartbeatMs: 100, requestTimeoutMs: 2000 });
    const events = recordEvents('connection', proxy);
    proxy.leaveHalfOpen(addresses[1]);
    await eventually(() => expect(events.map(({ state }) => state)).toContain('open'));
    expect(events.find(({ state }) => state === 'closed').reason.message).toBe('the node stopped answering');
    expect((await db.execute(select, [1])).rows).toEqual([{ id: 1 }]);
  });

  it('costs one timeout, even a short one, and gets traffic again when it speaks', async () => {
    const { proxy, db } = await space.proxied(undefined, { requestTimeoutMs: 600_000 });
    const reads = (options) =>
      range(30).reduce((done, id) => done.then(() => db.execute(select, [id], options)), sleep(0));
    const silent = () =>
      db.metrics().nodes.find(({ address }) => address === proxy.connectOptions.contactPoints[1]);
    await reads();
    const before = silent().requests;

    proxy.stall(addresses[1]);
    await reads({ timeoutMs: 1500 });
    expect(silent()).toMatchObject({ requests: before + 1, errors: { REQUEST_TIMEOUT: 1 } });

    proxy.resume();
    await eventually(async () => {
      await reads();
      expect(silent().requests).toBeGreaterThan(before + 5);
    });
  });

  it('is avoided even if the routing policy picks no other', async () => {
    const routingPolicy = ({ nodes }) => nodes.filter(({ rack }) => rack === 'r2');
    const { proxy, db } = await space.proxied(undefined, { routingPolicy, requestTimeoutMs: 600_000 });
    await db.execute(select, [1]);
    proxy.stall(space.db.nodes.find(({ rack }) => rack === 'r2').address);
    expect((await db.execute(select, [1], { timeoutMs: 1000, retries: 1 })).rows).toEqual([{ id: 1 }]);
  });

  it('is told from one that is slow with a statement', async () => {
    const { proxy, db } = await space.proxied(undefined, { requestTimeoutMs: 2000 });
    proxy.when(isRead, delayReply(3000));
    expect((await db.execute(select, [1], { timeoutMs: 60_000, retries: 0 })).rows).toEqual([{ id: 1 }]);
  });
});
