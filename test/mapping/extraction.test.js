import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PLAIN_MAPPER } from '../../src/mapping/default-mapper.js';
import { PropertyReader } from '../../src/mapping/property-reader.js';

const COLUMNS = ['id', 'first_name', 'constructor', 'a"b\\'];
const names = fc.shuffledSubarray([...COLUMNS, 'firstName', 'stray', 'other', '__proto__']);
const newReader = (unmatched) =>
  new PropertyReader(
    PLAIN_MAPPER,
    COLUMNS.map((column) => ({ column })),
    COLUMNS,
    (property) => unmatched.push(property),
  );

function read(reader, row) {
  const values = [];
  reader.read(row, values);
  return values;
}

it('reads a row alike, and finds the same unmatched properties, however many of one shape came before it', () => {
  const value = fc.constantFrom(1, 2, 3, null, undefined);
  const row = names.chain((keys) => fc.tuple(...keys.map((key) => fc.tuple(fc.constant(key), value))));
  fc.assert(
    fc.property(names, fc.array(row, { minLength: 10 }), (usual, others) => {
      const first = Object.fromEntries(usual.map((name) => [name, name]));
      const unmatched = [[], []];
      const [fresh, seasoned] = unmatched.map(newReader);
      read(fresh, first);
      for (let i = 0; i < 600; i++) read(seasoned, first);
      for (const each of [first, ...others.map(Object.fromEntries)]) {
        expect(read(seasoned, each)).toEqual(read(fresh, each));
      }
      expect(unmatched[1]).toEqual(unmatched[0]);
    }),
    { numRuns: 300 },
  );
});
