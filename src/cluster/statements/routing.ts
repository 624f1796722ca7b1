import { abortError, closedError } from '../../errors.js';
import type { Response } from '../../protocol/index.js';
import type { Cluster } from '../cluster.js';
import type { Node } from '../network/node.js';
import { ANY_NODE, type ReplicaSet } from '../ring/topology.js';
import { backoffMs, pause, promised } from '../waiting.js';
import { dispatch, type Sendable } from './dispatch.js';
import { classify, mayRetry } from './failure.js';

export interface RetryPolicy {
  readonly idempotent: boolean;
  readonly retries: number;
  /** How long to wait for a node when none is up. */
  readonly outageMs: number;
  readonly signal?: AbortSignal;
  /** Hears of a failure that is about to be retried, and may return false to give up instead. */
  onRetry?(error: Error, sendable: Sendable): boolean;
}

export interface Answer {
  readonly response: Response;
  readonly node: Node;
}

let turn = 0;

/** Takes turns among the live candidates, preferring those that have not failed this request. */
function chooseNode(candidates: readonly Node[], tried: readonly Node[]): Node | undefined {
  const untried = tried.length === 0 ? candidates : candidates.filter((node) => !tried.includes(node));
  const pool = untried.length > 0 ? untried : candidates;
  turn = (turn + 1) & 0xfffffff;
  return pool[turn % pool.length];
}

/**
 * Sends to a live replica, and to another if that fails and the request is safe to repeat.
 * A callback, as a join sends a request for each key and each promise on the way adds to its cost.
 */
export function sendRouted(
  cluster: Cluster,
  sendable: Sendable,
  policy: RetryPolicy,
  replicas: ReplicaSet,
  done: (answer: Answer | Error) => void,
  tried: readonly Node[] = [],
): void {
  const { signal } = policy;
  const again = (wait: Promise<void>, failed: readonly Node[]): void =>
    void wait.then(() => sendRouted(cluster, sendable, policy, replicas, done, failed), done);

  const node = chooseNode(cluster.coordinators(replicas), tried);
  if (signal?.aborted || cluster.isClosed) {
    process.nextTick(done, signal?.aborted ? abortError(signal) : closedError());
  } else if (!node) {
    again(cluster.awaitAnyNode(policy.outageMs, signal), tried);
  } else {
    dispatch(node, sendable, (reply) => {
      if (!(reply instanceof Error)) {
        done({ response: reply, node });
        return;
      }
      const allowed = mayRetry(classify(reply), policy.idempotent) && tried.length < policy.retries;
      if (!allowed || policy.onRetry?.(reply, sendable) === false) done(reply);
      else again(pause(backoffMs(tried.length + 1), signal), [...tried, node]);
    });
  }
}

export function route(
  cluster: Cluster,
  sendable: Sendable,
  policy: RetryPolicy,
  replicas = ANY_NODE,
): Promise<Answer> {
  return promised((done) => sendRouted(cluster, sendable, policy, replicas, done));
}
