// Embeddings. The wire is big-endian, so floats are copied as bytes and then swapped in bulk, in native code.
import { endianness } from 'node:os';
import type { ByteWriter } from '../byte-writer.js';

const NEEDS_SWAP = endianness() === 'LE';

/** Writes a Float32Array, or an array of numbers that a float can hold. For any other value it writes nothing, and returns false. */
export function writeFloats(out: ByteWriter, value: unknown, dimensions: number): boolean {
  if (Array.isArray(value)) return value.length === dimensions && writeNumbers(out, value);
  if (!(value instanceof Float32Array) || value.length !== dimensions) return false;
  const at = out.reserve(value.byteLength);
  const target = out.buffer.subarray(at, out.length);
  target.set(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
  if (NEEDS_SWAP) target.swap32();
  return true;
}

function writeNumbers(out: ByteWriter, items: readonly unknown[]): boolean {
  const start = out.ensure(4 * items.length);
  const { view } = out;
  for (let i = 0; i < items.length; i++) {
    const item = items[i];
    if (typeof item !== 'number' || !Number.isFinite(Math.fround(item))) return false;
    view.setFloat32(start + 4 * i, item);
  }
  out.length = start + 4 * items.length;
  return true;
}

export function readFloats(bytes: Buffer, start: number, dimensions: number): Float32Array {
  const copy = Buffer.allocUnsafeSlow(4 * dimensions);
  bytes.copy(copy, 0, start, start + copy.length);
  if (NEEDS_SWAP) copy.swap32();
  return new Float32Array(copy.buffer, copy.byteOffset, dimensions);
}
