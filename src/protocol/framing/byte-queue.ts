const NOTHING = Buffer.alloc(0);

/** Bytes that arrive in arbitrary pieces and leave in whole units. A unit is copied only if it spans pieces. */
export class ByteQueue {
  length = 0;
  private readonly chunks: Buffer[] = [];
  private offset = 0;

  push(chunk: Buffer): void {
    if (chunk.length === 0) return;
    this.chunks.push(chunk);
    this.length += chunk.length;
  }

  /** Returns `undefined`, and takes nothing, until `count` bytes have arrived. */
  take(count: number): Buffer | undefined {
    if (count > this.length) return undefined;
    if (count === 0) return NOTHING;
    const first = this.chunks[0]!;
    if (this.offset + count <= first.length) {
      const view = first.subarray(this.offset, this.offset + count);
      this.advance(count);
      return view;
    }
    const joined = Buffer.allocUnsafe(count);
    for (let filled = 0; filled < count;) {
      const copied = this.chunks[0]!.copy(joined, filled, this.offset);
      this.advance(copied);
      filled += copied;
    }
    return joined;
  }

  private advance(count: number): void {
    this.length -= count;
    this.offset += count;
    if (this.offset === this.chunks[0]!.length) {
      this.chunks.shift();
      this.offset = 0;
    }
  }
}
