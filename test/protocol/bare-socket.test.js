// Uses nothing but `ringwire/protocol` and a socket to talk to the node.
import { randomBytes } from 'node:crypto';
import net from 'node:net';
import {
  decodeResponse,
  decodeRows,
  decodeValue,
  encodeValue,
  formatType,
  FrameDecoder,
  FrameEncoder,
  parseType,
} from 'ringwire/protocol';
import { describe, expect, it, onTestFinished } from 'vitest';
import { range, useKeyspace } from '../support/database.js';

const { db, keyspace, create } = await useKeyspace();
await db.execute('CREATE TYPE place (city text, zip int)');
const { name } = await create(
  '(k text, n int, data blob, places vector<frozen<place>, 1>, PRIMARY KEY (k, n))',
);
const table = `${keyspace}.${name}`;

async function open(version, compression) {
  const [host, port] = db.nodes[0].address.split(':');
  const socket = net.connect({ host, port });
  onTestFinished(() => void socket.destroy());
  const chunks = socket[Symbol.asyncIterator]();
  const [encoder, decoder] = [new FrameEncoder(version), new FrameDecoder(version)];

  async function askAll(requests) {
    requests.forEach((request, stream) => encoder.add(stream, { consistency: 'ONE', ...request }));
    socket.write(encoder.flush());
    const responses = [];
    for (let left = requests.length; left > 0; left--) {
      let envelope;
      while (!(envelope = decoder.next())) decoder.push((await chunks.next()).value);
      responses[envelope.stream] = decodeResponse(envelope);
    }
    return responses;
  }
  const ask = async (request) => (await askAll([request]))[0].message;

  expect((await ask({ kind: 'options' })).options.get('COMPRESSION')).toContain('lz4');
  const options = { CQL_VERSION: '3.0.0', ...(compression === 'lz4' && { COMPRESSION: 'lz4' }) };
  expect(await ask({ kind: 'startup', options })).toEqual({ kind: 'ready' });
  for (const coder of [encoder, decoder]) coder.handshakeDone(compression);
  return { ask, askAll };
}

it.each([
  [4, 'none'],
  [4, 'lz4'],
  [5, 'none'],
  [5, 'lz4'],
])('prepares, writes and pages on v%i with compression %s', async (version, compression) => {
  const { ask, askAll } = await open(version, compression);
  const key = `${version} ${compression}`;
  const large = Buffer.concat([randomBytes(150_000), Buffer.alloc(150_000, 'ab')]);
  const rows = range(5, (n) => [key, n, n === 1 ? large : null, [{ city: 'Oslo', zip: n }]]);

  const { id, resultMetadataId, variables } = await ask({
    kind: 'prepare',
    cql: `INSERT INTO ${table} (k, n, data, places) VALUES (?, ?, ?, ?)`,
  });
  expect(variables.map(({ type }) => formatType(type))).toEqual(['text', 'int', 'blob', 'vector<place, 1>']);
  const encoded = rows.map((row) => row.map((value, i) => encodeValue(variables[i].type, value)));
  const written = await askAll([
    ...encoded.slice(0, 3).map((values) => ({ kind: 'execute', id, resultMetadataId, values })),
    {
      kind: 'batch',
      type: 'unlogged',
      entries: encoded.slice(3).map((values) => ({ statement: id, values })),
    },
  ]);
  expect(written.map(({ message }) => message)).toEqual(range(4, () => ({ kind: 'void' })));

  const select = await ask({ kind: 'prepare', cql: `SELECT k, n, data, places FROM ${table} WHERE k = ?` });
  const request = {
    kind: 'execute',
    id: select.id,
    resultMetadataId: select.resultMetadataId,
    skipMetadata: true,
    pageSize: 2,
  };
  const pages = [];
  for (let page; !page || page.pagingState; pages.push(decodeRows(page, { columns: select.columns }))) {
    page = await ask({ ...request, values: [encoded[0][0]], pagingState: page?.pagingState });
  }
  const comparable = (row) => row.map((value) => (Buffer.isBuffer(value) ? value.toString('base64') : value));
  expect(pages.map((page) => page.length)).toEqual([2, 2, 1]);
  expect(pages.flat().map(comparable)).toEqual(rows.map(comparable));

  const [counted, refused] = await askAll([
    { kind: 'query', cql: `SELECT count(*) FROM ${table}`, tracing: true },
    { kind: 'query', cql: 'SELEKT' },
  ]);
  expect(counted).toMatchObject({
    traceId: expect.stringMatching(/^[\da-f-]{36}$/),
    warnings: [expect.stringMatching(/Aggregation/)],
  });
  expect(refused.message.error.code).toBe('SYNTAX_ERROR');
});

describe('arguments', () => {
  const INT = parseType('int');
  const add = (request, stream = 0) => new FrameEncoder(5).add(stream, request);
  const query = (fields) => add({ kind: 'query', cql: '', consistency: 'ONE', ...fields });
  const endless = { kind: 'list' };
  endless.element = endless;

  it.each([
    [/version must be one of 4, 5, not 3/, () => new FrameEncoder(3)],
    [/version must be one of 4, 5, not undefined/, () => new FrameDecoder()],
    [/compression must be one of lz4, none/, () => new FrameEncoder(5).handshakeDone('snappy')],
    [/compression must be one of lz4, none/, () => new FrameDecoder(5).handshakeDone()],
    [/chunk must be a Buffer/, () => new FrameDecoder(5).push('text')],
    [/stream must be an integer from 0 to 32767/, () => add({ kind: 'options' }, 32_768)],
    [/request must be an object/, () => add('SELECT 1')],
    [/kind must be one of/, () => add({ kind: 'toString' })],
    [/option must be a string/, () => add({ kind: 'startup', options: { A: 1 } })],
    [
      /^token must be a Buffer or a Uint8Array, but is of type string.$/,
      () => add({ kind: 'auth-response', token: 'secret' }),
    ],
    [/id must be a Buffer/, () => add({ kind: 'execute', id: 'ab', consistency: 'ONE' })],
    [/in a batch must be an array/, () => add({ kind: 'batch', type: 'logged', consistency: 'ONE' })],
    [/cql must be a string/, () => query({ cql: undefined })],
    [/encoded value must be a Buffer/, () => query({ values: [42] })],
    [/values must be an array/, () => query({ values: { a: null } })],
    [/customPayload must be a Map/, () => query({ customPayload: {} })],
    [/pageSize must be an integer/, () => query({ pageSize: 2 ** 32 })],
    [/pagingState must be a Buffer/, () => query({ pagingState: 'ab' })],
    [/timestamp must be a safe integer/, () => query({ timestamp: 2n ** 63n })],
    [/envelope must be an object/, () => decodeResponse(undefined)],
    [/kind must be one of rows, not 'void'/, () => decodeRows({ kind: 'void' })],
    [/such as parseType returns, not 'int'/, () => encodeValue('int', 1)],
    [/such as parseType returns/, () => formatType({ kind: 'list' })],
    [/more than 100 deep/, () => decodeValue(endless, null)],
    [/encoded value must be a Buffer/, () => decodeValue(INT, '00000001')],
    [/bigintAs must be one of/, () => decodeValue(INT, null, { bigintAs: 'number' })],
    [/type must be a string/, () => parseType(INT)],
  ])('are refused with %s', (message, call) => {
    expect(call).toThrow(
      expect.objectContaining({ code: 'INVALID_ARGUMENT', message: expect.stringMatching(message) }),
    );
  });

  it('may be any Uint8Array', () => {
    expect(decodeValue(INT, Uint8Array.of(9, 0, 0, 1, 0).subarray(1))).toBe(256);
  });
});
