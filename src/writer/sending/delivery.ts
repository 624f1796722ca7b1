import { classify, type Cluster, isHopeless, type Node, retryDelay } from '../../cluster/index.js';
import { RingwireError } from '../../errors.js';
import type { Response } from '../../protocol/index.js';
import type { BatchLimits } from '../buffer/batch-limits.js';
import type { Batch } from '../buffer/partition-groups.js';
import type { RowId, RowStore } from '../buffer/row-store.js';
import type { Ledger } from '../ledger.js';
import type { WriteKind } from '../write-kinds.js';
import { judge } from './verdict.js';

export interface DeliveryContext {
  readonly cluster: Cluster;
  readonly store: RowStore;
  readonly ledger: Ledger;
  readonly kind: WriteKind;
  readonly limits: BatchLimits;
  readonly retries: number | undefined;
}

/** Rows that travel in one request: a whole batch, or a piece of one that was refused. */
interface Part {
  readonly rows: readonly RowId[];
  readonly failures: number;
  /** When the first of those happened. */
  readonly failedAt?: number;
  /** The error after which these rows may be stored. */
  doubt: Error | undefined;
}

/** Sees one batch through its attempts, until each of its rows has an outcome. */
export class Delivery {
  /** The node that failed the last attempt. */
  avoid: Node | undefined;
  isFirstAttempt = true;
  /** How long to wait before the next request. */
  delayMs = 0;
  /** The last is next. */
  private readonly parts: Part[];

  constructor(
    readonly batch: Batch,
    private readonly context: DeliveryContext,
  ) {
    this.parts = [{ rows: batch.rows, failures: 0, doubt: undefined }];
  }

  get isDone(): boolean {
    return this.parts.length === 0;
  }

  /** The rows to send next. */
  get rows(): readonly RowId[] {
    return this.parts.at(-1)!.rows;
  }

  succeeded({ message, warnings }: Response): void {
    const { ledger, kind } = this.context;
    const { rows, doubt } = this.parts.pop()!;
    this.delayMs = 0;
    for (const warning of warnings) {
      ledger.warn(warning);
      if (/^Batch for .* exceeding/.test(warning) && !this.context.limits.opensLanes) this.lighten();
    }
    // The first cell of a conditional write's answer is [applied].
    if (!kind.conditional || message.kind !== 'rows' || message.data[4] !== 0) {
      ledger.written(rows);
    } else if (doubt) {
      const message = 'The row exists, but an attempt that got no answer may be what wrote it.';
      ledger.failed(rows, 'unknown', new RingwireError('NOT_APPLIED', message, { cause: doubt }));
    } else {
      ledger.notApplied(rows);
    }
  }

  failed(error: Error, node: Node): void {
    const { cluster, store, ledger, kind, retries } = this.context;
    const part = this.parts.pop()!;
    const { rows } = part;
    const failure = classify(error);
    const attempt = {
      failure,
      rows: rows.length,
      inDoubt: part.doubt !== undefined,
      repeatable: kind.repeatable && rows.every((row) => store.repeatable[row]),
      conditional: kind.conditional ?? false,
      onePartition: this.batch.partitions === 1 || rows.length === 1,
      hopeless: isHopeless(cluster, error, this.batch.lane.replicas),
    };
    const now = performance.now();
    const { failedAt = now } = part;
    const failures = part.failures + 1;
    // The policy is asked only about what is safe to repeat.
    const delay =
      judge({ ...attempt, retriesLeft: true }).action === 'retry' &&
      retryDelay(cluster, node, { operation: 'write', error, failures, elapsedMs: now - failedAt }, retries);
    const verdict = judge({ ...attempt, retriesLeft: delay !== false });
    this.delayMs = Number(delay);
    const doubt = verdict.inDoubt ? (part.doubt ?? error) : undefined;
    this.avoid = verdict.action === 'retry' ? node : undefined;

    if (verdict.action === 'retry') {
      this.parts.push({ rows, doubt, failures, failedAt });
    } else if (verdict.action === 'split') {
      if (/batch too large/i.test(error.message)) this.lighten();
      const middle = Math.ceil(rows.length / 2);
      for (const half of [rows.slice(middle), rows.slice(0, middle)]) {
        this.parts.push({ rows: half, doubt, failures: 0 });
      }
    } else {
      const outcome = doubt ? 'unknown' : failure === 'not-run' ? 'not-sent' : 'rejected';
      if (verdict.action === 'give-up') {
        ledger.failed(rows, outcome, error);
      } else {
        ledger.abandoned(rows, outcome, error);
        ledger.halt(error);
      }
    }
  }

  /** The save has stopped before these rows were through. */
  abandon(reason: Error): void {
    for (const { rows, doubt } of this.parts.splice(0).reverse()) {
      this.context.ledger.abandoned(rows, doubt ? 'unknown' : 'not-sent', doubt ?? reason);
    }
  }

  /** The server's limit on batches is lower than we thought. */
  private lighten(): void {
    const { limits } = this.context;
    limits.sharedWeight = Math.min(limits.sharedWeight, this.batch.weight >> 1);
  }
}
