import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'ringwire';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { rowTimesOf } from '../../src/copy/cell-times.js';
import { freePort } from '../support/cassandra/config.js';
import { errorOf, range, useKeyspace } from '../support/database.js';
import { listen } from '../support/listener.js';
import { after, HANG_UP, isRead, isWrite, reset, SILENCE, startProxies } from '../support/proxy.js';
import { authToken, bytes, error, hex, intRows, replies, string } from '../support/wire.js';

const space = await useKeyspace();
const table = await space.create('(id int PRIMARY KEY)');
await table.save(range(100, (id) => [id]));
const select = `SELECT id FROM ${table.name} WHERE id = ?`;

describe('connecting', () => {
  it('gives each address tried, and why it failed', async () => {
    const contactPoints = [
      `127.0.0.1:${await freePort()}`,
      await listen(() => {}),
      await listen((socket) => socket.end('HTTP/1.1 400 Bad Request\r\n')),
    ];
    const failure = await errorOf(connect({ contactPoints, connectTimeoutMs: 500 }));
    expect(failure.code).toBe('NO_NODE_AVAILABLE');
    expect(failure.attempts.map(({ address }) => address)).toEqual(contactPoints);
    expect(failure.message.split('\n').slice(1)).toEqual([
      expect.stringMatching(`${contactPoints[0]}: .*ECONNREFUSED`),
      expect.stringMatching(`${contactPoints[1]}: no answer within 500 ms`),
      expect.stringMatching(`${contactPoints[2]}: .*not in Cassandra's native protocol`),
    ]);
  });

  it('passes over a dead contact point, and resolves a name', async () => {
    const contactPoints = [
      `127.0.0.1:${await freePort()}`,
      space.db.nodes[0].address.replace('127.0.0.1', 'localhost'),
    ];
    expect((await (await space.client({ contactPoints })).execute(select, [1])).rows).toEqual([{ id: 1 }]);
  });

  it('does not hold a blocked event loop against the node', async () => {
    const proxy = await startProxies([space.db.nodes[0].address]);
    onTestFinished(() => proxy.stop());
    const block = (_, forward) => {
      // Blocks the event loop for longer than the connect timeout.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1600);
      return forward();
    };
    proxy.when({ opcode: 'startup' }, block, 1);
    const db = await space.client({ ...proxy.connectOptions, connectTimeoutMs: 1500 });
    expect(db.nodes[0].connected).toBe(true);
  });

  it('suggests a keyspace that exists', async () => {
    const failure = await errorOf(space.client({ keyspace: `${space.keyspace}x` }));
    expect(failure.code).toBe('NO_SUCH_KEYSPACE');
    expect(failure.suggestions[0]).toEqual(space.keyspace);
  });

  it.each([
    [
      'Cassandra 3.11',
      {
        ...error(0x0a, 'Beta version of the protocol used (5/v5-beta), but USE_BETA flag is unset'),
        version: 0x85,
      },
    ],
    ['ScyllaDB', { ...error(0x0a, 'Invalid or unsupported protocol version: 5'), version: 0x84, stream: 0 }],
    [
      'an old server',
      { ...error(0, 'ProtocolException: Invalid or unsupported protocol version: 5'), version: 0x83 },
    ],
  ])('falls back to v4 when v5 is refused as by %s, unless v5 was asked for', async (_, refusal) => {
    const proxy = await startProxies([space.db.nodes[0].address]);
    onTestFinished(() => proxy.stop());
    proxy.when(
      ({ version }) => version === 5,
      () => refusal,
    );
    proxy.when(
      ({ cql }) => cql.includes('peers_v2'),
      () => replies.invalid('unconfigured table peers_v2'),
    );
    const db = await space.client(proxy.connectOptions);
    expect(space.db.protocolVersion).toBe(5);
    expect(db.protocolVersion).toBe(4);
    expect((await db.execute(select, [1])).rows).toEqual([{ id: 1 }]);
    expect((await errorOf(space.client({ ...proxy.connectOptions, protocolVersion: 5 }))).message).toMatch(
      /version/,
    );
  });
});

