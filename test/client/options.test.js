import { connect } from 'ringwire';
import { describe, expect, it } from 'vitest';
import { translateConf } from '../../src/client/options/conf.js';
import { resolveConnectOptions } from '../../src/client/options/connect-options.js';
import { errorOf, range, useKeyspace } from '../support/database.js';

const space = await useKeyspace();
const shared = await space.create('(p int, c int, v int, PRIMARY KEY (p, c))');
const conf = (keys) =>
  Object.fromEntries(Object.entries(keys).map(([key, value]) => [`spark.cassandra.${key}`, value]));

describe('a URL', () => {
  it('gives hosts, credentials, keyspace and options', () => {
    const url =
      'cassandra://us%40er:p@ss:1@127.0.0.1:9043,127.0.0.2,[::1]/Shop?localDataCenter=1&protocolVersion=4&tls=true';
    expect(resolveConnectOptions(url, { compression: 'lz4' }).settings).toMatchObject({
      contactPoints: ['127.0.0.1:9043', '127.0.0.2:9042', '[::1]:9042'],
      keyspace: 'Shop',
      localDataCenter: '1',
      protocolVersion: 4,
      tls: expect.any(Function),
      compression: 'lz4',
    });
    expect(String(resolveConnectOptions(url).settings.sasl().initialResponse())).toBe('\0us@er\0p@ss:1');
  });

  it.each([
    'http://u:secret@127.0.0.1',
    'cassandra://u:secret/x@127.0.0.1',
    'cassandra://u:secret%@127.0.0.1',
    'cassandra://u:secret',
    'cassandra://u:secret@127.0.0.1:0',
  ])('is refused without showing its password: %s', (url) => {
    expect(() => resolveConnectOptions(url)).toThrow(
      expect.objectContaining({ code: 'INVALID_ARGUMENT', message: expect.not.stringContaining('secret') }),
    );
  });
});

it.each([
  [() => connect(space.url, { keyspce: 'x' }), /no option "keyspce". Did you mean "keyspace"/],
  [
    () => connect(space.url, { write: { batch: { row: 1 } } }),
    /no option "write.batch.row". Did you mean "rows"/,
  ],
  [() => connect({}), /"contactPoints" needs at least one/],
  [() => shared.save([], { ifNotExist: true }), /Did you mean "ifNotExists"/],
  [() => shared.save([], { consistency: 'quorum' }), /Did you mean "QUORUM"/],
  [() => shared.save([], { concurrency: 0 }), /"concurrency" must be a whole number of 1 or more, not 0/],
  [() => shared.save([], { rate: { rowsPerSecond: NaN } }), /must be a number above 0/],
  [
    () => shared.save([], { columns: [{ column: 'p', form: 'x' }] }),
    /"columns\[0\].form". Did you mean "from"/,
  ],
  [() => shared.delete([], { ttl: 1 }), /no option "ttl"/],
  [() => shared.count({ shard: { index: 2, count: 2 } }), /"shard.index" must be a whole number from 0 to 1/],
  [async () => shared.scan({ as: 'array', rowReader() {} }), /cannot be combined/],
  [() => space.db.execute('SELECT 1', [], { fetchSize: 1 }), /no option "fetchSize"/],
  [async () => space.db.table('a.b.c'), /is not a table name/],
  [
    () => shared.save([], { conf: conf({ 'output.batch.size.row': 1 }) }),
    /Did you mean "spark.cassandra.output.batch.size.rows"/,
  ],
  [
    () => shared.save([], { conf: conf({ 'output.concurrent.writes': 'many' }) }),
    /conf key "spark.cassandra.output.concurrent.writes".*whole number/,
  ],
  [() => shared.save([], { conf: conf({ 'connection.port': 1 }) }), /only to connect/],
])('refuses a wrong option: %#', async (call, message) => {
  expect(await errorOf(call())).toMatchObject({
    code: 'INVALID_ARGUMENT',
    message: expect.stringMatching(message),
  });
});

