// A link that adds 5 ms to each round trip. Peers and ceilings keep twice as many requests in flight for it.
import { ok } from 'node:assert';
import { connect } from 'ringwire';
import { racePeers } from '../peers.js';
import { startRelay } from '../relay.js';
import { median } from '../tables.js';

const DELAY_MS = 5;
// No flight takes fewer on the wire.
const BYTES_A_ROW = 100;

async function roundTripMs(url) {
  const db = await connect(url);
  const times = [];
  while (times.length < 200) {
    const start = performance.now();
    await db.execute('SELECT key FROM system.local');
    times.push(performance.now() - start);
  }
  await db.close();
  return median(times);
}

export async function run(arena) {
  await arena.warmServer();
  const workloads = await arena.workloads(['unique', 'route'], { rows: 200_000, widening: 2 });
  const relay = await startRelay(arena.cluster.nodes[0].address, DELAY_MS);
  // A client that used the address which the node gives for itself would win unfairly.
  const after = async ({ label }, { rows }) =>
    ok((await relay.carried()) >= rows * BYTES_A_ROW, `${label} went round the relay.`);
  try {
    const added = (await roundTripMs(relay.url)) - (await roundTripMs(arena.cluster.url));
    await relay.carried();
    const { results, targets } = await racePeers(arena, workloads, { url: relay.url, after });
    return { results, targets: [['ms that the relay adds to a round trip', added], ...targets] };
  } finally {
    relay.stop();
  }
}
