import { Table, type TableAccess } from '../../client/index.js';
import { abortable, onAbort } from '../../cluster/index.js';
import { ArgumentError, asError } from '../../errors.js';
import {
  canRepeatLists,
  drive,
  isWholeList,
  type Pipeline,
  SaveError,
  type SaveReport,
  type WritePlan,
} from '../../writer/index.js';
import { atLine, FileError } from '../../disk/index.js';
import { OutcomeTracker } from './outcome-tracker.js';
import { DryRun } from './dry-run.js';
import { WorkerPool } from '../../threads/index.js';
import { feedRecords, type RecordSink } from './feeding.js';
import { listInputs } from './input-list.js';
import { LoadCheckpoint } from './load-checkpoint.js';
import { checkLoadOptions, type LoadInput, type LoadOptions } from './options.js';
import { checkCombinations, refuseOverwriting } from './option-checks.js';
import { type PreparedLoad, prepareLoad } from './preparation.js';
import { Rejects } from './rejects.js';
import { type Counts, LoadError, type LoadReport } from './report.js';
import { refuseWritingAmongInputs, type Share, takeShare } from './share.js';

// The buffer is large because each row also carries its source record, which leaves less room for filling batches.
const DEFAULT_BUFFER_BYTES = 48 << 20;
const PROGRESS_MS = 250;

/** The counts of a run, and the error that stopped it, if any. */
interface RunResult {
  readonly counts: Counts;
  readonly cause?: unknown;
}

/**
 * Loads CSV, JSON or Parquet into a table. A bad row fails alone, and goes to a rejects file.
 * Rejects with a LoadError, which has the report, if the load stops after it has begun to take rows.
 */
export async function load<T>(
  table: Table<T>,
  input: LoadInput | readonly LoadInput[],
  options: LoadOptions = {},
): Promise<LoadReport> {
  checkLoadOptions(options, '');
  checkCombinations(options);
  const access = Table.access(table);
  const inputs = await listInputs(input, options);
  try {
    // The client's default `onProgress` is not used, because it expects the writer's reports.
    const settings = { ...access.writeOptions(options), onProgress: options.onProgress };
    await refuseOverwriting(inputs, options);
    await refuseWritingAmongInputs(input, options);
    return await new Load(access, table, await takeShare(inputs, options), settings).run();
  } finally {
    for (const each of inputs) each.close();
  }
}

class Load {
  private readonly startedAt = performance.now();
  private checkpoint: LoadCheckpoint | undefined;
  private rejects: Rejects | undefined;
  private pool: WorkerPool | undefined;
  private stop: (reason: Error, halt: boolean) => void = () => undefined;

  constructor(
    private readonly access: TableAccess,
    private readonly table: Pick<Table, 'keyspace' | 'name'>,
    private readonly share: Share,
    private readonly options: LoadOptions,
  ) {}

  async run(): Promise<LoadReport> {
    const { options, table } = this;
    const prepared = await abortable(this.prepare(), options.signal);
    if (!prepared) return this.report({});

    const { sources, plan } = prepared;
    const resendEffect = effectOfResending(plan);
    if (resendEffect && !options.resend) this.refuseResending(resendEffect);
    if (!options.dryRun || options.rejects !== undefined) {
      const { rejects = [], failed = 0 } = this.checkpoint?.start ?? {};
      this.rejects = new Rejects(sources, table.name, options, [...rejects], failed > 0);
      await this.rejects.rewind();
    }
    const { rejects, checkpoint } = this;
    const stop = (reason: Error, halt: boolean): void => this.stop(reason, halt);
    const tracker = new OutcomeTracker({
      sources,
      rejects,
      checkpoint,
      options,
      repeatable: !resendEffect,
      stop,
    });

    const running = options.dryRun ? this.dryRun(prepared, tracker) : this.send(prepared, tracker);
    const result = await running.finally(() => this.pool?.close());
    tracker.rejectStrandedRows(result.counts);
    const counts = tracker.adjustCounts(result.counts);
    let { cause } = result;
    // A failure to write the rejects or the checkpoint can lose a row, so it replaces any earlier error.
    await tracker.end(counts, cause === undefined).catch((error: unknown) => (cause = error));
    if (cause !== undefined) throw new LoadError(await this.withFileLine(cause), this.report(counts));
    return this.report(counts);
  }

  private async prepare(): Promise<PreparedLoad | undefined> {
    const { access, table, options } = this;
    const { inputs } = this.share;
    if (options.checkpoint !== undefined && !options.dryRun) {
      this.checkpoint = await LoadCheckpoint.open(options.checkpoint, table, inputs, options);
      const { state, settledThrough } = this.checkpoint.start;
      if (state === 'done') {
        options.onNote?.(`${options.checkpoint} shows this load as complete. To load again, remove it.`);
        return undefined;
      }
      if (settledThrough > 0) options.onNote?.(`Going on after the first ${settledThrough} rows.`);
    }
    return prepareLoad(access, table, inputs, options, this.checkpoint?.startedAt ?? Date.now());
  }

