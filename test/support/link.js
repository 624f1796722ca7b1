// One client's connection through the proxy. Its framing is independent of the code under test.
import net from 'node:net';
import { crc32 } from 'node:zlib';
import { envelope } from './wire.js';

const ENVELOPE_HEADER = 9;
const SEGMENT_HEADER = 6;
const SEGMENT_TRAILER = 4;
const MAX_PAYLOAD = 2 ** 17 - 1;
const CRC32_SEED = crc32(Uint8Array.of(0xfa, 0x2d, 0x55, 0xca));

function crc24(data) {
  let crc = 0x875060;
  for (const byte of data) {
    crc ^= byte << 16;
    for (let bit = 0; bit < 8; bit++) crc = crc & 0x800000 ? (crc << 1) ^ 0x1974f0b : crc << 1;
  }
  return crc;
}

/** An envelope in v5's uncompressed segments. */
function inSegments(data) {
  const parts = [];
  for (let at = 0; at < data.length; at += MAX_PAYLOAD) {
    const payload = data.subarray(at, at + MAX_PAYLOAD);
    const [header, trailer] = [Buffer.alloc(SEGMENT_HEADER), Buffer.alloc(SEGMENT_TRAILER)];
    const selfContained = payload.length === data.length;
    header.writeUIntLE(payload.length | (selfContained << 17), 0, 3);
    header.writeUIntLE(crc24(header.subarray(0, 3)), 3, 3);
    trailer.writeUInt32LE(crc32(payload, CRC32_SEED));
    parts.push(header, payload, trailer);
  }
  return Buffer.concat(parts);
}

/** Splits arriving bytes into frames. `sizeOf` reads a frame's whole size from its header. */
function frameSplitter(headerSize, sizeOf) {
  let chunks = [];
  let length = 0;
  /** The first chunk, joined with the others if it has fewer than `count` bytes. */
  function first(count) {
    if (chunks[0].length < count) chunks = [Buffer.concat(chunks)];
    return chunks[0];
  }
  return {
    push(chunk) {
      length += chunk.length;
      chunks.push(chunk);
    },
    rest() {
      length = 0;
      return Buffer.concat(chunks.splice(0));
    },
    next() {
      const size = length < headerSize ? Infinity : sizeOf(first(headerSize));
      if (size > length) return undefined;
      const data = first(size);
      chunks[0] = data.subarray(size);
      if (chunks[0].length === 0) chunks.shift();
      length -= size;
      return data.subarray(0, size);
    },
  };
}

/** Envelopes to and from one socket, without compression. */
class Endpoint {
  #envelopes = frameSplitter(ENVELOPE_HEADER, (header) => ENVELOPE_HEADER + header.readInt32BE(5));
  #segments;
  /** While the endpoint is stalled, the data that waits to be written. */
  #held;

  constructor(socket, onEnvelope) {
    this.socket = socket;
    this.onEnvelope = onEnvelope;
    socket.setNoDelay(true).on('error', () => {});
    socket.on('data', (chunk) => {
      (this.#segments ?? this.#envelopes).push(chunk);
      this.#read();
    });
  }

  startFraming() {
    this.#segments = frameSplitter(
      SEGMENT_HEADER,
      (header) => SEGMENT_HEADER + (header.readUIntLE(0, 3) & MAX_PAYLOAD) + SEGMENT_TRAILER,
    );
    this.#segments.push(this.#envelopes.rest());
  }

  /** `corruptAt` is an offset in the bytes on the wire, modulo their length. Below 0, it counts from their end. */
  send({ corruptAt, ...message }) {
    const data = this.#segments ? inSegments(envelope(message)) : envelope(message);
    if (corruptAt !== undefined) data[((corruptAt % data.length) + data.length) % data.length] ^= 0x01;
    if (this.#held) this.#held.push(data);
    else this.socket.write(data);
  }

  stall() {
    this.#held ??= [];
    this.socket.pause();
  }

  resume() {
    for (const data of this.#held ?? []) this.socket.write(data);
    this.#held = undefined;
    this.socket.resume();
    this.#read();
  }

  #read() {
    for (let segment = this.#segments?.next(); segment; segment = this.#segments.next()) {
      this.#envelopes.push(segment.subarray(SEGMENT_HEADER, -SEGMENT_TRAILER));
    }
    while (!this.#held && !this.socket.destroyed) {
      const data = this.#envelopes.next();
      if (!data) return;
      // The header is version, flags, stream (two bytes), opcode and length (four bytes).
      const [version, flags, , , opcode] = data;
      const body = data.subarray(ENVELOPE_HEADER);
      this.onEnvelope({ version, flags, stream: data.readInt16BE(2), opcode, body });
    }
  }
}

/** `onUnsolicited` receives what the node sends by itself: events, and errors about frames that it could not read. */
export class Link {
  #waiting = new Map();
  #stalled = false;
  #halfOpen = false;

  constructor(socket, node, { onRequest, onUnsolicited }) {
    const [host, port] = node.split(':');
    this.node = node;
    this.client = new Endpoint(socket, onRequest);
    this.server = new Endpoint(net.connect({ host, port }), (reply) => {
      const onReply = this.#waiting.get(reply.stream) ?? onUnsolicited;
      this.#waiting.delete(reply.stream);
      onReply(reply);
    });
    this.closed = new Promise((resolve) => socket.once('close', resolve));
    socket.on('close', () => this.hangUp());
    this.server.socket.on('close', () => {
      if (!this.#stalled) this.hangUp();
    });
  }

  /** Sends a request to the node, and resolves with its reply. It never settles if there is none. */
  ask(message) {
    return new Promise((resolve) => {
      this.#waiting.set(message.stream, resolve);
      this.server.send(message);
    });
  }

  startFraming() {
    for (const end of [this.client, this.server]) end.startFraming();
  }

  /** Nothing is read or written, and nothing is lost, until `resume`. */
  stall() {
    this.#stalled = true;
    for (const end of [this.client, this.server]) end.stall();
  }

  resume() {
    if (this.#halfOpen) return;
    this.#stalled = false;
    for (const end of [this.server, this.client]) if (!this.#stalled) end.resume();
    if (this.server.socket.destroyed && !this.#stalled) this.hangUp();
  }

  /** The node's side is closed, and the client is never told. */
  leaveHalfOpen() {
    this.#halfOpen = true;
    this.stall();
    this.server.socket.destroy();
  }

  hangUp() {
    for (const { socket } of [this.client, this.server]) socket.destroy();
  }

  reset() {
    if (!this.client.socket.destroyed) this.client.socket.resetAndDestroy();
    this.server.socket.destroy();
  }
}
