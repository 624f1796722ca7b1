import {
  decodeResponse,
  decodeRows,
  decodeValue,
  encodeValue,
  formatType,
  FrameDecoder,
  parseType,
} from 'ringwire/protocol';
import { describe, expect, it } from 'vitest';
import { ByteWriter, comparatorFor, schemaTypeParser } from '../../src/protocol/index.js';
import { writeSegment } from '../../src/protocol/framing/segment.js';
import { runProgram } from '../support/program.js';
import { bytes, envelope, hex, int, short, string } from '../support/wire.js';

const MAX_INT = 2 ** 31 - 1;
const join = (...parts) => Buffer.concat(parts.flat());
const times = (count, part) => Buffer.alloc(count * part.length, part);
const malformed = (message) =>
  expect.objectContaining({ code: 'MALFORMED_DATA', message: expect.stringMatching(message) });
const read = (body, opcode = 8) => decodeResponse({ version: 5, flags: 0, stream: 0, opcode, body }).message;

const column = (option) => join(string('c'), option);
const described = (count, columns) =>
  join(int(2), int(1), int(count), string('k'), string('t'), columns, int(0));
const typeFrom = (option) => read(described(1, column(option))).columns[0].type;
const bare = (columns, rows, ...cells) => join(int(2), int(4), int(columns), int(rows), cells);
const marshal = (text) => join(short(0), string(text));
const nest = (open, depth, core, close) => open.repeat(depth) + core + close.repeat(depth);

describe('a message', () => {
  const cell = bytes(int(7));
  const prepared = (...rest) => join(int(4), string('id'), string('id'), int(0), rest);

  it.each([
    ['billions of rows without columns', bare(0, MAX_INT), /are not 2147483647 rows/],
    ['billions of columns without rows', bare(MAX_INT, 0), /count of 2147483647 columns/],
    ['a negative number of columns', bare(-1, 5), /count of -1 columns/],
    ['a negative number of rows', bare(1, -1), /are not -1 rows/],
    ['too few cells', bare(2, 1, cell), /are not 1 rows/],
    ['more cells than its rows have', bare(1, 1, cell, cell), /are not 1 rows/],
    ['a cell that runs past the end', bare(1, 1, int(5), int(7)), /are not 1 rows/],
    ['lengths whose sum wraps around', bare(3, 1, int(MAX_INT), int(MAX_INT), int(2)), /are not 1 rows/],
    ['more pages and a null paging state', join(int(2), int(6), int(1), int(-1), int(0)), /no paging state/],
    ['more pages and an empty paging state', join(int(2), int(6), int(1), int(0), int(0)), /no paging state/],
    ['a key that is not a variable', prepared(int(1), int(1), short(1)), /not among its 1 variables/],
    ['too many variables', prepared(int(65_536)), /65536 columns/],
    [
      'too many types',
      described(8, times(8, column(join(short(0x31), short(65_535), times(65_535, short(9)))))),
      /500000 entries/,
    ],
    [
      'too many nested types',
      described(6000, times(6000, column(join(times(99, short(0x20)), short(9))))),
      /500000 entries/,
    ],
    [
      'too many classes',
      described(90, times(90, column(marshal(`TupleType(${'LongType,'.repeat(6000)}LongType)`)))),
      /500000 entries/,
    ],
  ])('is refused with %s', (_, body, message) => {
    expect(() => read(body)).toThrow(malformed(message));
  });

  it.each([
    ['an empty address', 12, [string('STATUS_CHANGE'), string('UP'), hex('00'), int(1)], /address is empty/],
    ['no port', 12, [string('STATUS_CHANGE'), string('UP'), hex('04 7f000001'), int(70_000)], /not a port/],
    [
      'too many options',
      6,
      [short(8), times(8, join(string('a'), short(65_535), times(65_535, short(0))))],
      /entries/,
    ],
    ['billions of failures', 0, [int(0x1300), string(''), short(1), int(0), int(1), int(MAX_INT)], /entries/],
  ])('is refused with %s', (_, opcode, parts, message) => {
    expect(() => read(join(parts), opcode)).toThrow(malformed(message));
  });

  it('may have 65535 columns', () => {
    expect(read(described(65_535, times(65_535, column(short(9))))).columns).toHaveLength(65_535);
  });
});

