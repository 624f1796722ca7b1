import type { RawRows } from '../../../mapping/index.js';
import { ByteWriter, RowCursor } from '../../../protocol/index.js';
import type { RowFormat } from '../formatting/rows.js';
import { GZIP_HEADER, gzipPiece, gzipTrailer } from './gzip.js';
import type { ByteSink } from './sink.js';
import type { Part, PartMark } from './part.js';

// Small pages are gathered into one write, but only briefly, so that a user who watches the output sees no delay.
const CHUNK_BYTES = 64 << 10;
const CHUNK_MS = 100;

export interface TextSettings {
  readonly format: RowFormat;
  readonly gzip: boolean;
  /** The size limit before compression. A file holds at least one row, even if that exceeds the limit. */
  readonly maxBytes: number;
}

/** A CSV or JSON Lines file. Rows are formatted into one buffer while the other is written. */
export class TextPart implements Part {
  bytes: number;
  isFull = false;
  /** The uncompressed size of the text that has been flushed from `filling`. */
  private textBytes: number;
  private crc: number;
  private filling = new ByteWriter(CHUNK_BYTES);
  private draining = new ByteWriter(CHUNK_BYTES);
  private drained: Promise<void> = Promise.resolve();
  private flushedAt = -Infinity;

  constructor(
    private readonly sink: ByteSink,
    private readonly settings: TextSettings,
    from: PartMark = { bytes: 0, textBytes: 0, crc: 0 },
  ) {
    ({ bytes: this.bytes, textBytes: this.textBytes, crc: this.crc } = from);
    if (from.textBytes === 0) this.filling.raw(settings.format.preamble);
  }

  async write(page: RawRows, text?: Buffer): Promise<RawRows | undefined> {
    const fits =
      text !== undefined && this.textBytes + this.filling.length + text.length <= this.settings.maxBytes;
    if (fits) this.filling.raw(text);
    const rest = fits ? undefined : this.formatRows(page);
    if (this.filling.length >= CHUNK_BYTES || performance.now() - this.flushedAt >= CHUNK_MS) {
      await this.flush();
    }
    return rest;
  }

  async mark(): Promise<PartMark> {
    await this.flush();
    await this.drained;
    await this.sink.sync();
    return { bytes: this.bytes, textBytes: this.textBytes, crc: this.crc };
  }

  async finish(): Promise<void> {
    await this.flush();
    await this.drained;
    if (this.settings.gzip) await this.store(gzipTrailer(this.crc, this.textBytes));
    await this.sink.finish();
  }

  abandon(): Promise<void> {
    return this.sink.abandon();
  }

  private formatRows(page: RawRows): RawRows | undefined {
    const { format, maxBytes } = this.settings;
    const out = this.filling;
    const room = maxBytes - this.textBytes;
    const row = new RowCursor(page);
    for (let done = 0, position = 0; row.next(); done++, position = row.position) {
      const start = out.length;
      format.write(out, row);
      if (out.length > room && this.textBytes + start > format.preamble.length) {
        out.length = start;
        this.isFull = true;
        return { ...page, rowCount: page.rowCount - done, data: page.data.subarray(position) };
      }
    }
    return undefined;
  }

  private async flush(): Promise<void> {
    await this.drained;
    if (this.filling.length === 0) return;
    [this.filling, this.draining] = [this.draining, this.filling];
    this.filling.reset();
    this.textBytes += this.draining.length;
    this.flushedAt = performance.now();
    this.drained = this.drain(this.draining.written());
    // A failure is thrown to the next caller that awaits `drained`.
    this.drained.catch(() => undefined);
  }

  private async drain(text: Buffer): Promise<void> {
    if (!this.settings.gzip) return this.store(text);
    const { piece, crc } = await gzipPiece(text, this.crc);
    this.crc = crc;
    return this.store(piece);
  }

  private async store(bytes: Buffer): Promise<void> {
    const chunk = this.settings.gzip && this.bytes === 0 ? Buffer.concat([GZIP_HEADER, bytes]) : bytes;
    await this.sink.write(chunk);
    this.bytes += chunk.length;
  }
}
