import { int, short } from '../../support/wire.js';

const EDGES = [0, 1, -1, -2, 0x7f, 0xff, 0x7fff, 0xffff, 1 << 16, 1 << 23, 1 << 28, 2 ** 31 - 1, -(2 ** 31)];

/** The chance in one case. It writes lengths and counts, now and then falsely, and remembers whether it has. */
export class Dice {
  honest = true;
  #state;
  #lieRate;

  constructor(seed, index) {
    this.#state = Math.imul(seed, 0x85ebca6b) ^ Math.imul(index, 0xc2b2ae35);
    this.#lieRate = this.pick([0, 0, 0.01, 0.05, 0.2]);
  }

  /** A Weyl sequence through an integer hash. */
  below(bound) {
    let x = (this.#state = (this.#state + 0x9e3779b9) | 0);
    x = Math.imul(x ^ (x >>> 16), 0x21f0aaad);
    x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
    return ((x ^ (x >>> 15)) >>> 0) % bound;
  }

  chance = (rate) => this.below(1e6) < rate * 1e6;
  pick = (items) => items[this.below(items.length)];
  some = (max, make, min = 0) => Array.from({ length: min + this.below(max - min + 1) }, (_, i) => make(i));
  noise = (size) =>
    Buffer.from(this.some(size, () => this.pick([0, 0xff, this.below(256), this.below(256)]), size));

  lies() {
    const lies = this.chance(this.#lieRate);
    if (lies) this.honest = false;
    return lies;
  }

  number = (truth) =>
    this.lies() ? this.pick([truth + 1, truth - 1, truth * 2, this.pick(EDGES), this.pick(EDGES)]) : truth;
  short = (truth) => short(this.number(truth));
  int = (truth) => int(this.number(truth));
  bytes = (data) => (data ? Buffer.concat([this.int(data.length), data]) : this.int(-1));
  string = (text) => Buffer.concat([this.short(Buffer.byteLength(text)), Buffer.from(text)]);
  strings = (texts) => Buffer.concat([this.short(texts.length), ...texts.map(this.string)]);

  /** Damage that knows nothing of the structure. */
  mutate(data, rate = 0.15) {
    if (!this.chance(rate)) return data;
    this.honest = false;
    const at = this.below(data.length + 1);
    const [head, tail] = [data.subarray(0, at), data.subarray(at)];
    const parts = this.pick([
      () => [head],
      () => [head, Buffer.of(tail[0] ^ (1 << this.below(8))), tail.subarray(1)],
      () => [head, int(this.pick(EDGES)), tail.subarray(4)],
      () => [head, this.noise(1 + this.below(8)), tail],
      () => [head, tail.subarray(1 + this.below(8))],
      () => [head, ...new Array(this.pick([2, 150])).fill(tail.subarray(0, 1 + this.below(12))), tail],
      () => [this.noise(this.below(64))],
    ])();
    return this.mutate(Buffer.concat(parts), 0.3);
  }

  /** The bytes as a socket might deliver them. */
  cut(data) {
    const largest = this.pick([data.length < 3000 ? 1 : 100, 100, 65_536]);
    const chunks = [];
    for (let at = 0; at < data.length;) chunks.push(data.subarray(at, (at += 1 + this.below(largest))));
    return chunks;
  }
}
