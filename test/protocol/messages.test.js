import { decodeResponse, decodeRows, FrameEncoder } from 'ringwire/protocol';
import { describe, expect, it } from 'vitest';
import { bytes, error, hex, int, intRows, short, string } from '../support/wire.js';

const decode = (reply, version = 5) => decodeResponse({ version, flags: 0, stream: 0, ...reply });
const message = (opcode, ...parts) => decode({ opcode, body: Buffer.concat(parts) }).message;
const list = (...texts) => Buffer.concat([short(texts.length), ...texts.map(string)]);

describe('requests', () => {
  const everything = {
    consistency: 'QUORUM',
    skipMetadata: true,
    pageSize: 7,
    pagingState: hex('aa'),
    serialConsistency: 'SERIAL',
    timestamp: 9n,
  };
  const entries = [
    { statement: 'x', values: [] },
    { statement: hex('0102'), values: [null] },
  ];

  it.each([
    [4, { kind: 'startup', options: { A: 'b' } }, '00 01', '0001 000141 000162'],
    [4, { kind: 'auth-response', token: hex('ff') }, '00 0f', '00000001 ff'],
    [4, { kind: 'register', events: ['X'] }, '00 0b', '0001 000158'],
    [4, { kind: 'prepare', cql: 'x' }, '00 09', '00000001 78'],
    [5, { kind: 'prepare', cql: 'x', keyspace: 'k' }, '00 09', '00000001 78 00000001 00016b'],
    [
      4,
      { kind: 'query', cql: 'x', values: [hex('01'), null, undefined], ...everything },
      '00 07',
      '0000000178 0004 3f 0003 0000000101 ffffffff fffffffe 00000007 00000001aa 0008 0000000000000009',
    ],
    [
      4,
      { kind: 'query', cql: 'x', consistency: 'ANY', values: new Map([['a', null]]) },
      '00 07',
      '0000000178 0000 41 0001 000161 ffffffff',
    ],
    [
      5,
      {
        kind: 'execute',
        id: hex('01'),
        resultMetadataId: hex('02'),
        consistency: 'LOCAL_ONE',
        keyspace: 'k',
        nowInSeconds: 3,
      },
      '00 0a',
      '000101 000102 000a 00000180 00016b 00000003',
    ],
    [
      4,
      { kind: 'batch', type: 'counter', entries, consistency: 'ONE', timestamp: 1 },
      '00 0d',
      '02 0002 00 0000000178 0000 01 00020102 0001 ffffffff 0001 20 0000000000000001',
    ],
    [
      4,
      { kind: 'options', tracing: true, customPayload: new Map([['a', hex('01')]]) },
      '06 05',
      '0001 000161 0000000101',
    ],
  ])('v%i %o', (version, request, flagsAndOpcode, body) => {
    const encoder = new FrameEncoder(version);
    encoder.add(3, request);
    const [flags, opcode] = hex(flagsAndOpcode);
    expect(encoder.flush()).toEqual(
      Buffer.concat([Buffer.of(version, flags, 0, 3, opcode), bytes(hex(body))]),
    );
  });

  it('refuse on v4 what only v5 has', () => {
    expect(() =>
      new FrameEncoder(4).add(0, { kind: 'query', cql: 'x', consistency: 'ONE', keyspace: 'k' }),
    ).toThrow(/needs protocol v5/);
  });
});

