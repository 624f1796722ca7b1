// A cluster of any size in one process: a port on 127.0.0.1 for each node, and just enough of protocol v4 for a save
// of the flights. It stores nothing, and is never too busy.
import { fork } from 'node:child_process';
import { hash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { encodeValue, parseType } from 'ringwire/protocol';
import { bytes, envelope, int, parseRequest, replies, short, string } from '../test/support/wire.js';
import { COLUMNS, KEYSPACE, SHAPES, TYPES } from './flights.js';

const SELF = fileURLToPath(import.meta.url);
const HEADER_BYTES = 9;
const [READY, SUPPORTED, RESULT, EXECUTE, BATCH] = [2, 6, 8, 10, 13];

export const WRITE_MS = 2;

const TYPE_IDS = {
  bigint: [0x02],
  int: [0x09],
  timestamp: [0x0b],
  text: [0x0d],
  'set<text>': [0x22, 0x0d],
  'map<text, text>': [0x21, 0x0d, 0x0d],
};

/** `racks` has one "dataCentre/rack" for each node. Each data centre holds three replicas. */
export async function startSimulation(racks, tokensEach) {
  const child = fork(SELF, [JSON.stringify({ racks, tokensEach })]);
  const [port] = await once(child, 'message');
  return { url: `cassandra://127.0.0.1:${port}`, stop: () => child.disconnect() };
}

const result = (...parts) => ({ opcode: RESULT, body: Buffer.concat(parts) });
const specs = (table, columns) => [
  string(KEYSPACE),
  string(table),
  ...columns.flatMap(([name, type]) => [string(name), ...TYPE_IDS[type].map(short)]),
];

function rows(objects) {
  const typeOf = (value) =>
    value instanceof Map
      ? 'map<text, text>'
      : Array.isArray(value)
        ? 'set<text>'
        : typeof value === 'number'
          ? 'int'
          : 'text';
  const columns = Object.entries(objects[0] ?? { none: '' }).map(([name, value]) => [name, typeOf(value)]);
  const cells = objects.flatMap((row) =>
    columns.map(([name, type]) => bytes(encodeValue(parseType(type), row[name]))),
  );
  return result(
    int(2),
    int(1),
    int(columns.length),
    ...specs('system', columns),
    int(objects.length),
    ...cells,
  );
}

function columnRows({ partition, clustering }) {
  return COLUMNS.map((name, i) => ({
    column_name: name,
    type: TYPES[i],
    kind: partition.includes(name) ? 'partition_key' : clustering.includes(name) ? 'clustering' : 'regular',
    position: Math.max(partition.indexOf(name), clustering.indexOf(name)),
    clustering_order: 'asc',
  }));
}

function prepared(cql) {
  const [, table, list] = /^INSERT INTO \w+\.(\w+) \((.*?)\)/.exec(cql.replaceAll('"', '')) ?? [];
  if (!table) return replies.invalid('The simulation prepares only inserts.');
  const names = list.split(/, */);
  const markers = names.map((name) => [name, TYPES[COLUMNS.indexOf(name)]]);
  if (/TIMESTAMP \?/.test(cql)) markers.push(['[timestamp]', 'bigint']);
  const key = SHAPES[table].partition.map((name) => short(names.indexOf(name)));
  const variables = [int(1), int(markers.length), int(key.length), ...key, ...specs(table, markers)];
  return result(int(4), string(hash('md5', cql)), ...variables, int(4), int(0));
}

function serve(socket, answer) {
  const done = result(int(1));
  let pending = Buffer.alloc(0);
  socket.setNoDelay().on('error', () => {});
  socket.on('data', (chunk) => {
    const written = [];
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= HEADER_BYTES && pending.length >= HEADER_BYTES + pending.readInt32BE(5)) {
      const [stream, opcode, end] = [
        pending.readInt16BE(2),
        pending[4],
        HEADER_BYTES + pending.readInt32BE(5),
      ];
      const reply = (message) => envelope({ version: 0x84, stream, ...message });
      if (opcode === EXECUTE || opcode === BATCH) written.push(reply(done));
      else socket.write(reply(answer(opcode, pending.subarray(HEADER_BYTES, end))));
      pending = pending.subarray(end);
    }
    if (written.length > 0) setTimeout(() => socket.write(Buffer.concat(written)), WRITE_MS);
  });
}

async function simulate({ racks, tokensEach }) {
  const nodes = [];
  for (const [n, place] of racks.entries()) {
    const server = createServer((socket) => serve(socket, (opcode, body) => answer(nodes[n], opcode, body)));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    nodes.push({
      cluster_name: 'Simulation',
      partitioner: 'org.apache.cassandra.dht.Murmur3Partitioner',
      release_version: '5.0',
      host_id: randomUUID(),
      native_address: '127.0.0.1',
      native_port: server.address().port,
      data_center: place.split('/')[0],
      rack: place.split('/')[1],
      tokens: Array.from({ length: tokensEach }, (_, i) =>
        String(hash('md5', `${n}/${i}`, 'buffer').readBigInt64BE()),
      ),
    });
  }
  const replication = new Map([
    ['class', 'NetworkTopologyStrategy'],
    ...nodes.map((node) => [node.data_center, '3']),
  ]);
  const peers = rows(nodes.slice(1));

  function answer(node, opcode, body) {
    const { kind, cql } = parseRequest({ version: 4, opcode, body });
    if (kind === 'options') return { opcode: SUPPORTED, body: short(0) };
    if (kind === 'prepare') return prepared(cql);
    if (kind !== 'query') return { opcode: READY, body: Buffer.alloc(0) };
    if (cql.includes('host_id FROM system.local')) return rows([{ host_id: node.host_id }]);
    if (cql.includes('system.local')) return rows([node]);
    if (cql.includes('system.peers')) {
      return node === nodes[0] ? peers : rows(nodes.filter((peer) => peer !== node));
    }
    if (cql.includes('system_schema.keyspaces')) return rows([{ keyspace_name: KEYSPACE, replication }]);
    if (!cql.includes('system_schema.columns')) return rows([]);
    // The table's name is a bound value.
    return rows(columnRows(Object.entries(SHAPES).find(([name]) => body.includes(name))[1]));
  }
  process.on('disconnect', () => process.exit()).send(nodes[0].native_port);
}

if (process.argv[1] === SELF) await simulate(JSON.parse(process.argv[2]));
