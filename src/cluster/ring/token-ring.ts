import type { Token } from './murmur3.js';

/** The tokens of all nodes, in order. Position `i` owns the range (tokens[i - 1], tokens[i]], wrapping. */
export class TokenRing<Owner> {
  readonly tokens: readonly bigint[];
  readonly owners: readonly Owner[];
  private readonly highs: Int32Array;
  private readonly lows: Uint32Array;

  constructor(entries: Iterable<readonly [token: bigint, owner: Owner]>) {
    const sorted = [...entries].sort(([a], [b]) => (a < b ? -1 : a > b ? 1 : 0));
    this.tokens = sorted.map(([token]) => token);
    this.owners = sorted.map(([, owner]) => owner);
    this.highs = Int32Array.from(this.tokens, (token) => Number(token >> 32n));
    this.lows = Uint32Array.from(this.tokens, (token) => Number(token & 0xffffffffn));
  }

  positionOf({ high, low }: Readonly<Token>): number {
    const { highs, lows } = this;
    let from = 0;
    let to = highs.length;
    while (from < to) {
      const middle = (from + to) >>> 1;
      if (highs[middle]! < high || (highs[middle] === high && lows[middle]! < low >>> 0)) from = middle + 1;
      else to = middle;
    }
    return from === highs.length ? 0 : from;
  }
}
