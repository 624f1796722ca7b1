import fc from 'fast-check';
import Long from 'long';
import { decodeValue, EMPTY, encodeValue, formatType, parseType } from 'ringwire/protocol';
import { describe, expect, it } from 'vitest';
import { parseMarshalClass } from '../../src/protocol/types/marshal-class.js';
import { types } from '../support/arbitraries.js';
import { hex } from '../support/wire.js';

const address = {
  kind: 'udt',
  keyspace: 'k',
  name: 'address',
  fields: [
    { name: 'city', type: { kind: 'text' } },
    { name: 'zip', type: { kind: 'int' } },
  ],
};
const typeOf = (text) => parseType(text, (name) => (name === 'address' ? address : undefined));
const encode = (type, value) => encodeValue(typeOf(type), value);
const decode = (type, bytes, options) => decodeValue(typeOf(type), bytes, options);
const reread = (type, value) => decode(type, encode(type, value));

describe('bytes on the wire', () => {
  it.each([
    ['varint', 0n, '00'],
    ['varint', 127n, '7f'],
    ['varint', 128n, '0080'],
    ['varint', -128n, '80'],
    ['varint', -129n, 'ff7f'],
    ['varint', 2n ** 127n, '00 80000000 00000000 00000000 00000000'],
    ['bigint', 2n ** 53n + 1n, '00200000 00000001'],
    ['decimal', '-1.50', '00000002 ff6a'],
    ['decimal', '12E+3', 'fffffffd 0c'],
    ['decimal', '1E-2000000000', '77359400 01'],
    ['date', '1970-01-01', '80000000'],
    ['date', '-5877641-06-23', '00000000'],
    ['date', '+5881580-07-11', 'ffffffff'],
    ['time', '23:59:59.999999999', '00004e94 914effff'],
    ['timestamp', new Date(-1), 'ffffffff ffffffff'],
    ['timestamp', 2n ** 62n, '40000000 00000000'],
    ['duration', { months: 0, days: 0, nanoseconds: 128000n }, '00 00 c3e800'],
    ['duration', { months: -1, days: 0, nanoseconds: -(2n ** 63n) }, '01 00 ff ffffffff ffffffff'],
    ['double', -0, '80000000 00000000'],
    ['inet', '::ffff:127.0.0.1', '00000000 00000000 0000ffff 7f000001'],
    ['inet', '::1', '00000000 00000000 00000000 00000001'],
    ['text', '\ufeffé', 'efbbbf c3a9'],
    ['int', EMPTY, ''],
    ['vector<smallint, 2>', [1, 2], '02 0001 02 0002'],
    ['vector<int, 2>', [1, 2], '00000001 00000002'],
    ['address', { city: null, zip: 1 }, 'ffffffff 00000004 00000001'],
  ])('%s %o', (type, value, bytes) => {
    expect(encode(type, value)).toEqual(hex(bytes));
    expect(decode(type, hex(bytes))).toEqual(value);
  });

  it('reads the missing fields of a short user type as null', () => {
    expect(decode('address', hex('00000001 61'))).toEqual({ city: 'a', zip: null });
  });

  it('writes sets and maps in the order of the server, at any depth', () => {
    expect(encode('list<frozen<set<tinyint>>>', [[2, -1, 2]])).toEqual(
      hex('00000001 0000000e 00000002 00000001ff 0000000102'),
    );
    expect([...reread('map<text, int>', { b: 1, a: 2 }).keys()]).toEqual(['a', 'b']);
  });
});

