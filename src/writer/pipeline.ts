import { performance } from 'node:perf_hooks';
import { abortable, type Cluster, MEGABYTE, type Node, Occasion, onAbort, Pacer } from '../cluster/index.js';
import { ArgumentError, asError, ValueError } from '../errors.js';
import { MAX_BODY_SIZE } from '../protocol/index.js';
import { batchLimits, DEFAULT_SERVER_LIMITS, type ServerLimits } from './buffer/batch-limits.js';
import { Destinations } from './buffer/destinations.js';
import { PartitionGroups } from './buffer/partition-groups.js';
import { RowStore } from './buffer/row-store.js';
import { Draft, type RowEncoder } from './encoding/draft.js';
import { Ledger } from './ledger.js';
import type { DeliveryOptions } from './options.js';
import type { SaveReport } from './report.js';
import { Sender } from './sending/sender.js';
import { serverLimits } from './sending/server-limits.js';

const DEFAULT_BUFFER_BYTES = 32 * MEGABYTE;
const PROGRESS_MS = 250;

// Under a rate limit, a full buffer could take hours to send, and a flush or a close would wait for it.
const PACED_BACKLOG_SECONDS = 5;

/** One save, from intake to report: encode, store, group, send, account. */
export class Pipeline {
  /** Settles when intake has ended and every row has its outcome. Rejects with a SaveError. */
  readonly finished: Promise<SaveReport>;
  /** Resolves when intake has ended, for whatever reason. */
  readonly stopped: Promise<void>;
  accepting = true;

  private readonly draft = new Draft();
  private readonly store: RowStore;
  private readonly groups: PartitionGroups;
  private readonly ledger: Ledger;
  private readonly sender: Sender;
  private readonly onStop = new Occasion();
  private readonly onRoom = new Occasion();
  private readonly onSettled = new Occasion();
  private halted = false;

  static async open(cluster: Cluster, encoder: RowEncoder, options: DeliveryOptions): Promise<Pipeline> {
    return new Pipeline(
      cluster,
      encoder,
      options,
      await abortable(serverLimits(cluster), options.signal).catch(() => DEFAULT_SERVER_LIMITS),
    );
  }

  private constructor(
    cluster: Cluster,
    private readonly encoder: RowEncoder,
    options: DeliveryOptions,
    server: ServerLimits,
  ) {
    const { kind, keyspace } = encoder;
    const pacer = new Pacer(options.rate);
    const limits = batchLimits(options.batch ?? {}, kind, server, pacer);
    this.store = new RowStore(options.bufferBytes ?? DEFAULT_BUFFER_BYTES, {
      rows: pacer.rowsPerSecond * PACED_BACKLOG_SECONDS,
      bytes: pacer.bytesPerSecond * PACED_BACKLOG_SECONDS,
    });
    // A pinned partition needs all of its replicas, to agree with other clients on one of them.
    const exact = Boolean(kind.pinned) || options.batch?.grouping === 'replica_set';
    const destinations = new Destinations(cluster, keyspace, exact);
    this.groups = new PartitionGroups(this.store, limits, kind.held, (token) => destinations.of(token));
    this.ledger = new Ledger(this.store, encoder, options.onError, {
      stop: (reason, halt) => this.stop(halt ? reason : undefined),
      settled: () => this.wake(),
    });
    this.sender = new Sender({
      cluster,
      encoder,
      kind,
      limits,
      pacer,
      store: this.store,
      groups: this.groups,
      ledger: this.ledger,
      consistency: options.consistency,
      serialConsistency: options.serialConsistency,
      retries: options.retries,
      concurrency: options.concurrency === 'auto' ? undefined : options.concurrency,
      afterSending: () => this.wake(),
    });
    this.stopped = this.onStop.next();
    this.finished = this.supervise(options, cluster.closing);
    // Whoever closes the pipeline hears of a failure. Until then it must not count as unhandled.
    this.finished.catch(() => undefined);
  }

