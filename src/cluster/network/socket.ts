import net, { type Socket } from 'node:net';
import tls from 'node:tls';
import type { Endpoint } from './address.js';
import type { TlsFor } from './tls.js';

// Every socket reads into this one buffer, and what it has read is copied out at once.
const readBuffer = Buffer.allocUnsafeSlow(256 << 10);

/** Reads bypass the stream, which is cheaper, and makes `pause` stop them at once. */
export function openSocket(
  endpoint: Endpoint,
  secure: TlsFor | undefined,
  receive: (chunk: Buffer) => void,
): Socket {
  const callback = (length: number): boolean => {
    receive(Buffer.from(readBuffer.subarray(0, length)));
    return true;
  };
  const options = { host: endpoint.host, port: endpoint.port, onread: { buffer: readBuffer, callback } };
  return (secure ? tls.connect({ ...secure(endpoint), ...options }) : net.connect(options)).setNoDelay(true);
}

export function pauseReadingBriefly(socket: Socket): void {
  if (socket.isPaused()) return;
  socket.pause();
  setTimeout(() => socket.resume(), 1);
}
