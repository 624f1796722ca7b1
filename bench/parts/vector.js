// Each flight with a vector of 768 floats.
import { racePeers } from '../peers.js';

export async function run(arena) {
  await arena.warmServer();
  return racePeers(
    arena,
    await arena.workloads(['unique', 'route'], { rows: 20_000, extra: 'vector', suffix: 'vector' }),
  );
}