describe('conf', () => {
  it.each([
    ['output.batch.size.rows', 'auto', { batch: { rows: 'auto' } }],
    ['output.batch.size.bytes', '1024', { batch: { bytes: 1024 } }],
    ['output.batch.grouping.key', 'REPLICA_SET', { batch: { grouping: 'replica_set' } }],
    ['output.batch.buffer.size', 10, { batch: { open: 10 } }],
    ['output.batch.grouping.buffer.size', '10', { batch: { open: 10 } }],
    ['output.concurrent.writes', '5', { concurrency: 5 }],
    ['output.consistency.level', 'local_quorum', { consistency: 'LOCAL_QUORUM' }],
    ['output.throughput_mb_per_sec', '0.5', { rate: { megabytesPerSecond: 0.5 } }],
    ['output.throughputMBPerSec', 2, { rate: { megabytesPerSecond: 2 } }],
    ['output.ifNotExists', 'false', { ifNotExists: false }],
    ['output.ignoreNulls', true, { ignoreNulls: true }],
    ['output.ttl', '0', { ttl: null }],
    ['output.timestamp', '1700000000000001', { timestamp: 1700000000000001n }],
    ['query.retry.count', -1, { retries: Infinity }],
  ])('translates %s = %s', (key, value, write) => {
    expect(translateConf(conf({ [key]: value })).write).toEqual(write);
  });

  it('translates the keys for reading, and can name the cluster', async () => {
    const keys = {
      'input.fetch.size_in_rows': 7,
      'input.split.sizeInMB': 2,
      'input.readsPerSec': 9,
      'concurrent.reads': 3,
    };
    expect(translateConf(new Map(Object.entries(conf(keys))))).toMatchObject({
      read: { pageSize: 7, splitBytes: 2 << 20 },
      join: { concurrency: 3, rate: { rowsPerSecond: 9 } },
    });
    const [host, port] = space.db.nodes[0].address.split(':');
    const db = await connect({ conf: conf({ 'connection.host': host, 'connection.port': port }) });
    expect(db.nodes[0].address).toBe(`${host}:${port}`);
    await db.close();
  });
});

it('lets the nearest option win, knob by knob, and an option beat conf', async () => {
  const { proxy, db } = await space.proxied(undefined, {
    write: { consistency: 'ALL', ttl: 1000, batch: { rows: 2 } },
    read: { consistency: 'QUORUM' },
    conf: conf({ 'output.consistency.level': 'TWO' }),
  });
  const sent = async (table, options) => {
    proxy.requests.length = 0;
    await table.save(
      range(6, (c) => [0, c, 0]),
      options,
    );
    const [{ consistency, entries, cql }] = proxy.writes;
    return [consistency, entries.length, cql.includes('TTL')];
  };
  const plain = db.table(shared.name);
  const tuned = db.table(shared.name, {
    write: { batch: { grouping: 'partition' } },
    conf: conf({ 'output.consistency.level': 'ONE' }),
  });
  expect(await sent(plain)).toEqual([5, 2, true]);
  expect(await sent(tuned)).toEqual([1, 2, true]);
  expect(
    await sent(tuned, { consistency: undefined, ttl: null, conf: conf({ 'output.batch.size.rows': 3 }) }),
  ).toEqual([1, 3, false]);
  expect(await sent(tuned, { consistency: 'QUORUM', batch: { bytes: 48 } })).toEqual([4, 4, true]);

  await plain.count({ where: { p: 0 } });
  await db.execute(`SELECT * FROM ${shared.name}`);
  expect(proxy.reads.map(({ consistency }) => consistency)).toEqual([4, 4]);
});

it.each([
  ['JKS', 'feedfeed00000002', /Java keystore.*keytool/],
  ['PKCS12', '308209c202010330', /PKCS12.*openssl pkcs12/],
  ['DER', '3082031d30820205', /DER.*openssl x509/],
  ['a path', Buffer.from('ca.pem').toString('hex'), /-----BEGIN/],
])('refuses %s as a certificate authority, before it connects', async (_, hex, message) => {
  const tls = { ca: Buffer.from(hex, 'hex') };
  await expect(connect('cassandra://127.0.0.1:1', { tls })).rejects.toThrow(message);
});
