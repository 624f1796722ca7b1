// A cluster of this file's own, with passwords, TLS, strict batch limits and one token a node. Its nodes come and go.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { connect } from 'ringwire';
import { afterAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { startCassandra } from '../support/cassandra/index.js';
import { errorOf, outcomes, range, useKeyspace } from '../support/database.js';
import { run } from '../support/program.js';

async function selfSignedCertificate() {
  const cwd = mkdtempSync(path.join(tmpdir(), 'ringwire-tls-'));
  const openssl = (args) => run('openssl', args.split(' '), { cwd });
  await openssl(
    'req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1',
  );
  await openssl('pkcs12 -export -inkey key -in cert -out store -passout pass:secret');
  const [ca, keystore] = ['cert', 'store'].map((name) => readFileSync(path.join(cwd, name)));
  rmSync(cwd, { recursive: true });
  return { ca, keystore };
}

const { ca, keystore } = await selfSignedCertificate();
const cluster = await startCassandra({
  own: true,
  racks: ['east/r1', 'west/r1'],
  running: 1,
  tokensPerNode: 1,
  files: { keystore },
  settings: {
    authenticator: 'PasswordAuthenticator',
    authorizer: 'CassandraAuthorizer',
    permissions_validity: '0ms',
    client_encryption_options: {
      enabled: true,
      optional: true,
      keystore: '$DIR/keystore',
      keystore_password: 'secret',
      store_type: 'PKCS12',
    },
    batch_size_warn_threshold: '1KiB',
    batch_size_fail_threshold: '1KiB',
    commitlog_sync_period: '100ms',
  },
});
afterAll(() => cluster.stop());
const [east, west] = cluster.nodes;

const space = await useKeyspace(
  `cassandra://cassandra:cassandra@${east.address}`,
  "{'class': 'NetworkTopologyStrategy', 'east': 1}",
);
const { db, keyspace } = space;
const table = await space.create('(id int PRIMARY KEY, v text)');
const rows = range(500, (id) => ({ id, v: 'x'.repeat(200) }));
const eventually = (check) => vi.waitFor(check, { timeout: 90_000, interval: 200 });

await db.execute("CREATE ROLE loader WITH PASSWORD = 'p@ss/wörd' AND LOGIN = true");
const asLoader = async () => {
  await db.execute(`GRANT ALL ON KEYSPACE ${keyspace} TO loader`);
  const client = await connect(
    `cassandra://loader:${encodeURIComponent('p@ss/wörd')}@${east.address}/${keyspace}`,
  );
  onTestFinished(() => client.close());
  return client;
};

describe('logging in', () => {
  it.each([
    [4, 'lz4'],
    [5, 'lz4'],
    [5, 'none'],
  ])('works over TLS on v%i with compression %s', async (protocolVersion, compression) => {
    const client = await space.client({ protocolVersion, compression, tls: { ca } });
    const { rows: sessions } = await client.execute(
      'SELECT ssl_enabled, protocol_version FROM system_views.clients',
    );
    expect(sessions).toContainEqual({ ssl_enabled: true, protocol_version: protocolVersion });
  });

  it('verifies the certificate', async () => {
    expect((await errorOf(space.client({ tls: true }))).message).toMatch(/self.signed certificate/);
  });

  it('says when credentials are wrong or missing', async () => {
    expect((await errorOf(space.client({ credentials: { username: 'loader', password: 'no' } }))).code).toBe(
      'BAD_CREDENTIALS',
    );
    expect((await errorOf(connect(`cassandra://${east.address}`))).message).toMatch(/asks for a login/);
  });

  it('stops a save that has no permission, even with onError', async () => {
    const client = await asLoader();
    await db.execute(`REVOKE MODIFY ON KEYSPACE ${keyspace} FROM loader`);
    const failure = await errorOf(client.table(table.name).save(rows, { onError() {} }));
    expect(failure.cause.code).toBe('UNAUTHORIZED');
    expect(failure.report).toMatchObject({ written: 0, unknown: 0, settledThrough: 0 });
    expect(failure.report.requests).toBeLessThan(10);
  });
});

describe('with the batch limit lowered', () => {
  it('stores 500 partitions of 200 bytes with no error and no warning', async () => {
    expect(await table.save(rows)).toMatchObject({ written: 500, retries: 0, warnings: [] });
    expect(await space.stored(table)).toEqual(rows);
  });

  it('learns the limit from refusals when it may not read the settings', async () => {
    await db.execute(`TRUNCATE ${table.name}`);
    const report = await (await asLoader()).table(table.name).save(rows);
    expect(outcomes(report)).toEqual({ written: 500 });
    expect(report.retries).toBeGreaterThan(0);
    expect(report.retries).toBeLessThan(100);
    expect(await space.stored(table)).toEqual(rows);
  });
});

it('scans one node with one token, with a filter', async () => {
  const found = await table.scan({ where: { id: { lt: 100 } } }).toArray();
  expect(found.map(({ id }) => id).sort((a, b) => a - b)).toEqual(range(100));
  expect(await table.count()).toBe(500);
});

it('carries a save across a restart of its only node', async () => {
  const client = await space.client({ outageTimeoutMs: 110_000 });
  const writer = await client.table(table.name).writer();
  await east.stop({ keepData: true });
  await eventually(() => expect(client.nodes[0].connected).toBe(false));
  for (const id of range(50)) writer.write({ id, v: 'after' });
  await east.start();
  expect(outcomes(await writer.close())).toEqual({ written: 50 });
  await eventually(async () =>
    expect((await space.stored(table)).filter(({ v }) => v === 'after')).toHaveLength(50),
  );
}, 240_000);

it('learns of a node that joins, and keeps to the local data centre', async () => {
  // The roles stay where they are, as the new node streams no data.
  await db.execute(
    "ALTER KEYSPACE system_auth WITH replication = {'class': 'NetworkTopologyStrategy', 'east': 1}",
  );
  await west.start();
  await eventually(() =>
    expect(db.nodes).toContainEqual({
      address: west.address,
      dataCenter: 'west',
      rack: 'r1',
      connected: false,
    }),
  );
  await db.execute(
    `ALTER KEYSPACE ${keyspace} WITH replication = {'class': 'NetworkTopologyStrategy', 'east': 1, 'west': 1}`,
  );

  const coordinators = async (client) => {
    const results = await Promise.all(
      range(20, (id) => client.execute(`DELETE FROM ${table.name} WHERE id = ?`, [id])),
    );
    return [...new Set(results.map(({ coordinator }) => coordinator))];
  };
  expect(await coordinators(db)).toEqual([east.address]);
  await eventually(async () =>
    expect(await coordinators(await space.client({ localDataCenter: 'west' }))).toEqual([west.address]),
  );
}, 240_000);
