import { ProtocolError } from '../../errors.js';
import { ByteReader, int32At } from '../byte-reader.js';
import { ByteQueue } from './byte-queue.js';
import {
  type Compression,
  type Envelope,
  Flag,
  HEADER_SIZE,
  LENGTH_OFFSET,
  MAX_BODY_SIZE,
  type ProtocolVersion,
  RESPONSE_BIT,
} from './envelope.js';
import { decompress } from './lz4.js';
import { SegmentReader } from './segment.js';

/** Turns the bytes from a server, cut anywhere, into envelopes. After it throws, the connection is unusable. */
export class FrameDecoder {
  private readonly wire = new ByteQueue();
  private envelopes = this.wire;
  private segments: SegmentReader | undefined;
  private expectWhole = false;
  /** The header of an envelope whose body is still arriving. */
  private header: Buffer | undefined;

  constructor(readonly version: ProtocolVersion) {}

  /** Call as soon as `next` has returned the answer to STARTUP. */
  handshakeDone(compression: Compression): void {
    if (this.version < 5) return;
    this.segments = new SegmentReader(compression === 'lz4');
    this.envelopes = new ByteQueue();
  }

  /** The chunk is kept, not copied. */
  push(chunk: Buffer): void {
    this.wire.push(chunk);
  }

  /** The next envelope, or `undefined` until more bytes are pushed. */
  next(): Envelope | undefined {
    while (true) {
      const envelope = this.nextEnvelope();
      if (envelope || !this.segments) return envelope;
      const midEnvelope = this.header !== undefined || this.envelopes.length > 0;
      const segment = this.segments.next(this.wire);
      if (midEnvelope && (this.expectWhole || segment?.selfContained)) {
        throw new ProtocolError('A self-contained segment does not hold whole envelopes.');
      }
      if (!segment) return undefined;
      this.expectWhole = segment.selfContained;
      this.envelopes.push(segment.payload);
    }
  }

  private nextEnvelope(): Envelope | undefined {
    const header = (this.header ??= this.envelopes.take(HEADER_SIZE));
    if (!header) return undefined;
    const version = header[0]! - RESPONSE_BIT;
    if (version < 1 || version > 0x42) {
      throw new ProtocolError("The reply is not in Cassandra's native protocol.");
    }
    const body = this.envelopes.take(checkedSize(int32At(header, LENGTH_OFFSET)));
    if (!body) return undefined;
    this.header = undefined;

    const flags = header[1]!;
    const compressed = (flags & Flag.compressed) !== 0 && !this.segments && body.length > 0;
    return {
      version,
      flags,
      stream: header.readInt16BE(2),
      opcode: header[4]!,
      body: compressed ? decompress(body.subarray(4), checkedSize(new ByteReader(body).int32())) : body,
    };
  }
}

function checkedSize(size: number): number {
  if (size < 0 || size > MAX_BODY_SIZE) throw new ProtocolError(`A body of ${size} bytes is out of range.`);
  return size;
}
