import fc from 'fast-check';
import { expect, it } from 'vitest';
import { extrapolate } from '../../src/reader/ranges/size-estimate.js';
import { parseSplit, partCount } from '../../src/reader/ranges/splits.js';
import { byOwner, divide, shardRanges, WHOLE_RING } from '../../src/reader/ranges/token-ranges.js';
import { range } from '../support/database.js';

const [MIN, MAX] = [-(2n ** 63n), 2n ** 63n - 1n];
const cut = (tokens, scope = [WHOLE_RING]) =>
  byOwner(scope, tokens, (position) => ({ key: `node${position % 3}` }));

function expectWholeRingOnce(ranges) {
  const sorted = ranges.toSorted((a, b) => (a.start < b.start ? -1 : 1));
  expect(sorted.filter(({ start, end }) => start >= end)).toEqual([]);
  expect([...sorted.map(({ start }) => start), MAX]).toEqual([MIN, ...sorted.map(({ end }) => end)]);
}

it('gives what lies below, between and above the tokens -100 and 100 to their owners', async () => {
  expect(await cut([-100n, 100n])).toEqual([
    {
      owner: { key: 'node0' },
      ranges: [
        { start: MIN, end: -100n },
        { start: 100n, end: MAX },
      ],
    },
    { owner: { key: 'node1' }, ranges: [{ start: -100n, end: 100n }] },
  ]);
});

it('covers every token once, whatever the ring, the shards and the number of parts', async () => {
  const token = fc.oneof(
    fc.bigInt({ min: MIN, max: MAX }),
    fc.constantFrom(MIN, MIN + 1n, -1n, 0n, MAX - 1n, MAX),
  );
  const ring = fc
    .uniqueArray(token, { minLength: 1, maxLength: 20 })
    .map((tokens) => tokens.sort((a, b) => (a < b ? -1 : 1)));
  const count = fc.integer({ min: 1, max: 12 });
  const check = async (rings, parts) => {
    // Each shard is read under a ring of its own.
    const owned = await Promise.all(
      rings.map((tokens, index) => cut(tokens, shardRanges(index, rings.length))),
    );
    expectWholeRingOnce(owned.flat().flatMap(({ ranges }) => divide(ranges, parts).flat()));
  };
  await fc.assert(fc.asyncProperty(fc.array(ring, { minLength: 1, maxLength: 7 }), count, check), {
    numRuns: 300,
  });
});

it('lets the event loop run while it cuts a ring of 76,800 tokens', async () => {
  const tokens = BigInt64Array.from(range(76_800, (i) => MIN + BigInt(i + 1) * 2n ** 47n));
  const placedInTurn = [0];
  let next = setImmediate(function turn() {
    placedInTurn.push(0);
    next = setImmediate(turn);
  });
  const groups = await byOwner([WHOLE_RING], tokens, (position) => {
    placedInTurn[placedInTurn.length - 1]++;
    return { key: String(position % 5000) };
  });
  clearImmediate(next);
  expect(Math.max(...placedInTurn)).toBeLessThanOrEqual(2000);
  expectWholeRingOnce(groups.flatMap(({ ranges }) => ranges));
});

it('keeps the edges of shards fixed, as separate processes rely on them', () => {
  expect(range(3, (index) => shardRanges(index, 3)[0].end)).toEqual([
    -3074457345618258603n,
    3074457345618258602n,
    MAX,
  ]);
});

it.each([
  ['nothing', [], 16],
  ['1 MB in a range of width 1', [[0n, 1n, 1e6]], 16],
  ['nonsense', [[0n, 2n ** 50n, 9e18]], 10_000],
  ['1 GiB in a quarter of the ring, wrapping', [[2n ** 63n - 2n ** 61n, MIN + 2n ** 61n, 2 ** 30]], 64],
  ['2 GiB on a ring of one token', [[5n, 5n, 2 ** 31]], 32],
])('makes a bounded number of parts when the estimates say %s', (_, estimates, parts) => {
  const rows = estimates.map(([start, end, bytes]) => ({
    range_start: String(start),
    range_end: String(end),
    mean_partition_size: BigInt(bytes),
    partitions_count: 1n,
  }));
  expect(partCount(extrapolate(rows), 64 << 20, 16)).toBe(parts);
});

it('reads a split of format version 1', () => {
  const stored =
    '{"version":1,"ranges":[{"start":"-9223372036854775808","end":"-5"},{"start":"7","end":"9223372036854775807"}],"replicas":["127.0.0.1:9042"]}';
  expect(parseSplit(JSON.parse(stored))).toEqual([
    { start: MIN, end: -5n },
    { start: 7n, end: MAX },
  ]);
});

it.each([
  [{ version: 2, ranges: [] }, /version is 2/],
  [{ version: 1, ranges: [] }, /no ranges/],
  [{ version: 1, ranges: [{ start: 1, end: 2 }] }, /not decimal text/],
  [{ version: 1, ranges: [null] }, /not decimal text/],
  [{ version: 1, ranges: [{ start: '2', end: '2' }] }, /range 0 is empty/],
  [
    {
      version: 1,
      ranges: [
        { start: '0', end: '5' },
        { start: '4', end: '6' },
      ],
    },
    /range 1/,
  ],
  [{ version: 1, ranges: [{ start: '0', end: '9223372036854775808' }] }, /off the ring/],
])('refuses the split %j', (split, message) => {
  expect(() => parseSplit(split)).toThrow(message);
});
