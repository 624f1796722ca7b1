import fc from 'fast-check';
import { FrameDecoder, FrameEncoder } from 'ringwire/protocol';
import { describe, expect, it } from 'vitest';
import { ByteWriter } from '../../src/protocol/byte-writer.js';
import { ByteQueue } from '../../src/protocol/framing/byte-queue.js';
import { compress, decompress } from '../../src/protocol/framing/lz4.js';
import { MAX_PAYLOAD, SegmentReader, writeSegment } from '../../src/protocol/framing/segment.js';
import { envelope, hex, int } from '../support/wire.js';

const MODES = [
  [4, 'none'],
  [4, 'lz4'],
  [5, 'none'],
  [5, 'lz4'],
];

const compressible = fc
  .array(fc.oneof(fc.constantFrom('sensor-', 'cat', 'x'.repeat(300)), fc.string({ maxLength: 20 })), {
    maxLength: 12,
  })
  .map((parts) => Buffer.from(parts.join('')));

function started(Coder, version, compression) {
  const coder = new Coder(version);
  coder.handshakeDone(compression);
  return coder;
}

function serverBytes(bodies, version, compression) {
  const envelopes = bodies.map((body, stream) => {
    const block = version === 4 && compression === 'lz4' && compress(body);
    const sent = block ? Buffer.concat([int(body.length), block]) : body;
    return envelope({ version: 0x80 | version, flags: block ? 1 : 0, stream, opcode: 8, body: sent });
  });
  const all = Buffer.concat(envelopes);
  if (version === 4) return all;
  const out = new ByteWriter();
  for (let at = 0; at < all.length; at += MAX_PAYLOAD) {
    writeSegment(out, all.subarray(at, at + MAX_PAYLOAD), all.length <= MAX_PAYLOAD, compression === 'lz4');
  }
  return out.toBuffer();
}

function bodiesFrom(chunks, version, compression) {
  const decoder = started(FrameDecoder, version, compression);
  const bodies = [];
  for (const chunk of chunks) {
    decoder.push(chunk);
    for (let next; (next = decoder.next());) bodies.push(next.body.toString('hex'));
  }
  return bodies;
}

describe.each(MODES)('v%i with compression %s', (version, compression) => {
  it('decodes the same envelopes wherever the bytes are cut', () => {
    const check = (bodies) => {
      const bytes = serverBytes(bodies, version, compression);
      const expected = bodies.map((body) => body.toString('hex')).join();
      for (let cut = 0; cut <= bytes.length; cut++) {
        expect(bodiesFrom([bytes.subarray(0, cut), bytes.subarray(cut)], version, compression).join()).toBe(
          expected,
        );
      }
      expect(
        bodiesFrom(
          [...bytes].map((byte) => Buffer.of(byte)),
          version,
          compression,
        ).join(),
      ).toBe(expected);
    };
    fc.assert(fc.property(fc.array(compressible, { minLength: 1, maxLength: 3 }), check), { numRuns: 15 });
  });

  it.each([MAX_PAYLOAD - 10, MAX_PAYLOAD - 9, MAX_PAYLOAD - 8, 2 * MAX_PAYLOAD - 9, 400_000])(
    'decodes a body of %i bytes',
    (size) => {
      const body = Buffer.alloc(size, 'large envelopes ');
      const bytes = serverBytes([body], version, compression);
      const chunks = Array.from({ length: Math.ceil(bytes.length / 999) }, (_, i) =>
        bytes.subarray(i * 999, (i + 1) * 999),
      );
      expect(bodiesFrom(chunks, version, compression)).toEqual([body.toString('hex')]);
    },
  );
});

describe('v5 segments', () => {
  it.each([
    ['none', '090002 a4c8c1 050000010500000000 b5557486'],
    ['lz4', '0900000004 c2b895 050000010500000000 b5557486'],
  ])('have the known bytes with compression %s', (compression, bytes) => {
    const encoder = started(FrameEncoder, 5, compression);
    encoder.add(1, { kind: 'options' });
    expect(encoder.flush()).toEqual(hex(bytes));
  });

  it.each(['none', 'lz4'])('catch any flipped bit with compression %s', (compression) => {
    const bytes = serverBytes([Buffer.alloc(60, 'ab')], 5, compression);
    for (let bit = 0; bit < bytes.length * 8; bit++) {
      const damaged = Buffer.from(bytes);
      damaged[bit >> 3] ^= 1 << (bit & 7);
      expect(() => bodiesFrom([damaged], 5, compression)).toThrow(/checksum/);
    }
  });

  it('merge small envelopes, and give a large one segments of its own', () => {
    const encoder = started(FrameEncoder, 5, 'none');
    [10, 20, 200_000, 70_000, 70_000, 30].forEach((size, stream) =>
      encoder.add(stream, { kind: 'auth-response', token: Buffer.alloc(size - 13 > 0 ? size - 13 : 0) }),
    );
    const input = new ByteQueue();
    input.push(encoder.flush());
    const reader = new SegmentReader(false);
    const segments = [];
    for (let next; (next = reader.next(input));) segments.push([next.payload.length, next.selfContained]);
    expect(segments).toEqual([
      [33, true],
      [131_071, false],
      [68_929, false],
      [70_000, true],
      [70_030, true],
    ]);
  });

  it('refuse a self-contained segment that ends inside an envelope', () => {
    const out = new ByteWriter();
    writeSegment(out, hex('850000010800000004 00'), true, false);
    expect(() => bodiesFrom([out.toBuffer()], 5, 'none')).toThrow(/whole envelopes/);
  });
});

describe('envelopes', () => {
  it('refuse an absurd length at once, and a reply in another protocol', () => {
    expect(() => bodiesFrom([hex('8400000108 7fffffff')], 4, 'none')).toThrow(/out of range/);
    expect(() => bodiesFrom([Buffer.from('HTTP/1.1 400 Bad Request')], 4, 'none')).toThrow(
      /not in Cassandra's native protocol/,
    );
  });

  it('are not harmed by a neighbour that cannot be encoded', () => {
    const encoder = new FrameEncoder(4);
    expect(() =>
      encoder.add(1, { kind: 'query', cql: '', consistency: 'ONE', values: new Array(65536).fill(null) }),
    ).toThrow(/65535/);
    encoder.add(2, { kind: 'options' });
    expect(encoder.flush()).toEqual(hex('040000020500000000'));
  });
});

describe('LZ4', () => {
  it('round-trips, and ends each block with twelve literals', () => {
    const check = (source) => {
      const block = compress(source);
      fc.pre(block !== undefined);
      expect(block.length).toBeLessThan(source.length);
      expect(block.subarray(-12)).toEqual(source.subarray(-12));
      expect(decompress(block, source.length)).toEqual(source);
    };
    fc.assert(fc.property(compressible, check), { numRuns: 500 });
  });

  it.each([
    ['a match before the start', '10 61 0200 00', 5],
    ['an offset of zero', '10 61 0000 00', 5],
    ['literals past the end', '50 6162', 5],
    ['no final literals', '10 61 0100', 5],
    ['another size than promised', '20 6162', 3],
    ['nothing', '', 0],
  ])('refuses a block with %s', (_, block, size) => {
    expect(() => decompress(hex(block), size)).toThrow(/corrupt/);
  });
});
