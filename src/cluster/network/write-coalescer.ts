import type { Socket } from 'node:net';
import { ByteWriter, type FrameEncoder, type Request } from '../../protocol/index.js';

// An overloaded server stops reading. Past this backlog, requests wait unencoded.
const MAX_BACKLOG_BYTES = 1 << 20;

// All connections reuse the buffers that they hand to sockets. V8 answers a steady flow of new
// buffers with full collections, whose cost grows with the user's heap.
const spareOutputs: ByteWriter[] = [];
const MAX_SPARE_OUTPUTS = 16;

/** Merges requests into one socket write, until the end of the tick or until they reach `mergeBytes`. */
export class WriteCoalescer {
  constructor(
    private readonly socket: Socket,
    private readonly encoder: FrameEncoder,
    private readonly mergeBytes: number,
    /** The system has taken a write of this size. */
    private readonly onWritten: (bytes: number) => void,
  ) {}

  get hasRoom(): boolean {
    return this.socket.writableLength < MAX_BACKLOG_BYTES;
  }

  /** Returns the request's size. Throws, with nothing added, if it cannot be encoded. */
  add(stream: number, request: Request): number {
    const before = this.encoder.pendingBytes;
    this.encoder.add(stream, request);
    const after = this.encoder.pendingBytes;
    if (after >= this.mergeBytes) this.flush();
    else if (before === 0) process.nextTick(this.flush);
    return after - before;
  }

  private readonly flush = (): void => {
    if (this.encoder.pendingBytes === 0 || this.socket.destroyed) return;
    const output = spareOutputs.pop() ?? new ByteWriter();
    this.encoder.flushInto(output);
    this.socket.write(output.written(), () => {
      const { length } = output;
      output.reset();
      if (spareOutputs.length < MAX_SPARE_OUTPUTS) spareOutputs.push(output);
      this.onWritten(length);
    });
  };
}
