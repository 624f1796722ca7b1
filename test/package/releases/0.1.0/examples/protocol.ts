import net from 'node:net';
import {
  decodeResponse,
  decodeRows,
  encodeValue,
  FrameDecoder,
  FrameEncoder,
  parseType,
} from 'ringwire/protocol';
import type { Message, Request } from 'ringwire/protocol';

const { hostname, port } = new URL('cassandra://127.0.0.1:9042');
const socket = net.connect(Number(port), hostname);
const chunks = socket[Symbol.asyncIterator]();
const encoder = new FrameEncoder(5);
const decoder = new FrameDecoder(5);

// One request at a time. To overlap them, give each its own stream, and match `envelope.stream`.
async function ask(request: Request): Promise<Message> {
  encoder.add(0, request);
  socket.write(encoder.flush());
  let envelope;
  while (!(envelope = decoder.next())) {
    const { done, value } = await chunks.next();
    if (done) throw new Error('The node closed the connection.');
    decoder.push(value);
  }
  const { message } = decodeResponse(envelope);
  if (message.kind === 'error') throw message.error;
  return message;
}

await ask({ kind: 'startup', options: { CQL_VERSION: '3.0.0', COMPRESSION: 'lz4' } });
encoder.handshakeDone('lz4');
decoder.handshakeDone('lz4');

const result = await ask({
  kind: 'query',
  cql: 'SELECT key, bootstrapped FROM system.local WHERE key = ?',
  values: [encodeValue(parseType('text'), 'local')],
  consistency: 'ONE',
});
if (result.kind === 'rows') console.log(decodeRows(result)); // => [ [ 'local', 'COMPLETED' ] ]
socket.destroy();

import { decodeValue } from 'ringwire/protocol';

const type = parseType('list<varint>');
console.log(decodeValue(type, encodeValue(type, [1, '128']))); // => [ 1n, 128n ]
