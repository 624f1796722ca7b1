import { once } from 'node:events';
import net from 'node:net';
import { ByteWriter } from '../../src/protocol/byte-writer.js';
import { ByteQueue } from '../../src/protocol/framing/byte-queue.js';
import { MAX_PAYLOAD, SegmentReader, writeSegment } from '../../src/protocol/framing/segment.js';
import { envelope, parseRequest } from './wire.js';

/** As a fault's result: the client hears nothing. */
export const SILENCE = Symbol('silence');
/** As a fault's result: the client's connection is closed. */
export const HANG_UP = Symbol('hang up');

/** Envelopes to and from one socket, without compression. */
function envelopesOn(socket, onEnvelope) {
  const [wire, unframed] = [new ByteQueue(), new ByteQueue()];
  let segments, header;
  const end = {
    startFraming: () => (segments = new SegmentReader(false)),
    send(message) {
      const data = envelope(message);
      if (!segments) return socket.write(data);
      const out = new ByteWriter();
      for (let at = 0; at < data.length; at += MAX_PAYLOAD) {
        writeSegment(out, data.subarray(at, at + MAX_PAYLOAD), data.length <= MAX_PAYLOAD, false);
      }
      socket.write(out.written());
    },
  };
  socket.setNoDelay(true).on('data', (chunk) => {
    wire.push(chunk);
    while (true) {
      for (let segment; (segment = segments?.next(wire));) unframed.push(segment.payload);
      const input = segments ? unframed : wire;
      const body = (header ??= input.take(9)) && input.take(header.readInt32BE(5));
      if (!body) return;
      const [version, flags, , , opcode] = header;
      const stream = header.readInt16BE(2);
      header = undefined;
      onEnvelope({ version, flags, stream, opcode, body });
    }
  });
  return end;
}

/**
 * A proxy before each node. All record into one list of `requests`, and share one list of rules.
 *
 * `when(condition, fault, times)` adds a rule. A fault gets the request and `forward`, which asks the real node,
 * and returns the reply for the client: the real one, a made-up one, SILENCE or HANG_UP.
 */
export async function startProxies(addresses) {
  const statements = new Map();
  const sockets = new Set();
  const rules = [];
  const proxy = {
    requests: [],
    when: (condition, fault, times = Infinity) => void rules.push({ condition, fault, times }),
    clearRules: () => void rules.splice(0),
    hangUp: () => sockets.forEach((socket) => socket.destroy()),
    refusing: false,
    get writes() {
      return proxy.requests.filter(isWrite);
    },
    get reads() {
      return proxy.requests.filter(isRead);
    },
    async stop() {
      proxy.hangUp();
      await Promise.all(servers.map((server) => once(server.close(), 'close')));
    },
  };

  function serve(client, node) {
    if (proxy.refusing) return client.destroy();
    const [host, port] = node.split(':');
    const upstream = net.connect({ host, port });
    for (const socket of [client, upstream]) {
      sockets.add(socket);
      socket.on('error', () => {});
      socket.on('close', () => [client, upstream].forEach((each) => sockets.delete(each.destroy())));
    }
    const waiting = new Map();
    const toNode = envelopesOn(upstream, (reply) =>
      reply.stream < 0 ? toClient.send(reply) : waiting.get(reply.stream)(reply),
    );
    const toClient = envelopesOn(client, async (message) => {
      const request = { ...parseRequest(message), version: message.version, node };
      request.cql ??= statements.get(request.entries[0]?.id.toString('hex')) ?? '';
      proxy.requests.push(request);
      const forward = () =>
        new Promise((resolve) => waiting.set(message.stream, resolve) && toNode.send(message));
      const rule = rules.find(({ condition, times }) => times > 0 && condition(request));
      if (rule) rule.times--;

      const reply = await (rule ? rule.fault(request, forward) : forward());
      if (reply === HANG_UP) client.destroy();
      if (typeof reply === 'symbol') return;
      if (request.kind === 'prepare' && reply.opcode === 8) statements.set(preparedId(reply), request.cql);
      toClient.send({ version: message.version | 0x80, stream: message.stream, ...reply });
      if (request.kind === 'startup' && reply.opcode !== 0 && message.version >= 5) {
        for (const end of [toClient, toNode]) end.startFraming();
      }
    });
  }

  const servers = addresses.map((node) =>
    net.createServer((client) => serve(client, node)).listen(0, '127.0.0.1'),
  );
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const translateAddress = (node) => `127.0.0.1:${servers[addresses.indexOf(node)].address().port}`;
  proxy.connectOptions = { contactPoints: addresses.map(translateAddress), translateAddress };
  return proxy;
}

/** The id is the 16 bytes after the result's kind and their length. Warnings may stand before those. */
function preparedId({ body }) {
  const at = body.indexOf(Buffer.from([0, 0, 0, 4, 0, 16])) + 6;
  return body.toString('hex', at, at + 16);
}

export const isWrite = ({ entries, cql }) => entries.length > 0 && /^(INSERT|UPDATE|DELETE)/.test(cql);
export const isRead = ({ entries, cql }) => entries.length > 0 && cql.startsWith('SELECT');

/** The fault in which the node does the work, and the client gets `reply` instead of the answer. */
export const after = (reply) => (_, forward) => forward().then(() => reply);
