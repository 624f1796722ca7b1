// What a ring of 300 nodes with 256 tokens each costs the client, beside one of 3. It needs no Cassandra:
//   npm run -s build && node bench/big-ring.js [ROWS] [ROUNDS]
import { fileURLToPath } from 'node:url';
import { connect } from 'ringwire';
import { Table } from '../dist/client/index.js';
import { download, flights, KEYSPACE, SHAPES, tableOf } from './flights.js';
import { startSimulation } from './simulated-cluster.js';
import { median, printTable } from './tables.js';

const TOKENS = 256;
const ROUNDS = 3;

const nodes = (count, place) => Array.from({ length: count }, (_, i) => place(i));

const RINGS = {
  '3 nodes': nodes(3, (i) => `east/r${i}`),
  '300 nodes': nodes(300, (i) => `east/r${i % 3}`),
  // The worst for placing replicas: each range must find the lone node of a rack, and those of a small data centre.
  '300, lopsided': nodes(300, (i) => (i < 296 ? `east/r${i % 2}` : i < 297 ? 'east/r2' : 'west/r0')),
};

function clocks() {
  const { user, system } = process.cpuUsage();
  return { ms: performance.now(), cpuMs: (user + system) / 1000 };
}

/** The `stall` is the longest wait of a 1 ms timer, as far as the CPU time of this process accounts for it. */
async function watch(work) {
  const start = clocks();
  let [last, stall] = [start, 0];
  function tick() {
    const now = clocks();
    stall = Math.max(stall, Math.min(now.ms - last.ms, now.cpuMs - last.cpuMs));
    last = now;
  }
  const timer = setInterval(tick, 1);
  const value = await work().finally(() => clearInterval(timer));
  tick();
  return { value, stall, cpuMs: last.cpuMs - start.cpuMs };
}

function* firstFlights(count) {
  let left = count;
  for (const row of flights()) {
    if (left-- === 0) return;
    yield row;
  }
}

/** Each client is new, so that it has placed no replica yet. */
async function measure(url, rows) {
  const open = () => connect(url, { protocolVersion: 4, localDataCenter: 'east' });
  const { value: db, ...connecting } = await watch(open);
  const splitting = await watch(() => db.table(tableOf('route')).splits());
  await db.close();
  const figures = {
    'Connecting: CPU, ms': connecting.cpuMs,
    'Connecting: longest stall, ms': connecting.stall,
    'Splitting: CPU, ms': splitting.cpuMs,
    'Splitting: longest stall, ms': splitting.stall,
    'Splitting: splits': splitting.value.length,
  };

  const client = await open();
  const { cluster } = Table.access(client.table(tableOf('route'))).source;
  figures['Routing the first 100,000 tokens, ns each'] = routingNanos(cluster, 100_000);
  figures['Routing a million, ns each'] = routingNanos(cluster, 1_000_000);
  await client.close();

  for (const shape of Object.keys(SHAPES)) {
    const saver = await open();
    const {
      value: report,
      cpuMs,
      stall,
    } = await watch(() => saver.table(tableOf(shape)).save(firstFlights(rows)));
    await saver.close();
    figures[`Saving ${shape}: rows a request`] = report.written / report.requests;
    figures[`Saving ${shape}: CPU, µs a row`] = (cpuMs * 1000) / report.written;
    figures[`Saving ${shape}: longest stall, ms`] = stall;
  }
  return figures;
}

/** From a token to the nodes that may take its request. */
function routingNanos(cluster, count) {
  const start = clocks();
  const token = { high: 0, low: 0 };
  for (let i = 0; i < count; i++) {
    token.high = Math.imul(i, 0x9e3779b9);
    cluster.balancer.coordinators(cluster.topology.placement(KEYSPACE).replicasOf(token));
  }
  return ((clocks().cpuMs - start.cpuMs) * 1e6) / count;
}

/** Prints the medians, and returns them by ring and figure. */
export async function benchBigRing({ rows = Infinity, rounds = ROUNDS } = {}) {
  await download();
  const results = {};
  for (const [name, racks] of Object.entries(RINGS)) {
    const simulation = await startSimulation(racks, TOKENS);
    const runs = [];
    try {
      while (runs.length < rounds) runs.push(await measure(simulation.url, rows));
    } finally {
      simulation.stop();
    }
    results[name] = Object.fromEntries(
      Object.keys(runs[0]).map((figure) => [figure, median(runs.map((run) => run[figure]))]),
    );
  }

  const [small, ...large] = Object.values(results);
  const show = (value) => value.toFixed(value < 100 ? 1 : 0);
  printTable(
    ['Figure', ...Object.keys(results)],
    Object.entries(small).map(([figure, base]) => [
      figure,
      show(base),
      ...large.map((ring) => `${show(ring[figure])} (${(ring[figure] / base).toFixed(2)}×)`),
    ]),
  );
  return results;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [rows, rounds] = process.argv.slice(2).map(Number);
  await benchBigRing({ rows, rounds });
}
