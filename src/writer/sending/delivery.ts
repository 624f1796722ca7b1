import {
  diagnose,
  type Diagnosis,
  type Node,
  type RequestFacts,
  type RetryBudget,
  type Router,
} from '../../cluster/index.js';
import { RingwireError } from '../../errors.js';
import type { Response } from '../../protocol/index.js';
import type { BatchLimits } from '../buffer/batch-limits.js';
import type { Batch } from '../buffer/batch.js';
import { type Row, rowsIn, type Span } from '../buffer/chunk.js';
import type { RowEncoder } from '../encoding/draft.js';
import { type Ledger, notSent, type Settlement, WRITTEN } from '../ledger.js';
import { canRepeatLists, type WriteKind } from '../write-kinds.js';
import type { ListRestamper } from './list-restamper.js';
import { judge } from './verdict.js';

export interface DeliveryContext {
  readonly router: Router;
  readonly encoder: RowEncoder;
  readonly ledger: Ledger;
  readonly kind: WriteKind;
  readonly limits: BatchLimits;
  readonly restamper: ListRestamper;
  readonly retries: number | undefined;
}

/** Rows that travel in one request: a whole batch, or a piece of one that was refused. */
interface Part {
  readonly spans: readonly Span[];
  /** Set if an attempt failed in a way that may still have stored these rows. */
  readonly ambiguousError?: Error;
  readonly budget?: RetryBudget;
}

/** Tracks the attempts at one batch, until each of its rows has an outcome. */
export class Delivery {
  /** The node that failed the last attempt. */
  lastFailedNode: Node | undefined;
  isFirstAttempt = true;
  /** How long to wait before the next request. */
  delayMs = 0;
  /** A stack: the last part is sent next. */
  private readonly parts: Part[];

  constructor(
    readonly batch: Batch,
    private readonly context: DeliveryContext,
  ) {
    this.parts = [{ spans: batch.chunks }];
    // Mixed rows were put together when they were taken, and the server may have turned out stricter since.
    if (batch.partitions > 1 && batch.weight > context.limits.multiPartitionWeight) this.divide();
  }

  get isDone(): boolean {
    return this.parts.length === 0;
  }

  /** The rows to send next. */
  get spans(): readonly Span[] {
    return this.parts[this.parts.length - 1]!.spans;
  }

  succeeded({ message, warnings }: Response): void {
    const { ledger, kind, limits } = this.context;
    const { spans, ambiguousError } = this.parts.pop()!;
    this.delayMs = 0;
    for (const warning of warnings) {
      ledger.warn(warning);
      if (/^Batch for .* exceeding/.test(warning) && !limits.countsLanesAsOpen) this.lowerBatchLimit();
    }
    // The first cell of a conditional write's answer is [applied]. Its one byte follows a length of four.
    const isApplied = !kind.conditional || message.kind !== 'rows' || message.data[4] !== 0;
    ledger.settle(spans, isApplied ? WRITTEN : rowExists(ambiguousError));
  }

  failed(error: Error, node: Node): Diagnosis {
    const { router, encoder, ledger, kind } = this.context;
    const part = this.parts.pop()!;
    const rows = rowsIn(part.spans);
    const diagnosis = diagnose(error, this.factsOf(rows));
    const canNeverSucceed = router.canNeverSucceed(error, encoder.table.keyspace, this.batch.lane.replicas);
    // A consistency level that can never be met fails at a batch's first partition, so nothing was written.
    // A conditional write may still have been accepted.
    const mayHaveRun = diagnosis.mayHaveRun && (!canNeverSucceed || Boolean(kind.conditional));
    const ambiguousError = part.ambiguousError ?? (mayHaveRun ? error : undefined);
    this.lastFailedNode = undefined;
    this.delayMs = 0;

    switch (judge({ diagnosis, rows: rows.length, canNeverSucceed })) {
      case 'retry':
        this.retry({ ...part, spans: rows, ambiguousError }, error, diagnosis, node);
        break;
      case 'halve': {
        if (diagnosis.fault === 'size') this.lowerBatchLimit();
        const middle = Math.ceil(rows.length / 2);
        this.parts.push(
          { spans: rows.slice(middle), ambiguousError },
          { spans: rows.slice(0, middle), ambiguousError },
        );
        break;
      }
      case 'reject':
        ledger.settle(rows, { outcome: ambiguousError ? 'unknown' : 'rejected', error, needsResend: false });
        break;
      case 'halt':
        this.parts.push({ spans: rows, ambiguousError });
        ledger.stop('halted', { error });
    }
    return diagnosis;
  }

