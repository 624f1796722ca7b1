import { performance } from 'node:perf_hooks';
import { advanceClock, nextTimestamp, nextTimestampIn, raiseClock } from '../cluster/index.js';
import { ArgumentError, asError, ValueError } from '../errors.js';
import { MAX_BODY_SIZE } from '../protocol/index.js';
import type { Row } from './buffer/chunk.js';
import type { ChunkStore } from './buffer/chunk-store.js';
import type { PartitionGroups } from './buffer/partition-groups.js';
import { Draft, type RowEncoder } from './encoding/draft.js';
import { type Ledger, notSent } from './ledger.js';

export interface IntakeContext {
  readonly encoder: RowEncoder;
  readonly store: ChunkStore;
  readonly groups: PartitionGroups;
  readonly ledger: Ledger;
  /** No row that is taken later may be stamped below this. */
  readonly restamper: { readonly highest: number };
  /** Deferred rows have entered their groups. */
  readonly onAdmitted: () => void;
}

type Admission = 'encoded' | 'rejected' | 'deferred';

/** A row that has been taken, and waits for the encoder to be ready. */
interface DeferredRow {
  readonly input: unknown;
  /** What is encoded. It differs from `input` if the caller may have reused that. */
  readonly copy: unknown;
  readonly timestamp: number;
  readonly placeholder: Row;
}

/** Stamps and encodes each row as it is taken, and puts it in its partition's group. */
export class Intake {
  /** On the monotonic clock. */
  private now = performance.now();
  private readonly draft = new Draft();
  private isEncoding = false;
  /** Once one row is deferred, all later ones are, as rows enter their groups in input order. */
  private readonly deferred: DeferredRow[] = [];

  constructor(private readonly context: IntakeContext) {}

  get isDeferring(): boolean {
    return this.deferred.length > 0;
  }

  readClock(): number {
    advanceClock((this.now = performance.now()));
    return this.now;
  }

  /** Says whether the row was encoded. If it was not, we still hold `input` itself. */
  take(input: unknown, mayBeReused: boolean): boolean {
    if (this.isEncoding) {
      throw new ArgumentError("A row's getter or converter cannot write to the same writer.");
    }
    const index = this.context.ledger.taken++;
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

  /**
   * Encodes a row, and groups or rejects it. If the encoder is not ready, the caller must defer the row.
   * `timestamp` is for a row that was stamped when it was taken, and then had to wait.
   */
  private admit(input: unknown, copy: unknown, index: number, timestamp?: number): Admission {
    const { encoder, store, groups, ledger } = this.context;
    const { draft } = this;
    draft.reset();
    let ready: Promise<void> | undefined;
    try {
      this.isEncoding = true;
      ready = encoder.encode(copy, index, draft);
      if (draft.entriesEnd > MAX_BODY_SIZE) {
        throw new ValueError("it is larger than the protocol's 256 MiB.");
      }
    } catch (cause) {
      this.reject(input, index, cause);
      return 'rejected';
    } finally {
      this.isEncoding = false;
    }
    if (ready) {
      this.admitWhen(ready);
      return 'deferred';
    }

    if (draft.stampAt > 0) draft.out.setInt64(draft.stampAt, timestamp ?? nextTimestampIn(draft.token));
    if (ledger.state === 'halted') ledger.settle([store.add(draft, index)], notSent(haltedMeanwhile()));
    else groups.add(draft, index, this.now);
    return 'encoded';
  }

  private admitWhen(ready: Promise<void>): void {
    ready.then(
      () => this.admitDeferred(),
      (error: unknown) => this.isDeferring && this.context.ledger.stop('halted', { error }),
    );
  }

  private reject(input: unknown, index: number, cause: unknown): void {
    const { encoder, store, ledger } = this.context;
    const isLocated = cause instanceof ValueError && cause.index === index;
    const error = isLocated
      ? cause
      : new ValueError(`Row ${index}: ${asError(cause).message}`, { cause, index });
    const row = store.placeholder(index);
    const values = encoder.describeInput ? encoder.describeInput(input) : input;
    ledger.settle([row], { outcome: 'rejected', error, needsResend: false, input: { values } });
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
    this.deferred.push({ input, copy, timestamp, placeholder: store.placeholder(index) });
    if (ledger.state === 'halted') this.abandon(haltedMeanwhile());
  }

  private admitDeferred(): void {
    const { store, restamper, onAdmitted } = this.context;
    let stamp = restamper.highest;
    for (const { input, copy, timestamp, placeholder } of this.deferred.splice(0)) {
      const { index } = placeholder;
      store.release(placeholder);
      stamp = Math.max(timestamp, stamp + 1);
      if (this.isDeferring || this.admit(input, copy, index, stamp) === 'deferred') {
        this.defer(input, copy, index, stamp);
      }
    }
    raiseClock(stamp);
    onAdmitted();
  }
}

/** A getter of the row's can abort the save while the row is being read. */
function haltedMeanwhile(): Error {
  return new Error('The save had stopped.');
}
