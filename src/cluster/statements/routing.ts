import { abortError } from '../../errors.js';
import type { Response } from '../../protocol/index.js';
import type { Cluster } from '../cluster.js';
import type { Node } from '../network/node.js';
import { ANY_NODE, type ReplicaSet } from '../ring/topology.js';
import { backoffMs, pause } from '../waiting.js';
import { dispatch, type Sendable } from './dispatch.js';
import { classify, mayRetry } from './failure.js';

export interface RetryPolicy {
  readonly idempotent: boolean;
  readonly retries: number;
  /** How long to wait for a node when none is up. */
  readonly outageMs: number;
  readonly signal?: AbortSignal;
  /** Hears of a failure that is about to be retried, and may return false to give up instead. */
  onRetry?(error: Error): boolean;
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

/** Sends to a live replica, and to another if that fails and the request is safe to repeat. */
export async function route(
  cluster: Cluster,
  sendable: Sendable,
  policy: RetryPolicy,
  replicas: ReplicaSet = ANY_NODE,
): Promise<Answer> {
  const tried: Node[] = [];
  while (true) {
    if (policy.signal?.aborted) throw abortError(policy.signal);
    cluster.assertOpen();
    const node = chooseNode(cluster.coordinators(replicas), tried);
    if (!node) {
      await cluster.awaitAnyNode(policy.outageMs, policy.signal);
      continue;
    }
    const reply = await new Promise<Response | Error>((resolve) => dispatch(node, sendable, resolve));
    if (!(reply instanceof Error)) return { response: reply, node };

    const again = mayRetry(classify(reply), policy.idempotent) && tried.length < policy.retries;
    if (!again || policy.onRetry?.(reply) === false) throw reply;
    await pause(backoffMs(tried.push(node)), policy.signal);
  }
}
