import { diagnose, isTransient } from '../../cluster/index.js';
import { asError, RingwireError, ValueError } from '../../errors.js';
import type { Failure } from '../../writer/index.js';
import { FileError } from '../../disk/index.js';
import { findAmbiguity, NULL_LIKE } from '../values/index.js';
import type { Input } from './input.js';
import type { LoadCheckpoint, Position } from './load-checkpoint.js';
import type { LoadOptions } from './options.js';
import type { Origin } from './record-encoder.js';
import type { Rejects } from './rejects.js';
import type { Counts, Reject } from './report.js';
import { DEFAULT_MAX_ERRORS } from './row-tally.js';
import type { SourceFile } from './source-file.js';

export interface TrackerContext {
  readonly sources: readonly SourceFile[];
  readonly rejects: Rejects | undefined;
  readonly checkpoint: LoadCheckpoint | undefined;
  readonly options: LoadOptions;
  /** Whether sending a row again is harmless. */
  readonly repeatable: boolean;
  /** Stops taking rows. With `halt`, the rows that are already buffered are not sent either. */
  stop(reason: Error, halt: boolean): void;
}

/** Decides what each failure means for the load, and keeps the rejects and the checkpoint in step. */
export class OutcomeTracker {
  private failures = 0;
  private settledFailures = 0;
  /** The index of the first row that failed through no fault of its own, and that a later run must send. */
  private firstUnsettled = Infinity;
  /** Rows that a halt left unsent, of a load that cannot send a row twice. */
  private readonly stranded: Failure[] = [];
  private diskWrites: Promise<void> = Promise.resolve();
  /** Calls to `onReject` for a byte range of a file. They wait until the lines before the range are counted. */
  private pendingReports: Promise<void> = Promise.resolve();
  private isWriting = false;
  private hasAmbiguousRow = false;
  /** The number of rows that the writer counts as not sent, but that went to the rejects file. */
  private notSentRejects = 0;
  private readonly suggestedNulls = new Set<string>();

  constructor(private readonly context: TrackerContext) {}

  onFailure(failure: Failure, isHalted = false): void {
    const { index, values, column, error, outcome } = failure;
    if (outcome === 'not-applied') return;
    const { sources, checkpoint, options, repeatable } = this.context;
    const origin = values as Origin;
    const place = { file: sources[origin.file]!.input.name, line: origin.line };
    const ambiguity = findAmbiguity(error);
    if (ambiguity) {
      this.hasAmbiguousRow = true;
      const problem = `Column "${column ?? ''}": ${ambiguity.message}`;
      this.stopUnsettled(index, new FileError('AMBIGUOUS_DATA', place, problem, { cause: ambiguity }), false);
      return;
    }
    // If rows cannot safely be sent twice, the checkpoint cannot stay before this one: a resumed load would repeat the
    // rows after it. The row goes to the rejects file instead.
    const isUnsettled = outcome === 'not-sent' || (outcome === 'unknown' && isTransient(diagnose(error)));
    if (isUnsettled && (repeatable || (outcome === 'not-sent' && isHalted))) {
      if (!repeatable && checkpoint) this.stranded.push(failure);
      this.stopUnsettled(index, error, true);
      return;
    }

    this.reject(failure);
    const { maxErrors = DEFAULT_MAX_ERRORS } = options;
    if (++this.failures > maxErrors) {
      const message = `More than ${maxErrors} rows have failed. To let more fail, raise option "maxErrors".`;
      // After a bad record the buffered rows are still valid, so they are sent. After a refusal by the server they
      // would fail too, so the load halts. The exception is a checkpointed load of rows that cannot be sent twice: it
      // can be resumed only if every row that was taken is finished.
      const halt = !(error instanceof ValueError) && (repeatable || !checkpoint);
      this.context.stop(new RingwireError('TOO_MANY_ERRORS', message), halt);
    }
  }

  /** Marks the checkpoint as running, before the first row is sent. */
  begin(): Promise<void> {
    return this.persist(0, 'running');
  }

  /** Writes the rejects and the checkpoint, unless the previous call is still writing them. */
  async saveProgress({ settledThrough }: Counts): Promise<void> {
    if (this.isWriting) return;
    this.isWriting = true;
    try {
      await this.persist(Math.min(settledThrough, this.firstUnsettled), 'running');
    } finally {
      this.isWriting = false;
    }
  }

