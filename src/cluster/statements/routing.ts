import { abortError, closedError } from '../../errors.js';
import type { Response } from '../../protocol/index.js';
import type { Cluster } from '../cluster.js';
import type { Node } from '../network/node.js';
import { ANY_NODE, type ReplicaSet } from '../ring/topology.js';
import { pause, promised } from '../waiting.js';
import { dispatch, type DispatchOptions, type Sendable } from './dispatch.js';
import { diagnose, type Diagnosis, isTransient } from './fault.js';
import { type FailedRequest, RetryBudget } from './retrying.js';
import { dispatchSpeculatively } from './speculation.js';
import type { Throttle } from './throttle.js';

/** How hard one request is tried. */
export interface Effort extends DispatchOptions {
  readonly operation: FailedRequest['operation'];
  readonly idempotent: boolean;
  readonly retries?: number;
  /** How long to wait for a node when none is up. */
  readonly outageMs: number;
  readonly throttle?: Throttle;
  /** Hears that the request was too large. Says whether it has been made smaller, or is not to be sent again. */
  shrink?(sendable: Sendable, diagnosis: Diagnosis): 'smaller' | 'unchanged' | 'give-up';
}

export interface Answer {
  readonly response: Response;
  readonly node: Node;
}

// A statement with a misspelt name is refused by every node, so only this many are asked.
const MAX_SCHEMA_OPINIONS = 3;

let turn = 0;

/** One request: it goes to a live replica, and to another if that fails and it is safe to repeat. */
class RoutedRequest {
  /** Those that have failed it since every candidate last had. */
  private failedNodes: readonly Node[] = ANY_NODE.nodes;
  private budget: RetryBudget | undefined;

  constructor(
    private readonly cluster: Cluster,
    private readonly sendable: Sendable,
    private readonly effort: Effort,
    private replicas: ReplicaSet,
    private readonly done: (answer: Answer | Error) => void,
  ) {}

  send(): void {
    const { cluster, sendable, effort } = this;
    const { signal, throttle } = effort;
    if (signal?.aborted || cluster.isClosed) {
      process.nextTick(this.done, signal?.aborted ? abortError(signal) : closedError());
      return;
    }
    const live = cluster.coordinators(this.replicas);
    if (live.length === 0) {
      this.sendAfter(cluster.awaitAnyNode(effort.outageMs, signal));
      return;
    }
    const candidates = throttle?.withRoom(live) ?? live;
    if (candidates.length === 0) {
      throttle?.wait(() => this.send());
      return;
    }

    const node = this.choose(candidates);
    const release = throttle?.begin(node);
    const settle = (reply: Response | Error, from = node): void => {
      if (reply instanceof Error) {
        const diagnosis = diagnose(reply, sendable);
        release?.(diagnosis);
        this.failed(reply, diagnosis, from);
      } else {
        release?.(undefined);
        this.done({ response: reply, node: from });
      }
    };
    const { speculation } = cluster.settings;
    if (speculation && effort.idempotent && candidates.length > 1) {
      const at = candidates.indexOf(node);
      const nodes = [...candidates.slice(at), ...candidates.slice(0, at)];
      dispatchSpeculatively(nodes, sendable, effort, speculation, settle);
    } else {
      dispatch(node, sendable, effort, settle);
    }
  }

  private choose(candidates: readonly Node[]): Node {
    const untried = this.untried(candidates);
    const pool = untried.length > 0 ? untried : candidates;
    // List elements are ordered by their coordinator's clock, so a partition's appends must keep to one.
    const pinned = this.effort.idempotent
      ? undefined
      : this.replicas.nodes.find((node) => pool.includes(node));
    turn = (turn + 1) & 0xfffffff;
    return pinned ?? pool[turn % pool.length]!;
  }

  private untried(candidates: readonly Node[]): readonly Node[] {
    const { failedNodes } = this;
    return failedNodes.length > 0 ? candidates.filter((node) => !failedNodes.includes(node)) : candidates;
  }

  private failed(error: Error, diagnosis: Diagnosis, node: Node): void {
    const { cluster, effort, failedNodes } = this;
    this.failedNodes = failedNodes.includes(node) ? [node] : [...failedNodes, node];
    const isSafe = effort.idempotent || !diagnosis.mayHaveRun;
    if (isSafe && isTransient(diagnosis) && cluster.isClosed) {
      this.done(closedError());
      return;
    }
    const delay = isSafe && !effort.signal?.aborted && this.delayAfter(error, diagnosis, node);
    if (delay === false) this.done(error);
    else this.sendAfter(pause(delay, [effort.signal, cluster.closing]));
  }

  /** The wait before the next attempt, or false if there is to be none. */
  private delayAfter(error: Error, diagnosis: Diagnosis, node: Node): number | false {
    const { cluster, sendable, effort, replicas } = this;
    const size = diagnosis.fault === 'size' ? effort.shrink?.(sendable, diagnosis) : undefined;
    if (size === 'give-up') return false;
    // A smaller request after an outright refusal is a new one, and not a retry.
    if (!isTransient(diagnosis)) return size === 'smaller' && 0;
    // With no planned table to check against, the other nodes are the second opinion.
    if (diagnosis.schemaDiffers) return this.findAnotherOpinion() && 0;

    const keyspace = effort.table?.schema.keyspace ?? sendable.statements[0]?.keyspace;
    if (cluster.canNeverSucceed(error, keyspace, replicas)) return false;
    this.budget ??= new RetryBudget(cluster, effort.operation, effort.retries);
    return this.budget.spend(error, diagnosis, node);
  }

  /** Once every replica has been asked, any node may be. */
  private findAnotherOpinion(): boolean {
    const isAnyLeft = (): boolean => this.untried(this.cluster.coordinators(this.replicas)).length > 0;
    if (!isAnyLeft()) this.replicas = ANY_NODE;
    return isAnyLeft() && this.failedNodes.length < MAX_SCHEMA_OPINIONS;
  }

  private sendAfter(wait: Promise<void>): void {
    void wait.then(() => this.send(), this.done);
  }
}

/** Takes a callback, as a join sends a request for each key and each promise on the way adds to its cost. */
export function sendRouted(
  cluster: Cluster,
  sendable: Sendable,
  effort: Effort,
  replicas: ReplicaSet,
  done: (answer: Answer | Error) => void,
): void {
  new RoutedRequest(cluster, sendable, effort, replicas, done).send();
}

export function route(
  cluster: Cluster,
  sendable: Sendable,
  effort: Effort,
  replicas = ANY_NODE,
): Promise<Answer> {
  return promised((done) => sendRouted(cluster, sendable, effort, replicas, done));
}
