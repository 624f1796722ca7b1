// Each flight with 1 KiB of text.
import { racePeers } from '../peers.js';

export async function run(arena) {
  await arena.warmServer();
  return racePeers(
    arena,
    await arena.workloads(['unique', 'route'], { rows: 100_000, extra: 'text', suffix: 'text' }),
  );
}
