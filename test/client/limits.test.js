// Signals and counts of retries hold, whatever else is going on.
import { connect } from 'ringwire';
import { describe, expect, it } from 'vitest';
import { errorOf, outcomes, range, useKeyspace } from '../support/database.js';
import { isWrite, SILENCE } from '../support/proxy.js';

const space = await useKeyspace();
const table = await space.create('(id int PRIMARY KEY, v int)');

describe('a source that never waits and has bad rows lets a signal be heard', () => {
  const LAST = 5_000_000;
  function* rows(badEvery) {
    for (let id = 0; id < LAST; id++) yield { id, v: id % badEvery === 0 ? 'no number' : 1 };
  }
  // The buffer never fills, which would let the event loop run too.
  const options = () => {
    const stopping = new AbortController();
    let timer;
    const onError = () => void (timer ??= setTimeout(() => stopping.abort()));
    return { onError, signal: stopping.signal, bufferBytes: 2 ** 30 };
  };

  it.each([20, 1])('in a save, with one in %i bad', async (badEvery) => {
    const { code, report } = await errorOf(table.save(rows(badEvery), options()));
    expect(code).toBe('ABORTED');
    expect(report.taken).toBeLessThan(LAST);
  });

  it('in a writer', async () => {
    const writer = await table.writer(options());
    const writing = (async () => {
      for (const row of rows(20)) await writer.write(row);
    })();
    expect((await errorOf(writing)).code).toBe('ABORTED');
    await errorOf(writer.close());
  });
});

it('a client that is closed by force waits for no callback, and keeps the failures that onError did not take', async () => {
  const { proxy } = await space.proxied();
  const db = await connect(`${space.url}/${space.keyspace}`, proxy.connectOptions);
  proxy.when(isWrite, () => SILENCE);
  const never = () => new Promise(() => {});
  let calls = 0;
  const onError = () => {
    calls++;
    return never();
  };
  const writer = await db.table(table.name).writer({ onError, onProgress: never });
  writer.write({ id: 'no number' });
  for (const id of range(999)) writer.write({ id });

  const { report, failures } = await errorOf(db.close({ signal: AbortSignal.timeout(100) }));
  expect(calls).toBe(1);
  expect(failures).toHaveLength(1000);
  expect(report.settledThrough).toBe(0);
  expect(outcomes(report)).toMatchObject({ rejected: 1 });
});

describe('with no node up, and retries: 0, there is no wait for one', () => {
  it.each([
    ['execute', (db) => db.execute('SELECT * FROM system.local', [], { retries: 0 })],
    ['batch', (db) => db.batch([{ cql: `DELETE FROM ${table.name} WHERE id = 1` }], { retries: 0 })],
    ['save', (db) => db.table(table.name).save([{ id: 1 }], { retries: 0 })],
    ['saveAsNew', (db) => db.table('never_made').saveAsNew([{ id: 1 }], { retries: 0 })],
    ['delete', (db) => db.table(table.name).delete([1], { retries: 0 })],
    ['scan', (db) => db.table(table.name).scan({ retries: 0 }).toArray()],
    ['count', (db) => db.table(table.name).count({ retries: 0 })],
    ['join', (db) => db.table(table.name).join([1], { retries: 0 }).toArray()],
    [
      'an open writer',
      (_, writer) => {
        writer.write({ id: 1 });
        return writer.close();
      },
    ],
  ])('in %s', async (_, act) => {
    const { proxy, db, table: proxied } = await space.proxied(table);
    const writer = await proxied.writer({ retries: 0 });
    proxy.refusing = true;
    proxy.hangUp();
    await expect.poll(() => db.nodes[0].connected).toBe(false);
    // A call that waited would meet the node again, and succeed.
    const comeBack = setTimeout(() => (proxy.refusing = false), 2000);
    const error = await errorOf(act(db, writer));
    clearTimeout(comeBack);
    expect((error.report ? error.cause : error).code).toBe('NO_NODE_AVAILABLE');
  });
});

it('a statement that is aborted while it is queued is never sent', async () => {
  const { proxy, db } = await space.proxied(table, { connectionsPerNode: 1, maxRequestsPerConnection: 1 });
  const insert = (id, options) => db.execute(`INSERT INTO ${table.name} (id) VALUES (?)`, [id], options);
  await insert(1);
  let release;
  proxy.when(isWrite, (_, forward) => new Promise((resolve) => (release = resolve)).then(forward), 1);
  const blocking = insert(2);
  const stopping = new AbortController();
  const aborted = errorOf(insert(3, { signal: stopping.signal }));
  await expect.poll(() => release, { timeout: 10_000 }).toBeDefined();
  stopping.abort();
  expect((await aborted).code).toBe('ABORTED');
  release();
  await Promise.all([blocking, insert(4)]);
  expect(proxy.writes.map(({ entries }) => entries[0].values[0].readInt32BE())).toEqual([1, 2, 4]);
});
