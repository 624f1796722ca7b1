import { describe, expect, it } from 'vitest';
import { ArgumentError, ValueError } from '../../src/errors.js';
import {
  checkTimezone,
  AmbiguousValueError,
  parseJson,
  detectSpelling,
  Text,
} from '../../src/files/values/index.js';
import { ByteWriter, decodeValue, EMPTY, parseType } from '../../src/protocol/index.js';

const TIME_TYPES = { ttl: 'int', writetime: 'bigint' };

/** Detects the spelling of a sample, and gives a function that reads one more value of the first column. */
function column(type, sample, { delimiter = ',', json = false, beside, ...spelling } = {}) {
  const target = type in TIME_TYPES ? type : parseType(type);
  const columns = [{ name: 'a', type: target, values: json ? sample.map(parseJson) : sample }];
  if (beside) columns.push({ name: 'b', type: parseType(beside[0]), values: beside.slice(1) });
  const detected = detectSpelling(columns, spelling, json ? undefined : delimiter);
  const stored = parseType(TIME_TYPES[type] ?? type);
  const next = (written) => {
    // The digits around it show any reading past its ends.
    const bytes = Buffer.concat([Buffer.from('11'), Buffer.from(written), Buffer.from('00')]);
    const out = new ByteWriter(1);
    detected.spelling.writers[0].encode(
      out,
      json ? parseJson(written) : new Text().point(bytes, 2, bytes.length - 2),
    );
    return decodeValue(stored, out.toBuffer());
  };
  return Object.assign(next, detected);
}

const read = (type, written, options) => column(type, [written], options)(written);
const at = (iso) => new Date(iso);
const UUID = '123e4567-e89b-12d3-a456-426614174000';
const PARIS = { timezone: 'Europe/Paris' };
const JSON_FILE = { json: true };
const CQLSH = { dialect: 'cqlsh' };

function seeded(seed) {
  return (below) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((seed / 2 ** 32) * below);
  };
}

