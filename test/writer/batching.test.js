import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { range, useKeyspace } from '../support/database.js';
import { isWrite } from '../support/proxy.js';

const space = await useKeyspace();
// Its values take 4 bytes and the text's length: the key is a tinyint, and the id three characters.
const shared = await space.create('(k tinyint, id text, v text, PRIMARY KEY (k, id))');
const row = (id, k = 0, size = 5) => [k, String(id).padStart(3), 'x'.repeat(size - 4)];
const idsOf = ({ entries }) => entries.map(({ values }) => Number(values[1]));

async function requestsFor(rows, options) {
  const { proxy, table } = await space.proxied(shared);
  await table.save(rows, options);
  for (const request of proxy.writes) {
    expect(request.kind).toBe(request.entries.length === 1 ? 'execute' : 'batch');
  }
  return proxy.writes.map(idsOf).sort((a, b) => a[0] - b[0]);
}

describe('explicit settings', () => {
  const sized = (keyOf) => [5, 6, 7, 8, 9, 10, 16].map((size, i) => row(i + 1, keyOf(i + 1), size));
  const ids = (count, keyOf = () => 0) => range(count, (i) => row(i + 1, keyOf(i + 1)));
  const parity = (id) => id % 2;

  it.each([
    ['one row', ids(3), { rows: 1 }, [[1], [2], [3]]],
    ['no bytes', ids(3), { bytes: 0 }, [[1], [2], [3]]],
    ['no rows', [], { rows: 1 }, []],
    ['two rows, of three', ids(3), { rows: 2 }, [[1, 2], [3]]],
    [
      'two rows, of four',
      ids(4),
      { rows: 2 },
      [
        [1, 2],
        [3, 4],
      ],
    ],
    ['15 bytes', sized(() => 0), { bytes: 15 }, [[1, 2], [3, 4], [5], [6], [7]]],
    ['15 bytes, two keys', sized(parity), { bytes: 15, open: 2 }, [[1, 3], [2, 4], [5], [6], [7]]],
    ['one open batch', ids(3, parity), { rows: 2, open: 1 }, [[1], [2], [3]]],
    ['two open batches', ids(3, parity), { rows: 2, open: 2 }, [[1, 3], [2]]],
    ['rows in place of bytes', ids(4), { rows: 4, bytes: 1 }, [[1, 2, 3, 4]]],
  ])('cap a batch: %s', async (_, rows, batch, expected) => {
    expect(await requestsFor(rows, { batch: { grouping: 'partition', ...batch } })).toEqual(expected);
  });

  it('send each of 10,000 rows once, with five keys and four open batches', async () => {
    const keys = fc.sample(fc.nat(4), 10_000);
    const requests = await requestsFor(
      keys.map((k, id) => row(id, k)),
      { batch: { grouping: 'partition', rows: 10, open: 4 } },
    );
    expect(requests.flat().sort((a, b) => a - b)).toEqual(range(10_000));
    expect(
      requests.filter((request) => request.length > 10 || new Set(request.map((id) => keys[id])).size > 1),
    ).toEqual([]);
  });

  it.each([
    ['none', [25, 25]],
    ['replica_set', [25, 25]],
    ['auto', [10, 10, 10, 10, 10]],
    ['partition', range(50, () => 1)],
  ])('group by %s', async (grouping, sizes) => {
    const requests = await requestsFor(
      ids(50, (id) => id),
      { batch: { grouping, rows: 25 } },
    );
    expect(requests.map((request) => request.length)).toEqual(sizes);
  });

  it('fix the number of requests in flight, and set the consistency', async () => {
    const { proxy, table } = await space.proxied(shared);
    const inFlight = proxy.inFlight(isWrite);
    proxy.when(isWrite, async (_, forward) => {
      const [reply] = await Promise.all([forward(), sleep(5)]);
      return reply;
    });
    await table.save(ids(200), { concurrency: 7, batch: { rows: 1 }, consistency: 'QUORUM' });
    expect(inFlight.peak).toBe(7);
    const QUORUM = 4;
    expect(new Set(proxy.writes.map(({ consistency }) => consistency))).toEqual(new Set([QUORUM]));
  });

  it.each([
    [{ megabytesPerSecond: 1 }, 50, 100 << 10, 4.7],
    [{ megabytesPerSecond: 0.25 }, 300, 1024, 1],
    [{ rowsPerSecond: 100 }, 120, 5, 1],
  ])('never exceed the rate %o', async (rate, count, size, seconds) => {
    const report = await shared.save(
      range(count, (id) => row(id, id % 100, size)),
      { rate },
    );
    expect(report.written).toBe(count);
    expect(report.seconds).toBeGreaterThan(seconds);
  });
});

describe('by default', () => {
  it('a fast source gets large batches of one partition, at LOCAL_ONE', async () => {
    const { proxy, table } = await space.proxied(shared);
    await table.save(range(2000, (id) => row(id, id % 4)));
    expect(proxy.writes.length).toBeLessThan(40);
    expect(new Set(proxy.writes.map(({ consistency }) => consistency))).toEqual(new Set([10]));
  });

  it.each([
    ['narrow rows', 'v int', () => ({ v: 1 })],
    [
      'nulls',
      range(30, (i) => `c${i} int`).join(),
      () => Object.fromEntries(range(30, (i) => [`c${i}`, null])),
    ],
    ['long text', 'v text', (i) => ({ v: 'x'.repeat(i % 1500) })],
    [
      'small elements',
      'l list<tinyint>, m map<tinyint, tinyint>',
      (i) => ({ l: range(i % 30), m: range(i % 20, (n) => [n, n]) }),
    ],
    ['a static column', 's text STATIC, v int', () => ({ s: 'x'.repeat(400), v: 1 })],
  ])('small groups travel together and draw no warning: %s', async (_, columns, cells) => {
    const table = await space.create(`(p int, c int, ${columns}, PRIMARY KEY (p, c))`);
    const report = await table.save(
      range(1500, (i) => ({ p: i % 1100, c: i, ...cells(i) })),
      { ttl: 1000 },
    );
    expect(report).toMatchObject({ written: 1500, warnings: [], retries: 0 });
    expect(report.requests).toBeLessThan(600);
  });

  it('a lone row does not wait for ever behind fuller groups', async () => {
    const { proxy, table } = await space.proxied(shared);
    proxy.when(isWrite, (_, forward) => sleep(10).then(forward));
    const writer = await table.writer({
      concurrency: 1,
      bufferBytes: 1 << 18,
      batch: { grouping: 'partition', rows: 8 },
    });
    for (const id of range(100)) writer.write(row(id));
    writer.write(row(999, 1));
    let flushed = false;
    const flushing = writer.flush().then(() => (flushed = true));
    await vi.waitUntil(() => range(10, () => writer.write(row(1))) && flushed, {
      timeout: 30_000,
      interval: 5,
    });
    await flushing;
    expect(proxy.writes.map(idsOf)).toContainEqual([999]);
    proxy.clearRules();
    await writer.close();
  });
});
