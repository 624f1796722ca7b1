import { endianness } from 'node:os';
import type { Token } from './murmur3.js';

// Where the halves of a 64-bit integer lie in memory.
const [HIGH, LOW] = endianness() === 'LE' ? [1, 0] : [0, 1];

/** The tokens of all nodes, in order. Position `i` owns the range (tokens[i - 1], tokens[i]], wrapping. */
export class TokenRing<Owner> {
  readonly tokens: BigInt64Array;
  readonly owners: readonly Owner[];
  private readonly halves: Int32Array;

  /** A token may be decimal text. */
  constructor(holdings: readonly (readonly [owner: Owner, tokens: readonly (bigint | string)[]])[]) {
    const given = new BigInt64Array(holdings.reduce((sum, [, tokens]) => sum + tokens.length, 0));
    let next = 0;
    for (const [, tokens] of holdings) for (const token of tokens) given[next++] = BigInt(token);

    // Sorting bare numbers and then finding each owner's places is several times faster than sorting pairs.
    this.tokens = given.toSorted();
    this.halves = new Int32Array(this.tokens.buffer);
    const givenHalves = new Int32Array(given.buffer);
    const owners = new Array<Owner>(given.length);
    next = 0;
    for (const [owner, { length }] of holdings) {
      for (const end = next + length; next < end; next++) {
        let position = this.positionOf({ high: givenHalves[2 * next + HIGH]!, low: givenHalves[2 * next + LOW]! });
        // A node and its replacement can claim the same token for a while.
        while (position in owners) position++;
        owners[position] = owner;
      }
    }
    this.owners = owners;
  }

  positionOf({ high, low }: Readonly<Token>): number {
    const { halves } = this;
    const count = halves.length >> 1;
    let from = 0;
    let to = count;
    while (from < to) {
      const middle = (from + to) >>> 1;
      const its = halves[2 * middle + HIGH]!;
      if (its < high || (its === high && halves[2 * middle + LOW]! >>> 0 < low >>> 0)) from = middle + 1;
      else to = middle;
    }
    return from === count ? 0 : from;
  }
}