  /**
   * Call when the writer has ended. A resumed load can start at the unsent rows that no sent row follows. Going back for
   * the others would repeat the rows after them, so they go to the rejects file.
   */
  rejectStrandedRows({ taken }: Counts): void {
    const stranded = this.stranded.splice(0).sort((a, b) => a.index - b.index);
    if (stranded.length === 0 || this.hasAmbiguousRow) return;
    this.firstUnsettled = taken;
    while (stranded.at(-1)?.index === this.firstUnsettled - 1) this.firstUnsettled = stranded.pop()!.index;
    for (const failure of stranded) {
      try {
        this.reject(failure);
      } catch {
        // The load has failed already, and the row is in the rejects file before `onReject` is called.
      }
    }
  }

  /**
   * Makes `rejected` equal the rows in the rejects file. A row with an ambiguous value is not at fault and is not in
   * that file, so it counts as not sent.
   */
  adjustCounts(counts: Counts): Counts {
    const moved = this.notSentRejects - Number(this.hasAmbiguousRow);
    return { ...counts, rejected: counts.rejected + moved, notSent: counts.notSent - moved };
  }

  async end({ settledThrough, taken, notSent }: Counts, isComplete: boolean): Promise<void> {
    const { rejects, checkpoint } = this.context;
    const settled = Math.min(settledThrough, this.firstUnsettled);
    // If the earlier run ended abruptly, it may have stored rows beyond the point that this run reached.
    const isClean = settled + notSent === taken && checkpoint?.start.state !== 'running';
    const unfinished = isClean ? 'stopped' : 'running';
    try {
      this.diskWrites = this.diskWrites.then(() => rejects?.claimFiles());
      await this.diskWrites;
      await this.persist(settled, isComplete ? 'done' : unfinished);
      await rejects?.writeBefore(Infinity);
      await this.pendingReports;
    } finally {
      await rejects?.close();
    }
  }

  private reject({ index, values, column, error, outcome }: Failure): void {
    const origin = values as Origin;
    const { input } = this.context.sources[origin.file]!;
    if (outcome === 'not-sent') this.notSentRejects++;
    const reported = outcome === 'unknown' ? 'unknown' : 'rejected';
    this.context.rejects?.add({ ...origin, index, outcome: reported });
    this.reportReject(input, {
      file: input.name,
      line: origin.line,
      ...(column !== undefined && { column }),
      reason: this.reasonOf(error),
      outcome: reported,
      error,
    });
  }

  private reportReject(input: Input, reject: Reject): void {
    const { onReject } = this.context.options;
    if (!onReject) return;
    if (!input.range) {
      onReject(reject);
      return;
    }
    this.pendingReports = this.pendingReports.then(async () =>
      onReject({ ...reject, line: await input.lineInFile(reject.line) }),
    );
    this.pendingReports.catch((error: unknown) => this.context.stop(asError(error), true));
  }

  private stopUnsettled(index: number, reason: Error, halt: boolean): void {
    this.firstUnsettled = Math.min(this.firstUnsettled, index);
    this.context.stop(reason, halt);
  }

  /** The rejects reach the disk first: a checkpoint must not pass a failed row that is in no file. */
  private persist(settled: number, state: Position['state']): Promise<void> {
    const { rejects, checkpoint } = this.context;
    return (this.diskWrites = this.diskWrites.then(async () => {
      this.settledFailures += (await rejects?.writeBefore(settled)) ?? 0;
      await checkpoint?.save({
        settledThrough: checkpoint.start.settledThrough + settled,
        failed: checkpoint.start.failed + this.settledFailures,
        rejects: rejects?.files ?? [],
        state,
      });
    }));
  }

  private reasonOf(error: Error): string {
    // The writer's own message counts rows, where the user needs the file's line.
    const reason =
      error instanceof ValueError && error.index !== undefined ? asError(error.cause).message : error.message;
    // A message about a value starts with that value, in quotes.
    const spelling = /^'([^']+)' /.exec(reason)?.[1]?.replace('\\\\', '\\') ?? '';
    if (!NULL_LIKE.test(spelling) || this.suggestedNulls.has(spelling)) return reason;
    this.suggestedNulls.add(spelling);
    return `${reason} If it means no value, set option "null" to ${spelling}`;
  }
}
