import net, { type Socket } from 'node:net';
import tls, { type ConnectionOptions } from 'node:tls';
import type { Endpoint } from './address.js';

// Every socket reads into this one buffer, and what it has read is copied out at once.
const readBuffer = Buffer.allocUnsafeSlow(256 << 10);

/** Reads bypass the stream, which is cheaper, and makes `pause` stop them at once. */
export function openSocket(
  endpoint: Endpoint,
  secure: ConnectionOptions | undefined,
  receive: (chunk: Buffer) => void,
): Socket {
  const callback = (length: number): boolean => {
    receive(Buffer.from(readBuffer.subarray(0, length)));
    return true;
  };
  const options = { ...endpoint, onread: { buffer: readBuffer, callback } };
  return (secure ? tls.connect({ ...options, ...secure }) : net.connect(options)).setNoDelay(true);
}

export function restReading(socket: Socket): void {
  if (socket.isPaused()) return;
  socket.pause();
  setTimeout(() => socket.resume(), 1);
}
