import { Writable } from 'node:stream';
import { asError, RingwireError } from '../errors.js';
import type { Pipeline } from './pipeline.js';
import type { SaveReport } from './report.js';

/** A save that is handed its rows one by one. It must be closed. */
export class Writer<T> implements AsyncDisposable {
  readonly #pipeline: Pipeline;
  readonly #onReported: () => void;
  #refusal: Promise<void> | undefined;

  /** @internal `onReported` is called once the user has been told how the save ended. */
  constructor(pipeline: Pipeline, onReported: () => void) {
    this.#pipeline = pipeline;
    this.#onReported = onReported;
  }

  /** The figures so far. */
  get report(): SaveReport {
    return this.#pipeline.report();
  }

  /**
   * Takes a row, which the caller may reuse at once. Returns a promise only if the caller must wait
   * before the next. Once the save has failed, that promise rejects and the row is not taken.
   */
  write(row: T): Promise<void> | undefined {
    const pipeline = this.#pipeline;
    if (pipeline.accepting) {
      pipeline.readClock();
      const wait = pipeline.take(row, true);
      if (!pipeline.hasFailed) return wait;
    }
    if (!pipeline.hasFailed) throw new RingwireError('CLOSED', 'The writer is closed.');
    this.#refusal ??= pipeline.finished.then(() => undefined);
    // A caller who does not await `write` hears of the failure from `flush` or `close`.
    this.#refusal.catch(() => undefined);
    return this.#refusal;
  }

  /** Resolves when every earlier row is acknowledged, or has gone to `onError`. */
  flush(): Promise<void> {
    this.#pipeline.refuseInCallback('flush');
    return this.#pipeline.flush().catch((error: unknown) => {
      this.#onReported();
      throw error;
    });
  }

  /** Sends what is left, and returns the final report. */
  close(): Promise<SaveReport> {
    this.#pipeline.refuseInCallback('close');
    return this.#pipeline.close().finally(this.#onReported);
  }

  /** An object-mode stream for `stream.pipeline`. Ending or destroying it closes the writer. */
  toWritable(): Writable {
    const writable = new Writable({
      objectMode: true,
      write: (row: T, _, done) => {
        try {
          const wait = this.write(row);
          if (wait) wait.then(() => done(), done);
          else done();
        } catch (error) {
          done(asError(error));
        }
      },
      final: (done) => void this.close().then(() => done(), done),
      destroy: (reason, done) => process.nextTick(() => void this.close().then(() => done(reason), done)),
    });
    this.#pipeline.finished.catch((error: unknown) => writable.destroy(asError(error)));
    return writable;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.close();
  }
}
