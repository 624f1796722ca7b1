import { describe, expect, it, vi } from 'vitest';
import { isWorthRetrying } from '../../src/cluster/statements/retrying.js';
import { RingwireError } from '../../src/errors.js';
import { errorOf, outcomes, range, simple, useKeyspace } from '../support/database.js';
import { after, delayReply, dropRequest, forge, isRead, isWrite } from '../support/proxy.js';
import { replies } from '../support/wire.js';

const space = await useKeyspace('threeNodes', simple(3));
const table = await space.create('(id int PRIMARY KEY, n int)');
const counters = await space.create('(id int PRIMARY KEY, n counter)');
const rows = range(200, (id) => ({ id, n: id }));
await table.save(rows, { consistency: 'ALL' });
const select = `SELECT n FROM ${table.name} WHERE id = ?`;
const nodesOf = (requests) => new Set(requests.map(({ node }) => node));

describe('the usual limit on retries', () => {
  it.each([
    ['statement', 'UNAVAILABLE', 3, 0, undefined, true],
    ['statement', 'UNAVAILABLE', 4, 0, undefined, false],
    ['write', 'UNAVAILABLE', 60, 119_000, undefined, true],
    ['write', 'UNAVAILABLE', 60, 120_000, undefined, false],
    ['read', 'REQUEST_TIMEOUT', 10, 150_000, undefined, true],
    ['read', 'READ_FAILURE', 11, 9000, undefined, false],
    ['write', 'UNAVAILABLE', 3, 0, 2, false],
    ['statement', 'WRITE_TIMEOUT', 50, 900_000, Infinity, true],
  ])(
    'for a %s with %s, failure %i after %i ms, and retries %s, says %s',
    (operation, code, failures, elapsedMs, retries, expected) => {
      const failed = { operation, error: new RingwireError(code, ''), failures, elapsedMs };
      expect(isWorthRetrying(failed, retries, 120_000)).toBe(expected);
    },
  );

  it('is not spent on a consistency level that can never be met', async () => {
    const lone = await space.client({ keyspace: 'system_traces' });
    const failure = await errorOf(
      lone.table('sessions').scan({ consistency: 'THREE', concurrency: 1 }).toArray(),
    );
    expect(failure.code).toBe('UNAVAILABLE');
    expect(lone.metrics().nodes.map(({ retries }) => retries)).toEqual([0, 0, 0]);
  });
});

describe('a retry policy', () => {
  it('decides for statements, reads and saves, and the consistency level stays', async () => {
    const asked = [];
    const retryPolicy = ({ operation, failures, error }, usual) => {
      asked.push([operation, failures, error.code, usual !== false]);
      return failures < 15 && 0;
    };
    const { proxy, db, table: viaProxy } = await space.proxied(table, { retryPolicy });
    proxy.when((request) => isRead(request) || isWrite(request), forge(replies.unavailable()));
    const consistency = 'LOCAL_QUORUM';
    await errorOf(db.execute(select, [1], { consistency }));
    await errorOf(viaProxy.scan({ where: { id: 1 }, consistency }).toArray());
    await errorOf(viaProxy.save([rows[1]], { consistency }));

    const expected = (operation, usually) => range(15, (i) => [operation, i + 1, 'UNAVAILABLE', i < usually]);
    expect(asked).toEqual([...expected('statement', 3), ...expected('read', 15), ...expected('write', 15)]);
    expect([...proxy.reads, ...proxy.writes].map((request) => request.consistency)).toEqual(
      range(45, () => 6),
    );
  });

  it('cannot repeat what may have been applied', async () => {
    const retryPolicy = vi.fn(() => 0);
    const { proxy, db, table: viaProxy } = await space.proxied(counters, { retryPolicy });
    proxy.when(isWrite, after(replies.writeTimeout()));
    await errorOf(db.execute(`UPDATE ${counters.name} SET n = n + 1 WHERE id = 1`));
    expect(outcomes(await viaProxy.save([{ id: 1, n: 10 }], { onError() {} }))).toEqual({ unknown: 1 });
    expect(retryPolicy).not.toHaveBeenCalled();
    expect(await space.stored(counters)).toEqual([{ id: 1, n: 11 }]);
  });

  it.each([
    ['throws', () => JSON.parse('{')],
    ['returns nonsense', () => true],
  ])('that %s gives way to the default, with one warning', async (_, retryPolicy) => {
    const onWarning = vi.fn();
    const { proxy, db } = await space.proxied(undefined, { retryPolicy, onWarning });
    proxy.when(isRead, forge(replies.readTimeout()), 2);
    expect((await db.execute(select, [1])).rows).toEqual([{ n: 1 }]);
    expect(onWarning.mock.calls).toEqual([[expect.stringMatching(/^The retryPolicy failed/)]]);
  });
});

