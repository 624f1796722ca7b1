import { constants, createWriteStream, open } from 'node:fs';
import { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import { promisify } from 'node:util';
import { abortable, pause, type Signals } from '../../../cluster/index.js';
import { accessError, withAccessErrors } from '../../../disk/index.js';
import type { ByteSink } from './sink.js';

const CLOSED_CODES = new Set<unknown>([
  'EPIPE',
  'ECONNRESET',
  'ERR_STREAM_DESTROYED',
  'ERR_STREAM_PREMATURE_CLOSE',
  'ABORT_ERR',
]);
const READER_POLL_MS = 50;

/** The reader has closed the output, as `head` does. This ends the unload, but is not a failure. */
export class OutputClosed extends Error {}

export class StreamSink implements ByteSink {
  /** Fires when the stream can take no more, with the error that says why. */
  readonly broken: AbortSignal;
  private readonly failure = new AbortController();
  /** True for stdout and stderr, which belong to the process and stay open. */
  private readonly isStandard: boolean;
  private readonly name: string;

  constructor(
    private readonly stream: Writable,
    private readonly signals: Signals,
    name?: string,
  ) {
    this.broken = this.failure.signal;
    this.isStandard = stream === process.stdout || stream === process.stderr;
    this.name = name ?? (stream === process.stdout ? 'stdout' : 'the output stream');
    stream.on('error', this.onError).on('close', this.onClose);
    if (stream.writableEnded) this.onError(new Error('It has been ended already'));
    else if (stream.destroyed) this.onClose();
  }

  /** Opens a device or a named pipe. */
  static async open(path: string, isPipe: boolean, signals: Signals): Promise<StreamSink> {
    // Stdout cannot be opened by name if it is a socket, as it is under many process managers.
    if (path === '/dev/stdout') return new StreamSink(process.stdout, signals);
    // A blocking open or write of a pipe could not be aborted, and would keep the process alive.
    const flags = constants.O_WRONLY | (isPipe ? constants.O_NONBLOCK : constants.O_APPEND);
    const awaitReader = async (error: NodeJS.ErrnoException): Promise<undefined> => {
      if (!isPipe || error.code !== 'ENXIO') throw error;
      await pause(READER_POLL_MS, signals);
    };
    let fd: number | undefined;
    while (fd === undefined) {
      fd = await withAccessErrors(path, promisify(open)(path, flags).catch(awaitReader));
    }
    const stream = isPipe ? new Socket({ fd, readable: false }) : createWriteStream(path, { fd });
    return new StreamSink(stream, signals, path);
  }

  /** A stream may keep what it is given, so it gets a copy. */
  write(bytes: Buffer): Promise<void> {
    return this.perform((done) => this.stream.write(Buffer.from(bytes), done));
  }

  sync(): Promise<void> {
    return Promise.resolve();
  }

  async finish(): Promise<void> {
    if (this.isStandard) this.release();
    else await this.perform((done) => this.stream.end(done));
  }

  /** Destroys the stream, so that its reader does not take partial output for complete. */
  abandon(): Promise<void> {
    if (!this.isStandard) this.stream.destroy();
    return Promise.resolve();
  }

  /** Removes our listeners, and leaves the stream open. */
  release(): void {
    this.stream.off('error', this.onError).off('close', this.onClose);
  }

  private async perform(start: (done: (error?: Error | null) => void) => void): Promise<void> {
    this.broken.throwIfAborted();
    const work = new Promise<void>((resolve) => start((error) => (error ? this.onError(error) : resolve())));
    try {
      await abortable(work, [this.broken, ...[this.signals].flat()]);
    } catch (error) {
      throw this.broken.aborted ? this.broken.reason : error;
    }
  }

  private readonly onClose = (): void => {
    if (!this.stream.writableFinished) this.onError(undefined);
  };

  private readonly onError = (given: Error | undefined): void => {
    const error: NodeJS.ErrnoException | undefined = this.stream.errored ?? given;
    this.failure.abort(
      !error || CLOSED_CODES.has(error.code) ? new OutputClosed() : accessError(this.name, error),
    );
  };
}
