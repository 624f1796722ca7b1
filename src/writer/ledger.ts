import { setImmediate } from 'node:timers/promises';
import { abortable, Fifo } from '../cluster/index.js';
import { asError, ValueError } from '../errors.js';
import { bytesOf, type Row, rowsIn, type Span } from './buffer/chunk.js';
import type { ChunkStore } from './buffer/chunk-store.js';
import type { RowEncoder } from './encoding/draft.js';
import type { DeliveryOptions } from './options.js';
import { type Failure, type Outcome, SaveError, type SaveReport } from './report.js';

const MAX_WARNINGS = 20;

// Failures can follow each other with no I/O between them. They yield to the event loop after this long.
const SLICE_MS = 10;

/** A draining save takes no more rows, but sends those that it has. A halted one sends nothing more. */
export type SaveState = 'running' | 'draining' | 'halted';

/** What became of some rows. */
export type Settlement =
  | { readonly outcome: 'written' }
  | {
      readonly outcome: Outcome;
      readonly error: Error;
      /** A save that resumes this one has to send the rows again. */
      readonly needsResend: boolean;
      /** For a row that was never encoded. */
      readonly input?: { readonly values: unknown };
    };

type Unwritten = Extract<Settlement, { error: Error }>;

export const WRITTEN: Settlement = { outcome: 'written' };

export function notSent(error: Error): Unwritten {
  return { outcome: 'not-sent', error, needsResend: true };
}

export interface LedgerOwner {
  /** The state has changed. `reason` is given if the save is halted. */
  stopped(reason: Error | undefined): void;
  /** Some rows have left the store. */
  settled(): void;
}

const FATES: Partial<Record<Outcome, string>> = {
  rejected: 'was rejected',
  unknown: 'may or may not be stored',
  'not-sent': 'could not be written',
};

/** Gives every row exactly one outcome, tells the user, and holds the state of the save. */
export class Ledger {
  state: SaveState = 'running';
  taken = 0;
  /** The present call comes from `onError`, which the save is waiting for. */
  isInCallback = false;
  private readonly counts = { written: 0, rejected: 0, unknown: 0, 'not-applied': 0, 'not-sent': 0 };
  private readonly warnings = new Set<string>();
  /** Failures on their way to `onError`. Their rows stay in the store until then. */
  private readonly notices = new Fifo<{ readonly row: Row; readonly settlement: Unwritten }>();
  private readonly failures: Failure[] = [];
  private readonly startedAt = performance.now();
  private stopCause: { readonly reason: string; readonly cause: unknown } | undefined;
  /** The first row that a later save would have to send again. */
  private firstToResend = Infinity;
  private requests = 0;
  private retries = 0;
  private bytes = 0;
  private isNotifying = false;
  private yieldedAt = this.startedAt;
  private hasOnErrorThrown = false;
  private endedAt: number | undefined;

  /** Once `closing` fires, `onError` is neither called nor waited for. */
  constructor(
    private readonly store: ChunkStore,
    private readonly encoder: RowEncoder,
    private readonly options: Pick<DeliveryOptions, 'onError' | 'callerTracksResends'>,
    private readonly closing: AbortSignal,
    private readonly owner: LedgerOwner,
  ) {}

  get hasFailed(): boolean {
    return this.stopCause !== undefined;
  }

  /** `onError` has yet to finish with some failure. */
  get hasPendingFailures(): boolean {
    return this.isNotifying;
  }

  requested(isRetry: boolean): void {
    this.requests++;
    if (isRetry) this.retries++;
  }

  warn(warning: string): void {
    if (this.warnings.size < MAX_WARNINGS) this.warnings.add(warning);
  }

  /** Every row comes here exactly once. */
  settle(spans: readonly Span[], settlement: Settlement): void {
    for (const { rows } of spans) this.counts[settlement.outcome] += rows;
    if (settlement.outcome === 'written') {
      for (const { size } of spans) this.bytes += size;
    } else if (this.options.onError || settlement.outcome !== 'not-applied') {
      if (spans.length > 0) this.fail(rowsIn(spans), settlement);
      return;
    }
    for (const span of spans) this.store.release(span);
    this.owner.settled();
  }

