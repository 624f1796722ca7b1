import { once } from 'node:events';
import net from 'node:net';
import { connect } from 'ringwire';
import { expect, it, onTestFinished } from 'vitest';
import { ByteWriter } from '../../src/protocol/byte-writer.js';
import { writeSegment } from '../../src/protocol/framing/segment.js';
import { errorOf } from '../support/database.js';
import { bytes, envelope, hex, int, intRows, short, string } from '../support/wire.js';

const SEGMENT_HEADER = 6;
const LZ4_SEGMENT_HEADER = 8;

const result = (version, body, flags) => envelope({ version: 0x80 | version, flags, opcode: 8, body });

function segment(payload, { whole = true, lz4 = false, flip } = {}) {
  const out = new ByteWriter();
  writeSegment(out, payload, whole, lz4);
  if (flip !== undefined) out.buffer[flip] ^= 1;
  return out.toBuffer();
}

/** The header of a segment of 100 decoded bytes, and the payload of another of the same stored length. */
function segmentWithCorruptBlock() {
  const header = segment(Buffer.alloc(100), { lz4: true }).subarray(0, LZ4_SEGMENT_HEADER);
  // The header starts with the stored length, lowest byte first, and this one fits a byte.
  const storedLength = header[0];
  const payloadAndChecksum = segment(Buffer.alloc(storedLength, 0x0f)).subarray(SEGMENT_HEADER);
  return Buffer.concat([header, payloadAndChecksum]);
}

/** Accepts STARTUP, and answers what follows with `reply`. It never closes a connection itself. */
async function startServer(reply) {
  const closings = [];
  const server = net.createServer((socket) => {
    closings.push(new Promise((resolve) => socket.on('close', resolve).on('error', () => {})));
    socket.once('data', (startup) => {
      // An envelope starts with a byte of version, a byte of flags, and the stream.
      const version = startup[0];
      const stream = startup.readInt16BE(2);
      const ready = envelope({ version: 0x80 | version, stream, opcode: 2, body: hex('') });
      socket.write(ready);
      socket.once('data', () => socket.write(reply));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { address: `127.0.0.1:${server.address().port}`, closings };
}

function causesOf(error) {
  const inner = [error.cause, ...(error.attempts ?? []).map((attempt) => attempt.error)];
  return [error, ...inner.filter(Boolean).flatMap(causesOf)];
}

const VOID = int(1);
// A ROWS result with one column, k.t.c, whose type is a list of lists 50,000 deep.
const DEEP = Buffer.concat([
  int(2),
  int(1),
  int(1),
  ...['k', 't', 'c'].map(string),
  Buffer.alloc(100_000, short(0x20)),
]);
const CUT_ROWS = intRows('n', [1, 2]).body.subarray(0, -1);

it.each([
  ['a huge length', 4, 'none', hex('84 00 0000 08 7fffffff'), /out of range/],
  ['a huge length', 5, 'none', segment(hex('85 00 0000 08 7fffffff'), { whole: false }), /out of range/],
  ['a huge decoded length', 4, 'lz4', result(4, hex('7fffffff 1061'), 1), /out of range/],
  ['a bad CRC24', 5, 'none', segment(result(5, VOID), { flip: 3 }), /header fails its checksum/],
  ['a bad CRC32', 5, 'lz4', segment(result(5, VOID), { lz4: true, flip: 20 }), /payload fails its checksum/],
  ['a corrupt LZ4 block', 4, 'lz4', result(4, hex('00000005 10 61 0200 00'), 1), /LZ4 block is corrupt/],
  ['a corrupt LZ4 block', 5, 'lz4', segmentWithCorruptBlock(), /LZ4 block is corrupt/],
  ['too deep a type', 4, 'none', result(4, DEEP), /more than 100 deep/],
  ['too deep a type', 5, 'none', segment(result(5, DEEP)), /more than 100 deep/],
  ['a cell past the end', 5, 'none', segment(result(5, CUT_ROWS)), /are not 2 rows/],
  [
    'too few cells',
    4,
    'none',
    result(4, Buffer.concat([int(2), int(4), int(2), int(1), bytes(int(7))])),
    /are not 1 rows/,
  ],
])(
  'closes the connection on %s, on v%i with compression %s',
  async (_, protocolVersion, compression, reply, message) => {
    const { address, closings } = await startServer(reply);
    const error = await errorOf(connect({ contactPoints: [address], protocolVersion, compression }));
    expect(causesOf(error).find(({ code }) => code === 'MALFORMED_DATA')?.message).toMatch(message);
    expect(closings.length).toBeGreaterThan(0);
    await Promise.all(closings);
  },
);
