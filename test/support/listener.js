import { once } from 'node:events';
import net from 'node:net';
import { onTestFinished } from 'vitest';

/** The address of a server on loopback that lasts for the current test. */
export async function listen(onSocket) {
  const server = net
    .createServer((socket) => onSocket(socket.on('error', () => {}).resume()))
    .listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return `127.0.0.1:${server.address().port}`;
}
