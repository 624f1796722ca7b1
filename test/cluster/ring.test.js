import { describe, expect, it, vi } from 'vitest';
import { resolveConnectOptions } from '../../src/client/options/connect-options.js';
import { Cluster } from '../../src/cluster/index.js';
import { errorOf, range, simple, useKeyspace } from '../support/database.js';
import { HANG_UP, isWrite } from '../support/proxy.js';
import { int } from '../support/wire.js';

const space = await useKeyspace('threeNodes', simple(1));
const { db } = space;
const table = await space.create('(id int PRIMARY KEY, items list<int>)');
const insert = `INSERT INTO ${space.keyspace}.${table.name} (id) VALUES (?)`;
const replicate = (replication) =>
  db.execute(`ALTER KEYSPACE ${space.keyspace} WITH replication = ${replication}`);

// A trace names a node by the port on which the other nodes reach it.
const { rows: peers } = await db.execute(
  'SELECT peer_port, native_address, native_port FROM system.peers_v2',
);
function addressOf(storagePort) {
  const known = peers.map((peer) => [peer.peer_port, `${peer.native_address}:${peer.native_port}`]);
  const asked = db.nodes.find(({ address }) => !known.some(([, other]) => other === address));
  return new Map(known).get(storagePort) ?? asked.address;
}

/** The nodes that stored a key, by the server's own trace. */
async function tracedWrite(id, count) {
  const { traceId, coordinator } = await db.execute(insert, [id], { trace: true, consistency: 'ALL' });
  const replicas = await vi.waitFor(
    async () => {
      const cql = 'SELECT activity, source_port FROM system_traces.events WHERE session_id = ?';
      const { rows } = await db.execute(cql, [traceId], { consistency: 'ALL' });
      const stores = rows.filter(({ activity }) => activity === `Adding to ${table.name} memtable`);
      expect(stores).toHaveLength(count);
      return stores.map((row) => addressOf(row.source_port)).sort();
    },
    { timeout: 20_000 },
  );
  return { replicas, coordinator };
}

it('discovers all nodes from one', async () => {
  const client = await space.client({ contactPoints: [db.nodes[1].address] });
  expect(client.nodes.map(({ rack, connected }) => [rack, connected]).sort()).toEqual([
    ['r1', true],
    ['r1', true],
    ['r2', true],
  ]);
});

describe('with one replica', () => {
  it('sends each request of a save to the owner of all its rows, after one PREPARE a node', async () => {
    const { proxy, table: viaProxy } = await space.proxied(table);
    const columns = ['id'];
    await viaProxy.save(
      range(150, (id) => ({ id })),
      { columns },
    );
    await viaProxy.save(
      range(150, (id) => [150 + id]),
      { columns },
    );

    const { rows } = await db.execute(`SELECT id, token(id) AS t FROM ${table.name}`);
    const ring = [];
    for (const { address } of db.nodes) {
      const only = await vi.waitUntil(async () => {
        const result = await db.execute('SELECT tokens FROM system.local');
        return result.coordinator === address && result.rows[0].tokens;
      });
      ring.push(...[...only].map((token) => ({ token: BigInt(token), address })));
    }
    ring.sort((a, b) => (a.token < b.token ? -1 : 1));
    const owners = new Map(
      rows.map(({ id, t }) => [id, (ring.find(({ token }) => token >= t) ?? ring[0]).address]),
    );

    const sent = proxy.writes.flatMap(({ entries, node }) =>
      entries.map(({ values }) => [values[0].readInt32BE(), node]),
    );
    expect(sent).toHaveLength(300);
    expect(new Map(sent)).toEqual(owners);
    expect(proxy.writes.length).toBeLessThan(100);
    expect(
      proxy.requests
        .filter(({ kind }) => kind === 'prepare')
        .map(({ node }) => node)
        .sort(),
    ).toEqual(db.nodes.map(({ address }) => address).sort());
  });
});

it.each([
  [simple(1), 1],
  [simple(2), 2],
  ["{'class': 'NetworkTopologyStrategy', 'dc1': 2}", 2],
  ["{'class': 'NetworkTopologyStrategy', 'dc1': 3}", 3],
])('names the replicas that the traces name, and writes to one of them: %s', async (replication, count) => {
  await replicate(replication);
  const cluster = await Cluster.connect(resolveConnectOptions(space.url).settings);
  try {
    const statement = await cluster.statements.prepare(insert);
    for (const id of range(25)) {
      const { replicas, coordinator } = await tracedWrite(id, count);
      expect(
        cluster.router
          .replicasFor(statement, Buffer.concat([int(4), int(id)]))
          .nodes.map((node) => node.address)
          .sort(),
      ).toEqual(replicas);
      expect(replicas).toContain(coordinator);
    }
  } finally {
    await cluster.close();
  }
});

describe('with three replicas', () => {
  it('serves every consistency level', async () => {
    await replicate("{'class': 'NetworkTopologyStrategy', 'dc1': 3}");
    const levels = [
      'ANY',
      'ONE',
      'TWO',
      'THREE',
      'QUORUM',
      'ALL',
      'LOCAL_QUORUM',
      'EACH_QUORUM',
      'SERIAL',
      'LOCAL_SERIAL',
      'LOCAL_ONE',
    ];
    const { proxy, db: client } = await space.proxied();
    for (const consistency of levels) {
      const cql = consistency.endsWith('SERIAL') ? `SELECT id FROM ${table.name} WHERE id = ?` : insert;
      await client.execute(cql, [1], { consistency });
    }
    expect(
      proxy.requests.filter(({ kind }) => kind === 'execute').map(({ consistency }) => consistency),
    ).toEqual(range(11));
  });

  it('finishes a save on the other replicas when one keeps dropping its connection', async () => {
    const { proxy, table: viaProxy } = await space.proxied(table);
    proxy.when(
      (request) => isWrite(request) && request.node === db.nodes[0].address,
      () => HANG_UP,
    );
    const report = await viaProxy.save(
      range(3000, (i) => ({ id: 1000 + i })),
      { columns: ['id'], consistency: 'QUORUM' },
    );
    expect(report).toMatchObject({ written: 3000, unknown: 0 });
    expect(report.retries).toBeGreaterThan(0);
    expect((await space.stored(table, 'id')).filter(({ id }) => id >= 1000)).toHaveLength(3000);
  });

  it("keeps a list's appends on one coordinator, and in order", async () => {
    const { proxy, table: viaProxy } = await space.proxied(table);
    const options = {
      columns: ['id', { column: 'items', op: 'append' }],
      batch: { rows: 3 },
      consistency: 'ALL',
    };
    for (const start of [0, 30]) {
      await viaProxy.save(
        range(30, (i) => [-1, [start + i]]),
        options,
      );
    }
    expect(new Set(proxy.writes.map(({ node }) => node)).size).toBe(1);
    expect((await space.stored(table)).find(({ id }) => id === -1).items).toEqual(range(60));
  });

  it('returns from a schema change only when every node has it', async () => {
    const { warnings } = await db.execute(`ALTER TABLE ${table.name} ADD late int`);
    const answers = await Promise.all(
      range(6, () => db.execute(`SELECT late FROM ${table.name} LIMIT 1`, [], { prepare: false })),
    );
    expect(new Set(answers.map(({ coordinator }) => coordinator)).size).toBe(3);
    expect(warnings).toEqual([]);
  });

  it('names the data centres when the local one does not exist', async () => {
    expect((await errorOf(space.client({ localDataCenter: 'dc2' }))).message).toMatch(
      /No node is in data centre "dc2". The cluster has dc1/,
    );
  });
});