describe('a value in a file', () => {
  it.each([
    ['tinyint', '-128', -128],
    ['smallint', '32767', 32767],
    ['int', '-2147483648', -2147483648],
    ['int', '+5', 5],
    ['int', '−5', -5],
    ['int', '12.0', 12],
    ['int', '1.2e3', 1200],
    ['int', '0e999999999999', 0],
    ['int', '1,234,567', 1234567],
    ['int', '1.234.567', 1234567],
    ['int', '12,34,567', 1234567],
    ['int', "1'234", 1234],
    ['int', '1\u202f234', 1234],
    ['int', '1,234', 1234, { decimalMark: '.' }],
    ['int', '1,234', 1234, { dialect: 'dsbulk' }],
    ['int', '1.000', 1000, { decimalMark: ',' }],
    ['int', '1.000', 1, JSON_FILE],
    ['int', '0x', EMPTY],
    ['bigint', '9223372036854775807', 2n ** 63n - 1n],
    ['bigint', '-9223372036854775808', -(2n ** 63n)],
    ['bigint', '9007199254740993', 9007199254740993n, JSON_FILE],
    ['varint', '1e30', 10n ** 30n],
    ['double', '-0.0', -0],
    ['double', '1.234', 1.234],
    ['double', '1.234', 1.234, { json: true, decimalMark: ',' }],
    ['double', '0,123', 0.123],
    ['double', '1.234,5', 1234.5],
    ['double', '1\u00a0234,567', 1234.567],
    ['double', '5e-324', 5e-324],
    ['double', '-inf', -Infinity],
    ['double', 'NaN', NaN, JSON_FILE],
    // Each is on one side of a midpoint between floats, and its nearest double is that midpoint.
    ['float', '1.00000005960464477539062500001', 1 + 2 ** -23],
    ['float', '1.00000017881393432617187499999', 1 + 2 ** -23, JSON_FILE],
    ['float', '16777217', 16777216],
    ['float', '340282356779733661637539395458142568447', 2 ** 128 - 2 ** 104],
    ['decimal', '1.10', '1.10'],
    ['decimal', '1E+3', '1E+3'],
    ['decimal', '-1.234,50', '-1234.50'],
    ['boolean', 'TRUE', true],
    ['boolean', 'Off', false],
    ['boolean', '1', true],
    ['boolean', '0', false, JSON_FILE],
    ['uuid', UUID.toUpperCase(), UUID],
    ['timeuuid', `{${UUID}}`, UUID],
    ['uuid', UUID.replaceAll('-', ''), UUID],
    ['text', ' é\\n\uFFFD ', ' é\\n\uFFFD '],
    ['text', '0x', '0x'],
    ['text', '{"a": [1.10, null], "__proto__": true}', '{"a":[1.10,null],"__proto__":true}', JSON_FILE],
    ['text', 'a\\\\n\\n\\x00', 'a\\n\n\0', CQLSH],
    ['blob', '0x00fF', Buffer.from([0, 255])],
    ['blob', 'AP8=', Buffer.from([0, 255])],
    ['blob', 'cafe', Buffer.from([0x71, 0xa7, 0xde]), { dialect: 'dsbulk' }],
    ['duration', '-1mo2d3ns', { months: -1, days: -2, nanoseconds: -3n }],
    ['inet', '::1', '::1'],
    ['date', '2024-02-29', '2024-02-29'],
    ['date', '2024/1/5', '2024-01-05'],
    ['date', '31.01.2024', '2024-01-31'],
    ['date', '1/31/2024 12:00 AM', '2024-01-31'],
    ['date', '04/04/2024', '2024-04-04'],
    ['date', '03/04/2024', '2024-04-03', { dateOrder: 'dmy' }],
    ['date', 'January 31st, 2024', '2024-01-31'],
    ['date', '31-JAN-2024', '2024-01-31'],
    ['date', '20240131', '2024-01-31'],
    ['date', '-5877641-06-23', '-5877641-06-23'],
    ['date', '+5881580-07-11', '+5881580-07-11'],
    ['time', '8:05 pm', '20:05:00.000000000'],
    ['time', '23:59:59.999999999', '23:59:59.999999999'],
    ['timestamp', '2024-01-31', at('2024-01-31T00:00Z')],
    ['timestamp', '2024-01-31 08:00:00.5', at('2024-01-31T08:00:00.500Z')],
    ['timestamp', '2024-01-31 08:00:00.123000+0530', at('2024-01-31T02:30:00.123Z')],
    ['timestamp', '2024-01-31 08:00:00 UTC', at('2024-01-31T08:00Z'), PARIS],
    ['timestamp', '2024-01-31 08:00:00 +0000 UTC', at('2024-01-31T08:00Z')],
    ['timestamp', '2024-01-31T08:00+01:00[Europe/Paris]', at('2024-01-31T07:00Z')],
    ['timestamp', 'Wed, 31 Jan 2024 08:00:00 -0500', at('2024-01-31T13:00Z')],
    ['timestamp', 'Wed Jan 31 2024 08:00:00 GMT+0100 (Central European Time)', at('2024-01-31T07:00Z')],
    ['timestamp', 'Wed Jan 31 08:00:00 UTC 2024', at('2024-01-31T08:00Z')],
    ['timestamp', '31/Jan/2024:08:00:00 +0000', at('2024-01-31T08:00Z')],
    ['timestamp', '1/31/2024, 12:30:00\u202fPM', at('2024-01-31T12:30Z')],
    ['timestamp', '20240131T080000Z', at('2024-01-31T08:00Z')],
    ['timestamp', '20240131080000', at('2024-01-31T08:00Z')],
    ['timestamp', '1706688000000', at('2024-01-31T08:00Z'), JSON_FILE],
    ['timestamp', '1706688000', new Date(1706688000), CQLSH],
    ['timestamp', '+292278994-08-17T07:12:55.807Z', 2n ** 63n - 1n],
    ['timestamp', '-292275055-05-16T16:47:04.192Z', -(2n ** 63n)],
    ['timestamp', '2024-03-31 01:59:59', at('2024-03-31T00:59:59Z'), PARIS],
    ['timestamp', '2024-03-31 03:00:00', at('2024-03-31T01:00Z'), PARIS],
    ['timestamp', '27.10.2024 03:00', at('2024-10-27T02:00Z'), PARIS],
    ['timestamp', '1900-01-01 00:09:21', at('1900-01-01T00:00Z'), PARIS],
    ['timestamp', '2024-01-31 08:00:00', at('2024-01-31T11:30Z'), { timezone: '-03:30' }],
    ['ttl', '86400', 86400],
    ['writetime', '1706688000123456', 1706688000123456n],
    ['writetime', '2024-01-31T08:00:00.123456Z', 1706688000123456n],
    ['list<double>', '[1.234,"NaN"]', [1.234, NaN], { delimiter: ';' }],
    ['list<int>', '"[1, \\"0x\\"]"', [1, EMPTY], JSON_FILE],
    ['list<text>', "['it''s', 'a\\b']", ["it's", 'a\\b']],
    ['set<int>', '{2, 1}', new Set([1, 2])],
    ['set<int>', '{}', new Set()],
    ['tuple<inet, text>', "('None', 'None')", [null, 'None'], CQLSH],
    ['map<double, date>', '{"1.234":"2024-01-31"}', new Map([[1.234, '2024-01-31']]), { delimiter: ';' }],
    ['map<frozen<list<int>>, boolean>', '{"[1,2]":true}', new Map([[[1, 2], true]])],
    ['tuple<int, text>', '[null,""]', [null, '']],
    ['tuple<int, text>', "(null, 'null')", [null, 'null']],
    ['vector<float, 2>', '[0.5, -2]', new Float32Array([0.5, -2])],
  ])('%s %s is read', (type, written, expected, options) => {
    expect(read(type, written, options)).toEqual(expected);
  });

  it.each([
    ['tinyint', '128', /^128 is too large/],
    ['int', '2147483648', /too large/],
    ['bigint', '9223372036854775808', /too large/],
    ['bigint', '-9223372036854775809', /too small/],
    ['int', '12.5', /^'12.5' is not an integer/],
    ['int', '1.234', /not an integer.*option "decimalMark"/],
    ['timestamp', '1706688000', /seconds/, { dialect: 'dsbulk' }],
    ['date', '2024-01-31-0001', /not a date/],
    ['writetime', '20240131', /like a date/],
    ['int', '-', /not an integer/],
    ['int', '1,23,4', /not an integer/],
    ['int', '1 234,567 890', /not an integer/],
    ['int', 'true', /^true is not an integer/, JSON_FILE],
    ['varint', '1e999999999', /too large/],
    ['counter', '0x', /not an integer/],
    ['decimal', '1e99999999999999999999999', /exponent/],
    ['decimal', 'NaN', /not a number/],
    ['double', '1e999', /too large/],
    ['double', '1e-999', /too close to zero/, JSON_FILE],
    ['double', '1.5', /decimal commas.*option "decimalMark"/, { decimalMark: ',' }],
    ['float', '340282356779733661637539395458142568448', /too large/],
    ['boolean', '2', /not true or false/],
    ['timeuuid', UUID.replace('-1', '-4'), /version 1/],
    ['uuid', UUID.replace('e', 'g'), /not a UUID/],
    ['ascii', 'é', /not ASCII/],
    ['text', '"\\ud800"', /surrogate/, JSON_FILE],
    ['blob', 'cafe', /text, hex or base64/],
    ['blob', '0x123', /not hex/],
    ['date', '2023-02-29', /not a day/],
    ['date', '31/01/24', /two digits/],
    ['date', '45322', /serial number/],
    ['date', '2024-01-31 08:00', /time of day/],
    ['date', '01022024', /not a date/],
    ['date', '+5881580-07-12', /range/],
    ['date', 'Mon, 31 Jan 2024', /day of the week/],
    ['date', '01/31/2024', /option "dateOrder"/, { dateOrder: 'dmy' }],
    ['time', '13:00 PM', /no clock/],
    ['time', '0800', /not a time of day/],
    ['timestamp', '2024-01-31T08:00:00.1234Z', /finer/],
    ['timestamp', '2024-01-31T24:00:00Z', /no clock/],
    ['timestamp', '2024-01-31-08:00', /not a date/],
    ['timestamp', '2024-01-31 08:00:00 EST', /abbreviation EST/],
    ['timestamp', '45322.5', /serial number/],
    ['timestamp', '1706688000', /seconds/],
    ['timestamp', '1706688000000000', /finer unit/],
    ['timestamp', '202401310800', /may be milliseconds/],
    ['timestamp', '+292278994-08-17T07:12:55.808Z', /range/],
    ['timestamp', '2024-03-31 02:30:00', /does not exist in Europe\/Paris/, PARIS],
    ['timestamp', '2024-10-27 02:30:00', /twice in Europe\/Paris/, PARIS],
    ['ttl', '1.5', /not an integer/],
    ['ttl', '-1', /not a TTL/],
    ['writetime', '1706688000', /microseconds/],
    ['writetime', '1706688000000', /microseconds/],
    ['list<int>', '[1, null]', /element 1/],
    ['list<int>', '[1, 2', /character 6/],
    ['list<int>', '1', /not an array/],
    ['list<text>', '["a",]', /JSON is not valid at character 6/],
    ['list<text>', "['a\\nb']", /option "dialect"/],
    ['map<int, int>', '{1: 1, 1: 2}', /two keys/],
    ['map<text, int>', '{"a": 1, "a": 2}', /twice/],
    ['vector<float, 2>', '[1, "0x"]', /empty element/],
  ])('%s %s is refused', (type, written, message, options) => {
    expect(() => read(type, written, options)).toThrow(message);
    expect(() => read(type, written, options)).toThrow(ValueError);
  });

  it.each([1, 200])('is refused if it is not UTF-8, at %i bytes', (size) => {
    expect(() => column('text', [])(Buffer.alloc(size, 0xe9))).toThrow(/option "encoding"/);
  });

  it.each(['int', 'varint', 'decimal', 'double', 'timestamp', 'duration'])(
    '%s refuses millions of digits',
    (type) => {
      expect(() => column(type, [])('9'.repeat(4e6))).toThrow(ValueError);
    },
  );

  it('is the number that the language reads, at every length', () => {
    const random = seeded(1);
    const [long, varint, double] = ['bigint', 'varint', 'double'].map((type) => column(type, []));
    const digits = (count) => Array.from({ length: count }, () => random(10)).join('');
    for (let i = 0; i < 3000; i++) {
      const integer = BigInt.asIntN(64, BigInt((random(2) ? '-' : '') + digits(1 + random(19))));
      const fraction = `${digits(1 + random(10))}.${digits(1 + random(12))}`;
      expect(long(String(integer))).toEqual(integer);
      expect(varint(String(integer))).toEqual(integer);
      expect(double(fraction)).toEqual(Number(fraction));
    }
  });

  it.each(['America/New_York', 'Australia/Lord_Howe', 'Pacific/Apia'])(
    'is the instant that Intl shows in %s',
    (timezone) => {
      const random = seeded(2);
      const next = column('timestamp', [], { timezone });
      const format = new Intl.DateTimeFormat('sv', {
        timeZone: timezone,
        dateStyle: 'short',
        timeStyle: 'medium',
      });
      for (let i = 0; i < 1000; i++) {
        const instant = new Date((random(2 ** 32) - 2 ** 31) * 1000);
        expect(next(format.format(instant))).toEqual(instant);
        expect(next(instant.toISOString())).toEqual(instant);
        expect(next(instant.toUTCString())).toEqual(instant);
      }
    },
  );
});

