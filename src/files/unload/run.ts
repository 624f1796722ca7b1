import { onAbort } from '../../cluster/index.js';
import { Cancellation, type ReadProgress, readAhead, type ReadRequest } from '../../reader/index.js';
import { workAhead, WorkerPool } from '../../threads/index.js';
import type { FileStyle } from './file-style.js';
import { pageFormatter } from './formatting/pages.js';
import { FileError } from '../../disk/index.js';
import type { UnloadOptions } from './options.js';
import { type Destination, statOf } from './output/destination.js';
import type { PartSeries } from './output/part-series.js';
import { OutputClosed, StreamSink } from './output/stream-sink.js';
import { type PreparedRead, typeGuard } from './reading.js';
import { UnloadError, type UnloadReport } from './report.js';
import type { Position, UnloadCheckpoint } from './unload-checkpoint.js';

const PROGRESS_MS = 250;
// Checkpoints are this far apart because each one syncs to disk twice.
const CHECKPOINT_MS = 1000;

export interface PreparedUnload {
  readonly reading: PreparedRead;
  readonly style: FileStyle;
  readonly request: ReadRequest;
  readonly readProgress: ReadProgress;
  readonly target: Destination | StreamSink;
  readonly parts: PartSeries;
  readonly checkpoint: UnloadCheckpoint | undefined;
  readonly start: Position;
}

/** Moves pages from the reader to the output, and keeps the checkpoint in step with both. */
export class UnloadRun {
  private readonly cancellation = new Cancellation();
  private readonly destination: Destination | undefined;
  private readonly earlier: UnloadReport['earlier'];
  /** The rows written, including those of earlier runs. */
  private rows: number;
  private isRead: boolean;
  /** Whether the output holds just the pages that `readProgress` has recorded, which a checkpoint needs. */
  private isConsistent = true;
  private savedAt = performance.now();

  constructor(
    private readonly job: PreparedUnload,
    private readonly options: UnloadOptions,
    private readonly startedAt: number,
  ) {
    this.destination = job.target instanceof StreamSink ? undefined : job.target;
    this.rows = job.start.rows;
    this.isRead = job.start.state !== 'reading';
    this.earlier = { rows: this.rows, share: job.start.left || this.isRead ? this.share() : 0 };
  }

  async run(): Promise<UnloadReport> {
    const { start, parts } = this.job;
    const { onNote, checkpoint } = this.options;
    if (start.state === 'done') {
      onNote?.(`${checkpoint!} shows this unload as complete. To unload again, remove it.`);
      return this.report(this.files());
    }
    if (start.rows > 0) onNote?.(`Going on after the first ${start.rows} rows.`);
    try {
      // The checkpoint records the drafts' id before any draft exists.
      if (!this.isRead && !start.left) await this.saveCheckpoint();
      await parts.begin();
    } catch (error) {
      await this.abandon();
      throw error;
    }
    try {
      if (!this.isRead) await this.transfer();
      await this.publish();
      return this.report(this.files());
    } catch (error) {
      // If saving fails too, the previous checkpoint is still valid.
      if (this.isConsistent && !this.isRead) await this.saveCheckpoint().catch(() => undefined);
      await this.abandon();
      if (error instanceof OutputClosed) return { ...this.report(), closedEarly: true };
      throw new UnloadError(error, this.report());
    }
  }

  private async transfer(): Promise<void> {
    const { reading, style, request, readProgress, parts, target, checkpoint } = this.job;
    const { cancellation } = this;
    const { limit = Infinity } = this.options;
    const checkTypes = typeGuard(reading);
    const broken = target instanceof StreamSink ? target.broken : undefined;
    const stopListening = onAbort(broken, () => cancellation.fail(broken?.reason));
    const timer = setInterval(() => this.reportProgress(), PROGRESS_MS);
    const pool = new WorkerPool(style.format === 'parquet' ? 1 : this.options.threads);
    try {
      const pages = readAhead(reading.queries, readProgress.tasks, request, cancellation, {
        emptyPages: true,
      });
      const spelled = workAhead(pool, pages, {
        name: 'unload',
        factory: pageFormatter,
        setup: { columns: reading.columns, csv: style.csv },
        blockOf: ({ data, rowCount, columnCount }) => ({ input: data, args: { rowCount, columnCount } }),
      });
      for await (const { item, input, output } of spelled) {
        // Pages that were read ahead are not written after a failure or an abort.
        cancellation.check();
        const page = { ...item, data: input };
        const rowCount = Math.min(page.rowCount, limit - this.rows);
        if (rowCount > 0) checkTypes(page);
        this.isConsistent = false;
        if (rowCount > 0) {
          await parts.write({ ...page, rowCount }, rowCount === page.rowCount ? output?.bytes : undefined);
        }
        this.rows += rowCount;
        readProgress.record(page);
        this.isConsistent = true;
        if (this.rows >= limit) break;
        if (checkpoint && parts.isMarkable && performance.now() - this.savedAt >= CHECKPOINT_MS) {
          await this.saveCheckpoint();
        }
      }
      cancellation.check();
      this.isRead = true;
    } finally {
      cancellation.end();
      pool.close();
      clearInterval(timer);
      stopListening();
    }
  }

  private async publish(): Promise<void> {
    const { parts, checkpoint, start } = this.job;
    await parts.finishPart();
    this.options.onProgress?.(this.report());
    if (start.state === 'reading') await this.requireDrafts();
    const position = { id: start.id, rows: this.rows, written: { parts: parts.sizes } };
    await checkpoint?.write({ state: 'written', ...position });
    await this.destination?.publish(parts.sizes.length);
    await checkpoint?.write({ state: 'done', ...position });
  }

  private async requireDrafts(): Promise<void> {
    for (const index of this.job.parts.sizes.keys()) {
      const draft = this.destination?.draft(index);
      if (draft && !(await statOf(draft.path))) {
        const problem =
          'Its draft was removed while it was written, perhaps by another unload to the same place.';
        throw new FileError('FILE_ACCESS', { file: draft.name }, problem);
      }
    }
  }

  private async saveCheckpoint(): Promise<void> {
    const { checkpoint, parts, readProgress, start } = this.job;
    if (!checkpoint) return;
    // If this sync fails, no checkpoint may follow: a second sync can succeed although the bytes were lost.
    this.isConsistent = false;
    const written = await parts.mark();
    this.isConsistent = true;
    await checkpoint.write({
      state: 'reading',
      id: start.id,
      rows: this.rows,
      written,
      left: readProgress.bookmark(),
    });
    this.savedAt = performance.now();
  }

  private async abandon(): Promise<void> {
    const { parts, target, checkpoint } = this.job;
    await parts.abandon();
    if (target instanceof StreamSink) await target.abandon();
    else if (!checkpoint) await target.discard();
  }

  private reportProgress(): void {
    try {
      this.options.onProgress?.(this.report());
    } catch (error) {
      this.cancellation.fail(error);
    }
  }

  private share(): number {
    if (this.isRead) return 1;
    const { limit } = this.options;
    return Math.max(this.job.readProgress.fractionDone(), limit ? this.rows / limit : 0);
  }

  private files(): string[] {
    const { destination } = this;
    return destination ? this.job.parts.sizes.map((_, index) => destination.draft(index).name) : [];
  }

  private report(files: readonly string[] = []): UnloadReport {
    return {
      rows: this.rows - this.earlier.rows,
      bytes: this.job.parts.bytes,
      share: this.share(),
      earlier: this.earlier,
      files,
      closedEarly: false,
      seconds: (performance.now() - this.startedAt) / 1000,
    };
  }
}