describe('input', () => {
  it.each([
    ['int', '42', 42],
    ['int', 42n, 42],
    ['bigint', -(2 ** 53) + 1, -(2n ** 53n) + 1n],
    ['bigint', Long.fromString('-9007199254740993'), -9007199254740993n],
    ['varint', Long.MAX_UNSIGNED_VALUE, 2n ** 64n - 1n],
    ['timestamp', Long.fromNumber(5), new Date(5)],
    ['time', Long.fromNumber(5), '00:00:00.000000005'],
    ['duration', { nanoseconds: Long.fromNumber(5) }, { months: 0, days: 0, nanoseconds: 5n }],
    ['duration', '-1y2w3h4ms', { months: -12, days: -14, nanoseconds: -10_800_004_000_000n }],
    ['duration', 'P1MT1M', { months: 1, days: 0, nanoseconds: 60_000_000_000n }],
    ['float', 0.1, Math.fround(0.1)],
    ['double', '-Infinity', -Infinity],
    ['decimal', 1e21, '1E+21'],
    ['decimal', '.50', '0.50'],
    ['boolean', 'TRUE', true],
    ['text', 42, '42'],
    ['blob', '0x0001', Buffer.of(0, 1)],
    ['uuid', 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'],
    ['timestamp', '2024-01-05 08:00+05:30', new Date('2024-01-05T02:30:00Z')],
    ['timestamp', '2024-01-05', new Date('2024-01-05T00:00:00Z')],
    ['date', new Date('2024-02-29T00:00:00Z'), '2024-02-29'],
    ['time', '08:00', '08:00:00.000000000'],
    ['set<int>', [2, 1], new Set([1, 2])],
    ['map<int, text>', { 1: 'a' }, new Map([[1, 'a']])],
    ['vector<float, 2>', [1, 2], Float32Array.of(1, 2)],
    ['address', new Map([['zip', '7']]), { city: null, zip: 7 }],
  ])('takes for %s: %o', (type, input, value) => {
    expect(reread(type, input)).toEqual(value);
  });

  it.each([
    ['tinyint', 128, /128 is too large/],
    ['smallint', -32769, /too small/],
    ['int', 5_000_000_000, /5000000000 is too large. Use a bigint column/],
    ['int', 1.5, /not an integer/],
    ['int', '', /not an integer/],
    ['int', '0x10', /not an integer/],
    ['int', NaN, /not an integer/],
    ['int', true, /not an integer/],
    ['bigint', 2 ** 53, /may have lost digits/],
    ['bigint', 2n ** 63n, /too large/],
    ['bigint', Long.MAX_UNSIGNED_VALUE, /too large/],
    ['float', 1e39, /too large/],
    ['double', '1e999', /too large/],
    ['double', ' ', /not a finite number/],
    ['decimal', Infinity, /not a finite number/],
    ['decimal', '1e9999999999', /exponent/],
    ['boolean', 2, /not true or false/],
    ['ascii', 'é', /not ASCII/],
    ['text', 'a\ud800', /surrogate/],
    ['text', {}, /not text/],
    ['text', new Date(0), /not text/],
    ['blob', 'abc', /not bytes/],
    ['blob', '0x123', /not bytes/],
    ['uuid', 'a0eebc99', /not a UUID/],
    ['timeuuid', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', /version 1/],
    ['inet', 'localhost', /not resolved/],
    ['inet', 'fe80::1%lo', /not an IP address/],
    ['timestamp', new Date(NaN), /holds no time/],
    ['timestamp', '2024-01-05T08:00:00', /no time zone/],
    ['timestamp', '2024-01-05T08:00:00.0001Z', /finer/],
    ['timestamp', '2024-02-30T08:00:00Z', /is not a time/],
    ['timestamp', 1.5, /not an integer/],
    ['date', '2023-02-29', /not a date/],
    ['date', '01/02/2024', /not a date/],
    ['date', 20240105, /not a date/],
    ['date', new Date('2024-01-05T01:00:00Z'), /not midnight UTC/],
    ['date', '+5881580-07-12', /beyond the range/],
    ['time', '24:00:00', /not a time of day/],
    ['duration', { months: 1, days: -1 }, /mixes/],
    ['duration', { months: 2 ** 31 }, /too large/],
    ['duration', { hours: 1 }, /is not/],
    ['list<int>', [1, null], /in element 1, null is not allowed/],
    ['list<text>', 'abc', /not an array/],
    ['map<text, frozen<list<int>>>', { a: [1, 'x'] }, /in entry 'a', in element 1, 'x' is not an integer/],
    [
      'map<int, int>',
      new Map([
        [1, 1],
        ['1', 2],
      ]),
      /two keys that are equal/,
    ],
    ['tuple<int, int>', [1, 2, 3], /array of 2/],
    ['vector<float, 2>', [1], /has 1 elements, not 2/],
    ['vector<float, 2>', [1, 1e39], /element 1.*too large/],
    ['vector<float, 2>', [1, null], /element 1.*not allowed/],
    ['vector<int, 1>', [EMPTY], /not an integer/],
    ['address', { citty: 'x' }, /no field "citty". Did you mean "city"/],
  ])('refuses for %s: %o', (type, input, message) => {
    expect(() => encode(type, input)).toThrow(message);
  });

  it('reads 64-bit integers as Longs on request, at any depth', () => {
    const [value] = decode('list<bigint>', encode('list<bigint>', [-(2n ** 62n) - 1n]), { bigintAs: 'long' });
    expect(value).toEqual(Long.fromString('-4611686018427387905'));
  });
});

describe('any type', () => {
  const typed = types(3).chain(({ cql, values }) => values.map(({ value }) => ({ cql, value })));

  it('reads back what was written', () => {
    fc.assert(
      fc.property(typed, ({ cql, value }) => void expect(reread(cql, value)).toEqual(value)),
      { numRuns: 1500 },
    );
  });

  it('fails only with its own error on bytes cut at any position', () => {
    const check = ({ cql, value }) => {
      const bytes = encode(cql, value);
      for (let end = 0; end < bytes.length; end++) {
        try {
          decode(cql, bytes.subarray(0, end));
        } catch (error) {
          expect(error.code).toBe('MALFORMED_DATA');
        }
      }
    };
    fc.assert(fc.property(typed, check), { numRuns: 200 });
  });

  it('prints as it was parsed', () => {
    fc.assert(fc.property(types(4), ({ cql }) => void expect(formatType(parseType(cql))).toBe(cql)));
  });

  it('nests 100 deep, and is refused beyond', () => {
    const nest = (depth) => `${'list<'.repeat(depth)}int${'>'.repeat(depth)}`;
    const value = JSON.parse(`${'['.repeat(100)}1${']'.repeat(100)}`);
    expect(reread(nest(100), value)).toEqual(value);
    expect(() => parseType(nest(100_000))).toThrow(/more than 100 deep/);
  });

  it('keeps a class that it does not know as bytes', () => {
    const type = parseMarshalClass('org.example.Point(2)');
    expect(type).toEqual({ kind: 'custom', className: 'org.example.Point(2)' });
    expect(decodeValue(type, Buffer.of(1))).toEqual(Buffer.of(1));
  });
});
