import { MAX_TOKEN, MIN_TOKEN } from '../../cluster/index.js';
import { forEachYielding } from './yielding.js';

/** The tokens above `start`, up to and including `end`. Never empty, and never wrapping. */
export interface TokenRange {
  readonly start: bigint;
  readonly end: bigint;
}

/** No key has the lowest token, so this leaves none out. */
export const WHOLE_RING: TokenRange = { start: MIN_TOKEN, end: MAX_TOKEN };

export function widthOf(ranges: readonly TokenRange[]): bigint {
  return ranges.reduce((sum, { start, end }) => sum + end - start, 0n);
}

export function shareOf(ranges: readonly TokenRange[]): number {
  return Number(widthOf(ranges)) / 2 ** 64;
}

/** A share of the token space that depends on the two numbers alone. */
export function shardRanges(index: number, count: number): TokenRange[] {
  const edge = (i: number): bigint => MIN_TOKEN + (widthOf([WHOLE_RING]) * BigInt(i)) / BigInt(count);
  return [{ start: edge(index), end: edge(index + 1) }];
}

/** Cuts ranges into `count` parts of equal width, or fewer if they have too few tokens. */
export function divide(ranges: readonly TokenRange[], count: number): TokenRange[][] {
  const total = widthOf(ranges);
  const parts = BigInt(count) < total ? BigInt(count) : total;
  const result: TokenRange[][] = [];
  let next = 0;
  let start = ranges[0]?.start ?? 0n;
  for (let part = 0n; part < parts; part++) {
    const pieces: TokenRange[] = [];
    for (let left = (total * (part + 1n)) / parts - (total * part) / parts; left > 0n;) {
      const limit = ranges[next]!.end;
      const end = start + left < limit ? start + left : limit;
      pieces.push({ start, end });
      left -= end - start;
      start = end < limit ? end : (ranges[++next]?.start ?? end);
    }
    result.push(pieces);
  }
  return result;
}

/** Cuts ranges at the ring's tokens. Each piece comes with the position on the ring that owns it. */
function* piecesOf(
  ranges: readonly TokenRange[],
  tokens: ArrayLike<bigint>,
): Generator<TokenRange & { readonly position: number }> {
  let position = 0;
  for (const range of ranges) {
    for (let start = range.start; start < range.end;) {
      while (position < tokens.length && tokens[position]! <= start) position++;
      const edge = tokens[position] ?? MAX_TOKEN;
      const end = edge < range.end ? edge : range.end;
      // What lies above the last token belongs to the first.
      yield { start, end, position: position < tokens.length ? position : 0 };
      start = end;
    }
  }
}

/** Sorts the pieces of ranges by owner. `ownerAt` takes a position on the ring. Neighbours with the same owner stay one piece. */
export async function byOwner<Owner extends { readonly key: string }>(
  ranges: readonly TokenRange[],
  tokens: ArrayLike<bigint>,
  ownerAt: (position: number) => Owner,
): Promise<{ owner: Owner; ranges: TokenRange[] }[]> {
  const groups = new Map<string, { owner: Owner; ranges: TokenRange[] }>();
  await forEachYielding(piecesOf(ranges, tokens), ({ start, end, position }) => {
    const owner = ownerAt(position);
    const group = groups.get(owner.key);
    if (!group) groups.set(owner.key, { owner, ranges: [{ start, end }] });
    else {
      group.ranges.push({
        start: group.ranges.at(-1)!.end === start ? group.ranges.pop()!.start : start,
        end,
      });
    }
  });
  return [...groups.values()];
}