describe('a SASL exchange', () => {
  async function challenging() {
    const proxy = await startProxies([space.db.nodes[0].address]);
    onTestFinished(() => proxy.stop());
    const AUTH_CHALLENGE = 0x0e;
    const AUTH_SUCCESS = 0x10;
    const token = (opcode, text) => ({ opcode, body: bytes(Buffer.from(text)) });
    proxy.when({ opcode: 'startup' }, after({ opcode: 3, body: string('com.example.Riddle') }));
    proxy.when({ opcode: 'auth' }, ({ message }) => {
      const said = authToken(message);
      if (said === 'hello') return token(AUTH_CHALLENGE, '2 + 2');
      if (said === '4') return token(AUTH_SUCCESS, 'proof');
      return error(0x0100, 'No');
    });
    return proxy;
  }

  it('answers challenges, and sees the last token', async () => {
    const seen = new Set();
    const sasl = async ({ authenticator }) => ({
      initialResponse() {
        seen.add(authenticator);
        return Buffer.from('hello');
      },
      async evaluateChallenge(challenge) {
        seen.add(String(challenge));
        return Buffer.from('4');
      },
      onSuccess: (token) => void seen.add(String(token)),
    });
    const db = await space.client({ ...(await challenging()).connectOptions, sasl });
    expect((await db.execute(select, [1])).rows).toEqual([{ id: 1 }]);
    expect([...seen]).toEqual(['com.example.Riddle', '2 + 2', 'proof']);
  });

  it.each([
    ['cannot answer', { evaluateChallenge: undefined }, /sent a challenge/],
    [
      'distrusts the server',
      { onSuccess: () => Promise.reject(new Error('forged')) },
      /in the client: forged/,
    ],
    ['never answers', { evaluateChallenge: () => new Promise(() => {}) }, /no answer within 1000 ms/],
  ])('that %s fails the connection', async (_, methods, message) => {
    const sasl = () => ({
      initialResponse: () => Buffer.from('hello'),
      evaluateChallenge: () => Buffer.from('4'),
      ...methods,
    });
    const options = { ...(await challenging()).connectOptions, sasl, connectTimeoutMs: 1000 };
    expect((await errorOf(space.client(options))).message).toMatch(message);
  });
});

describe('a connection', () => {
  it('matches replies that come in any order, and makes callers wait at its limit', async () => {
    const { proxy, db } = await space.proxied(undefined, { maxRequestsPerConnection: 8 });
    const inFlight = proxy.inFlight(isRead);
    proxy.when(isRead, async ({ entries }, forward) => {
      const [reply] = await Promise.all([forward(), sleep(entries[0].values[0][3] % 7)]);
      return reply;
    });
    const results = await Promise.all(range(100, (id) => db.execute(select, [id])));
    expect(results.map(({ rows }) => rows[0].id)).toEqual(range(100));
    expect(inFlight.peak).toBe(8);
  });

  it.each([
    [undefined, 1],
    [0, 100],
  ])(
    'with writeMergeBytes %s sends 100 requests of one tick in %i socket writes',
    async (writeMergeBytes, writes) => {
      const db = await space.client({ writeMergeBytes });
      await db.execute(select, [0]);
      const write = vi.spyOn(net.Socket.prototype, 'write');
      onTestFinished(() => write.mockRestore());
      await Promise.all(range(100, (id) => db.execute(select, [id])));
      // A control connection may write meanwhile, so the writes are told apart by the keys in them.
      const carrying = (id) =>
        write.mock.calls.findIndex(([bytes]) => bytes.includes(Buffer.of(0, 1, 0, 0, 0, 4, 0, 0, 0, id)));
      expect(range(100, carrying)).not.toContain(-1);
      expect(new Set(range(100, carrying)).size).toBe(writes);
    },
  );

  it("never takes a late reply for another request's", async () => {
    const { proxy, db } = await space.proxied();
    let release;
    proxy.when(isRead, (_, forward) => new Promise((resolve) => (release = () => resolve(forward()))), 1);
    expect((await errorOf(db.execute(select, [1], { timeoutMs: 100, idempotent: false }))).code).toBe(
      'REQUEST_TIMEOUT',
    );
    proxy.when(isRead, (_, forward) => sleep(100, release()).then(forward), 1);
    expect((await db.execute(select, [2])).rows).toEqual([{ id: 2 }]);
  });

  it('is replaced when its node goes silent', async () => {
    const { proxy, db } = await space.proxied(undefined, { requestTimeoutMs: 1000 });
    await db.execute(select, [1]);
    const startups = () => proxy.requests.filter(({ kind }) => kind === 'startup').length;
    const before = startups();
    proxy.when(
      () => startups() === before,
      () => SILENCE,
    );
    expect((await db.execute(select, [1])).rows).toEqual([{ id: 1 }]);
    expect(startups()).toBeGreaterThan(before);
  });

  it('spreads requests over a pool', async () => {
    const { proxy, db } = await space.proxied(undefined, { connectionsPerNode: 3 });
    await Promise.all(range(30, (id) => db.execute(select, [id])));
    expect(proxy.requests.filter(({ cql }) => cql.startsWith('USE'))).toHaveLength(3);
  });
});

