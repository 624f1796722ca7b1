import { RingwireError, ServerError } from '../../errors.js';
import type { Cluster } from '../cluster.js';
import type { Node } from '../network/node.js';
import type { ReplicaSet } from '../ring/topology.js';
import { retryEvents } from '../telemetry/channels.js';
import { backoffMs } from '../waiting.js';

/** A request that has failed, and can be sent again without changing what is stored. */
export interface FailedRequest {
  /** `execute`, `stream` or `batch`; a page of a scan, count or join; or rows of a save. */
  readonly operation: 'statement' | 'read' | 'write';
  readonly error: Error;
  readonly address: string;
  /** This one included. */
  readonly failures: number;
  /** Since the first of them. */
  readonly elapsedMs: number;
}

/** Returns the milliseconds to wait before the next attempt, or false to give up. `usual` is our own answer. */
export type RetryPolicy = (request: FailedRequest, usual: number | false) => number | false;

const STATEMENT_RETRIES = 3;
const BULK_RETRIES = 10;

// These tend to recur with the same request, however long one waits.
const LASTING = ['SERVER_ERROR', 'READ_FAILURE', 'WRITE_FAILURE', 'CDC_WRITE_FAILURE', 'MALFORMED_DATA'];

/** Unless `retries` is given, saves and reads go on for as long as a node's restart may take. */
export function isWorthRetrying(
  { operation, error, failures, elapsedMs }: FailedRequest,
  retries: number | undefined,
  outageMs: number,
): boolean {
  if (retries !== undefined) return failures <= retries;
  if (operation === 'statement') return failures <= STATEMENT_RETRIES;
  const mayPass = error instanceof RingwireError && !LASTING.includes(error.code);
  return failures <= BULK_RETRIES || (mayPass && elapsedMs < outageMs);
}

/** The wait before the next attempt, or false if there is to be none. */
export function retryDelay(
  cluster: Cluster,
  node: Node,
  failed: Omit<FailedRequest, 'address'>,
  retries: number | undefined,
): number | false {
  const { retryPolicy, outageTimeoutMs } = cluster.settings;
  const request = { ...failed, address: node.address };
  const { address, error, failures } = request;
  const usual = isWorthRetrying(request, retries, outageTimeoutMs) && backoffMs(failures);
  const delayMs = retryPolicy
    ? cluster.warnings.consult('retryPolicy', () => checkedDelay(retryPolicy(request, usual)), usual)
    : usual;
  if (delayMs === false) return false;
  node.meter.retries++;
  if (retryEvents.hasSubscribers) retryEvents.publish({ address, error, failures, delayMs });
  return delayMs;
}

function checkedDelay(answer: unknown): number | false {
  if (answer === false || (typeof answer === 'number' && answer >= 0 && answer < 2 ** 31)) return answer;
  throw new Error('it must return milliseconds or false');
}

/** The consistency level needs more replicas than there are, so no wait would help. */
export function isHopeless(cluster: Cluster, error: Error, replicas: ReplicaSet): boolean {
  if (!(error instanceof ServerError && error.code === 'UNAVAILABLE')) return false;
  const { required = 0, consistency = '' } = error.details;
  const all = (replicas.partOf ?? replicas).nodes;
  const nodes = all.length > 0 ? all : cluster.topology.nodes;
  const local = cluster.localNodes[0]?.dataCenter;
  return (
    required > nodes.filter((node) => !consistency.startsWith('LOCAL_') || node.dataCenter === local).length
  );
}