describe('a type', () => {
  const row = (type_name, ...field_types) => ({
    type_name,
    field_names: field_types.map((_, i) => `f${i}`),
    field_types,
  });
  const fromSchema = (text, ...rows) => schemaTypeParser('k', rows)(text);

  it.each([
    ['options', (depth) => typeFrom(join(times(depth, short(0x20)), short(9)))],
    ['classes', (depth) => typeFrom(marshal(nest('FrozenType(ListType(', depth, 'Int32Type', '))')))],
    [
      'options and classes',
      (depth) =>
        typeFrom(join(times(50, short(0x20)), marshal(nest('ListType(', depth - 50, 'Int32Type', ')')))),
    ],
    ['schema text', (depth) => fromSchema(nest('frozen<list<', depth, 'int', '>>'))],
  ])('nests 100 deep in %s, and no further', (_, parse) => {
    expect(formatType(parse(100)).replaceAll(/frozen<|>/g, '')).toBe(`${'list<'.repeat(100)}int`);
    for (const depth of [101, 2500]) expect(() => parse(depth)).toThrow(malformed(/more than 100 deep/));
  });

  it.each([
    ['VectorType(Int32Type, 0)', /size of 1 or more/],
    ['VectorType(FloatType, -1)', /size of 1 or more/],
    ['VectorType(BooleanType, 16000001)', /up to 16000000/],
    [nest('VectorType(', 5, 'BooleanType', ',1)'), /more than 4 deep/],
    [nest('FrozenType(', 5000, 'Int32Type', ')'), /more than 100 deep/],
  ])('is refused as class %#', (text, message) => {
    expect(() => typeFrom(marshal(text))).toThrow(malformed(message));
    expect(() => parseType(`'${text}'`)).toThrow(expect.objectContaining({ code: 'INVALID_ARGUMENT' }));
  });

  it('is read from the schema with its user types', () => {
    const fields = [{ name: 'f0', type: { kind: 'int' } }];
    expect(fromSchema('list<frozen<u>>', row('u', 'int')).element).toEqual({
      kind: 'udt',
      keyspace: 'k',
      name: 'u',
      fields,
      frozen: true,
    });
  });

  const doubling = Array.from({ length: 60 }, (_, i) => row(`u${i}`, `u${i + 1}`, `u${i + 1}`));
  it.each([
    ['contains itself', 'u', [row('u', 'frozen<u>')], /more than 100 deep/],
    ['doubles sixty times', 'u0', [...doubling, row('u60', 'int')], /more than 2097152 characters/],
    ['is frozen without end', nest('frozen<', 5000, 'int', '>'), [], /more than 100 deep/],
    ['is unknown', 'u', [], /"u" is unknown/],
    ['is null', null, [], /has no type/],
    ['has a field without a type', 'u', [{ ...row('u'), field_names: ['a'] }], /has no type/],
    ['has null for fields', 'u', [{ ...row('u'), field_names: null }], /no list of fields/],
    ['opens a name and never closes it', `"${'a'.repeat(2_000_000)}`, [], /unexpected "/],
  ])('is refused from the schema if it %s', (_, text, rows, message) => {
    expect(() => fromSchema(text, ...rows)).toThrow(malformed(message));
  });
});

describe('a value', () => {
  const one = bytes(int(1));
  const wide = (fields) => `tuple<${new Array(fields).fill('int')}>`;

  it.each([
    [
      'a count beyond the limit',
      'set<int>',
      join(int(16_000_001), Buffer.alloc(16_000_001)),
      /16000001 elements/,
    ],
    ['a count beyond its bytes', 'list<int>', join(int(1_000_000), one), /does not fit/],
    ['a negative count', 'map<int, int>', int(-1), /-1 elements/],
    ['more elements than its count', 'list<int>', join(int(1), one, one), /8 bytes after its 1 elements/],
    ['more elements than its dimensions', 'vector<int, 1>', one, /4 bytes after/],
    ['an element of 2^64 bytes', 'vector<text, 1>', Buffer.alloc(9, 0xff), /more bytes/],
    ['too few bytes for its dimensions', 'vector<float, 16000000>', int(0), /cannot have 4 bytes/],
    ['too many fields missing', wide(258), int(-1), /only 1 of its 258 fields/],
    ['too large a varint', 'varint', Buffer.alloc(2 ** 20 + 1, 1), /limit of 1048576/],
    ['too large a decimal', 'decimal', Buffer.alloc(4 + 2 ** 16 + 1, 1), /limit of 65536/],
    ['a time before midnight', 'time', hex('ffffffff ffffffff'), /not a time of day/],
    ['a time of 24:00', 'time', hex('00004e94 914f0000'), /not a time of day/],
    ['2^32 months', 'duration', hex('f2 00000000 00 00'), /32 bits/],
  ])('is refused with %s', (_, type, data, message) => {
    expect(() => decodeValue(parseType(type), data)).toThrow(malformed(message));
  });

  it('is written and read up to the limit, and not written beyond', () => {
    for (const [kind, size, form] of [
      ['varint', 2 ** 20, BigInt],
      ['decimal', 2 ** 16, String],
    ]) {
      const largest = (1n << BigInt(size * 8 - 1)) - 1n;
      expect(decodeValue({ kind }, encodeValue({ kind }, largest)) === form(largest)).toBe(true);
      expect(() => encodeValue({ kind }, largest + 1n)).toThrow(
        expect.objectContaining({ code: 'INVALID_VALUE' }),
      );
    }
    expect(decodeValue(parseType(wide(257)), int(-1))).toHaveLength(257);
  });

  it('keeps an extreme scale as an exponent', () => {
    expect(['7fffffff 01', '80000000 01'].map((data) => decodeValue({ kind: 'decimal' }, hex(data)))).toEqual(
      ['1E-2147483647', '1E+2147483648'],
    );
  });

  it('keeps a field named __proto__ as a field', () => {
    const udt = (name, type) => ({ kind: 'udt', keyspace: 'k', name: 'u', fields: [{ name, type }] });
    const decoded = decodeValue(udt('__proto__', udt('admin', { kind: 'int' })), bytes(one));
    expect(Object.entries(decoded)).toEqual([['__proto__', { admin: 1 }]]);
    expect(decoded.admin).toBeUndefined();
  });

  it.each(['float', 'double', 'uuid', 'timeuuid', 'decimal', 'list<int>', 'vector<int, 2>'])(
    'of type %s is not compared if it is cut short',
    (type) => {
      expect(() => comparatorFor(parseType(type))(hex('0101'), hex('0101'))).toThrow(malformed(/bytes/));
    },
  );
});

describe('the frame decoder', () => {
  const started = (version, compression) => {
    const decoder = new FrameDecoder(version);
    decoder.handshakeDone(compression);
    return decoder;
  };

  it('reads a result of 256 MiB', () => {
    const [rowCount, head] = [4096, bare(1, 4096)];
    const decoder = started(4, 'none');
    decoder.push(join(hex('84 00 0000 08'), int(256 << 20), head, bytes(Buffer.alloc(65_532 - head.length))));
    const cell = bytes(Buffer.alloc(65_532));
    for (let row = 1; row < rowCount; row++) {
      expect(decoder.next()).toBeUndefined();
      decoder.push(cell);
    }
    expect(decodeResponse(decoder.next()).message.rowCount).toBe(rowCount);
  });

  it('holds little more than the bytes that have arrived, however small the pieces', async () => {
    const held = await runProgram(
      `import { FrameDecoder } from 'ringwire/protocol';
      const inUse = () => (gc(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
      const [decoder, before] = [new FrameDecoder(4), inUse()];
      decoder.push(Buffer.from('840000000810000000', 'hex'));
      for (let i = 0; i < 300_000; i++) decoder.next() ?? decoder.push(Buffer.of(1));
      console.log(inUse() - before, decoder.next() ?? '');`,
      ['--expose-gc'],
    );
    expect(held).toBeLessThan(3_000_000);
  });

  it('keeps the order of many small pieces', () => {
    const body = join(
      int(2),
      int(4),
      int(1),
      int(900),
      Array.from({ length: 900 }, (_, i) => bytes(int(i))),
    );
    const decoder = started(4, 'none');
    const data = times(2, envelope({ version: 0x84, opcode: 8, body }));
    for (const byte of data) decoder.push(Buffer.of(byte));
    for (const next of [decoder.next(), decoder.next()]) {
      expect(
        decodeRows(decodeResponse(next).message, { columns: [{ type: { kind: 'int' } }] }).flat(),
      ).toEqual([...new Array(900).keys()]);
    }
  });

  it.each([
    ['lz4', join(int(256 << 20), hex('10 61')), /corrupt/],
    ['lz4', join(int(MAX_INT), hex('10 61')), /out of range/],
    ['lz4', hex('00'), /more bytes/],
    ['none', join(int(1), hex('10 61')), /no compression was agreed/],
  ])('with compression %s, refuses compressed body %#', (compression, body, message) => {
    const decoder = started(4, compression);
    decoder.push(envelope({ version: 0x84, flags: 1, opcode: 8, body }));
    expect(() => decoder.next()).toThrow(malformed(message));
  });

  it('does not read on after a damaged segment', () => {
    const out = new ByteWriter();
    for (const stream of [1, 2]) {
      writeSegment(out, envelope({ version: 0x85, stream, opcode: 8, body: int(1) }), true, false);
    }
    // A segment's header has six bytes, so this is in the first payload.
    out.buffer[10] ^= 1;
    const decoder = started(5, 'none');
    decoder.push(out.written());
    for (let i = 0; i < 2; i++) expect(() => decoder.next()).toThrow(malformed(/checksum/));
  });
});
