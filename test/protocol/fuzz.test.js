import { expect, it } from 'vitest';
import { loadCodec, runCase, TARGETS } from './fuzz/fuzzer.js';

const SEED = Number(process.env.RINGWIRE_TEST_SEED ?? 20130101);
const CASES_PER_TARGET = 1500;

const codec = await loadCodec((file) => import(/* @vite-ignore */ `../../src/protocol/${file}`));

it('gives a value or a ProtocolError for any input, with memory in proportion', () => {
  const names = Object.keys(TARGETS);
  const refusals = Object.fromEntries(names.map((name) => [name, 0]));
  for (let index = 0; index < CASES_PER_TARGET * names.length; index++) {
    const { target, refused } = runCase(codec, SEED, index);
    refusals[target] += Number(refused);
  }
  // Inputs that were all valid, or all refused at their first byte, would show little.
  for (const name of names) {
    expect(refusals[name] / CASES_PER_TARGET, name).toSatisfy((share) => share > 0.05 && share < 0.9);
  }
});

it.each([
  ['another error', () => Buffer.alloc(1).readInt32BE(), /threw RangeError/],
  [
    'the refusal of valid input',
    () => codec.decodeValue({ kind: 'int' }, Buffer.of(1)),
    /refused valid input/,
  ],
  ['a large buffer', () => Buffer.allocUnsafe(16 << 20), /took \d+ bytes/],
  ['a large array', () => new Array(1 << 20), /took \d+ bytes/],
])('notices %s', (_, run, message) => {
  const targets = { planted: () => ({ input: Buffer.of(1), run }) };
  // A collection in the middle of a case can hide what it took.
  expect(() => {
    for (let index = 0; index < 20; index++) runCase(codec, SEED, index, targets);
  }).toThrow(message);
});
