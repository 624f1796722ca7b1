// What the server can do when the client costs nothing: requests encoded beforehand, replies not decoded.
import { once } from 'node:events';
import net from 'node:net';
import { decodeResponse, encodeValue, FrameDecoder, FrameEncoder } from 'ringwire/protocol';
import { flights, handBatches, insertCql, SHAPES, tableOf, valuesOf } from '../flights.js';

const consistency = 'LOCAL_ONE';

/** One bare connection. `onReply` gets the replies that one read of the socket brought. */
async function open(url) {
  const { hostname, port } = new URL(url.replace(/,[^/]*/, ''));
  const socket = net.connect({ host: hostname, port: port || 9042, noDelay: true });
  await once(socket, 'connect');
  const decoder = new FrameDecoder(5);
  const encoder = new FrameEncoder(5);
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
      const { message } = decodeResponse(envelope);
      if (message.kind === 'error') throw message.error;
      replies.push({ stream: envelope.stream, message });
    }
    if (replies.length > 0) wire.onReply(replies);
  });
  await wire.ask({ kind: 'startup', options: { CQL_VERSION: '3.0.0' } });
  encoder.handshakeDone('none');
  decoder.handshakeDone('none');
  return wire;
}

export async function write(url) {
  const wire = await open(url);
  const encoded = new Map();

  async function encode(shape) {
    const { id, variables } = await wire.ask({ kind: 'prepare', cql: insertCql(shape) });
    const entry = (row) => ({
      statement: id,
      values: valuesOf(row).map((value, i) => encodeValue(variables[i].type, value)),
    });
    const rows = [...flights()];
    const requests = handBatches(rows, shape, 256).map((batch, i) =>
      wire.encode(i % 32768, { kind: 'batch', type: 'unlogged', consistency, entries: batch.map(entry) }),
    );
    return { requests, rows: rows.length };
  }

  return async (shape) => {
    if (!encoded.has(shape)) encoded.set(shape, await encode(shape));
    const { requests, rows } = encoded.get(shape);
    return () =>
      new Promise((resolve) => {
        let sent = 0;
        let answered = 0;
        const send = (count) => {
          wire.socket.cork();
          for (const request of requests.slice(sent, (sent += count))) wire.socket.write(request);
          wire.socket.uncork();
        };
        wire.onReply = ({ length }) =>
          (answered += length) === requests.length ? resolve({ rows }) : send(length);
        send(shape === 'unique' ? 256 : 32);
      });
  };
}

/** 16 token ranges, 4 at once, 5000 rows a page. */
export async function read(url) {
  const wire = await open(url);
  const edge = (i) => encodeValue({ kind: 'bigint' }, ((2n ** 64n - 1n) * BigInt(i)) / 16n - 2n ** 63n);
  return async (shape) => {
    const token = `token(${SHAPES[shape].partition})`;
    const cql = `SELECT * FROM ${tableOf(shape)} WHERE ${token} > ? AND ${token} <= ?`;
    const { id, resultMetadataId } = await wire.ask({ kind: 'prepare', cql });
    const fetch = (range, pagingState) => {
      const page = {
        values: [edge(range), edge(range + 1)],
        pageSize: 5000,
        skipMetadata: true,
        pagingState,
      };
      wire.socket.write(wire.encode(range, { kind: 'execute', id, resultMetadataId, consistency, ...page }));
    };
    return () =>
      new Promise((resolve) => {
        let [started, finished, rows] = [0, 0, 0];
        wire.onReply = (replies) => {
          for (const { stream, message } of replies) {
            rows += message.rowCount;
            if (message.pagingState) fetch(stream, message.pagingState);
            else if (++finished === 16) resolve({ rows });
            else if (started < 16) fetch(started++);
          }
        };
        while (started < 4) fetch(started++);
      });
  };
}
