import { nextTimestamp, type QuerySettings, warnIfClockIsAhead } from '../../cluster/index.js';
import type { ResultForm } from '../../mapping/index.js';
import type { BatchType, Consistency, SerialConsistency } from '../../protocol/index.js';
import { timestampMicros, type WriteTime } from '../../writer/index.js';
import type { Session } from '../session.js';

export interface StatementOptions<T> extends ResultForm<T> {
  readonly consistency?: Consistency;
  readonly serialConsistency?: SerialConsistency;
  /** Whether it is safe to send again after a timeout. Default: only SELECT is. */
  readonly idempotent?: boolean;
  /** How often it is sent again, where that is safe. Default: 3. */
  readonly retries?: number;
  readonly timestamp?: WriteTime;
  readonly timeoutMs?: number;
  readonly trace?: boolean;
  readonly customPayload?: ReadonlyMap<string, Uint8Array>;
  readonly signal?: AbortSignal;
}

export interface ExecuteOptions<T = unknown> extends StatementOptions<T> {
  /** With it, `execute` returns one page and a `pageState`. */
  readonly pageSize?: number;
  /** Goes on from an earlier result. */
  readonly pageState?: string;
  /** With false, a statement without parameters is sent as text. */
  readonly prepare?: boolean;
}

export interface BatchOptions<T = unknown> extends StatementOptions<T> {
  /** Default: logged. */
  readonly type?: BatchType;
}

export type Settings = { -readonly [K in keyof QuerySettings]: QuerySettings[K] };

/** The timestamp is taken now, so that of two calls the later wins even if the first has to be prepared. */
export function settingsOf(
  { levels, cluster }: Session,
  options: StatementOptions<unknown>,
  reads: boolean,
): Settings {
  const timestamp = options.timestamp === undefined ? nextTimestamp() : timestampMicros(options.timestamp);
  if (!reads && options.timestamp === undefined) warnIfClockIsAhead(cluster.warnings);
  return {
    isRead: reads,
    consistency: options.consistency ?? (reads ? levels.read : levels.write).consistency ?? 'LOCAL_ONE',
    serialConsistency: options.serialConsistency ?? levels.write.serialConsistency ?? 'LOCAL_SERIAL',
    timestamp,
    tracing: options.trace,
    customPayload: options.customPayload,
    timeoutMs: options.timeoutMs,
    pageSize: undefined,
    pagingState: undefined,
    values: undefined,
  };
}
