import fc from 'fast-check';
import { encodeValue, parseType } from 'ringwire/protocol';
import { expect, it } from 'vitest';
import { RoutingKey, tokenValue } from '../../src/cluster/index.js';
import { TokenRing } from '../../src/cluster/ring/token-ring.js';
import { range, useKeyspace } from '../support/database.js';
import { hex } from '../support/wire.js';

const space = await useKeyspace();
const tokenOf = (...parts) => tokenValue(new RoutingKey().of(parts).token());

it.each([
  ['', -(2n ** 63n)],
  ['00000000', -3485513579396041028n],
  ['fefefefe', 4566408979886474012n],
  ['0102030405060708090a0b0c0d0e0f10', -5563837382979743776n],
  ['00104327529fb645dd00b883ec39ae448bb800000400066a6b00', -9223371632693506265n],
])('hashes "%s" to its known token', (key, token) => {
  expect(tokenOf(hex(key))).toBe(token);
});

it("equals the server's token() for keys of 1 to 64 bytes, with bytes above 0x7F", async () => {
  const table = await space.create('(k blob PRIMARY KEY)');
  const keys = range(64, (i) => fc.sample(fc.uint8Array({ minLength: i + 1, maxLength: i + 1 }), 6)).flat();
  await table.save([...keys, ...range(64, (i) => Buffer.alloc(i + 1, 0xff))].map((k) => ({ k })));
  const { rows } = await space.db.execute(`SELECT k, token(k) AS t FROM ${table.name}`);
  expect(rows.length).toBeGreaterThan(400);
  expect(rows.map(({ k }) => tokenOf(k))).toEqual(rows.map(({ t }) => t));
});

it('does so for composite keys, with an empty part or an unsorted set', async () => {
  const table = await space.create('(a text, b frozen<set<int>>, PRIMARY KEY ((a, b)))');
  for (const [a, b] of [
    ['', [3, -1, 2]],
    ['é'.repeat(300), []],
  ]) {
    await table.save([[a, b]]);
    const { rows } = await space.db.execute(
      `SELECT token(a, b) AS t FROM ${table.name} WHERE a = '${a}' AND b = {${b}}`,
    );
    expect(rows).toEqual([{ t: tokenOf(Buffer.from(a), encodeValue(parseType('set<int>'), b)) }]);
  }
});

it('gives a token to the first position at or above it, wrapping', () => {
  const token = fc.oneof(
    fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
    fc.bigInt({ min: -(2n ** 33n), max: 2n ** 33n }),
  );
  const check = (tokens, probe) => {
    const ring = new TokenRing(tokens.map((each) => [each, BigInt64Array.of(each)]));
    expect(ring.owners).toEqual(tokens.toSorted((a, b) => (a < b ? -1 : 1)));
    expect([...ring.tokens]).toEqual(ring.owners);
    for (const value of [probe, ...tokens]) {
      expect(ring.positionOf({ high: Number(value >> 32n), low: Number(BigInt.asIntN(32, value)) })).toBe(
        Math.max(
          0,
          ring.tokens.findIndex((each) => each >= value),
        ),
      );
    }
  };
  fc.assert(fc.property(fc.uniqueArray(token, { minLength: 1 }), token, check));
});

it('keeps both owners of a token that two nodes claim', () => {
  const ring = new TokenRing([
    ['a', BigInt64Array.of(7n, -3n)],
    ['b', BigInt64Array.of(7n, 0n)],
  ]);
  expect(ring.owners).toEqual(['a', 'b', 'a', 'b']);
});
