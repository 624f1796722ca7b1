/** A 64-bit token in two 32-bit halves, so that routing a row makes no BigInt. */
export interface Token {
  high: number;
  low: number;
}

export const MIN_TOKEN = -(2n ** 63n);
export const MAX_TOKEN = 2n ** 63n - 1n;

export function tokenValue({ high, low }: Token): bigint {
  return (BigInt(high) << 32n) | BigInt(low >>> 0);
}

const C1 = 0x87c37b91114253d5n;
const C2 = 0x4cf5ad432745937fn;

// V8 keeps a BigInt in a machine register for as long as `asUintN(64, …)` follows each step and the value
// stays within one function. That makes this over twice as fast as the same in 32-bit halves.

/** The key's last, partial block, and afterwards the result. */
const scratch = new DataView(new ArrayBuffer(16));
const result: Token = { high: 0, low: 0 };

/** Cassandra sign-extends each byte of the tail, which stock Murmur3 does not. */
function loadTail(key: DataView, start: number, end: number, into: number): void {
  let high = 0;
  let low = 0;
  for (let at = start, shift = 0; at < end && shift < 64; at++, shift += 8) {
    const byte = key.getInt8(at);
    if (shift < 32) low ^= byte << shift;
    high ^= shift < 32 ? byte >> 31 : byte << (shift - 32);
  }
  scratch.setInt32(into, low, true);
  scratch.setInt32(into + 4, high, true);
}

/** The Murmur3Partitioner's token for the first `length` bytes. The result is overwritten by the next call. */
export function murmur3(key: DataView, length: number): Readonly<Token> {
  const tail = length & ~15;
  loadTail(key, tail, length, 0);
  loadTail(key, tail + 8, length, 8);

  let h1 = 0n;
  let h2 = 0n;
  for (let at = 0; at <= tail; at += 16) {
    const block = at < tail ? key : scratch;
    const offset = at < tail ? at : 0;
    const k1 = BigInt.asUintN(64, block.getBigUint64(offset, true) * C1);
    const k2 = BigInt.asUintN(64, block.getBigUint64(offset + 8, true) * C2);
    h1 = BigInt.asUintN(64, h1 ^ (((k1 << 31n) | (k1 >> 33n)) * C2));
    if (at < tail) h1 = BigInt.asUintN(64, (((h1 << 27n) | (h1 >> 37n)) + h2) * 5n + 0x52dce729n);
    h2 = BigInt.asUintN(64, h2 ^ (((k2 << 33n) | (k2 >> 31n)) * C1));
    if (at < tail) h2 = BigInt.asUintN(64, (((h2 << 31n) | (h2 >> 33n)) + h1) * 5n + 0x38495ab5n);
  }

  scratch.setInt32(0, length, true);
  scratch.setInt32(4, 0);
  const size = scratch.getBigUint64(0, true);
  h1 = BigInt.asUintN(64, (h1 ^ size) + (h2 ^ size));
  h2 = BigInt.asUintN(64, (h2 ^ size) + h1);
  h1 = BigInt.asUintN(64, (h1 ^ (h1 >> 33n)) * 0xff51afd7ed558ccdn);
  h2 = BigInt.asUintN(64, (h2 ^ (h2 >> 33n)) * 0xff51afd7ed558ccdn);
  h1 = BigInt.asUintN(64, (h1 ^ (h1 >> 33n)) * 0xc4ceb9fe1a85ec53n);
  h2 = BigInt.asUintN(64, (h2 ^ (h2 >> 33n)) * 0xc4ceb9fe1a85ec53n);
  scratch.setBigUint64(0, BigInt.asUintN(64, (h1 ^ (h1 >> 33n)) + (h2 ^ (h2 >> 33n))));

  // The lowest token stands for the start of the ring. Only the empty key has it.
  const isLowest = scratch.getInt32(0) === 1 << 31 && scratch.getInt32(4) === 0;
  if (isLowest || length === 0) scratch.setBigInt64(0, length === 0 ? MIN_TOKEN : MAX_TOKEN);
  result.high = scratch.getInt32(0);
  result.low = scratch.getInt32(4);
  return result;
}