describe('a fault while setting up', () => {
  it('does not fail a read whose control connection is lost twice', async () => {
    const { proxy, table: viaProxy } = await space.proxied(table);
    proxy.when({ statement: 'system_schema.columns' }, reset, 2);
    proxy.when({ opcode: 'startup' }, reset, 2);
    expect(await viaProxy.count()).toBe(100);
  });

  it('does not fail a read whose PREPARE fails more often than a statement would bear', async () => {
    const { proxy, table: viaProxy } = await space.proxied(table);
    proxy.when({ opcode: 'prepare' }, replies.overloaded, 5);
    expect(await viaProxy.scan().toArray()).toHaveLength(100);
  });

  it('does not fail such a save either', async () => {
    const { proxy, table: viaProxy } = await space.proxied(table);
    proxy.when({ opcode: 'prepare' }, replies.overloaded, 5);
    expect((await viaProxy.save([[1]])).written).toBe(1);
  });

  it('binds a connection to a keyspace that came back with no event', async () => {
    const { proxy, db } = await space.proxied(undefined, { heartbeatMs: 100 });
    const count = (text) => proxy.requests.filter(({ cql }) => cql.includes(text)).length;
    proxy.when({ statement: 'system_schema.keyspaces' }, async (_, forward) => {
      const reply = await forward();
      reply.body.write('_', reply.body.indexOf(bytes(Buffer.from(space.keyspace))) + 4);
      return reply;
    });
    const polls = count('system_schema.keyspaces');
    await vi.waitUntil(() => count('system_schema.keyspaces') > polls + 3, 30_000);
    proxy.when({ statement: /^USE/ }, () => replies.invalid('Keyspace does not exist'));
    proxy.hangUp();
    await vi.waitUntil(() => count('USE') === 2 && db.nodes[0].connected, 30_000);

    proxy.clearRules();
    await vi.waitUntil(() => count('USE') === 3, 10_000);
    expect((await db.execute(select, [1])).rows).toEqual([{ id: 1 }]);
  });

  it('does not leave a connection without its keyspace', async () => {
    const { proxy, db } = await space.proxied();
    proxy.when({ statement: /^USE/ }, () => replies.invalid('Keyspace does not exist'), 1);
    proxy.hangUp();
    expect((await db.execute(select, [1])).rows).toEqual([{ id: 1 }]);
  });
});

describe('a cell that no server should send', () => {
  it('matches no filter if its element is null', async () => {
    const tagged = await space.create('(id int PRIMARY KEY, tags list<text>)');
    await tagged.save([{ id: 1, tags: ['', 'a'] }]);
    const { proxy, table: viaProxy } = await space.proxied(tagged);
    let spoiled = 0;
    proxy.when(isRead, async (_, forward) => {
      const reply = await forward();
      const at = reply.body.indexOf(hex('00000002 00000000 00000001 61'));
      if (at >= 0) spoiled += Math.sign(reply.body.writeInt32BE(-1, at + 4));
      return reply;
    });
    expect(await viaProxy.scan({ where: { tags: { contains: 'b' } } }).toArray()).toEqual([]);
    expect(spoiled).toBe(1);
  });

  it('is malformed as a count of four bytes', async () => {
    const { proxy, table: viaProxy } = await space.proxied(table, { protocolVersion: 4 });
    proxy.when(isRead, () => intRows('count', [1]));
    expect((await errorOf(viaProxy.count())).code).toBe('MALFORMED_DATA');
  });

  it.each([
    [3, 8],
    [4, 0],
  ])('is malformed as a TTL of %i bytes with a write time of %i', (...lengths) => {
    const uncopied = { from: { type: { kind: 'int' } }, ttlCell: 0, writetimeCell: 1 };
    const row = { cell: (position) => Buffer.alloc(lengths[position]) };
    expect(() => rowTimesOf({ transfers: [], uncopiedCells: [uncopied] }, row)).toThrow(
      expect.objectContaining({ code: 'MALFORMED_DATA' }),
    );
  });
});

describe('retries', () => {
  const insert = `INSERT INTO ${table.name} (id) VALUES (1)`;

  it.each([
    ['a lost connection', after(HANG_UP), 'CONNECTION_LOST'],
    ['a write timeout', after(replies.writeTimeout()), 'WRITE_TIMEOUT'],
    ['overload', after(replies.overloaded()), 'OVERLOADED'],
  ])('repeat a write after %s only if it is declared idempotent', async (_, fault, code) => {
    const { proxy, db } = await space.proxied();
    proxy.when(isWrite, fault, 2);
    expect((await errorOf(db.execute(insert))).code).toBe(code);
    expect(proxy.writes).toHaveLength(1);
    await db.execute(insert, [], { idempotent: true });
    expect(proxy.writes).toHaveLength(3);
  });

  it('repeat any write that certainly did not run', async () => {
    const { proxy, db } = await space.proxied();
    proxy.when(isWrite, replies.bootstrapping, 1);
    await db.execute(insert);
    expect(proxy.writes).toHaveLength(2);
  });

  it('end after three', async () => {
    const { proxy, db } = await space.proxied();
    proxy.when(isRead, replies.readTimeout);
    expect((await errorOf(db.execute(select, [1]))).code).toBe('READ_TIMEOUT');
    expect(proxy.reads).toHaveLength(4);
  });
});