describe('errors', () => {
  const counts = [short(4), int(1), int(2)];
  const counted = { consistency: 'QUORUM', received: 1, required: 2 };
  const reasons = [int(1), hex('04 7f000002'), short(1)];
  const failed = { ...counted, failures: 1, reasons: [{ address: '127.0.0.2', reason: 1 }] };

  it.each([
    [5, 0x0000, 'SERVER_ERROR', [], {}],
    [5, 0x000a, 'PROTOCOL_ERROR', [], {}],
    [5, 0x0100, 'BAD_CREDENTIALS', [], {}],
    [5, 0x1000, 'UNAVAILABLE', counts, { consistency: 'QUORUM', required: 1, alive: 2 }],
    [5, 0x1001, 'OVERLOADED', [], {}],
    [5, 0x1002, 'BOOTSTRAPPING', [], {}],
    [5, 0x1003, 'TRUNCATE_FAILED', [], {}],
    [4, 0x1100, 'WRITE_TIMEOUT', [...counts, string('CAS')], { ...counted, writeType: 'CAS' }],
    [
      5,
      0x1100,
      'WRITE_TIMEOUT',
      [...counts, string('CAS'), short(3)],
      { ...counted, writeType: 'CAS', contentions: 3 },
    ],
    [5, 0x1200, 'READ_TIMEOUT', [...counts, hex('01')], { ...counted, dataPresent: true }],
    [
      4,
      0x1300,
      'READ_FAILURE',
      [...counts, int(1), hex('00')],
      { ...counted, failures: 1, dataPresent: false },
    ],
    [5, 0x1300, 'READ_FAILURE', [...counts, ...reasons, hex('00')], { ...failed, dataPresent: false }],
    [
      5,
      0x1400,
      'FUNCTION_FAILURE',
      [string('k'), string('f'), list('int')],
      { keyspace: 'k', function: 'f', argumentTypes: ['int'] },
    ],
    [5, 0x1500, 'WRITE_FAILURE', [...counts, ...reasons, string('VIEW')], { ...failed, writeType: 'VIEW' }],
    [5, 0x1600, 'CDC_WRITE_FAILURE', [], {}],
    [5, 0x1700, 'CAS_WRITE_UNKNOWN', counts, counted],
    [5, 0x2000, 'SYNTAX_ERROR', [], {}],
    [5, 0x2100, 'UNAUTHORIZED', [], {}],
    [5, 0x2200, 'INVALID_QUERY', [], {}],
    [5, 0x2300, 'CONFIG_ERROR', [], {}],
    [5, 0x2400, 'ALREADY_EXISTS', [string('k'), string('t')], { keyspace: 'k', table: 't' }],
    [5, 0x2500, 'UNPREPARED', [hex('0001 07')], { statementId: hex('07') }],
    [5, 0xf000, 'SERVER_ERROR', [hex('ffff')], {}],
  ])('v%i %i is %s', (version, errorNumber, code, extras, details) => {
    const decoded = decode(error(errorNumber, 'text', ...extras), version).message.error;
    expect(decoded.code).toEqual(code);
    expect(decoded.message).toBe('text');
    expect(decoded.details).toEqual({ errorNumber, ...details });
  });
});

describe('responses', () => {
  it.each([
    [
      ['TOPOLOGY_CHANGE', 'NEW_NODE'],
      [hex('04 7f000002'), int(9042)],
      { change: 'NEW_NODE', host: '127.0.0.2', port: 9042 },
    ],
    [
      ['STATUS_CHANGE', 'DOWN'],
      [hex(`10 ${'00'.repeat(15)}01`), int(1)],
      { change: 'DOWN', host: '::1', port: 1 },
    ],
    [
      ['SCHEMA_CHANGE', 'DROPPED', 'KEYSPACE', 'k'],
      [],
      { change: 'DROPPED', target: 'KEYSPACE', keyspace: 'k' },
    ],
    [
      ['SCHEMA_CHANGE', 'UPDATED', 'TYPE', 'k', 't'],
      [],
      { change: 'UPDATED', target: 'TYPE', keyspace: 'k', name: 't' },
    ],
    [
      ['SCHEMA_CHANGE', 'CREATED', 'AGGREGATE', 'k', 'f'],
      [list('int')],
      { change: 'CREATED', target: 'AGGREGATE', keyspace: 'k', name: 'f', argumentTypes: ['int'] },
    ],
  ])('event %o', (texts, rest, fields) => {
    expect(message(12, ...texts.map(string), ...rest).event).toEqual({ type: texts[0], ...fields });
  });

  it('decode the messages of a handshake', () => {
    expect(message(3, string('Auth'))).toEqual({ kind: 'authenticate', authenticator: 'Auth' });
    expect(message(6, short(1), string('COMPRESSION'), list('lz4')).options).toEqual(
      new Map([['COMPRESSION', ['lz4']]]),
    );
    expect(message(14, bytes(hex('01')))).toEqual({ kind: 'auth-challenge', token: hex('01') });
    expect(message(16, int(-1))).toEqual({ kind: 'auth-success', token: null });
  });

  it('read the trace id, warnings and payload in that order', () => {
    const body = Buffer.concat([
      Buffer.alloc(16, 0x11),
      list('careful'),
      short(1),
      string('a'),
      bytes(hex('01')),
      int(1),
    ]);
    expect(decode({ opcode: 8, flags: 0x0e, body })).toEqual({
      traceId: '11111111-1111-1111-1111-111111111111',
      warnings: ['careful'],
      customPayload: new Map([['a', hex('01')]]),
      message: { kind: 'void' },
    });
  });

  it('refuse rows that are cut at any position', () => {
    const { body } = intRows('n', [1, 2], 'more');
    const rowsOf = (part) => decodeRows(decode({ opcode: 8, body: part }).message);
    expect(rowsOf(body)).toEqual([[1], [2]]);
    for (let end = 0; end < body.length; end++) {
      expect(() => rowsOf(body.subarray(0, end))).toThrow(
        expect.objectContaining({ code: 'MALFORMED_DATA' }),
      );
    }
  });
});
