import { performance } from 'node:perf_hooks';
import { abortError, closedError } from '../../errors.js';
import type { Response } from '../../protocol/index.js';
import type { Cluster } from '../cluster.js';
import type { Node } from '../network/node.js';
import { ANY_NODE, type ReplicaSet } from '../ring/topology.js';
import { pause, promised } from '../waiting.js';
import { dispatch, type Sendable } from './dispatch.js';
import { classify, mayRetry } from './failure.js';
import { type FailedRequest, isHopeless, retryDelay } from './retrying.js';
import { dispatchSpeculatively } from './speculation.js';

/** How hard one request is tried. */
export interface Effort {
  readonly operation: FailedRequest['operation'];
  readonly idempotent: boolean;
  readonly retries?: number;
  /** How long to wait for a node when none is up. */
  readonly outageMs: number;
  readonly signal?: AbortSignal;
  /** Hears of a failure that could be retried, and may return false to give up instead. */
  onRetry?(error: Error, sendable: Sendable): boolean;
}

export interface Answer {
  readonly response: Response;
  readonly node: Node;
}

/** The failures of one request so far. */
interface History {
  readonly count: number;
  readonly since: number;
  /** Those that have failed it since every candidate last had. */
  readonly nodes: readonly Node[];
}

let turn = 0;

/** Among the candidates that have not failed this request, takes the first of `preferred`, or else turns. */
function chooseNode(
  candidates: readonly Node[],
  preferred: readonly Node[],
  history: History | undefined,
): Node | undefined {
  const untried = history ? candidates.filter((node) => !history.nodes.includes(node)) : candidates;
  const pool = untried.length > 0 ? untried : candidates;
  for (const node of preferred) if (pool.includes(node)) return node;
  turn = (turn + 1) & 0xfffffff;
  return pool[turn % pool.length];
}

function withFailure(history: History | undefined, node: Node): History {
  const { count = 0, since = performance.now(), nodes = [] } = history ?? {};
  return { count: count + 1, since, nodes: nodes.includes(node) ? [node] : [...nodes, node] };
}

/**
 * Sends to a live replica, and to another if that fails and the request is safe to repeat.
 * A callback, as a join sends a request for each key and each promise on the way adds to its cost.
 */
export function sendRouted(
  cluster: Cluster,
  sendable: Sendable,
  effort: Effort,
  replicas: ReplicaSet,
  done: (answer: Answer | Error) => void,
  history?: History,
): void {
  const { signal, idempotent, operation } = effort;
  const again = (wait: Promise<void>, failures: History | undefined): void =>
    void wait.then(() => sendRouted(cluster, sendable, effort, replicas, done, failures), done);

  function settle(reply: Response | Error, node: Node): void {
    if (!(reply instanceof Error)) {
      done({ response: reply, node });
      return;
    }
    const failures = withFailure(history, node);
    const failed = {
      operation,
      error: reply,
      failures: failures.count,
      elapsedMs: performance.now() - failures.since,
    };
    const safe = mayRetry(classify(reply), idempotent);
    if (safe && cluster.isClosed) {
      done(closedError());
      return;
    }
    const delay =
      safe &&
      !signal?.aborted &&
      !isHopeless(cluster, reply, replicas) &&
      effort.onRetry?.(reply, sendable) !== false &&
      retryDelay(cluster, node, failed, effort.retries);
    if (delay === false) done(reply);
    else again(pause(delay, [signal, cluster.closing]), failures);
  }

  const candidates = cluster.coordinators(replicas);
  // List elements are ordered by their coordinator's clock, so a partition's appends must keep to one.
  const node = chooseNode(candidates, idempotent ? ANY_NODE.nodes : replicas.nodes, history);
  const { speculation } = cluster.settings;
  if (signal?.aborted || cluster.isClosed) {
    process.nextTick(done, signal?.aborted ? abortError(signal) : closedError());
  } else if (!node) {
    again(cluster.awaitAnyNode(effort.outageMs, signal), history);
  } else if (speculation && idempotent && candidates.length > 1) {
    const at = candidates.indexOf(node);
    dispatchSpeculatively(
      [...candidates.slice(at), ...candidates.slice(0, at)],
      sendable,
      speculation,
      settle,
    );
  } else {
    dispatch(node, sendable, (reply) => settle(reply, node));
  }
}

export function route(
  cluster: Cluster,
  sendable: Sendable,
  effort: Effort,
  replicas = ANY_NODE,
): Promise<Answer> {
  return promised((done) => sendRouted(cluster, sendable, effort, replicas, done));
}