it('pages that timeouts have shrunk grow back', async () => {
  const { proxy, table: viaProxy } = await space.proxied(table, { retryPolicy: () => 0 });
  proxy.when(isRead, forge(replies.readTimeout()), 3);
  expect(await viaProxy.scan({ pageSize: 4, concurrency: 1 }).toArray()).toHaveLength(200);
  const sizes = proxy.reads.map(({ pageSize }) => pageSize).filter((size, i, all) => size !== all[i - 1]);
  expect(sizes).toEqual([4, 2, 1, 2, 4]);
});

it('statements that are not idempotent keep to one coordinator for each partition', async () => {
  const { db } = await space.proxied();
  const update = `UPDATE ${table.name} SET n = ? WHERE id = ?`;
  const coordinators = async (ids) => {
    const results = await Promise.all(ids.map((id) => db.execute(update, [id, id])));
    return new Set(results.map(({ coordinator }) => coordinator));
  };
  await vi.waitUntil(() => db.nodes.every(({ connected }) => connected), 30_000);
  expect((await coordinators(range(6, () => 1))).size).toBe(1);
  expect((await coordinators(range(60))).size).toBe(3);
});

describe('a routing policy', () => {
  it('picks the coordinators of statements, reads and saves, and the default serves when its nodes are down', async () => {
    const routingPolicy = ({ replicas }) => replicas.filter(({ rack }) => rack === 'r2');
    const { proxy, db, table: viaProxy } = await space.proxied(table, { routingPolicy });
    const chosen = space.db.nodes.find(({ rack }) => rack === 'r2').address;
    await viaProxy.save(rows);
    await viaProxy.scan().toArray();
    for (const id of range(10)) await db.execute(select, [id]);
    expect(nodesOf([...proxy.reads, ...proxy.writes])).toEqual(new Set([chosen]));

    proxy.refusing = true;
    proxy.hangUp(chosen);
    expect((await db.execute(select, [5])).rows).toEqual([{ n: 5 }]);
  });
});

describe('speculation', () => {
  it('takes the first answer of several replicas', async () => {
    const { proxy, db } = await space.proxied(undefined, { speculation: { delayMs: 20, copies: 2 } });
    proxy.when(isRead, dropRequest, 2);
    expect((await db.execute(select, [7], { retries: 0 })).rows).toEqual([{ n: 7 }]);
    expect(proxy.reads).toHaveLength(3);
    expect(nodesOf(proxy.reads).size).toBe(3);
  });

  it('waits for a copy when the first attempt fails', async () => {
    const { proxy, db } = await space.proxied(undefined, { speculation: { delayMs: 0 } });
    let fail;
    const failure = new Promise((resolve) => (fail = () => resolve(replies.overloaded())));
    proxy.when(isRead, () => failure, 1);
    const failFirstThenAnswer = (request, forward) => {
      fail();
      return delayReply(50)(request, forward);
    };
    proxy.when(isRead, failFirstThenAnswer, 1);
    expect((await db.execute(select, [7], { retries: 0 })).rows).toEqual([{ n: 7 }]);
  });

  it('gives each row of a scan once, whichever copy of a page wins', async () => {
    const {
      proxy,
      db,
      table: viaProxy,
    } = await space.proxied(table, { speculation: { delayMs: 0, copies: 2 } });
    let turn = 0;
    proxy.when(isRead, (...call) => delayReply((turn++ * 7) % 20)(...call));
    const read = await viaProxy.scan({ pageSize: 3 }).toArray();
    expect(read.toSorted((a, b) => a.id - b.id)).toEqual(rows);
    expect(db.metrics().nodes.some(({ speculations }) => speculations > 0)).toBe(true);
  });

  it('spares statements that are not idempotent, and saves', async () => {
    const { proxy, db, table: viaProxy } = await space.proxied(table, { speculation: { delayMs: 0 } });
    proxy.when(isWrite, delayReply(100));
    await db.execute(`UPDATE ${counters.name} SET n = n + 1 WHERE id = 2`);
    await viaProxy.save([rows[1]]);
    expect(proxy.writes).toHaveLength(2);
  });
});
