import { endianness } from 'node:os';

/** Where the halves of a 64-bit integer lie in memory. */
export const [HIGH, LOW] = endianness() === 'LE' ? [1, 0] : [0, 1];

/** A 64-bit token in two 32-bit halves, so that routing a row makes no BigInt. */
export interface Token {
  high: number;
  low: number;
}

export const MIN_TOKEN = -(2n ** 63n);
export const MAX_TOKEN = 2n ** 63n - 1n;

export function tokenOf(value: bigint): Token {
  return { high: Number(BigInt.asIntN(32, value >> 32n)), low: Number(BigInt.asIntN(32, value)) };
}

export function tokenValue({ high, low }: Token): bigint {
  return (BigInt(high) << 32n) | BigInt(low >>> 0);
}

const ONES = 0x01010101;
const C1 = 0x87c37b91114253d5n;
const C2 = 0x4cf5ad432745937fn;

// V8 keeps a BigInt in a machine register for as long as `asUintN(64, …)` follows each step and the value stays within
// one function. It must come from and go to a typed array: a DataView would allocate it, which takes 156 ns for a key against 55.
const words = new BigUint64Array(2);
/** The two halves of the hash, between blocks. */
const state = new BigUint64Array(2);
const halves = new Int32Array(words.buffer);
const result: Token = { high: 0, low: 0 };

/** Up to four bytes as a little-endian int. */
function wordAt(key: DataView, at: number, end: number): number {
  const count = end - at;
  if (count >= 4) return key.getInt32(at, true);
  if (count <= 1) return count === 1 ? key.getUint8(at) : 0;
  return key.getUint16(at, true) | (count === 3 ? key.getUint8(at + 2) << 16 : 0);
}

/** Loads up to eight bytes. Cassandra sign-extends each byte of the tail, which stock Murmur3 does not. */
function loadTail(key: DataView, start: number, end: number, into: number): void {
  const low = wordAt(key, start, end);
  const high = wordAt(key, start + 4, end);
  // A byte is inverted once for each negative byte below it. Multiplying adds up their signs.
  const lowSigns = (low >>> 7) & ONES;
  const carry = (Math.imul(lowSigns, ONES) >>> 24) & 1;
  const highSigns = (((high >>> 7) & ONES) << 8) | carry;
  halves[into + LOW] = low ^ Math.imul(Math.imul(lowSigns << 8, ONES) & ONES, 0xff);
  halves[into + HIGH] = high ^ Math.imul(Math.imul(highSigns, ONES) & ONES, 0xff);
}

function loadBlock(key: DataView, at: number): void {
  halves[LOW] = key.getInt32(at, true);
  halves[HIGH] = key.getInt32(at + 4, true);
  halves[2 + LOW] = key.getInt32(at + 8, true);
  halves[2 + HIGH] = key.getInt32(at + 12, true);
}

/** The Murmur3Partitioner's token for the first `length` bytes. The result is overwritten by the next call. */
export function murmur3(key: DataView, length: number): Readonly<Token> {
  const tail = length & ~15;
  state[0] = state[1] = 0n;
  for (let at = 0; at < tail; at += 16) {
    loadBlock(key, at);
    const k1 = BigInt.asUintN(64, words[0]! * C1);
    const k2 = BigInt.asUintN(64, words[1]! * C2);
    const a = BigInt.asUintN(64, state[0] ^ (((k1 << 31n) | (k1 >> 33n)) * C2));
    const h1 = BigInt.asUintN(64, (((a << 27n) | (a >> 37n)) + state[1]) * 5n + 0x52dce729n);
    const b = BigInt.asUintN(64, state[1] ^ (((k2 << 33n) | (k2 >> 31n)) * C1));
    state[0] = h1;
    state[1] = BigInt.asUintN(64, (((b << 31n) | (b >> 33n)) + h1) * 5n + 0x38495ab5n);
  }

  loadTail(key, tail, length, 0);
  loadTail(key, tail + 8, length, 2);
  const k1 = BigInt.asUintN(64, words[0]! * C1);
  const k2 = BigInt.asUintN(64, words[1]! * C2);
  halves[LOW] = length;
  halves[HIGH] = 0;
  const size = words[0]!;
  let h1 = BigInt.asUintN(64, state[0] ^ (((k1 << 31n) | (k1 >> 33n)) * C2) ^ size);
  let h2 = BigInt.asUintN(64, state[1] ^ (((k2 << 33n) | (k2 >> 31n)) * C1) ^ size);
  h1 = BigInt.asUintN(64, h1 + h2);
  h2 = BigInt.asUintN(64, h2 + h1);
  h1 = BigInt.asUintN(64, (h1 ^ (h1 >> 33n)) * 0xff51afd7ed558ccdn);
  h2 = BigInt.asUintN(64, (h2 ^ (h2 >> 33n)) * 0xff51afd7ed558ccdn);
  h1 = BigInt.asUintN(64, (h1 ^ (h1 >> 33n)) * 0xc4ceb9fe1a85ec53n);
  h2 = BigInt.asUintN(64, (h2 ^ (h2 >> 33n)) * 0xc4ceb9fe1a85ec53n);
  words[0] = BigInt.asUintN(64, (h1 ^ (h1 >> 33n)) + (h2 ^ (h2 >> 33n)));

  // The lowest token stands for the start of the ring. Only the empty key has it.
  const isLowest = halves[HIGH] === 1 << 31 && halves[LOW] === 0;
  if (isLowest || length === 0) words[0] = length === 0 ? MIN_TOKEN : MAX_TOKEN;
  result.high = halves[HIGH]!;
  result.low = halves[LOW]!;
  return result;
}
