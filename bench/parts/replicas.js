// Three nodes that each store every row. Writes wait for a quorum, or a backlog on the replicas would go untimed.
import { racePeers } from '../peers.js';

export const nodes = 3;

export async function run(arena) {
  await arena.warmServer(150_000);
  return racePeers(
    arena,
    await arena.workloads(['unique', 'route'], { rows: 60_000, consistency: 'LOCAL_QUORUM' }),
  );
}
