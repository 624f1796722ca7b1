// Protocol v5 wraps envelopes in segments. All numbers here are little-endian.
//
//   plain:  length (17 bits), self-contained (1), padding (6)                       CRC24  payload  CRC32
//   LZ4:    length (17 bits), decoded length (17), self-contained (1), padding (5)  CRC24  payload  CRC32
//
// With LZ4, a decoded length of 0 means that the payload is stored as it is.
import { crc32 } from 'node:zlib';
import { ProtocolError } from '../../errors.js';
import type { ByteWriter } from '../byte-writer.js';
import type { ByteQueue } from './byte-queue.js';
import { compress, decompress } from './lz4.js';

const LENGTH_SPAN = 2 ** 17;
export const MAX_PAYLOAD = LENGTH_SPAN - 1;

// Neither seed is in the specification. Both are the server's.
const CRC24_SEED = 0x875060;
const CRC32_SEED = crc32(Uint8Array.of(0xfa, 0x2d, 0x55, 0xca));
const CRC24_POLYNOMIAL = 0x1974f0b;

function crc24(bytes: Buffer, start: number, count: number): number {
  let crc = CRC24_SEED;
  for (let i = start; i < start + count; i++) {
    crc ^= bytes[i]! << 16;
    for (let bit = 0; bit < 8; bit++) {
      crc <<= 1;
      if (crc & 0x1000000) crc ^= CRC24_POLYNOMIAL;
    }
  }
  return crc;
}

const headerSize = (lz4: boolean): number => (lz4 ? 5 : 3);
const selfContainedBit = (lz4: boolean): number => (lz4 ? LENGTH_SPAN ** 2 : LENGTH_SPAN);

export function writeSegment(out: ByteWriter, payload: Buffer, selfContained: boolean, lz4: boolean): void {
  const compressed = lz4 ? compress(payload) : undefined;
  const stored = compressed ?? payload;
  const headerBits =
    stored.length +
    (compressed ? payload.length * LENGTH_SPAN : 0) +
    (selfContained ? selfContainedBit(lz4) : 0);
  const size = headerSize(lz4);
  const at = out.reserve(size + 3 + stored.length + 4);
  const { buffer } = out;
  buffer.writeUIntLE(headerBits, at, size);
  buffer.writeUIntLE(crc24(buffer, at, size), at + size, 3);
  buffer.set(stored, at + size + 3);
  buffer.writeUInt32LE(crc32(stored, CRC32_SEED), out.length - 4);
}

export interface Segment {
  readonly payload: Buffer;
  readonly selfContained: boolean;
}

export class SegmentReader {
  /** The header of a segment whose payload is still arriving. */
  private headerBits: number | undefined;

  constructor(private readonly lz4: boolean) {}

  next(input: ByteQueue): Segment | undefined {
    const headerBits = (this.headerBits ??= this.readHeader(input));
    if (headerBits === undefined) return undefined;
    const length = headerBits % LENGTH_SPAN;
    const rest = input.take(length + 4);
    if (!rest) return undefined;
    this.headerBits = undefined;

    const stored = rest.subarray(0, length);
    const checksum = length === 0 ? CRC32_SEED : crc32(stored, CRC32_SEED);
    if (checksum !== rest.readUInt32LE(length)) {
      throw new ProtocolError("A segment's payload fails its checksum.");
    }
    const decodedLength = this.lz4 ? Math.floor(headerBits / LENGTH_SPAN) % LENGTH_SPAN : 0;
    return {
      payload: decodedLength === 0 ? stored : decompress(stored, decodedLength),
      selfContained: Math.floor(headerBits / selfContainedBit(this.lz4)) % 2 === 1,
    };
  }

  private readHeader(input: ByteQueue): number | undefined {
    const size = headerSize(this.lz4);
    const header = input.take(size + 3);
    if (header && crc24(header, 0, size) !== header.readUIntLE(size, 3)) {
      throw new ProtocolError("A segment's header fails its checksum.");
    }
    return header?.readUIntLE(0, size);
  }
}
