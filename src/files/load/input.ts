import { createHash } from 'node:crypto';
import { createReadStream, fstatSync, open, type Stats } from 'node:fs';
import { stat } from 'node:fs/promises';
import { Socket } from 'node:net';
import { pipeline, Readable } from 'node:stream';
import { promisify } from 'node:util';
import { createGunzip } from 'node:zlib';
import { MEGABYTE } from '../../cluster/index.js';
import { adoptSource } from '../../mapping/index.js';
import { accessError, FileError } from '../../disk/index.js';
import type { ParquetFile } from '../parquet/reading.js';
import { selectArrays } from './json-path.js';
import { countLines, readRange } from './line-ranges.js';
import type { LoadOptions } from './options.js';
import { type Peek, peek } from './peek.js';
import type { ByteRange } from './share-plan.js';
import { TextDecoding } from './text-decoding.js';
import { unreadableContent } from './unreadable.js';

const CHUNK_BYTES = 128 << 10;
const HEAD_BYTES = MEGABYTE / 2;
// Types are inferred from all of a file, but only from the head of a stream.
const INFERENCE_HEAD_BYTES = 8 * MEGABYTE;

/** One file or stream, as UTF-8: unpacked, decoded, and for Parquet turned into JSON Lines. */
export class Input {
  readonly decoding: TextDecoding;
  /** Counts the bytes as they are stored, before they are unpacked or decoded. */
  bytesRead = 0;
  /** How many earlier inputs of the load have the same size and the same name, apart from their folders. */
  copy = 0;
  isGzip = false;
  parquet: ParquetFile | undefined;
  /** A stream's head cannot be read again, so it is kept. */
  private peeked: Peek | undefined;
  private stream: unknown;
  private digest: string | undefined;
  private earlierLines: Promise<number> | undefined;

  static ofPath(path: string, stats: Stats, options: LoadOptions): Input {
    const read = async (): Promise<Readable> =>
      // A pipe is read through a socket. A file stream's read cannot be cancelled, and would keep the process alive
      // until the pipe's writer sends more.
      stats.isFIFO()
        ? new Socket({ fd: await promisify(open)(path, 'r'), readable: true, writable: false })
        : createReadStream(path, { highWaterMark: CHUNK_BYTES });
    return new Input(path, stats.isFile() ? stats.size : undefined, read, options);
  }

  /**
   * A range of whole lines of a UTF-8 file. `head` still reads the start of the file, so that all shares detect the
   * same conventions.
   */
  static ofLines(path: string, range: ByteRange, options: LoadOptions): Input {
    const read = (): Promise<Readable> =>
      Promise.resolve(createReadStream(path, { highWaterMark: CHUNK_BYTES }));
    return new Input(path, range.end - range.start, read, { ...options, encoding: 'utf-8' }, range);
  }

  static ofStream(stream: AsyncIterable<Uint8Array>, options: LoadOptions): Input {
    const adopted = adoptSource(stream) as AsyncIterable<Uint8Array>;
    const name = 'path' in stream && typeof stream.path === 'string' ? stream.path : 'stdin';
    const input = new Input(name, undefined, () => Promise.resolve(adopted), options);
    input.stream = stream;
    return input;
  }

  private constructor(
    readonly name: string,
    /** The size in bytes. Only a regular file has one, and only such an input can be read more than once. */
    readonly size: number | undefined,
    private readonly open: () => Promise<AsyncIterable<Uint8Array | string>>,
    private readonly options: LoadOptions,
    readonly range?: ByteRange,
  ) {
    // MySQL dumps blobs as they are, from which no encoding can be guessed.
    const encoding = options.encoding ?? (options.dialect === 'mysql' ? 'utf-8' : undefined);
    this.decoding = new TextDecoding(name, encoding, (message) => options.onNote?.(message));
  }

  async head(): Promise<Pick<Peek, 'head' | 'isWhole'>> {
    if (this.size === undefined) {
      const size = this.options.create ? INFERENCE_HEAD_BYTES : HEAD_BYTES;
      return (this.peeked ??= await peek(this.utf8Chunks(), size, (head) =>
        /\n.*\n/s.test(head.toString('latin1')),
      ));
    }
    const { chunks, ...head } = await peek(this.utf8Chunks(), HEAD_BYTES);
    await chunks.return?.();
    this.bytesRead = 0;
    return head;
  }

