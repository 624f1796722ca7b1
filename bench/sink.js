// A cluster that is never the bottleneck. The sink is a process in front of one node: it answers batches and prepared
// INSERTs itself, counts their rows, and passes every other request on.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import { fileURLToPath } from 'node:url';
import { writeSegment } from '../dist/protocol/framing/segment.js';
import { ByteReader, ByteWriter } from '../dist/protocol/index.js';

const SELF = fileURLToPath(import.meta.url);
const HOST = '127.0.0.1';

const [READY, RESULT, PREPARE, EXECUTE, BATCH] = [2, 8, 9, 10, 13];
const [VOID, PREPARED] = [1, 4];
const ENVELOPE_HEADER = 9;
const [SEGMENT_HEADER, SEGMENT_TRAILER, MAX_PAYLOAD] = [6, 4, 2 ** 17 - 1];

/** `counted` gives the rows and the requests that the sink has answered since it was last called. */
async function startSink(address) {
  const child = fork(SELF, [address], { execArgv: [] });
  const answer = async () => (await once(child, 'message', { signal: AbortSignal.timeout(60_000) }))[0];
  return {
    url: `cassandra://${HOST}:${await answer()}`,
    counted: () => (child.send('counted'), answer()),
    stop: () => child.connected && child.disconnect(),
  };
}

export async function withSink(arena, work) {
  const sink = await startSink(arena.cluster.nodes[0].address);
  try {
    return await work(sink);
  } finally {
    sink.stop();
  }
}

/** Returns a function that takes bytes in any pieces, and calls `onUnit` with each whole unit among them. */
function splitter(headerSize, sizeAt, onUnit) {
  const held = new ByteWriter();
  return (chunk) => {
    if (held.length > 0) held.raw(chunk);
    const bytes = held.length > 0 ? held.written() : chunk;
    let at = 0;
    while (at + headerSize <= bytes.length && at + sizeAt(bytes, at) <= bytes.length) {
      onUnit(bytes, at, (at += sizeAt(bytes, at)));
    }
    if (at === 0 && held.length > 0) return;
    held.length = 0;
    held.raw(bytes, at);
  };
}

/** Reads one direction of a connection. It skips checksums, as the sink must stay cheap. */
function readEnvelopes(socket, link, onEnvelope) {
  const envelopeSize = (bytes, at) => ENVELOPE_HEADER + bytes.readInt32BE(at + 5);
  const segmentSize = (bytes, at) =>
    SEGMENT_HEADER + (bytes.readUIntLE(at, 3) & MAX_PAYLOAD) + SEGMENT_TRAILER;
  const envelopes = splitter(ENVELOPE_HEADER, envelopeSize, onEnvelope);
  const segments = splitter(SEGMENT_HEADER, segmentSize, (bytes, start, end) =>
    envelopes(bytes.subarray(start + SEGMENT_HEADER, end - SEGMENT_TRAILER)),
  );
  socket.on('data', (chunk) => (link.isSegmented ? segments : envelopes)(chunk));
}

/** `bytes` are one envelope, or several that fit one segment. */
function writeEnvelopes(socket, link, bytes) {
  const out = new ByteWriter(bytes.length + 64);
  if (!link.isSegmented) out.raw(bytes);
  for (let at = 0; link.isSegmented && at < bytes.length; at += MAX_PAYLOAD) {
    writeSegment(out, bytes.subarray(at, at + MAX_PAYLOAD), bytes.length <= MAX_PAYLOAD, false);
  }
  socket.write(out.written());
}

function serve(client, node, insertIds, counts) {
  const link = { isSegmented: false };
  const preparingInserts = new Set();
  const replies = new ByteWriter();
  const idAt = (bytes, at) => new ByteReader(bytes, at).shortBytes().toString('hex');

  function rowsIn(bytes, start) {
    const body = start + ENVELOPE_HEADER;
    if (bytes[start + 4] === BATCH) return bytes.readUInt16BE(body + 1);
    return bytes[start + 4] === EXECUTE && insertIds.has(idAt(bytes, body)) ? 1 : 0;
  }

  function flushReplies() {
    if (replies.length > 0) writeEnvelopes(client, link, replies.written());
    replies.reset();
  }

  readEnvelopes(client, link, (bytes, start, end) => {
    const stream = bytes.readUInt16BE(start + 2);
    const rows = rowsIn(bytes, start);
    if (rows === 0) {
      const text =
        bytes[start + 4] === PREPARE ? bytes.toString('utf8', start + ENVELOPE_HEADER + 4, end) : '';
      if (text.startsWith('INSERT')) preparingInserts.add(stream);
      writeEnvelopes(node, link, bytes.subarray(start, end));
      return;
    }
    counts.rows += rows;
    counts.requests++;
    replies.uint16((bytes[start] | 0x80) << 8);
    replies.uint16(stream);
    replies.uint8(RESULT);
    replies.intCell(VOID);
    if (replies.length > MAX_PAYLOAD / 2) flushReplies();
  });
  client.on('data', flushReplies);

  readEnvelopes(node, link, (bytes, start, end) => {
    const [opcode, body] = [bytes[start + 4], start + ENVELOPE_HEADER];
    const wasInsert = preparingInserts.delete(bytes.readUInt16BE(start + 2));
    if (wasInsert && opcode === RESULT && bytes.readInt32BE(body) === PREPARED) {
      insertIds.add(idAt(bytes, body + 4));
    }
    writeEnvelopes(client, link, bytes.subarray(start, end));
    if (opcode === READY && (bytes[start] & 0x7f) >= 5) link.isSegmented = true;
  });
}

if (process.argv[1] === SELF) {
  const { hostname, port } = new URL(`cassandra://${process.argv[2]}`);
  const insertIds = new Set();
  const counts = { rows: 0, requests: 0 };
  const listener = net.createServer({ noDelay: true }, (client) => {
    const node = net.connect({ host: hostname, port: port || 9042, noDelay: true });
    const hangUp = () => [client, node].forEach((socket) => socket.destroy());
    for (const socket of [client, node]) socket.on('error', hangUp).on('close', hangUp);
    serve(client, node, insertIds, counts);
  });
  listener.listen(0, HOST, () => process.send(listener.address().port));
  process.on('disconnect', () => process.exit());
  process.on('message', () => {
    process.send({ ...counts });
    counts.rows = counts.requests = 0;
  });
}
