// What the server can do when the client costs nothing: requests encoded beforehand, replies not decoded.
import { once } from 'node:events';
import net from 'node:net';
import { decodeResponse, encodeValue, FrameDecoder, FrameEncoder } from 'ringwire/protocol';
import { SHAPES, tableOf } from '../flights.js';
import { batchSize, columnsOf, handBatches, insertCql, rowsOf } from '../workloads.js';

const STREAMS = 32768;
const RANGES = 16;

/** One bare connection. `onReply` gets the replies that one read of the socket brought. */
async function open(address, { version = 5, compression = 'none' }) {
  const { hostname, port } = new URL(`cassandra://${address}`);
  const socket = net.connect({ host: hostname, port: port || 9042, noDelay: true });
  await once(socket, 'connect');
  const decoder = new FrameDecoder(version);
  const encoder = new FrameEncoder(version);
  const wire = {
    socket,
    encode(stream, request) {
      encoder.add(stream, request);
      return encoder.flush();
    },
    ask(request) {
      socket.write(wire.encode(0, request));
      return new Promise((resolve) => (wire.onReply = ([reply]) => resolve(reply.message)));
    },
  };
  socket.on('data', (chunk) => {
    decoder.push(chunk);
    const replies = [];
    for (let envelope; (envelope = decoder.next());) {
      const { message, warnings } = decodeResponse(envelope);
      if (message.kind === 'error') throw message.error;
      replies.push({ stream: envelope.stream, message, warnings: warnings.length });
    }
    if (replies.length > 0) wire.onReply(replies);
  });
  const options = { CQL_VERSION: '3.0.0', ...(compression !== 'none' && { COMPRESSION: compression }) };
  await wire.ask({ kind: 'startup', options });
  encoder.handshakeDone(compression);
  decoder.handshakeDone(compression);
  return wire;
}

/** A connection to each node. Every node is a replica, so any can take any request. */
function openAll(url, options = {}) {
  const addresses = /\/\/([^/?]*)/.exec(url)[1].split(',');
  return Promise.all(addresses.map((address) => open(address, options)));
}

const prepare = async (wires, cql) =>
  (await Promise.all(wires.map((wire) => wire.ask({ kind: 'prepare', cql }))))[0];

const inOrderOf = (columns) => (a, b) => {
  for (const name of columns) {
    if (a[name] < b[name]) return -1;
    if (a[name] > b[name]) return 1;
  }
  return 0;
};

async function encodeWrites(wires, workload, options) {
  const { size = batchSize(workload, 256), sorted, unset = [], omitted = [] } = options;
  const { key, consistency = 'LOCAL_ONE' } = workload;
  const columns = columnsOf(workload).filter((name) => !omitted.includes(name));
  const { id, resultMetadataId, variables } = await prepare(wires, insertCql(workload, columns));
  const cellsOf = (row) =>
    columns.map((name, i) => (unset.includes(name) ? undefined : encodeValue(variables[i].type, row[name])));

  return handBatches([...rowsOf(workload)], key, size).map((batch, i) => {
    if (sorted) batch.sort(inOrderOf(SHAPES[key].clustering));
    const entries = batch.map((row) => ({ statement: id, values: cellsOf(row) }));
    const request =
      size === 1
        ? { kind: 'execute', id, resultMetadataId, values: entries[0].values }
        : { kind: 'batch', type: 'unlogged', entries };
    return wires[0].encode(i % STREAMS, { ...request, consistency });
  });
}

function replay(wires, requests, atOnce) {
  return new Promise((resolve) => {
    let [sent, answered, warnings] = [0, 0, 0];
    for (const wire of wires) {
      const send = (count) => {
        wire.socket.cork();
        for (const request of requests.slice(sent, (sent += count))) wire.socket.write(request);
        wire.socket.uncork();
      };
      wire.onReply = (replies) => {
        for (const reply of replies) warnings += reply.warnings;
        if ((answered += replies.length) === requests.length) resolve(warnings);
        else send(replies.length);
      };
      send(Math.ceil(atOnce / wires.length));
    }
  });
}

/**
 * Options change the requests' shape: `size` of a batch, requests `atOnce`, rows `sorted` within a batch, columns
 * that are `unset` or `omitted` from the statement, the protocol's `version`, and `compression`.
 */
export function write(url) {
  const readied = new Map();
  return async (workload, options) => {
    const id = JSON.stringify([workload, options]);
    if (!readied.has(id)) {
      const wires = await openAll(url, options);
      readied.set(id, { wires, requests: await encodeWrites(wires, workload, options) });
    }
    const { wires, requests } = readied.get(id);
    const { atOnce = (workload.key === 'unique' ? 256 : 32) * (workload.widening ?? 1) } = options;
    return async () => ({ rows: workload.rows, warnings: await replay(wires, requests, atOnce) });
  };
}

/** 16 token ranges, 4 at once on each node, 5000 rows a page. */
export async function read(url) {
  const wires = await openAll(url);
  const edge = (i) =>
    encodeValue({ kind: 'bigint' }, ((2n ** 64n - 1n) * BigInt(i)) / BigInt(RANGES) - 2n ** 63n);
  return async ({ table, key, widening = 1 }) => {
    const token = `token(${SHAPES[key].partition})`;
    const cql = `SELECT * FROM ${tableOf(table)} WHERE ${token} > ? AND ${token} <= ?`;
    const { id, resultMetadataId } = await prepare(wires, cql);
    const request = {
      kind: 'execute',
      id,
      resultMetadataId,
      consistency: 'LOCAL_ONE',
      pageSize: 5000,
      skipMetadata: true,
    };
    const fetch = (wire, range, pagingState) =>
      wire.socket.write(
        wire.encode(range, { ...request, values: [edge(range), edge(range + 1)], pagingState }),
      );
    return () =>
      new Promise((resolve) => {
        let [started, finished] = [0, 0];
        const total = { rows: 0, warnings: 0 };
        for (const wire of wires) {
          wire.onReply = (replies) => {
            for (const { stream, message, warnings } of replies) {
              total.rows += message.rowCount;
              total.warnings += warnings;
              if (message.pagingState) fetch(wire, stream, message.pagingState);
              else if (++finished === RANGES) resolve(total);
              else if (started < RANGES) fetch(wire, started++);
            }
          };
          for (let i = 0; i < 4 * widening && started < RANGES; i++) fetch(wire, started++);
        }
      });
  };
}
