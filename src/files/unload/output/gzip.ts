import { promisify } from 'node:util';
import { constants, crc32, deflateRaw } from 'node:zlib';

/** A gzip header for deflate, with no file name or time, and "unknown" as the operating system. */
export const GZIP_HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff]);

/**
 * Each piece is compressed by itself and ends on a byte boundary, so that a gzip stream can be cut after any piece and
 * continued.
 */
export async function gzipPiece(bytes: Buffer, crc: number): Promise<{ piece: Buffer; crc: number }> {
  const piece = await promisify(deflateRaw)(bytes, {
    finishFlush: constants.Z_SYNC_FLUSH,
    chunkSize: 256 << 10,
  });
  return { piece, crc: crc32(bytes, crc) };
}

/** An empty last block, then the checksum and the length of all that was compressed. */
export function gzipTrailer(crc: number, length: number): Buffer {
  const trailer = Buffer.alloc(10);
  trailer[0] = 0x03;
  trailer.writeUInt32LE(crc, 2);
  trailer.writeUInt32LE(length % 2 ** 32, 6);
  return trailer;
}
