import { ValueError } from '../../errors.js';
import { checkChoice, checkInteger, checkObject } from '../arguments.js';
import { ByteWriter } from '../byte-writer.js';
import { MAX_BODY_SIZE } from '../limits.js';
import { OPCODES, type Request, writeRequestBody } from '../messages/requests.js';
import {
  type Compression,
  COMPRESSIONS,
  Flag,
  HEADER_SIZE,
  MAX_STREAM,
  type ProtocolVersion,
  VERSIONS,
} from './envelope.js';
import { compress } from './lz4.js';
import { MAX_PAYLOAD, writeSegment } from './segment.js';

const KINDS = Object.keys(OPCODES);

/** Collects requests, and turns them into the bytes of one socket write. */
export class FrameEncoder {
  private readonly envelopes = new ByteWriter(4096);
  private readonly ends: number[] = [];
  private segmented = false;
  private lz4 = false;

  constructor(readonly version: ProtocolVersion) {
    checkChoice('The protocol version', version, VERSIONS);
  }

  /** Call once the server has answered STARTUP. Until then nothing is framed or compressed. */
  handshakeDone(compression: Compression): void {
    checkChoice('The compression', compression, COMPRESSIONS);
    this.segmented = this.version >= 5;
    this.lz4 = compression === 'lz4';
  }

  /** @internal */
  get pendingBytes(): number {
    return this.envelopes.length;
  }

  /** If the request cannot be encoded, this throws and leaves the others as they were. */
  add(stream: number, request: Request): void {
    checkInteger('The stream', stream, 0, MAX_STREAM);
    checkObject('A request', request);
    checkChoice("A request's kind", request.kind, KINDS);
    const out = this.envelopes;
    const start = out.length;
    try {
      out.uint8(this.version);
      out.uint8((request.tracing ? Flag.tracing : 0) | (request.customPayload ? Flag.customPayload : 0));
      out.uint16(stream);
      out.uint8(OPCODES[request.kind]);
      const body = out.openLength();
      writeRequestBody(out, request, this.version);
      if (out.length - body > MAX_BODY_SIZE) {
        throw new ValueError(`A request of ${out.length - body} bytes is more than the protocol's 256 MiB.`);
      }
      if (this.lz4 && !this.segmented) this.compressBody(start);
      out.closeLength(body);
    } catch (error) {
      out.length = start;
      throw error;
    }
    this.ends.push(out.length);
  }

  /** The bytes of all requests added since the last call. */
  flush(): Buffer {
    const out = new ByteWriter(this.envelopes.length + 64);
    this.flushInto(out);
    return out.written();
  }

  /** @internal */
  flushInto(out: ByteWriter): void {
    if (this.segmented) this.writeSegments(out);
    else out.raw(this.envelopes.buffer, 0, this.envelopes.length);
    this.envelopes.reset();
    this.ends.length = 0;
  }

  /** A segment holds either whole envelopes or a piece of one large envelope, never both. */
  private writeSegments(out: ByteWriter): void {
    const { buffer } = this.envelopes;
    let start = 0;
    this.ends.forEach((end, i) => {
      const nextFits = (this.ends[i + 1] ?? Infinity) - start <= MAX_PAYLOAD;
      if (nextFits) return;
      const selfContained = end - start <= MAX_PAYLOAD;
      while (start < end) {
        const stop = Math.min(start + MAX_PAYLOAD, end);
        writeSegment(out, buffer.subarray(start, stop), selfContained, this.lz4);
        start = stop;
      }
    });
  }

  /** On v4 each body is compressed by itself, and preceded by its uncompressed length. */
  private compressBody(start: number): void {
    const out = this.envelopes;
    const body = out.written().subarray(start + HEADER_SIZE);
    const block = compress(body);
    if (!block) return;
    out.buffer[start + 1]! |= Flag.compressed;
    out.length = start + HEADER_SIZE;
    out.int32(body.length);
    out.raw(block);
  }
}
