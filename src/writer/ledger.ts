import { Fifo } from '../cluster/index.js';
import { asError, RingwireError, ValueError } from '../errors.js';
import type { RowStore, RowId } from './buffer/row-store.js';
import type { RowEncoder } from './encoding/draft.js';
import type { DeliveryOptions } from './options.js';
import { type Failure, type Outcome, SaveError, type SaveReport } from './report.js';

const MAX_WARNINGS = 20;

export interface LedgerOwner {
  /** No more rows are to be taken. With `halt`, those that wait are not to be sent either. */
  stop(reason: Error, halt: boolean): void;
  /** Some rows have left the store. */
  settled(): void;
}

/** A failure on its way to `onError`. Its row stays in the store until then, and so is not yet settled. */
interface Notice {
  readonly row: RowId;
  readonly outcome: Outcome;
  readonly error: Error;
  /** For a row that could not be encoded. */
  readonly input?: { readonly values: unknown };
}

/** Gives every row exactly one outcome, tells the user, and decides whether the save goes on. */
export class Ledger {
  taken = 0;
  /** The present call comes from `onError`, which the save is waiting for. */
  isInCallback = false;
  private readonly counts = { written: 0, rejected: 0, unknown: 0, 'not-applied': 0, 'not-sent': 0 };
  private readonly warnings = new Set<string>();
  private readonly notices = new Fifo<Notice>();
  private readonly failures: Failure[] = [];
  private readonly startedAt = performance.now();
  private onError: DeliveryOptions['onError'];
  private ending: { readonly reason: string; readonly cause: unknown } | undefined;
  /** The first row that a later save would have to send again. */
  private firstOpen = Infinity;
  private requests = 0;
  private retries = 0;
  private bytes = 0;
  private notifying = false;
  private endedAt: number | undefined;

  constructor(
    private readonly store: RowStore,
    private readonly encoder: RowEncoder,
    onError: DeliveryOptions['onError'],
    private readonly owner: LedgerOwner,
  ) {
    this.onError = onError;
  }

  get hasFailed(): boolean {
    return this.ending !== undefined;
  }

  /** `onError` has yet to finish with some failure. */
  get isBusy(): boolean {
    return this.notifying;
  }

  requested(isRetry: boolean): void {
    this.requests++;
    if (isRetry) this.retries++;
  }

  warn(warning: string): void {
    if (this.warnings.size < MAX_WARNINGS) this.warnings.add(warning);
  }

  written(rows: readonly RowId[]): void {
    for (const row of rows) {
      this.bytes += this.store.size[row]!;
      this.store.release(row);
    }
    this.counts.written += rows.length;
    this.owner.settled();
  }

  notApplied(rows: readonly RowId[]): void {
    if (this.onError) {
      const error = new RingwireError('NOT_APPLIED', 'A row with this key exists already.');
      for (const row of rows) this.record({ row, outcome: 'not-applied', error });
    } else {
      for (const row of rows) this.store.release(row);
      this.counts['not-applied'] += rows.length;
      this.owner.settled();
    }
  }

  /** A row that could not be encoded. The rows before it are sound, and are still sent. */
  refused(row: RowId, values: unknown, error: Error): void {
    if (!this.onError) this.interrupt(error);
    this.record({ row, outcome: 'rejected', error, input: { values } });
  }

  /** These rows have had all their attempts. */
  failed(rows: readonly RowId[], outcome: Outcome, error: Error): void {
    if (!this.onError) {
      const fate = outcome === 'unknown' ? 'may or may not be stored' : 'was rejected';
      this.halt(error, `Row ${this.indexOf(rows[0]!)} ${fate}: ${error.message}`);
    }
    if (outcome === 'unknown' && this.hasFailed) this.abandoned(rows, outcome, error);
    else for (const row of rows) this.record({ row, outcome, error });
  }

  /** These rows failed because the save did, so a later one must send them again. */
  abandoned(rows: readonly RowId[], outcome: Outcome, error: Error): void {
    for (const row of rows) {
      this.firstOpen = Math.min(this.firstOpen, this.indexOf(row));
      this.record({ row, outcome, error });
    }
  }

  /** Ends the save with an error, once the rows already taken have been sent. */
  interrupt(cause: unknown, reason = asError(cause).message): void {
    this.ending ??= { reason, cause };
    this.owner.stop(asError(cause), false);
  }

  /** Ends the save with an error, and sends nothing more. */
  halt(cause: unknown, reason = asError(cause).message): void {
    this.ending ??= { reason, cause };
    this.owner.stop(asError(cause), true);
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
      settledThrough: Math.min(this.store.firstIndex ?? taken, this.firstOpen),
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
    for (const remark of this.encoder.remarks?.() ?? []) this.warn(remark);
  }

  conclusion(): SaveReport {
    if (!this.ending) return this.report();
    const failures = this.failures.sort((a, b) => a.index - b.index);
    throw new SaveError(this.ending.reason, this.ending.cause, this.report(), failures);
  }

  private indexOf(row: RowId): number {
    return this.store.indexOf(row);
  }

  private record(notice: Notice): void {
    this.counts[notice.outcome]++;
    this.notices.push(notice);
    if (this.notifying) return;
    this.notifying = true;
    // Later, so that the user's code never runs in the middle of ours.
    queueMicrotask(() => void this.notify());
  }

  private async notify(): Promise<void> {
    for (let notice; (notice = this.notices.shift());) {
      const failure = this.toFailure(notice);
      if (!this.onError || !(await this.tell(failure))) this.failures.push(failure);
      this.store.release(notice.row);
    }
    this.notifying = false;
    this.owner.settled();
  }

  /** Says whether `onError` took the failure. One that has thrown is not called again. */
  private async tell(failure: Failure): Promise<boolean> {
    try {
      this.isInCallback = true;
      const handling = this.onError?.(failure);
      this.isInCallback = false;
      await handling;
      return true;
    } catch (error) {
      this.isInCallback = false;
      this.onError = undefined;
      this.firstOpen = Math.min(this.firstOpen, failure.index);
      this.halt(error, `onError threw: ${asError(error).message}`);
      return false;
    }
  }

  private toFailure({ row, outcome, error, input }: Notice): Failure {
    const values = input ? input.values : this.encoder.describe(this.store.bytesOf(row));
    const column = input && error instanceof ValueError ? error.column : undefined;
    return { index: this.indexOf(row), values, ...(column !== undefined && { column }), error, outcome };
  }
}