  private refuseResending(resendEffect: string): void {
    if (this.options.shard) {
      throw new ArgumentError(
        `A share may be run again, and sending its rows again would ${resendEffect}. To load it all the same, set option "resend".`,
      );
    }
    this.checkpoint?.refuseResending(resendEffect);
  }

  /** An error in a byte range counts lines from the start of the range. This gives it the line number in the file. */
  private async withFileLine(error: unknown): Promise<unknown> {
    if (!(error instanceof FileError) || error.line === undefined) return error;
    const part = this.share.inputs.find(({ name, range }) => range && name === error.file);
    return part ? part.lineInFile(error.line).then((line) => atLine(error, line), asError) : error;
  }

  private async send(prepared: PreparedLoad, tracker: OutcomeTracker): Promise<RunResult> {
    const { access, options } = this;
    const haltController = new AbortController();
    const pipeline: Pipeline = await access.openSave(
      abortable(prepared.encoder.prepare(access.source.cluster, options.retries), options.signal),
      {
        bufferBytes: DEFAULT_BUFFER_BYTES,
        ...options,
        signal: haltController.signal,
        onError: (failure) => tracker.onFailure(failure, pipeline.isHalted),
        callerTracksResends: true,
        onProgress: (counts) => this.progress(counts, tracker),
      },
    );
    this.stop = (reason, halt) => {
      pipeline.interrupt(reason);
      if (halt) haltController.abort(reason);
    };
    const stopListening = onAbort(options.signal, (error) => this.stop(error, false));
    try {
      const counts = await drive(pipeline, async (feeder) => {
        await tracker.begin();
        await this.feed(
          prepared,
          () => pipeline.accepting,
          (record, wasAtHand) => feeder.feed(record, wasAtHand),
        );
      });
      return { counts };
    } catch (error) {
      if (error instanceof SaveError) return { counts: error.report, cause: error.cause };
      throw error;
    } finally {
      stopListening();
    }
  }

  private async dryRun(prepared: PreparedLoad, tracker: OutcomeTracker): Promise<RunResult> {
    const run = new DryRun(prepared.encoder, (failure) => tracker.onFailure(failure));
    const stop = (reason: unknown): void => run.interrupt(asError(reason));
    this.stop = stop;
    const timer = setInterval(() => void this.progress(run.report(), tracker).catch(stop), PROGRESS_MS);
    const feeding = this.feed(
      prepared,
      () => run.accepting,
      (record) => run.take(record),
    );
    await abortable(feeding, this.options.signal).catch(stop);
    clearInterval(timer);
    return { counts: run.report(), cause: run.stoppedBy };
  }

  private async feed(prepared: PreparedLoad, isOpen: () => boolean, take: RecordSink['take']): Promise<void> {
    const note = (message: string): void => this.options.onNote?.(message);
    const knownBytes = this.share.inputs.reduce((sum, { size = 0 }) => sum + size, 0);
    const pool = (this.pool = new WorkerPool(this.options.threads, knownBytes));
    await feedRecords(prepared, this.checkpoint?.start.settledThrough ?? 0, { isOpen, take, note }, pool);
  }

  private async progress(counts: Counts, tracker: OutcomeTracker): Promise<void> {
    this.options.onProgress?.(this.report(counts));
    await tracker.saveProgress(counts);
  }

  private report(counts: Partial<SaveReport>): LoadReport {
    const { checkpoint } = this;
    const { inputs, listing } = this.share;
    const { taken = 0, written = 0, rejected = 0, unknown = 0, notApplied = 0, notSent = 0 } = counts;
    const { warnings = [], requests = 0, retries = 0 } = counts;
    const totalBytes = inputs.reduce((sum, { size }) => sum + (size ?? NaN), 0);
    return {
      ...{ taken, written, rejected, unknown, notApplied, notSent },
      earlier: { rows: checkpoint?.start.settledThrough ?? 0, failed: checkpoint?.start.failed ?? 0 },
      rejectsFiles: (this.rejects?.files ?? checkpoint?.start.rejects ?? []).flatMap(({ path, size }) =>
        size > 0 ? path : [],
      ),
      ...{ warnings, requests, retries },
      bytesRead: inputs.reduce((sum, { bytesRead }) => sum + bytesRead, 0),
      ...(!Number.isNaN(totalBytes) && { totalBytes }),
      ...(listing !== undefined && { listing }),
      seconds: (performance.now() - this.startedAt) / 1000,
    };
  }
}

/** What sending rows twice would do, as the end of a message. `undefined` if it would do no harm. */
function effectOfResending({ kind, targets }: WritePlan): string | undefined {
  if (kind.counter) return 'add to their counters twice';
  const isRepeatable = targets.some(isWholeList) ? canRepeatLists(kind) : kind.repeatable;
  return isRepeatable ? undefined : 'double the elements of their lists';
}
