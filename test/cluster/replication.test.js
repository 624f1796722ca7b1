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
