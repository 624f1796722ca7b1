import fc from 'fast-check';
import { expect, it } from 'vitest';
import { placerFor } from '../../src/cluster/ring/replication.js';

const places = { A: 'east/1', B: 'east/1', C: 'east/2', D: 'east/3', X: 'west/1', Y: 'west/1' };
const nodes = Object.fromEntries(
  Object.entries(places).map(([name, place]) => [
    name,
    { name, dataCenter: place.split('/')[0], rack: place.split('/')[1] },
  ]),
);
const ring = [...'AXBAYCD'].map((name) => nodes[name]);

it.each([
  ['SimpleStrategy', { replication_factor: '3' }, 0, 'AXB'],
  ['SimpleStrategy', { replication_factor: '4' }, 0, 'AXBY'],
  ['SimpleStrategy', { replication_factor: '2' }, 6, 'DA'],
  ['SimpleStrategy', { replication_factor: '9' }, 0, 'AXBYCD'],
  ['NetworkTopologyStrategy', { east: '2' }, 0, 'AC'],
  ['NetworkTopologyStrategy', { east: '3', west: '1' }, 1, 'BCDX'],
  ['NetworkTopologyStrategy', { east: '4' }, 0, 'ABCD'],
  ['NetworkTopologyStrategy', { east: '0', west: '3', north: '2' }, 2, 'YX'],
  ['NetworkTopologyStrategy', { east: '3/1' }, 0, 'ACD'],
  ['LocalStrategy', {}, 0, ''],
])('%s %o places position %i on "%s"', (strategy, factors, position, expected) => {
  const replication = new Map([
    ['class', `org.apache.cassandra.locator.${strategy}`],
    ...Object.entries(factors),
  ]);
  expect(
    placerFor(
      ring,
      replication,
    )(position)
      .map((node) => node.name)
      .join(''),
  ).toBe(expected);
});

const byDataCenter = (factors) => new Map([['class', 'NetworkTopologyStrategy'], ...Object.entries(factors)]);

/** The server's rule, one step at a time. */
function walk(owners, start, dataCenter, factor) {
  const clockwise = [...new Set([...owners.slice(start), ...owners])].filter(
    (node) => node.dataCenter === dataCenter,
  );
  let repeats = factor - new Set(clockwise.map(({ rack }) => rack)).size;
  return clockwise
    .filter((node, i) => clockwise.findIndex(({ rack }) => rack === node.rack) === i || repeats-- > 0)
    .slice(0, factor);
}

it('places replicas as a walk round the ring does, whatever the racks', () => {
  const node = fc.record({
    dataCenter: fc.constantFrom('east', 'west'),
    rack: fc.constantFrom(...'aaaabbcde'),
  });
  const check = (members, picks, factor) => {
    const named = members.map((member, name) => ({ ...member, name }));
    const owners = picks.map((pick) => named[pick % named.length]);
    const place = placerFor(owners, byDataCenter({ east: String(factor) }));
    expect(owners.map((_, i) => place(i))).toEqual(owners.map((_, i) => walk(owners, i, 'east', factor)));
  };
  const some = (item, maxLength) => fc.array(item, { minLength: 1, maxLength, size: 'max' });
  fc.assert(fc.property(some(node, 16), some(fc.nat(99), 50), fc.nat(7), check), { numRuns: 300 });
});

it('looks at few positions to find a rack and a data centre that have one token among 76,800', () => {
  const many = Array.from({ length: 300 }, (_, i) => ({ dataCenter: 'east', rack: `r${i % 2}` }));
  const few = [
    { dataCenter: 'east', rack: 'lone' },
    { dataCenter: 'west', rack: 'r0' },
  ];
  let looks = 0;
  const owners = new Proxy([...few, ...Array(256).fill(many).flat()], {
    get(array, key) {
      looks++;
      return array[key];
    },
  });
  const place = placerFor(owners, byDataCenter({ east: '3', west: '3' }));
  looks = 0;
  const replicas = place(2);
  expect(replicas.map((node) => [...few, ...many].indexOf(node))).toEqual([2, 3, 0, 1]);
  expect(looks).toBeLessThan(20);
});
