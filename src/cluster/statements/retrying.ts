import { RingwireError } from '../../errors.js';
import type { Node } from '../network/node.js';
import { retryEvents } from '../telemetry/channels.js';
import { backoffMs, MAX_BACKOFF_MS } from '../waiting.js';
import type { Warnings } from '../warnings.js';
import { diagnose, type Diagnosis } from './fault.js';

/** A request that has failed, and can be sent again without changing what is stored. */
export interface FailedRequest {
  /** `execute`, `stream` or `batch`; a page of a scan, count or join; or rows of a save. */
  readonly operation: 'statement' | 'read' | 'write';
  readonly error: Error;
  readonly address: string;
  /** How many attempts have failed, including this one. */
  readonly failures: number;
  /** The time since the first failure. */
  readonly elapsedMs: number;
}

/** Returns the milliseconds to wait before the next attempt, or false to give up. `usual` is our own answer. */
export type RetryPolicy = (request: FailedRequest, usual: number | false) => number | false;

export interface RetrySettings {
  readonly retryPolicy?: RetryPolicy;
  readonly outageTimeoutMs: number;
}

export interface RetryContext {
  readonly settings: RetrySettings;
  readonly warnings: Warnings;
}

const STATEMENT_RETRIES = 3;
const BULK_RETRIES = 10;

/** By default, saves and reads go on for as long as a node's restart may take. */
export function isWorthRetrying(
  { operation, error, failures, elapsedMs }: Omit<FailedRequest, 'address'>,
  retries: number | undefined,
  outageTimeoutMs: number,
): boolean {
  if (retries !== undefined) return failures <= retries;
  if (operation === 'statement') return failures <= STATEMENT_RETRIES;
  return failures <= BULK_RETRIES || (elapsedMs < outageTimeoutMs && !diagnose(error).recurs);
}

interface Tally {
  failures: number;
  /** When the first of them happened. */
  readonly since: number;
}

/**
 * Counts the failures of one request, and says whether it is sent again. Each kind of error has its own allowance,
 * so that a request that has waited out a long outage is not given up at its first timeout.
 */
export class RetryBudget {
  private readonly total: Tally = { failures: 0, since: performance.now() };
  private readonly byKind = new Map<string, Tally>();

  /** Made at the first failure. `retries` replaces the default allowances. */
  constructor(
    private readonly context: RetryContext,
    private readonly operation: FailedRequest['operation'],
    private readonly retries: number | undefined,
  ) {}

  /** The wait before the next attempt, or false if there is to be none. Ask only where a retry is safe. */
  spend(error: Error, diagnosis: Diagnosis, node: Node): number | false {
    const now = performance.now();
    // One code can stand for a fault that passes and for one that recurs.
    const kind = `${error instanceof RingwireError ? error.code : ''} ${Boolean(diagnosis.recurs)}`;
    const tally = this.byKind.get(kind) ?? { failures: 0, since: now };
    this.byKind.set(kind, tally);
    tally.failures++;
    const failures = ++this.total.failures;

    const { address } = node;
    const { operation, retries, context } = this;
    const ofThisKind = { operation, error, failures: tally.failures, elapsedMs: now - tally.since };
    const usual =
      isWorthRetrying(ofThisKind, retries, context.settings.outageTimeoutMs) &&
      Math.max(backoffMs(tally.failures), diagnosis.retryAfterMs ?? 0);
    const delayMs = this.consultPolicy(
      { operation, error, address, failures, elapsedMs: now - this.total.since },
      usual,
    );
    if (delayMs === false) return false;
    node.meter.retries++;
    if (retryEvents.hasSubscribers) retryEvents.publish({ address, error, failures, delayMs });
    return delayMs;
  }

  private consultPolicy(request: FailedRequest, usual: number | false): number | false {
    const { retryPolicy } = this.context.settings;
    if (!retryPolicy) return usual;
    return this.context.warnings.callPolicy(
      'retryPolicy',
      () => checkedDelay(retryPolicy(request, usual)),
      usual,
    );
  }
}

function checkedDelay(answer: unknown): number | false {
  if (answer === false || (typeof answer === 'number' && answer >= 0 && answer < 2 ** 31)) return answer;
  throw new Error('it must return milliseconds or false');
}

/** How long to wait while no node is up. Each retry that the user allows is worth one round of reconnecting. */
export function outageLimitMs(retries: number | undefined, usualMs: number): number {
  return retries === undefined ? usualMs : retries * MAX_BACKOFF_MS;
}
