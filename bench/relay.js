// A slow link to one node, in a process of its own. The whole delay of a round trip is put on the replies.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import { fileURLToPath } from 'node:url';

const SELF = fileURLToPath(import.meta.url);
const HOST = '127.0.0.1';

/** `carried` gives the bytes that have passed either way since it was last called. */
export async function startRelay(address, delayMs) {
  const child = fork(SELF, [address, delayMs]);
  const answer = async () => (await once(child, 'message', { signal: AbortSignal.timeout(60_000) }))[0];
  return {
    url: `cassandra://${HOST}:${await answer()}`,
    carried: () => (child.send('carried'), answer()),
    stop: () => child.connected && child.disconnect(),
  };
}

function delay(from, to, delayMs) {
  const queue = [];
  // Timers count whole milliseconds, so a chunk leaves at the one nearest to its time.
  const msLeft = () => Math.round(queue[0].due - performance.now());
  const wait = () => setTimeout(release, msLeft());
  function release() {
    while (queue.length > 0 && msLeft() <= 0) if (!to.write(queue.shift().chunk)) from.pause();
    if (queue.length > 0) wait();
  }
  from.on('data', (chunk) => queue.push({ chunk, due: performance.now() + delayMs }) === 1 && wait());
  to.on('drain', () => from.resume());
}

if (process.argv[1] === SELF) {
  const { hostname, port } = new URL(`cassandra://${process.argv[2]}`);
  let carried = 0;
  const listener = net.createServer({ noDelay: true }, (client) => {
    const server = net.connect({ host: hostname, port: port || 9042, noDelay: true });
    const hangUp = () => [client, server].forEach((socket) => socket.destroy());
    for (const socket of [client, server]) {
      socket.on('error', hangUp).on('close', hangUp);
      socket.on('data', (chunk) => (carried += chunk.length));
    }
    client.pipe(server);
    delay(server, client, Number(process.argv[3]));
  });
  listener.listen(0, HOST, () => process.send(listener.address().port));
  process.on('disconnect', () => process.exit());
  process.on('message', () => {
    process.send(carried);
    carried = 0;
  });
}
