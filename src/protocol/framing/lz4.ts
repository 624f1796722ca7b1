// LZ4 blocks through lz4js, which needs a guard each way: its compressor lets a match start too near the
// end, which the server refuses, and its decompressor checks no bounds.
//
// A block is a run of sequences: token (literal count << 4 | match length - 4), literals, offset (2 bytes).
// A count of 15 continues in further bytes. The last sequence stops after its literals.
import lz4 from 'lz4js';
import { ProtocolError } from '../../errors.js';

/** The format forbids a match that starts within this many bytes of the end. */
const TAIL_BYTES = 12;
const MIN_MATCH = 4;
const EXTENDED_COUNT = 15;

const hashTable = new Uint32Array(1 << 16);

interface Layout {
  readonly decodedSize: number;
  readonly lastToken: number;
  readonly lastLiterals: number;
}

function corrupt(): never {
  throw new ProtocolError('An LZ4 block is corrupt.');
}

function scanBlock(block: Uint8Array): Layout {
  let at = 0;
  let decodedSize = 0;
  const byte = (): number => block[at++] ?? corrupt();
  const count = (nibble: number): number => {
    if (nibble !== EXTENDED_COUNT) return nibble;
    let total = nibble;
    let more: number;
    do {
      more = byte();
      total += more;
    } while (more === 255);
    return total;
  };
  while (true) {
    const tokenAt = at;
    const token = byte();
    const literals = count(token >> 4);
    at += literals;
    decodedSize += literals;
    if (at === block.length) return { decodedSize, lastToken: tokenAt, lastLiterals: literals };
    const offset = byte() | (byte() << 8);
    if (offset === 0 || offset > decodedSize) corrupt();
    decodedSize += count(token & EXTENDED_COUNT) + MIN_MATCH;
  }
}

/** Returns `undefined` where compressing saves nothing. */
export function compress(source: Uint8Array): Buffer | undefined {
  if (source.length <= 2 * TAIL_BYTES) return undefined;
  const block = Buffer.allocUnsafe(lz4.compressBound(source.length));
  const size = lz4.compressBlock(source, block, 0, source.length - TAIL_BYTES, hashTable.fill(0));
  if (size === 0) return undefined;

  // Write the last sequence again, with the tail that was held back added to its literals.
  const { lastToken, lastLiterals } = scanBlock(block.subarray(0, size));
  const literals = lastLiterals + TAIL_BYTES;
  let at = lastToken;
  block[at++] = Math.min(literals, EXTENDED_COUNT) << 4;
  for (let rest = literals - EXTENDED_COUNT; rest >= 0; rest -= 255) block[at++] = Math.min(rest, 255);
  if (at + literals >= source.length) return undefined;
  block.set(source.subarray(-literals), at);
  return block.subarray(0, at + literals);
}

export function decompress(block: Uint8Array, size: number): Buffer {
  if (scanBlock(block).decodedSize !== size) corrupt();
  const decoded = Buffer.allocUnsafe(size);
  lz4.decompressBlock(block, decoded, 0, block.length, 0);
  return decoded;
}
