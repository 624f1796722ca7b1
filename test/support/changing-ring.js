import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'ringwire';
import { afterAll, expect, onTestFinished, vi } from 'vitest';
import { startCassandra } from './cassandra/index.js';
import { outcomes, range, useKeyspace } from './database.js';

export const LONG = { timeout: 600_000 };
export const eventually = (check) => vi.waitFor(check, { timeout: 120_000, interval: 100 });

const QUORUM = { consistency: 'LOCAL_QUORUM' };
const STEP_MS = 200;
/** A scan has this many pages. It reads one at each step of a change, and keeps half of them for afterwards. */
const PAGES = 500;

// A row that is written twice looks the same, unless it has a list, whose items can then be there twice.
const SHAPE = '(p int, c int, v list<int>, PRIMARY KEY (p, c))';
const rowAt = (i) => ({ p: Math.floor(i / 5), c: i % 5, v: [Math.imul(i, 0x9e3779b1)] });

function expectFirstRows(rows, count) {
  const times = new Uint8Array(count);
  let altered = 0;
  for (const { p, c, v } of rows) {
    const i = p * 5 + c;
    if (String(v) === String(rowAt(i).v)) times[i]++;
    else altered++;
  }
  const missing = times.filter((n) => n === 0).length;
  expect({ read: rows.length, altered, missing }).toEqual({ read: count, altered: 0, missing: 0 });
}

export const requestsTo = (client, node) =>
  client.metrics().nodes.find(({ address }) => address === node.address)?.requests ?? 0;

/**
 * A cluster for one test file, with `replicas` of each row in dc1 and one on the only node of dc2.
 * The table that is scanned has `rows`, and a save adds a 250th as many at each step of a change.
 */
export async function useChangingRing({ racks, running, replicas, rows }) {
  const cluster = await startCassandra({
    own: true,
    racks,
    running,
    tokensPerNode: 4,
    heapMegabytes: 512,
    // The lowest that is allowed. A dead node is then noticed in about 12 seconds.
    settings: { phi_convict_threshold: 5 },
  });
  afterAll(() => cluster.stop());
  const remote = cluster.nodes[racks.indexOf('dc2/r1')];
  const space = await useKeyspace(
    `cassandra://${cluster.nodes[0].address}?localDataCenter=dc1`,
    `{'class': 'NetworkTopologyStrategy', 'dc1': ${replicas}, 'dc2': 1}`,
  );
  const table = await space.create(SHAPE);
  await table.save(range(rows, rowAt), { consistency: 'ALL' });

  return {
    nodes: cluster.nodes,
    table,

    /** A client in dc1 whose only contact point, and so its control connection, is `node`. */
    async clientOf(node) {
      /** The details of each UNAVAILABLE that a save has met and tried again after. */
      const refusals = [];
      const client = await connect(`cassandra://${node.address}/${space.keyspace}`, {
        localDataCenter: 'dc1',
        // On a busy machine, a replacement takes longer than the default allows.
        outageTimeoutMs: LONG.timeout,
        retryPolicy({ operation, error }, usual) {
          if (operation === 'write' && error.code === 'UNAVAILABLE') refusals.push(error.details);
          return usual;
        },
      });
      onTestFinished(() => client.close());
      return { client, refusals };
    },

    /** Waits until the client knows of the remote node and these, and is connected to just these. */
    expectLocalNodes(client, nodes) {
      const expected = [...nodes.map(({ address }) => [address, true]), [remote.address, false]].sort();
      const states = () => client.nodes.map(({ address, connected }) => [address, connected]).sort();
      return eventually(() => expect(states()).toEqual(expected));
    },

    /** Waits until gossip has told of a node that is a pending replica. */
    expectBootstrapping: () =>
      eventually(async () => {
        const gossip = await space.db.execute('SELECT status_with_port FROM system_views.gossip_info');
        expect(gossip.rows.map(Object.values).flat()).toContainEqual(expect.stringMatching(/^BOOT/));
      }),

    /** Kills the remote node, and waits until the others know. */
    async stopRemote() {
      await remote.stop();
      const options = { consistency: 'EACH_QUORUM', retries: 0, timeoutMs: 500 };
      const read = () => space.db.execute(`SELECT v FROM ${table.name} WHERE p = 0`, [], options);
      await eventually(() => expect(read()).rejects.toMatchObject({ code: 'UNAVAILABLE' }));
    },

    /**
     * Runs `change` during a save and a scan, and checks that each has every row once. Both start before it, go on
     * slowly meanwhile, and keep some of their work for afterwards.
     */
    async expectEachRowOnceDuring(client, change) {
      const saved = client.table((await space.create(SHAPE)).name);
      const scan = client
        .table(table.name)
        .scan({ pageSize: rows / PAGES, concurrency: 2 })
        .pages();
      const read = [...(await scan.next()).value];
      // If the change fails, closing the client would otherwise wait for rows that can never be written.
      const ending = new AbortController();
      onTestFinished(() => ending.abort());
      const writer = await saved.writer({ ...QUORUM, signal: ending.signal });
      let savedRows = 0;
      async function write(count) {
        for (let i = 0; i < count; i++) await writer.write(rowAt(savedRows++));
      }
      await write(100);
      await writer.flush();

      let isChanging = true;
      const changed = change().finally(() => (isChanging = false));
      async function keepWriting() {
        for (; isChanging; await sleep(STEP_MS)) await write(rows / 250);
        await write(rows / 5);
        return writer.close();
      }
      async function keepReading() {
        for await (const page of scan) {
          read.push(...page);
          if (isChanging) await (read.length < rows / 2 ? sleep(STEP_MS) : changed);
        }
      }
      const [report] = await Promise.all([keepWriting(), keepReading(), changed]);

      expectFirstRows(read, rows);
      expect(outcomes(report)).toEqual({ written: savedRows });
      expectFirstRows(await saved.scan(QUORUM).toArray(), savedRows);
    },
  };
}