  /** The save has halted before these rows were through. */
  abandon(reason: Error): void {
    for (const { spans, ambiguousError } of this.parts.splice(0).reverse()) {
      this.context.ledger.settle(spans, ambiguousError ? unknown(ambiguousError) : notSent(reason));
    }
  }

  /** Cuts the batch into parts that should each be within the limit on several partitions. */
  private divide(): void {
    const rows = rowsIn(this.parts.pop()!.spans);
    const share = this.context.limits.multiPartitionWeight / this.batch.weight;
    const length = Math.max(1, Math.floor(rows.length * share));
    for (let at = 0; at < rows.length; at += length) {
      this.parts.unshift({ spans: rows.slice(at, at + length) });
    }
  }

  private retry(part: Part, error: Error, diagnosis: Diagnosis, node: Node): void {
    const { router, ledger, restamper, retries } = this.context;
    const { ambiguousError, budget = router.newRetryBudget('write', retries) } = part;
    let rows = rowsIn(part.spans);
    if (diagnosis.mayHaveRun) {
      const unrepeatable = rows.filter((row) => !this.isRepeatable(row));
      ledger.settle(unrepeatable, { outcome: 'unknown', error, needsResend: false });
      rows = rows.filter((row) => this.isRepeatable(row));
      if (rows.length === 0) return;
    }

    const delayMs = budget.spend(error, diagnosis, node);
    if (delayMs === false) {
      ledger.settle(rows, ambiguousError ? unknown(error) : notSent(error));
      return;
    }
    this.parts.push({ spans: rows, ambiguousError, budget });
    this.lastFailedNode = node;
    this.delayMs = delayMs;
    if (diagnosis.mayHaveRun) {
      restamper.prepareRepeat(this.batch, new Set(rows), rowsIn(this.parts.flatMap(({ spans }) => spans)));
    }
  }

  /** Whether writing the row twice stores the same as writing it once. */
  private isRepeatable(row: Row): boolean {
    const { kind } = this.context;
    return row.holdsList ? canRepeatLists(kind) : kind.repeatable;
  }

  private factsOf(rows: readonly Row[]): RequestFacts {
    const { conditional, hasTtlPerRow, hasTimestampPerRow } = this.context.kind;
    const isSingleMutation = !conditional && (this.batch.partitions === 1 || rows.length === 1);
    return { isSingleMutation, hasTtlPerRow, hasTimestampPerRow };
  }

  /** The server's limit on batches is lower than we thought. */
  private lowerBatchLimit(): void {
    const { limits } = this.context;
    limits.multiPartitionWeight = Math.min(limits.multiPartitionWeight, this.batch.weight >> 1);
  }
}

/** For rows that are safe to send again. */
function unknown(error: Error): Settlement {
  return { outcome: 'unknown', error, needsResend: true };
}

function rowExists(ambiguousError: Error | undefined): Settlement {
  if (!ambiguousError) {
    const error = new RingwireError('NOT_APPLIED', 'A row with this key exists already.');
    return { outcome: 'not-applied', error, needsResend: false };
  }
  const message = 'The row exists, but an attempt that got no answer may be what wrote it.';
  const error = new RingwireError('NOT_APPLIED', message, { cause: ambiguousError });
  return { outcome: 'unknown', error, needsResend: false };
}
