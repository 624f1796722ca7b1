// How fast one process can feed a cluster that is not the bottleneck.
import { deepStrictEqual } from 'node:assert';
import { ORDERS } from '../orders.js';
import { RUST, SAVE, withBaseline } from '../peers.js';
import { withSink } from '../sink.js';

const SHARES_OF_RUST = { unique: 1, route: 1, orders: 0.8 };

export async function run(arena) {
  const workloads = [
    ...(await arena.workloads(['unique', 'route'])),
    ...(await arena.workloads(['orders'], { rows: ORDERS })),
  ];
  const saves = await withSink(arena, ({ url, counted }) => {
    const check = async ({ rows }, { label }) =>
      deepStrictEqual((await counted()).rows, rows, `The sink did not get all the rows of ${label}.`);
    return arena.race(workloads, [...withBaseline(arena, SAVE), RUST], check, { url, warmUps: 2 });
  });
  const targets = Object.entries(SHARES_OF_RUST).map(([table, share]) => [
    ...saves.ratio(table, SAVE.label, RUST.label),
    '>=',
    share,
  ]);
  return { results: saves.entries, targets };
}
