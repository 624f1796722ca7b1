const NOTHING = Buffer.alloc(0);

// Each Buffer has an overhead of a few hundred bytes, so a long run of small pieces is joined into one.
const RUN_PIECES = 1024;
const SMALL_RUN_BYTES = 1 << 20;

/** Bytes that arrive in arbitrary pieces and leave in whole units. A unit is copied only if it spans pieces. */
export class ByteQueue {
  length = 0;
  private readonly chunks: Buffer[] = [];
  private offset = 0;
  private runPieces = 0;

  push(chunk: Buffer): void {
    if (chunk.length === 0) return;
    this.chunks.push(chunk);
    this.length += chunk.length;
    if (++this.runPieces >= RUN_PIECES && this.chunks.length > RUN_PIECES) this.joinRun();
  }

  /** Returns `undefined`, and takes nothing, until `count` bytes have arrived. */
  take(count: number): Buffer | undefined {
    if (count > this.length) return undefined;
    if (count === 0) return NOTHING;
    const { chunks, offset } = this;
    const first = chunks[0]!;
    this.length -= count;
    if (offset + count <= first.length) {
      this.offset = (offset + count) % first.length;
      if (this.offset === 0) chunks.shift();
      return first.subarray(offset, offset + count);
    }
    const joined = Buffer.allocUnsafe(count);
    let used = 0;
    for (let filled = 0; filled < count;) {
      const chunk = chunks[used]!;
      const copied = chunk.copy(joined, filled, this.offset);
      filled += copied;
      this.offset = (this.offset + copied) % chunk.length;
      if (this.offset === 0) used++;
    }
    // The used chunks are removed in one call, because shifting a long array one by one takes quadratic time.
    chunks.splice(0, used);
    return joined;
  }

  private joinRun(): void {
    this.runPieces = 0;
    const run = this.chunks.slice(-RUN_PIECES);
    if (run.reduce((sum, piece) => sum + piece.length, 0) > SMALL_RUN_BYTES) return;
    this.chunks.splice(-RUN_PIECES, RUN_PIECES, Buffer.concat(run));
  }
}
