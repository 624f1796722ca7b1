// A cluster of this file's own, with passwords, TLS, strict batch limits and one token a node. Its nodes come and go.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import { inspect } from 'node:util';
import { connect } from 'ringwire';
import { afterAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { makeCertificates, NODE_NAME, PASSPHRASE } from '../support/cassandra/certificates.js';
import { freePort } from '../support/cassandra/config.js';
import { startCassandra } from '../support/cassandra/index.js';
import { errorOf, outcomes, range, useKeyspace } from '../support/database.js';
import { isWrite } from '../support/proxy.js';
import { replies } from '../support/wire.js';

const certificates = await makeCertificates();
const { authority, stranger } = certificates;
const identity = ({ cert, key }) => ({ cert, key, passphrase: PASSPHRASE });
const trusted = { ca: authority.cert, ...identity(certificates.client) };

const cluster = await startCassandra({
  own: true,
  racks: ['east/r1', 'west/r1'],
  running: 1,
  tokensPerNode: 1,
  files: { keystore: certificates.node.pfx, truststore: authority.pfx },
  settings: {
    authenticator: 'PasswordAuthenticator',
    authorizer: 'CassandraAuthorizer',
    permissions_validity: '0ms',
    client_encryption_options: {
      enabled: true,
      optional: true,
      keystore: '$DIR/keystore',
      keystore_password: PASSPHRASE,
      require_client_auth: true,
      truststore: '$DIR/truststore',
      truststore_password: PASSPHRASE,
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

const loader = { username: 'loader', password: 'p@ss/wörd' };
const urlOf = ({ username, password }, address = east.address) =>
  `cassandra://${username}:${encodeURIComponent(password)}@${address}`;
await db.execute(`CREATE ROLE loader WITH PASSWORD = '${loader.password}' AND LOGIN = true`);
const asLoader = async () => {
  await db.execute(`GRANT ALL ON KEYSPACE ${keyspace} TO loader`);
  return open(`${urlOf(loader)}/${keyspace}`);
};

async function open(...args) {
  const client = await connect(...args);
  onTestFinished(() => client.close());
  return client;
}

/** Passes connections on to the node, and lists the clients' `sockets`. With `secure`, TLS ends here. */
async function relay(secure) {
  const sockets = [];
  const pass = (socket) => {
    sockets.push(socket);
    const [host, port] = east.address.split(':');
    const upstream = net.connect({ host, port });
    for (const [from, to] of [
      [socket, upstream],
      [upstream, socket],
    ]) {
      from
        .on('error', () => {})
        .on('close', () => to.destroy())
        .pipe(to);
    }
  };
  const server = (secure ? tls.createServer(secure, pass) : net.createServer(pass)).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const { port } = server.address();
  return { sockets, port, address: `127.0.0.1:${port}` };
}

/** What the node says of a user's connections. A client has one for control and one for requests. */
async function sessionsOf(username) {
  const { rows } = await db.execute(
    'SELECT username, ssl_enabled, protocol_version FROM system_views.clients',
  );
  return rows.filter((row) => row.username === username);
}

describe('TLS', () => {
  const refusal = async (options) => {
    const failure = await errorOf(space.client(options));
    expect(failure.code).toBe('NO_NODE_AVAILABLE');
    return failure.message;
  };

  it.each([
    [4, 'lz4'],
    [5, 'lz4'],
    [5, 'none'],
  ])('carries v%i with compression %s', async (protocolVersion, compression) => {
    const client = await open(urlOf(loader), { protocolVersion, compression, tls: trusted });
    expect((await client.execute('SELECT key FROM system.local')).rows).toEqual([{ key: 'local' }]);
    const session = { username: 'loader', ssl_enabled: true, protocol_version: protocolVersion };
    await eventually(async () => expect(await sessionsOf('loader')).toEqual([session, session]));
  });

  it.each([
    ['by default', true],
    ['when no authority is named', identity(certificates.client)],
    ['against the authority that is named', { ...trusted, ca: stranger.cert }],
  ])('verifies the certificate %s', async (_, options) => {
    expect(await refusal({ tls: options })).toMatch(/unable to verify|self.signed certificate/);
  });

  it('verifies the host name', async () => {
    const contactPoints = [east.address.replace('127.0.0.1', 'localhost')];
    expect(await refusal({ tls: trusted, contactPoints })).toMatch(/localhost.*not in the cert's altnames/);
    expect(await refusal({ tls: { ...trusted, servername: 'other.ringwire.test' } })).toMatch(
      /other\.ringwire\.test.*not in the cert's altnames/,
    );
    await space.client({ tls: { ...trusted, servername: NODE_NAME }, contactPoints });
  });

  it('verifies the address when there is no name', async () => {
    const { address, sockets } = await relay(identity(certificates.client));
    expect(await refusal({ tls: trusted, contactPoints: [address] })).toMatch(
      /127\.0\.0\.1 is not in the cert's list/,
    );
    expect(sockets.filter(({ bytesRead }) => bytesRead > 0)).toEqual([]);
  });

  it('skips the checks only when told to', async () => {
    const client = await space.client({
      tls: { ...identity(certificates.client), rejectUnauthorized: false },
    });
    expect(client.nodes[0].connected).toBe(true);
  });

  it('presents a client certificate from a PKCS #12 store', async () => {
    const { pfx } = certificates.client;
    const client = await space.client({ tls: { ca: authority.cert, pfx, passphrase: PASSPHRASE } });
    expect(client.nodes[0].connected).toBe(true);
  });

  it.each([
    ['no client certificate', {}],
    ["a client certificate that the node's authority has not signed", identity(stranger)],
  ])('is refused with %s', async (_, options) => {
    expect(await refusal({ tls: { ca: authority.cert, ...options } })).toMatch(/alert/);
  });

  it.each([
    ['that of the contact point', 'localhost', () => ({ checkServerIdentity() {} }), 'localhost'],
    ['a fixed one', '127.0.0.1', () => ({ servername: NODE_NAME }), NODE_NAME],
    [
      'one for each node',
      '127.0.0.1',
      (address) => ({ servername: (node) => (node === address ? NODE_NAME : 'other.ringwire.test') }),
      NODE_NAME,
    ],
    ['none for an address', '127.0.0.1', () => ({}), false],
  ])('sends a server name: %s', async (_, host, options, sent) => {
    const { address, port, sockets } = await relay(identity(certificates.node));
    const contactPoints = [`${host}:${port}`];
    const client = await space.client({ contactPoints, tls: { ca: authority.cert, ...options(address) } });
    expect((await client.execute('SELECT key FROM system.local')).rows).toEqual([{ key: 'local' }]);
    expect(sockets.map(({ servername }) => servername)).toEqual([sent, sent]);
  });
});

const plainToken = ({ username, password }) => Buffer.from(`\0${username}\0${password}`);

describe('logging in', () => {
  it.each([4, 5])("works by a SASL mechanism of the user's on v%i", async (protocolVersion) => {
    const [asked, onSuccess] = [[], vi.fn()];
    const sasl = (context) => {
      asked.push(context);
      return { initialResponse: async () => plainToken(loader), onSuccess };
    };
    await open(`cassandra://${east.address}`, { sasl, protocolVersion });
    const context = {
      authenticator: 'org.apache.cassandra.auth.PasswordAuthenticator',
      address: east.address,
    };
    expect(asked).toEqual([context, context]);
    expect(onSuccess).toHaveBeenCalledTimes(2);
    await eventually(async () => expect(await sessionsOf('loader')).toHaveLength(2));
  });

  const wrong = { ...loader, password: 'no' };
  it.each([
    ['credentials', { credentials: wrong }],
    ['SASL', { sasl: () => ({ initialResponse: () => plainToken(wrong) }) }],
  ])(
    'tries a wrong password once, whatever the number of contact points, given by %s',
    async (_, options) => {
      const relays = [await relay(), await relay(), await relay()];
      const failure = await errorOf(
        connect({ contactPoints: relays.map(({ address }) => address), ...options }),
      );
      expect(failure.code).toBe('BAD_CREDENTIALS');
      expect(relays.flatMap(({ sockets }) => sockets)).toHaveLength(1);
    },
  );

  it('says when credentials are missing', async () => {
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

describe('secrets', () => {
  const wrong = { ...loader, password: 'not-the-p@ssword' };
  const keyLine = certificates.client.key.split('\n')[3];
  const secrets = [loader.password, wrong.password, PASSPHRASE, keyLine];
  const spellings = secrets.flatMap((secret) => [secret, encodeURIComponent(secret)]);

  /** Bytes print as numbers and are cut short, so they are searched as they are. */
  function bytesIn(value, seen = new Set()) {
    if (typeof value !== 'object' || value === null || seen.has(value)) return [];
    seen.add(value);
    if (value instanceof Uint8Array) return [Buffer.from(value).toString()];
    const items = value instanceof Map || value instanceof Set ? [...value] : [];
    const fields = Reflect.ownKeys(value).map((key) => Object.getOwnPropertyDescriptor(value, key).value);
    return [...items, ...fields].flatMap((each) => bytesIn(each, seen));
  }

  function json(value) {
    try {
      return JSON.stringify(value);
    } catch (error) {
      return error.message;
    }
  }

  function secretsIn(value) {
    const all = { showHidden: true, depth: null, getters: true, maxArrayLength: null, maxStringLength: null };
    const texts = [inspect(value, all), inspect(value, { ...all, customInspect: false }), json(value)];
    const text = [...texts, ...bytesIn(value)].join('\n');
    return spellings.filter((secret) => text.includes(secret));
  }

  it('would be found by this search', () => {
    expect(secretsIn(new Error('', { cause: new Map([[1, plainToken(loader)]]) }))).toEqual([
      loader.password,
    ]);
    expect(secretsIn(trusted)).toEqual(expect.arrayContaining([PASSPHRASE, keyLine]));
  });

  it('are in no error', async () => {
    const nobody = `127.0.0.1:${await freePort()}`;
    const contactPoints = [east.address];
    const attempts = {
      'wrong password': () => connect(urlOf(wrong), { tls: trusted }),
      'wrong token': () =>
        connect({ contactPoints, sasl: () => ({ initialResponse: () => plainToken(wrong) }) }),
      'token as text': () =>
        connect({ contactPoints, sasl: () => ({ initialResponse: () => wrong.password }) }),
      'no node': () => connect(urlOf(loader, nobody), { tls: trusted }),
      'wrong authority': () => connect(urlOf(loader), { tls: { ...trusted, ca: stranger.cert } }),
      'wrong name': () => connect(urlOf(loader), { tls: { ...trusted, servername: 'other.ringwire.test' } }),
      'wrong passphrase': () => connect(urlOf(loader), { tls: { ...trusted, passphrase: wrong.password } }),
      'key of another certificate': () =>
        connect(urlOf(loader), { tls: { ...trusted, cert: stranger.cert } }),
      'no keyspace': () => connect(`${urlOf(loader)}/missing`),
      'bad port': () => connect(urlOf(loader, '127.0.0.1:port')),
      'bad scheme': () => connect(urlOf(loader).replace('cassandra', 'casandra')),
      'bad URL option': () => connect(`${urlOf(loader)}?pasword=${PASSPHRASE}`),
      'password not encoded': () => connect(`cassandra://loader:${loader.password}@${east.address}`),
      'URL as a contact point': () => connect({ contactPoints: [urlOf(loader)] }),
      'URL in an array': () => connect([urlOf(loader)]),
      'credentials as text': () => connect({ contactPoints, credentials: `loader:${loader.password}` }),
      'credentials without a user': () =>
        connect({ contactPoints, credentials: { password: loader.password } }),
      'password as bytes': () =>
        connect({ contactPoints, credentials: { ...loader, password: Buffer.from(loader.password) } }),
      'TLS as text': () => connect(urlOf(loader), { tls: PASSPHRASE }),
      'TLS in an array': () => connect(urlOf(loader), { tls: [trusted] }),
    };
    const leaks = {};
    for (const [name, attempt] of Object.entries(attempts)) {
      const failure = await errorOf(attempt());
      if (secretsIn(failure).length > 0) leaks[name] = failure.message;
    }
    expect(leaks).toEqual({});
  });

  it('are in no object that is handed out, and in no diagnostic message', async () => {
    await db.execute(`GRANT ALL ON KEYSPACE ${keyspace} TO loader`);
    const { name } = await space.create('(id int PRIMARY KEY, v text)');
    const heard = { connection: [], request: [], retry: [], frame: [] };
    for (const [channel, found] of Object.entries(heard)) {
      // Searched at once, as a buffer may be used again.
      const listener = (message) => found.push(secretsIn(message));
      subscribe(`ringwire:${channel}`, listener);
      onTestFinished(() => void unsubscribe(`ringwire:${channel}`, listener));
    }

    const client = await open(`${urlOf(loader)}/${keyspace}`, { tls: trusted });
    const handle = client.table(name);
    const [writer, scan] = [await handle.writer(), handle.scan()];
    await writer.write({ id: 1 });
    await writer.flush();
    const [pages, stream] = [scan.pages(), client.stream(`SELECT * FROM ${name}`)];
    await Promise.all([pages.next(), stream.next()]);
    const objects = {
      client,
      handle,
      writer,
      writable: writer.toWritable(),
      scan,
      pages,
      stream,
      join: handle.join([1]),
      metrics: client.metrics(),
      result: await client.execute(`SELECT * FROM ${name}`),
      refusal: await errorOf(client.execute('SELECT * FROM system_auth.roles')),
      failure: await errorOf(handle.save([{ id: 'one' }])),
    };
    expect(Object.keys(objects).filter((key) => secretsIn(objects[key]).length > 0)).toEqual([]);
    await Promise.all([pages.return(), stream.return(), writer.close()]);

    await errorOf(connect(urlOf(wrong), { protocolVersion: 4, tls: trusted }));
    const proxied = await space.proxied(handle, { credentials: loader });
    proxied.proxy.when(isWrite, replies.bootstrapping, 1);
    await proxied.table.save([{ id: 2 }]);
    for (const [channel, found] of Object.entries(heard)) {
      expect(found.length, channel).toBeGreaterThan(0);
      expect(found.flat(), channel).toEqual([]);
    }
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
