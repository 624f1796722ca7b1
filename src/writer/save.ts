import { setImmediate } from 'node:timers/promises';
import { asError } from '../errors.js';
import { forEachWhile, type Source } from '../mapping/index.js';
import type { Pipeline } from './pipeline.js';
import type { SaveReport } from './report.js';

// A synchronous source would block the event loop, so feeding yields after this many rows or milliseconds.
const SLICE_ROWS = 2048;
const SLICE_MS = 8;

// Reading the clock takes 60 ns, so rows that follow each other at once share a reading.
const ROWS_PER_READING = 16;

/** Feeds a pipeline at the pace that it allows. */
export class Feeder {
  private rowsInSlice = 0;
  private sliceStart = performance.now();
  private isSliceOver = false;

  constructor(private readonly pipeline: Pipeline) {}

  /**
   * Returns a promise if the caller must wait before the next row.
   * `wasAtHand` says that the caller already had this row when it fed the last one.
   */
  feed(row: unknown, wasAtHand = false): Promise<void> | undefined {
    const { pipeline } = this;
    if (!wasAtHand || this.rowsInSlice % ROWS_PER_READING === 0) {
      this.isSliceOver = pipeline.readClock() - this.sliceStart >= SLICE_MS;
    }
    const wait = pipeline.take(row);
    if (!wait && ++this.rowsInSlice < SLICE_ROWS && !this.isSliceOver) return undefined;
    pipeline.expectMore();
    return (wait ?? setImmediate()).then(() => {
      this.rowsInSlice = 0;
      this.sliceStart = performance.now();
    });
  }

  async feedArray(rows: readonly unknown[]): Promise<void> {
    let next = 0;
    // V8 optimises the loop better outside an async function, which makes a save about 5% faster.
    const feedUntilWait = (): Promise<void> | undefined => {
      let wait: Promise<void> | undefined;
      while (!wait && next < rows.length && this.pipeline.accepting) wait = this.feed(rows[next++], true);
      return wait;
    };
    for (let wait = feedUntilWait(); wait; wait = feedUntilWait()) await wait;
  }
}

/** Runs `feed`, which feeds the pipeline for as long as that accepts rows, and sees the save to its end. */
export async function drive(
  pipeline: Pipeline,
  feed: (feeder: Feeder) => Promise<void>,
): Promise<SaveReport> {
  if (!pipeline.accepting) return pipeline.finished;
  const feeding = feed(new Feeder(pipeline)).catch((error: unknown) => {
    if (pipeline.accepting) pipeline.interrupt(error, `The source failed: ${asError(error).message}`);
  });
  // A source may be blocked for ever, so a stopped save waits only one turn of the event loop for it to close.
  await Promise.race([feeding, pipeline.stopped]);
  return pipeline.close().finally(() => Promise.race([feeding, setImmediate()]));
}

export function saveAll(pipeline: Pipeline, source: Source<unknown>): Promise<SaveReport> {
  return drive(pipeline, (feeder) =>
    Array.isArray(source)
      ? feeder.feedArray(source)
      : forEachWhile(
          source,
          (row) => feeder.feed(row),
          () => pipeline.accepting,
        ),
  );
}
