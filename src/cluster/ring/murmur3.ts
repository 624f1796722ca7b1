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

/** A 64-bit register. All arithmetic wraps. */
class Word implements Token {
  constructor(
    public high = 0,
    public low = 0,
  ) {
    this.high |= 0;
    this.low |= 0;
  }

  set(high: number, low: number): this {
    this.high = high;
    this.low = low;
    return this;
  }

  add(other: Word): this {
    const low = (this.low + other.low) | 0;
    const carry = low >>> 0 < other.low >>> 0 ? 1 : 0;
    return this.set((this.high + other.high + carry) | 0, low);
  }

  xor(other: Word): this {
    return this.set(this.high ^ other.high, this.low ^ other.low);
  }

  multiply(other: Word): this {
    // The upper half of low × low, from 16-bit pieces.
    const a0 = this.low & 0xffff;
    const a1 = this.low >>> 16;
    const b0 = other.low & 0xffff;
    const b1 = other.low >>> 16;
    const first = (Math.imul(a1, b0) + (Math.imul(a0, b0) >>> 16)) | 0;
    const second = (Math.imul(a0, b1) + (first & 0xffff)) | 0;
    const carry = Math.imul(a1, b1) + (first >>> 16) + (second >>> 16);
    const high = carry + Math.imul(this.high, other.low) + Math.imul(this.low, other.high);
    return this.set(high | 0, Math.imul(this.low, other.low));
  }

  /** By 1 to 31 bits. */
  rotateLeft(bits: number): this {
    const { high, low } = this;
    return this.set((high << bits) | (low >>> (32 - bits)), (low << bits) | (high >>> (32 - bits)));
  }

  rotate32(): this {
    return this.set(this.low, this.high);
  }

  /** x ^= x >>> 33 */
  fold(): this {
    return this.set(this.high, this.low ^ (this.high >>> 1));
  }

  /** Up to eight bytes, little-endian. Cassandra sign-extends those of the tail; stock Murmur3 does not. */
  load(bytes: Uint8Array, start: number, end: number, signed: boolean): this {
    let high = 0;
    let low = 0;
    for (let at = start, shift = 0; at < end && shift < 64; at++, shift += 8) {
      const byte = signed ? (bytes[at]! << 24) >> 24 : bytes[at]!;
      if (shift < 32) low ^= byte << shift;
      high ^= shift < 32 ? byte >> 31 : byte << (shift - 32);
    }
    return this.set(high, low);
  }
}

const C1 = new Word(0x87c37b91, 0x114253d5);
const C2 = new Word(0x4cf5ad43, 0x2745937f);
const N1 = new Word(0, 0x52dce729);
const N2 = new Word(0, 0x38495ab5);
const F1 = new Word(0xff51afd7, 0xed558ccd);
const F2 = new Word(0xc4ceb9fe, 0x1a85ec53);
const FIVE = new Word(0, 5);
const SIGN_BIT = 1 << 31;

const [h1, h2, k] = [new Word(), new Word(), new Word()];

const scramble1 = (word: Word): Word => word.multiply(C1).rotateLeft(31).multiply(C2);
const scramble2 = (word: Word): Word => word.multiply(C2).rotate32().rotateLeft(1).multiply(C1);
const mix = (word: Word): Word => word.fold().multiply(F1).fold().multiply(F2).fold();

/** The Murmur3Partitioner's token for a routing key. The result is overwritten by the next call. */
export function murmur3(bytes: Uint8Array, start = 0, end = bytes.length): Readonly<Token> {
  if (start === end) return h1.set(SIGN_BIT, 0);
  h1.set(0, 0);
  h2.set(0, 0);

  let at = start;
  for (; at + 16 <= end; at += 16) {
    h1.xor(scramble1(k.load(bytes, at, end, false)))
      .rotateLeft(27)
      .add(h2)
      .multiply(FIVE)
      .add(N1);
    h2.xor(scramble2(k.load(bytes, at + 8, end, false)))
      .rotateLeft(31)
      .add(h1)
      .multiply(FIVE)
      .add(N2);
  }
  h1.xor(scramble1(k.load(bytes, at, end, true)));
  h2.xor(scramble2(k.load(bytes, at + 8, end, true)));

  k.set(0, end - start);
  h1.xor(k).add(h2.xor(k));
  h2.add(h1);
  mix(h1).add(mix(h2));
  // The lowest token stands for the start of the ring, so no key may have it.
  return h1.high === SIGN_BIT && h1.low === 0 ? h1.set(~SIGN_BIT, -1) : h1;
}
