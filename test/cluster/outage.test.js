// Three nodes of this file's own, each with every row, which are killed, paused and removed. The tests run in order.
import { connect } from 'ringwire';
import { afterAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { startCassandra } from '../support/cassandra/index.js';
import { outcomes, range, simple, useKeyspace } from '../support/database.js';

const ROWS = 1_000_000;
const PARTITION_ROWS = 500;
const SHAPE = '(p int, c int, v int, PRIMARY KEY (p, c))';
const QUORUM = { consistency: 'LOCAL_QUORUM' };
const LONG = 600_000;

const cluster = await startCassandra({
  own: true,
  racks: ['dc1/r1', 'dc1/r1', 'dc1/r1'],
  heapMegabytes: 1024,
  jmx: true,
  // By default a node that returns is given what it missed at 1 MiB/s.
  settings: { hinted_handoff_throttle: '1000MiB' },
});
afterAll(() => cluster.stop());
const [first, second, third] = cluster.nodes;

const space = await useKeyspace(`cassandra://${first.address}`, simple(3));
const million = await space.create(SHAPE);
const eventually = (check) => vi.waitFor(check, { timeout: 120_000, interval: 100 });

const rowAt = (i) => ({
  p: Math.floor(i / PARTITION_ROWS),
  c: i % PARTITION_ROWS,
  v: Math.imul(i, 0x9e3779b1),
});

/** Compares rows, in any order, with the first `count` of `rowAt`. `passing` is awaited with each page's total. */
async function expectEachOnce(scan, count, passing) {
  const times = new Uint8Array(count);
  let [read, altered] = [0, 0];
  for await (const page of scan.pages()) {
    for (const { p, c, v } of page) {
      const i = p * PARTITION_ROWS + c;
      if (v === rowAt(i).v) times[i]++;
      else altered++;
    }
    read += page.length;
    await passing?.(read);
  }
  const missing = times.filter((n) => n === 0).length;
  expect({ read, altered, missing }).toEqual({ read: count, altered: 0, missing: 0 });
}

/** A client whose only contact point, and so its control connection, is `node`. */
async function clientOf(node, options) {
  const client = await connect(`cassandra://${node.address}/${space.keyspace}`, options);
  onTestFinished(() => client.close());
  await eventually(() => expect(client.nodes.map(({ connected }) => connected)).toEqual([true, true, true]));
  return client;
}

const metricsOf = (client, node) => client.metrics().nodes.find(({ address }) => address === node.address);
const answered = (client, node) => {
  const { requests, errors, inFlight } = metricsOf(client, node);
  return Object.values(errors).reduce((rest, count) => rest - count, requests - inFlight);
};

/**
 * Kills `node` a fifth of the way through the rows, and starts it again at two fifths. The work goes on meanwhile, but
 * waits at three fifths until the client has the node back, so that some is left for it on a machine of any speed.
 */
function crash(client, node) {
  let killed, restarted, killedAt;
  const connected = (state) => eventually(() => expect(metricsOf(client, node).connected).toBe(state));
  const outage = {
    async passing(rows) {
      if (rows >= ROWS * 0.2 && !killed) {
        killedAt = performance.now();
        killed = node.stop({ keepData: true }).then(() => connected(false));
      }
      if (rows >= ROWS * 0.4) restarted ??= killed.then(() => node.start());
      if (rows < ROWS * 0.6 || outage.seconds) return;
      await restarted;
      await connected(true);
      outage.seconds = (performance.now() - killedAt) / 1000;
      outage.answeredBefore = answered(client, node);
    },
    answeredSince: () => answered(client, node) - outage.answeredBefore,
  };
  // After a failure, the tests that follow still need the node.
  onTestFinished(() => restarted ?? killed?.then(() => node.start()), LONG);
  return outage;
}

describe('a node that is killed and restarted', () => {
  it(
    'costs a save of a million rows none, though it had the control connection',
    { timeout: LONG },
    async () => {
      const client = await clientOf(second);
      const outage = crash(client, second);
      async function* rows() {
        for (let i = 0; i < ROWS; i++) {
          if (i % 1000 === 0) await outage.passing(i);
          yield rowAt(i);
        }
      }
      const report = await client.table(million.name).save(rows(), QUORUM);
      expect(outcomes(report)).toEqual({ written: ROWS });
      expect(outage.answeredSince()).toBeGreaterThan(10);
      await expectEachOnce(million.scan(QUORUM), ROWS);

      // Only an event can tell this client of another's change, as it has the table's schema in its cache.
      const table = client.table((await space.create('(id int PRIMARY KEY)')).name);
      await table.save([{ id: 1 }]);
      await space.db.execute(`ALTER TABLE ${table.name} ADD note text`);
      await eventually(async () =>
        expect((await table.save([{ id: 1, note: 'heard' }], QUORUM)).unmatched).toEqual([]),
      );
      expect(await space.stored(table)).toEqual([{ id: 1, note: 'heard' }]);
    },
  );

  it('leaves a scan with each row once', { timeout: LONG }, async () => {
    const client = await clientOf(first);
    const outage = crash(client, third);
    await expectEachOnce(client.table(million.name).scan(QUORUM), ROWS, outage.passing);
    expect(outage.answeredSince()).toBeGreaterThan(0);
  });
});

describe('a node that is paused', () => {
  const options = { requestTimeoutMs: 3000 };

  /** Pauses the node for the time of `work`. Returns how many requests it was sent, and the most that waited at once. */
  async function whilePaused(client, node, work) {
    await node.pause();
    const before = metricsOf(client, node).requests;
    let together = 0;
    const sampling = setInterval(() => (together = Math.max(together, metricsOf(client, node).inFlight)), 10);
    try {
      await work();
      return { sent: metricsOf(client, node).requests - before, together };
    } finally {
      clearInterval(sampling);
      await node.resume();
    }
  }

  async function expectTrafficAgain(client, node, send) {
    const before = answered(client, node);
    await eventually(async () => {
      await send();
      expect(answered(client, node)).toBeGreaterThan(before + 10);
    });
  }

  it('holds up one statement of a sequence', { timeout: LONG }, async () => {
    const table = await space.create(SHAPE);
    const client = await clientOf(second, options);
    const coordinators = new Set();
    const insert = async (count) => {
      for (const row of range(count, rowAt)) {
        const cql = `INSERT INTO ${table.name} (p, c, v) VALUES (:p, :c, :v)`;
        coordinators.add((await client.execute(cql, row, { ...QUORUM, idempotent: true })).coordinator);
      }
    };
    await insert(30);
    expect(coordinators).toContain(second.address);

    const { sent } = await whilePaused(client, second, () => insert(300));
    expect(sent).toBe(1);
    await expectEachOnce(table.scan(QUORUM), 300);
    coordinators.clear();
    await eventually(() => insert(30).then(() => expect(coordinators).toContain(second.address)));
  });

  it('holds up the requests of a save that it already had, and gets no more', { timeout: LONG }, async () => {
    const { name } = await space.create(SHAPE);
    const client = await clientOf(third, options);
    const table = client.table(name);
    const warmUp = () => table.save(range(5000, rowAt), QUORUM);
    await warmUp();

    const writer = await table.writer(QUORUM);
    const { sent, together } = await whilePaused(client, third, async () => {
      // Each flush would wait out a timeout of its own if the node were still given rows.
      for (let i = 0; i < 100_000; i++) {
        await writer.write(rowAt(i));
        if (i % 10_000 === 9999) await writer.flush();
      }
    });
    const report = await writer.close();
    expect(outcomes(report)).toEqual({ written: 100_000 });
    expect(sent).toBeGreaterThan(0);
    expect(sent).toBeLessThanOrEqual(together);
    await expectTrafficAgain(client, third, warmUp);
    await expectEachOnce(table.scan(QUORUM), 100_000);
  });
});

it('follows a node that leaves the ring during a save', { timeout: LONG }, async () => {
  const table = await space.create(SHAPE);
  const [watching, displaced] = [await clientOf(first), await clientOf(third)];
  let [left, count] = [false, 0];
  function* rows() {
    while (!left) yield rowAt(count++);
  }
  const [report] = await Promise.all([
    displaced.table(table.name).save(rows(), { ...QUORUM, rate: { rowsPerSecond: 2000 } }),
    third.nodetool('decommission', '--force').finally(() => (left = true)),
  ]);
  expect(outcomes(report)).toEqual({ written: count });

  for (const client of [watching, displaced]) {
    await eventually(() =>
      expect(client.nodes.map(({ address }) => address).sort()).toEqual(
        [first.address, second.address].sort(),
      ),
    );
    const splits = await client.table(table.name).splits();
    expect(splits.flatMap(({ replicas }) => replicas)).not.toContain(third.address);
  }
  await expectEachOnce(displaced.table(table.name).scan(QUORUM), count);
});