  /** When the last row was taken, on the monotonic clock. */
  get lastIntakeAt(): number {
    return this.draft.takenAt;
  }

  get hasFailed(): boolean {
    return this.ledger.hasFailed;
  }

  /** `call` waits for `onError`, which therefore must not wait for it. */
  refuseInCallback(call: string): void {
    if (this.ledger.isInCallback) {
      throw new ArgumentError(`onError cannot call ${call}. To stop the save, throw.`);
    }
  }

  report(): SaveReport {
    return this.ledger.report();
  }

  /** How many requests the node may have in flight at present. */
  limitOn(node: Node): number {
    return this.store.isEmpty && !this.accepting ? 0 : this.sender.limitOn(node);
  }

  /** Encodes a row and keeps the bytes. Returns a promise if the caller must wait before the next. */
  take(input: unknown): Promise<void> | undefined {
    const { draft, store, ledger } = this;
    const index = ledger.taken++;
    draft.takenAt = performance.now();
    const problem = this.encode(input, index);
    const row = store.add(draft, index);
    if (problem) {
      ledger.refused(row, this.encoder.describeInput ? this.encoder.describeInput(input) : input, problem);
    }
    // A getter of the row's may have aborted the save.
    else if (this.halted) ledger.abandoned([row], 'not-sent', new Error('The save had stopped.'));
    else this.groups.add(row, draft.token, draft.takenAt);
    this.sender.schedule();
    // A refused row goes to `onError` as it is, so its producer must not reuse it until then.
    const mustWait = store.isFull || this.groups.isBlocked || problem !== undefined;
    return mustWait && !ledger.isInCallback ? this.onRoom.next() : undefined;
  }

  /** Resolves when all rows taken so far have their outcome, unless the save fails. */
  async flush(): Promise<void> {
    const { taken } = this.ledger;
    while ((this.store.firstIndex ?? taken) < taken) await this.onSettled.next();
    if (this.hasFailed) await this.finished;
  }

  /** There are no more rows. */
  close(): Promise<SaveReport> {
    this.stop();
    return this.finished;
  }

  /** Ends the save with an error, once the rows already taken have been sent. */
  interrupt(cause: unknown, reason?: string): void {
    this.ledger.interrupt(cause, reason);
  }

  private encode(input: unknown, index: number): Error | undefined {
    const { draft } = this;
    draft.reset();
    try {
      this.encoder.encode(input, index, draft);
      if (draft.out.length > MAX_BODY_SIZE) throw new ValueError("it is larger than the protocol's 256 MiB.");
      return undefined;
    } catch (cause) {
      draft.reset();
      if (cause instanceof ValueError && cause.index === index) return cause;
      return new ValueError(`Row ${index}: ${asError(cause).message}`, { cause, index });
    }
  }

  private stop(haltReason?: Error): void {
    this.accepting = false;
    this.onStop.announce();
    if (haltReason && !this.halted) {
      this.halted = true;
      this.sender.halt(haltReason);
    }
    this.sender.schedule();
  }

  private wake(): void {
    const hasRoom = this.store.hasRoom && !this.groups.isBlocked && !this.ledger.isBusy;
    if (hasRoom || !this.accepting) this.onRoom.announce();
    this.onSettled.announce();
  }

  private async supervise(
    { signal, onProgress }: DeliveryOptions,
    closing: AbortSignal,
  ): Promise<SaveReport> {
    const { ledger } = this;
    const tellProgress = async (): Promise<void> => {
      try {
        await onProgress?.(ledger.report());
      } catch (error) {
        ledger.halt(error, `onProgress threw: ${asError(error).message}`);
      }
    };
    const timer = onProgress && setInterval(() => void tellProgress(), PROGRESS_MS).unref();
    const forget = onAbort([signal, closing], (error) => ledger.halt(error));

    await this.stopped;
    while (!this.store.isEmpty) await this.onSettled.next();
    forget();
    clearInterval(timer);
    ledger.close();
    await tellProgress();
    return ledger.conclusion();
  }
}