describe('conventions', () => {
  it.each([
    ['double', ['7', '1,234'], 'decimalMark'],
    ['int', ['7', '1,234'], 'decimalMark'],
    ['int', ['7', '1.000'], 'decimalMark'],
    ['double', ['7', '1.234'], 'decimalMark', { delimiter: ';' }],
    ['double', ['1.5', '1.234', '1,5'], 'decimalMark'],
    ['double', ['7', '1.234'], 'decimalMark', { beside: ['double', '1,5', '1.5'] }],
    ['date', ['2024-01-31', '03/04/2024'], 'dateOrder'],
    ['date', ['13/04/2024', '03/04/2024', '04/13/2024'], 'dateOrder'],
    ['list<date>', ['[]', '["03/04/2024"]'], 'dateOrder'],
  ])('leave %s %j in doubt', (type, sample, option, options) => {
    const { ambiguity } = column(type, sample, options);
    expect(ambiguity).toMatchObject({ column: 0, row: 1, error: expect.any(AmbiguousValueError) });
    expect(ambiguity.error.message).toContain(`option "${option}"`);
  });

  it('come from the column first, and then from the file', () => {
    const own = column('double', ['1,234', '2.5'], { beside: ['double', '2,5'] });
    expect(own('1,234')).toBe(1234);
    const borrowed = column('int', ['1.000'], { beside: ['double', '2,5'] });
    expect(borrowed('1.000')).toBe(1000);
    expect(borrowed.findings).toContain('decimal commas');
    const dates = column('date', ['03/04/2024'], { beside: ['timestamp', '04/13/2024 08:00'] });
    expect(dates('03/04/2024')).toBe('2024-03-04');
    expect(dates.findings).toEqual(['month-first dates']);
  });

  it('report nothing for a plain file', () => {
    expect(column('double', ['1.234', '2.5']).findings).toEqual([]);
  });

  it('fail a value that contradicts them', () => {
    expect(() => column('double', ['1,5'])('2.5')).toThrow(ValueError);
    expect(() => column('date', ['13/04/2024'])('04/13/2024')).toThrow(ValueError);
  });

  it('raise a doubt when earlier rows may have been misread', () => {
    const numbers = column('double', []);
    expect(numbers('1.234')).toBe(1.234);
    expect(() => numbers('1,5')).toThrow(AmbiguousValueError);
    expect(() => column('date', ['13/04/2024', '03/04/2024'])('04/13/2024')).toThrow(AmbiguousValueError);
  });

  it('are not decided by evidence that comes after the sample', () => {
    const next = column('double', ['1']);
    expect(next('1,5')).toBe(1.5);
    expect(() => next('1.234')).toThrow(AmbiguousValueError);
  });

  it('read base64 that starts like hex as the rest of its column', () => {
    expect(column('blob', ['0xAB', 'AP8='], { dialect: 'dsbulk' })('0xAB')).toEqual(
      Buffer.from([0xd3, 0x10, 1]),
    );
    expect(column('blob', ['0xAB', '0x00ff'], { dialect: 'dsbulk' })('0xAB')).toEqual(Buffer.from([0xab]));
  });

  it('never take 0x for base64 in the standard dialect', () => {
    expect(() => column('blob', ['AP8='])('0xAB')).toThrow(/hex or base64/);
  });

  it.each(['Mars/Olympus', 'BST', '+25:00', ''])('refuse the zone %j', (name) => {
    expect(() => checkTimezone(name)).toThrow(ArgumentError);
  });
});
