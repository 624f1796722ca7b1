import { setTimeout as sleep } from 'node:timers/promises';
import {
  abortable,
  type Cluster,
  isClockOverrun,
  MEGABYTE,
  type Node,
  Condition,
  onAbort,
  RateLimiter,
  warnIfClockIsAhead,
} from '../cluster/index.js';
import { ArgumentError, asError } from '../errors.js';
import { batchLimits, DEFAULT_SERVER_LIMITS, type ServerLimits } from './buffer/batch-limits.js';
import { ChunkStore } from './buffer/chunk-store.js';
import { Destinations } from './buffer/destinations.js';
import { PartitionGroups } from './buffer/partition-groups.js';
import type { RowEncoder } from './encoding/draft.js';
import { Intake } from './intake.js';
import { Ledger } from './ledger.js';
import type { DeliveryOptions } from './options.js';
import type { SaveReport } from './report.js';
import { ListRestamper } from './sending/list-restamper.js';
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

  private readonly store: ChunkStore;
  private readonly groups: PartitionGroups;
  private readonly ledger: Ledger;
  private readonly sender: Sender;
  private readonly intake: Intake;
  private readonly onStop = new Condition();
  private readonly onRoom = new Condition();
  private readonly onSettled = new Condition();

  static async open(cluster: Cluster, encoder: RowEncoder, options: DeliveryOptions): Promise<Pipeline> {
    return new Pipeline(
      cluster,
      encoder,
      options,
      await abortable(serverLimits(cluster.control), options.signal).catch(() => DEFAULT_SERVER_LIMITS),
    );
  }

  private constructor(
    private readonly cluster: Cluster,
    encoder: RowEncoder,
    options: DeliveryOptions,
    server: ServerLimits,
  ) {
    const { kind } = encoder;
    const limiter = new RateLimiter(options.rate);
    const limits = batchLimits(options.batch ?? {}, kind, server, limiter);
    this.store = new ChunkStore(options.bufferBytes ?? DEFAULT_BUFFER_BYTES, {
      rows: limiter.rowsPerSecond * PACED_BACKLOG_SECONDS,
      bytes: limiter.bytesPerSecond * PACED_BACKLOG_SECONDS,
    });
    const destinations = new Destinations(cluster.balancer, encoder.table.keyspace, limits.sharing);
    this.groups = new PartitionGroups(this.store, limits, kind, destinations);
    this.ledger = new Ledger(this.store, encoder, options, cluster.closing, {
      stopped: (haltReason) => this.onStopped(haltReason),
      settled: () => this.wake(),
    });
    const { store, groups, ledger } = this;
    const parts = { encoder, store, groups, ledger, restamper: new ListRestamper(groups, encoder) };
    this.intake = new Intake({ ...parts, onAdmitted: () => this.sender.schedule() });
    this.sender = new Sender({
      ...parts,
      balancer: cluster.balancer,
      router: cluster.router,
      schemas: cluster.schemas,
      kind,
      limits,
      limiter,
      consistency: options.consistency,
      serialConsistency: options.serialConsistency,
      retries: options.retries,
      concurrency: options.concurrency === 'auto' ? undefined : options.concurrency,
      isUrgent: () => !this.accepting || !store.hasRoom || groups.isBlocked,
      afterSending: () => {
        if (kind.hasOurTimestamps) warnIfClockIsAhead(cluster.warnings);
        this.wake();
      },
    });
    this.stopped = this.onStop.wait();
    this.finished = this.supervise(options);
    // A failure is reported to whoever closes the pipeline. Until then it must not be an unhandled rejection.
    this.finished.catch(() => undefined);
  }

  get accepting(): boolean {
    return this.ledger.state === 'running';
  }

  get isHalted(): boolean {
    return this.ledger.state === 'halted';
  }

  get hasFailed(): boolean {
    return this.ledger.hasFailed;
  }

  /** `flush` and `close` wait for `onError`, so calling them from it would deadlock. */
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

  /** The rows that are taken next count as taken now. Returns the time on the monotonic clock. */
  readClock(): number {
    return this.intake.readClock();
  }

  /**
   * Encodes a row and keeps the bytes. Returns a promise if the caller must wait before the next.
   * Set `mayBeReused` if the caller may change the row before that promise resolves.
   */
  take(input: unknown, mayBeReused = false): Promise<void> | undefined {
    const isEncoded = this.intake.take(input, mayBeReused);
    this.sender.schedule();
    // A row that could not be encoded goes to `onError` as it is, so its producer must not reuse it until then.
    const mustWait = !isEncoded || this.store.isFull || this.groups.isBlocked;
    if (this.ledger.isInCallback) return undefined;
    if (mustWait) return this.onRoom.wait();
    return isClockOverrun() ? sleep(1) : undefined;
  }

  /** More rows will follow as soon as the event loop has had a turn. */
  expectMore(): void {
    this.sender.linger.extend(performance.now());
  }

  /** Resolves when all rows taken so far have their outcome, unless the save fails. */
  async flush(): Promise<void> {
    const { taken } = this.ledger;
    while ((this.store.firstIndex ?? taken) < taken) await this.onSettled.wait();
    if (this.hasFailed) await this.finished;
  }

  /** There are no more rows. */
  close(): Promise<SaveReport> {
    this.ledger.stop('draining');
    return this.finished;
  }

  /** Ends the save with an error, once the rows already taken have been sent. */
  interrupt(cause: unknown, reason?: string): void {
    this.ledger.stop('draining', { error: cause, reason });
  }

  private onStopped(haltReason: Error | undefined): void {
    this.onStop.notifyAll();
    if (haltReason) {
      this.sender.halt(haltReason);
      this.intake.abandon(haltReason);
    }
    this.sender.schedule();
  }

  private wake(): void {
    const isWaiting = this.groups.isBlocked || this.ledger.hasPendingFailures || this.intake.isDeferring;
    if ((this.store.hasRoom && !isWaiting) || !this.accepting) this.onRoom.notifyAll();
    this.onSettled.notifyAll();
  }

  private async supervise({ signal, onProgress }: DeliveryOptions): Promise<SaveReport> {
    const { ledger } = this;
    const { closing } = this.cluster;
    const callOnProgress = async (): Promise<void> => {
      try {
        await onProgress?.(ledger.report());
      } catch (error) {
        ledger.stop('halted', { error, reason: `onProgress threw: ${asError(error).message}` });
      }
    };
    const timer = onProgress && setInterval(() => void callOnProgress(), PROGRESS_MS).unref();
    const forget = onAbort([signal, closing], (error) => ledger.stop('halted', { error }));

    await this.stopped;
    while (!this.store.isEmpty) await this.onSettled.wait();
    forget();
    clearInterval(timer);
    ledger.close();
    // A client that has been closed by force waits for no callback.
    await abortable(callOnProgress(), closing).catch(() => undefined);
    return ledger.reportOrThrow();
  }
}
