import { performance } from 'node:perf_hooks';
import { nextTimestamp, raiseClock } from '../cluster/index.js';
import { asError, ValueError } from '../errors.js';
import { MAX_BODY_SIZE } from '../protocol/index.js';
import type { PartitionGroups } from './buffer/partition-groups.js';
import type { RowId, RowStore } from './buffer/row-store.js';
import { Draft, type RowEncoder } from './encoding/draft.js';
import { type Ledger, notSent } from './ledger.js';

export interface IntakeContext {
  readonly encoder: RowEncoder;
  readonly store: RowStore;
  readonly groups: PartitionGroups;
  readonly ledger: Ledger;
  /** No row that is taken later may be stamped below this. */
  readonly restamper: { readonly highest: number };
  /** Deferred rows have entered their groups. */
  readonly onAdmitted: () => void;
}

/** A row that has been taken, and waits for the encoder to be ready. */
interface DeferredRow {
  readonly input: unknown;
  /** What is encoded. It differs from `input` if the caller may have reused that. */
  readonly copy: unknown;
  readonly timestamp: number;
  /** An empty row in the store, so that flushing and resuming know of this one. */
  readonly placeholder: RowId;
}

/** Stamps and encodes each row as it is taken, and puts it in its partition's group. */
export class Intake {
  private readonly draft = new Draft();
  /** Once one row is deferred, all later ones are, as rows enter their groups in input order. */
  private readonly deferred: DeferredRow[] = [];

  constructor(private readonly context: IntakeContext) {}

  /** When the last row was taken, on the monotonic clock. */
  get lastTakenAt(): number {
    return this.draft.takenAt;
  }

  get isDeferring(): boolean {
    return this.deferred.length > 0;
  }

  /** Says whether the row was encoded. If it was not, we still hold `input` itself. */
  take(input: unknown, mayBeReused: boolean): boolean {
    const { draft } = this;
    const index = this.context.ledger.taken++;
    draft.takenAt = performance.now();
    draft.timestamp = 0;
    const result = this.isDeferring ? 'deferred' : this.admit(input, input, index);
    if (result === 'deferred') {
      this.defer(input, mayBeReused ? this.snapshot(input) : input, index, nextTimestamp());
    }
    return result === 'encoded';
  }

  /** The save has halted. */
  abandon(reason: Error): void {
    for (const { input, placeholder } of this.deferred.splice(0)) {
      this.context.ledger.settle([placeholder], { ...notSent(reason), input: { values: input } });
    }
  }

  /** Encodes a row, and groups or rejects it. If the encoder is not ready, the caller must defer the row. */
  private admit(input: unknown, copy: unknown, index: number): 'encoded' | 'rejected' | 'deferred' {
    const { draft } = this;
    const { encoder, store, groups, ledger } = this.context;
    const result = this.encode(copy, index);
    if (result instanceof Promise) {
      result.then(
        () => this.admitDeferred(),
        (error: unknown) => this.isDeferring && ledger.stop('halted', { error }),
      );
      return 'deferred';
    }
    const row = store.add(draft, index);
    if (result instanceof Error) {
      const values = encoder.describeInput ? encoder.describeInput(input) : input;
      ledger.settle([row], { outcome: 'rejected', error: result, needsResend: false, input: { values } });
      return 'rejected';
    }
    if (ledger.state === 'halted') ledger.settle([row], notSent(haltedMeanwhile()));
    else groups.add(row, draft.token, draft.takenAt);
    return 'encoded';
  }

  private encode(input: unknown, index: number): Error | Promise<void> | undefined {
    const { draft } = this;
    draft.reset();
    try {
      const ready = this.context.encoder.encode(input, index, draft);
      if (draft.out.length > MAX_BODY_SIZE) throw new ValueError("it is larger than the protocol's 256 MiB.");
      return ready;
    } catch (cause) {
      draft.reset();
      if (cause instanceof ValueError && cause.index === index) return cause;
      return new ValueError(`Row ${index}: ${asError(cause).message}`, { cause, index });
    }
  }

  private snapshot(input: unknown): unknown {
    try {
      return this.context.encoder.snapshot!(input);
    } catch {
      // Encoding it will fail in the same way, and say where.
      return input;
    }
  }

  private defer(input: unknown, copy: unknown, index: number, timestamp: number): void {
    const { store, ledger } = this.context;
    this.draft.reset();
    this.deferred.push({ input, copy, timestamp, placeholder: store.add(this.draft, index) });
    if (ledger.state === 'halted') this.abandon(haltedMeanwhile());
  }

  private admitDeferred(): void {
    const { store, restamper, onAdmitted } = this.context;
    let stamp = restamper.highest;
    for (const { input, copy, timestamp, placeholder } of this.deferred.splice(0)) {
      const index = store.indexOf(placeholder);
      store.release(placeholder);
      this.draft.timestamp = stamp = Math.max(timestamp, stamp + 1);
      if (this.isDeferring || this.admit(input, copy, index) === 'deferred')
        this.defer(input, copy, index, stamp);
    }
    raiseClock(stamp);
    onAdmitted();
  }
}

/** A getter of the row's can abort the save while the row is being read. */
function haltedMeanwhile(): Error {
  return new Error('The save had stopped.');
}
