import { abortable, MEGABYTE, tokenOf } from '../cluster/index.js';
import {
  Cancellation,
  openReadProgress,
  type Queries,
  type ReadProgress,
  type ReadRequest,
  type Task,
} from '../reader/index.js';
import { NO_COUNTS } from './compare-checkpoint.js';
import type { CompareJob } from './compare-job.js';
import type { Side } from './layout.js';
import type { CompareReport, Difference } from './options.js';
import { prepare, type PreparedComparison } from './preparation.js';
import { RowStream } from './row-stream.js';
import { search } from './search.js';
import { type Counts, Verifier } from './verifier.js';
import { walk } from './walk.js';

const PROGRESS_MS = 250;
const SAVE_EVERY_MS = 1000;
const MAX_TASKS_AT_ONCE = 32;
const DEFAULT_BUFFER_BYTES = 16 * MEGABYTE;
const MAX_WARNINGS = 20;

export async function compare(job: CompareJob): Promise<CompareReport> {
  const run = new Cancellation();
  run.follow([job.options.signal, job.source.cluster.closing, job.target.cluster.closing]);
  try {
    // Every read ends with the run, whatever ends that.
    const { signal } = run;
    const bound = { ...job, read: { ...job.read, signal }, readTarget: { ...job.readTarget, signal } };
    const comparison = new Comparison(bound, await abortable(prepare(bound), signal), run);
    return await comparison.finish();
  } catch (error) {
    run.check();
    throw error;
  } finally {
    run.end();
  }
}

/** Goes through the tables' ranges, several at once. A range counts, and is passed by a checkpoint, once it is done. */
class Comparison {
  private readonly startedAt = performance.now();
  private readonly warnings: Set<string>;
  private readonly running = new Set<Counts>();
  private done: Counts;
  private reporting: Promise<unknown> = Promise.resolve();
  private savedAt = -Infinity;

  constructor(
    private readonly job: CompareJob,
    private readonly prepared: PreparedComparison,
    private readonly run: Cancellation,
  ) {
    this.done = prepared.checkpoint?.earlier?.counts ?? NO_COUNTS;
    this.warnings = new Set(prepared.warnings);
    for (const warning of this.warnings) job.target.cluster.warnings.emit(warning);
  }

  async finish(): Promise<CompareReport> {
    const { passes, queries, checkpoint } = this.prepared;
    const earlier = checkpoint?.earlier;
    for (let pass = earlier?.pass ?? 0; pass < passes.length; pass++) {
      const from = pass === earlier?.pass ? earlier.left : undefined;
      await this.goThrough(pass, await openReadProgress(queries[passes[pass]!], this.job.read, from));
    }
    await this.job.options.onProgress?.({ ...this.report(), fraction: 1 });
    return this.report();
  }

  private async goThrough(pass: number, progress: ReadProgress): Promise<void> {
    const { passes, queries, checkpoint } = this.prepared;
    const side = passes[pass]!;
    const save = async (): Promise<void> => {
      this.savedAt = performance.now();
      await checkpoint?.save({ pass, left: progress.bookmark(), counts: this.done });
    };
    const tell = async (): Promise<void> => {
      await this.job.options.onProgress?.({
        ...this.report(),
        fraction: (pass + progress.fractionDone()) / passes.length,
      });
    };
    const { tasks } = progress;
    const lanes = Math.min(queries[side].concurrency, MAX_TASKS_AT_ONCE);
    const work = async (): Promise<void> => {
      for (let next = tasks.next(); !next.done && this.run.isActive(); next = tasks.next()) {
        await this.compareTask(side, next.value, lanes, progress);
        if (performance.now() - this.savedAt >= SAVE_EVERY_MS) await save();
      }
    };

    await save();
    const timer = setInterval(() => void tell().catch(this.run.fail), PROGRESS_MS);
    await Promise.all(Array.from({ length: lanes }, () => work().catch(this.run.fail)));
    clearInterval(timer);
    await save();
    // A run that has failed still tells what it has found and repaired.
    if (!this.run.isActive()) await tell().catch(this.run.fail);
    this.run.check();
  }

  private async compareTask(side: Side, task: Task, lanes: number, progress: ReadProgress): Promise<void> {
    const { examiner, queries, searcher, rereader, repairer } = this.prepared;
    const verifier = new Verifier({
      examiner,
      counterparts: rereader,
      repairer,
      signal: this.run.signal,
      report: (difference) => this.pass(difference),
      warn: (message) => {
        if (this.warnings.size < MAX_WARNINGS) this.warnings.add(message);
      },
    });
    const open = (of: Side, own: Task): RowStream =>
      new RowStream(queries[of], own, shareOf(of === 'source' ? this.job.read : this.job.readTarget, lanes));
    const streams = [open(side, task), ...(searcher ? [] : [open('target', sameOn(queries.target, task))])];
    this.running.add(verifier);
    try {
      await (searcher
        ? search(searcher, side, streams[0]!, verifier)
        : walk(examiner, streams[0]!, streams[1]!, verifier));
      await verifier.flush();
      if (!this.run.check()) return;
      this.done = sum([this.done, verifier]);
      this.running.delete(verifier);
      progress.complete(task);
    } finally {
      for (const stream of streams) stream.close();
    }
  }

  /** One at a time, though several ranges find them. */
  private async pass(difference: Difference): Promise<void> {
    await (this.reporting = this.reporting.then(
      () => this.run.check() && this.job.options.onDifference?.(difference),
    ));
  }

  private report(): CompareReport {
    const counts = sum([this.done, ...this.running]);
    return {
      compared: counts.equal + counts.missing + counts.extra + counts.different,
      ...counts,
      warnings: [...this.warnings],
      seconds: (performance.now() - this.startedAt) / 1000,
    };
  }
}

function sum(all: readonly Counts[]): Counts {
  const keys = Object.keys(NO_COUNTS) as (keyof Counts)[];
  return Object.fromEntries(
    keys.map((key) => [key, all.reduce((total, each) => total + each[key], 0)]),
  ) as Counts;
}

/** The same range or partition of another table, whose ring may be cut elsewhere. Any node can then pass the read on. */
function sameOn(queries: Queries, { key, range }: Task): Task {
  if (key) return queries.lookup(key)!;
  const { cluster, plan } = queries;
  return { range, replicas: cluster.topology.placement(plan.table.keyspace).replicasOf(tokenOf(range!.end)) };
}

/** What one of several streams may use of a read's memory and rate. */
function shareOf(read: ReadRequest, streams: number): ReadRequest {
  const { bufferBytes = DEFAULT_BUFFER_BYTES, rate: { rowsPerSecond, megabytesPerSecond } = {} } = read;
  return {
    ...read,
    bufferBytes: Math.ceil(bufferBytes / streams),
    rate: {
      rowsPerSecond: rowsPerSecond && rowsPerSecond / streams,
      megabytesPerSecond: megabytesPerSecond && megabytesPerSecond / streams,
    },
  };
}