  /** The content as UTF-8, from the start of the input. */
  chunks(): AsyncIterable<Buffer> {
    return this.range ? this.rawChunks(this.range) : (this.peeked?.chunks ?? this.utf8Chunks());
  }

  /** What a load reads: the `chunks`, except that Parquet comes as whole records of its own, in a buffer that is reused. */
  records(): AsyncIterable<Buffer> {
    return this.parquet?.records((share) => this.noteProgress(share)) ?? this.chunks();
  }

  /**
   * Converts a line number within the range to one in the file. That reads everything before the range, so only errors
   * use it.
   */
  async lineInFile(line: number): Promise<number> {
    if (!this.range) return line;
    this.earlierLines ??= countLines(this.name, this.range.start).catch((error: unknown) => {
      throw accessError(this.name, error);
    });
    return (await this.earlierLines) + line;
  }

  /** The stats of the underlying file, if there is one. The shell may have redirected a file to stdin. */
  async stats(): Promise<Stats | undefined> {
    const { fd, path } = (this.stream ?? { path: this.name }) as { fd?: unknown; path?: unknown };
    try {
      if (typeof fd === 'number') return fstatSync(fd);
      return typeof path === 'string' ? await stat(path) : undefined;
    } catch {
      return undefined;
    }
  }

  async sha256(): Promise<string> {
    if (this.digest !== undefined) return this.digest;
    const hash = createHash('sha256');
    for await (const chunk of this.rawChunks(this.range)) hash.update(chunk);
    this.bytesRead = 0;
    return (this.digest = hash.digest('hex'));
  }

  /** Destroys the stream, which would keep the process alive while it waits for more data. */
  close(): void {
    if (this.stream instanceof Readable) this.stream.destroy();
  }

  private async *rawChunks(range?: ByteRange): AsyncGenerator<Buffer, void> {
    this.bytesRead = 0;
    try {
      const stream = range ? readRange(this.name, range) : await this.open();
      if (this.size === undefined) this.stream ??= stream;
      for await (const chunk of stream) {
        this.bytesRead += chunk.length;
        // A stream of the user's may reuse its buffer.
        yield this.size === undefined ? Buffer.from(chunk) : (chunk as Buffer);
      }
    } catch (error) {
      throw accessError(this.name, error);
    }
  }

  private async *utf8Chunks(): AsyncGenerator<Buffer, void> {
    const { head, chunks } = await peek(this.rawChunks(), 4);
    const magic = head.toString('latin1', 0, 8);
    const { format, jsonPath } = this.options;
    try {
      const what = unreadableContent(this.name, head);
      if (what) throw this.invalid(`It is ${what}.`);
      this.isGzip = magic.startsWith('\x1F\x8B');
      if (format === 'parquet' || (format === undefined && /^PAR1[^\w ,;|-]/.test(magic))) {
        yield* this.parquetLines();
      } else {
        const text = this.decoding.decode(this.isGzip ? this.gunzip(chunks) : chunks);
        yield* jsonPath === undefined ? text : selectArrays(this.name, jsonPath, text);
      }
    } finally {
      await chunks.return?.();
    }
  }

  private async *gunzip(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer, void> {
    try {
      yield* pipeline(
        chunks,
        createGunzip({ chunkSize: CHUNK_BYTES }),
        () => undefined,
      ) as AsyncIterable<Buffer>;
    } catch (cause) {
      if (cause instanceof FileError || !(cause instanceof Error)) throw cause;
      throw this.invalid(`Its gzip data is damaged or cut short (${cause.message}).`, cause);
    }
  }

  private async *parquetLines(): AsyncGenerator<Buffer, void> {
    if (this.size === undefined) {
      throw this.invalid('Parquet has its index at the end, so it must be a file, not a pipe.');
    }
    const { openParquet } = await import('../parquet/reading.js');
    this.parquet ??= await openParquet(this.name);
    yield* this.parquet.jsonLines((share) => this.noteProgress(share));
  }

  private noteProgress(share: number): void {
    this.bytesRead = Math.round(this.size! * share);
  }

  private invalid(problem: string, cause?: Error): FileError {
    return new FileError('INVALID_FILE', { file: this.name }, problem, { cause });
  }
}
