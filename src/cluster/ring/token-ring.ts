import { HIGH, LOW, type Token } from './murmur3.js';

type Holding<Owner> = readonly [owner: Owner, tokens: BigInt64Array];

/** The tokens of all nodes, in order. Position `i` owns the range (tokens[i - 1], tokens[i]], wrapping. */
export class TokenRing<Owner> {
  readonly tokens: BigInt64Array;
  readonly owners: readonly Owner[];
  private readonly halves: Int32Array;
  /** The token space is cut into about as many equal arcs as there are tokens. These are the first positions in each. */
  private readonly arcs: Int32Array;
  private readonly arcShift: number;

  constructor(holdings: readonly Holding<Owner>[]) {
    const count = holdings.reduce((sum, [, tokens]) => sum + tokens.length, 0);
    this.tokens = new BigInt64Array(count);
    let filled = 0;
    for (const [, tokens] of holdings) {
      this.tokens.set(tokens, filled);
      filled += tokens.length;
    }
    // Sorting bare numbers and then finding each owner's places is several times faster than sorting pairs.
    this.halves = halvesOf(this.tokens.sort());
    this.arcShift = Math.clz32(count | 1);
    this.arcs = new Int32Array(2 ** (32 - this.arcShift) + 1);
    this.indexArcs();
    const owners = new Array<Owner>(count);
    for (const holding of holdings) this.seat(holding, owners);
    this.owners = owners;
  }

  positionOf({ high, low }: Readonly<Token>): number {
    const { halves, arcs } = this;
    const arc = this.arcOf(high);
    let from = arcs[arc]!;
    let to = arcs[arc + 1]!;
    while (from < to) {
      const middle = (from + to) >>> 1;
      const its = halves[2 * middle + HIGH]!;
      if (its < high || (its === high && halves[2 * middle + LOW]! >>> 0 < low >>> 0)) from = middle + 1;
      else to = middle;
    }
    return 2 * from === halves.length ? 0 : from;
  }

  private arcOf(high: number): number {
    return (high ^ (1 << 31)) >>> this.arcShift;
  }

  private indexArcs(): void {
    const { halves, arcs } = this;
    for (let at = HIGH; at < halves.length; at += 2) arcs[this.arcOf(halves[at]!) + 1]!++;
    for (let arc = 1; arc < arcs.length; arc++) arcs[arc]! += arcs[arc - 1]!;
  }

  private seat([owner, tokens]: Holding<Owner>, owners: Owner[]): void {
    const own = halvesOf(tokens);
    for (let at = 0; at < own.length; at += 2) {
      let position = this.positionOf({ high: own[at + HIGH]!, low: own[at + LOW]! });
      // A node and its replacement can claim the same token for a while.
      while (owners[position] !== undefined) position++;
      owners[position] = owner;
    }
  }
}

function halvesOf({ buffer, byteOffset, length }: BigInt64Array): Int32Array {
  return new Int32Array(buffer, byteOffset, 2 * length);
}
