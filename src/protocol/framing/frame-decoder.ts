import { ArgumentError, ProtocolError } from '../../errors.js';
import { checkBytes, checkChoice } from '../arguments.js';
import { ByteReader, int32At } from '../byte-reader.js';
import { MAX_BODY_SIZE } from '../limits.js';
import { ByteQueue } from './byte-queue.js';
import {
  type Compression,
  COMPRESSIONS,
  type Envelope,
  Flag,
  HEADER_SIZE,
  LENGTH_OFFSET,
  type ProtocolVersion,
  RESPONSE_BIT,
  VERSIONS,
} from './envelope.js';
import { decompress } from './lz4.js';
import { SegmentReader } from './segment.js';

/** Turns the bytes from a server, cut anywhere, into envelopes. Once `next` has thrown, every later call throws too. */
export class FrameDecoder {
  private readonly wire = new ByteQueue();
  private envelopes = this.wire;
  private segments: SegmentReader | undefined;
  private expectWhole = false;
  /** The header of an envelope whose body is still arriving. */
  private header: Buffer | undefined;
  /** Unknown until the handshake is done. On v4 the answer to STARTUP may itself be compressed. */
  private compression: Compression | undefined;
  private failure: ProtocolError | undefined;

  constructor(readonly version: ProtocolVersion) {
    checkChoice('The protocol version', version, VERSIONS);
  }

  /** Call as soon as `next` has returned the answer to STARTUP. */
  handshakeDone(compression: Compression): void {
    checkChoice('The compression', compression, COMPRESSIONS);
    if (this.compression) throw new ArgumentError('The handshake is already done.');
    this.compression = compression;
    if (this.version < 5) return;
    this.segments = new SegmentReader(compression === 'lz4');
    this.envelopes = new ByteQueue();
  }

  /** The chunk is kept, not copied. */
  push(chunk: Uint8Array): void {
    if (!this.failure) this.wire.push(checkBytes('A chunk', chunk));
  }

  /** The next envelope, or `undefined` until more bytes are pushed. */
  next(): Envelope | undefined {
    // Reading on after a damaged segment would skip its envelopes in silence.
    if (this.failure) throw this.failure;
    try {
      return this.unframe();
    } catch (error) {
      if (error instanceof ProtocolError) this.failure = error;
      throw error;
    }
  }

  private unframe(): Envelope | undefined {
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
    if (compressed && this.compression === 'none') {
      throw new ProtocolError('A body is compressed, though no compression was agreed.');
    }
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