  /** With a `cause`, the save ends with an error. The first cause counts, and a halted save stays halted. */
  stop(state: 'draining' | 'halted', cause?: { readonly error: unknown; readonly reason?: string }): void {
    const error = cause && asError(cause.error);
    if (cause) this.stopCause ??= { reason: cause.reason ?? error!.message, cause: cause.error };
    if (this.state === 'halted' || this.state === state) return;
    this.state = state;
    this.owner.stopped(state === 'halted' ? error : undefined);
  }

  report(): SaveReport {
    const { counts, taken, requests, retries, bytes } = this;
    return {
      taken,
      written: counts.written,
      rejected: counts.rejected,
      unknown: counts.unknown,
      notApplied: counts['not-applied'],
      notSent: counts['not-sent'],
      settledThrough: Math.min(this.store.firstIndex ?? taken, this.firstToResend),
      unmatched: this.encoder.unmatched,
      warnings: [...this.warnings],
      requests,
      retries,
      bytes,
      seconds: ((this.endedAt ?? performance.now()) - this.startedAt) / 1000,
    };
  }

  /** Call when no row is left. */
  close(): void {
    this.endedAt = performance.now();
    for (const warning of this.encoder.finalWarnings?.() ?? []) this.warn(warning);
  }

  reportOrThrow(): SaveReport {
    if (!this.stopCause) return this.report();
    const failures = this.failures.sort((a, b) => a.index - b.index);
    throw new SaveError(this.stopCause.reason, this.stopCause.cause, this.report(), failures);
  }

  private fail(rows: readonly Row[], settlement: Unwritten): void {
    for (const row of rows) this.notices.push({ row, settlement });
    if (!this.isNotifying) {
      this.isNotifying = true;
      // Later, so that the user's code never runs in the middle of ours.
      queueMicrotask(() => void this.notify());
    }
    if (this.options.onError) return;

    const { outcome, error, input } = settlement;
    // The rows before one that could not be encoded are sound, and are still sent.
    if (input) this.stop('draining', { error });
    else {
      const reason = `Row ${rows[0]!.index} ${FATES[outcome]!}: ${error.message}`;
      this.stop('halted', { error, reason });
    }
  }

  private async notify(): Promise<void> {
    const { onError, callerTracksResends } = this.options;
    for (let notice; (notice = this.notices.shift());) {
      const { row, settlement } = notice;
      const failure = this.toFailure(row, settlement);
      const wasHandled = onError !== undefined && (await this.callOnError(failure));
      if (!wasHandled) this.failures.push(failure);
      // A resume skips a failure only if `onError` handled it, or it is the bad row that stopped the save.
      const isReported = onError ? wasHandled : failure.outcome === 'rejected';
      if (!isReported || (settlement.needsResend && !callerTracksResends)) {
        this.firstToResend = Math.min(this.firstToResend, failure.index);
      }
      this.store.release(row);

      if (performance.now() - this.yieldedAt > SLICE_MS) {
        await setImmediate();
        this.yieldedAt = performance.now();
      }
    }
    this.isNotifying = false;
    this.owner.settled();
  }

  /** Says whether `onError` handled the failure. One that has thrown is not called again. */
  private async callOnError(failure: Failure): Promise<boolean> {
    if (this.hasOnErrorThrown || this.closing.aborted) return false;
    try {
      this.isInCallback = true;
      const handling = this.options.onError?.(failure);
      this.isInCallback = false;
      if (handling) await abortable(Promise.resolve(handling), this.closing);
      return true;
    } catch (error) {
      this.isInCallback = false;
      this.hasOnErrorThrown = true;
      this.stop('halted', { error, reason: `onError threw: ${asError(error).message}` });
      return false;
    }
  }

  private toFailure(row: Row, { outcome, error, input }: Unwritten): Failure {
    const values = input ? input.values : this.encoder.describe(bytesOf(row));
    const column = input && error instanceof ValueError ? error.column : undefined;
    return {
      index: row.index,
      values,
      ...(column !== undefined && { column }),
      error,
      outcome,
    };
  }
}
