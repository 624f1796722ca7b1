import { abortError, closedError } from '../../errors.js';
import type { Response } from '../../protocol/index.js';
import type { Node } from '../network/node.js';
import type { LoadBalancer } from '../ring/load-balancer.js';
import { ANY_NODE, type ReplicaSet } from '../ring/topology.js';
import { pause } from '../waiting.js';
import { canNeverSucceedOn } from './consistency.js';
import { dispatch, type DispatchOptions, type Sendable } from './dispatch.js';
import { diagnose, type Diagnosis, isTransient } from './fault.js';
import { type FailedRequest, RetryBudget, type RetryContext, type RetrySettings } from './retrying.js';
import { dispatchSpeculatively, type Speculation } from './speculation.js';
import type { Throttle } from './throttle.js';

export interface RouterSettings extends RetrySettings {
  readonly speculation?: Speculation;
}

export interface RoutingContext extends RetryContext {
  readonly settings: RouterSettings;
  readonly balancer: LoadBalancer;
  readonly closing: AbortSignal;
}

/** When, how often and for how long one request is tried again. */
export interface RetryOptions extends DispatchOptions {
  readonly operation: FailedRequest['operation'];
  readonly idempotent: boolean;
  readonly retries?: number;
  /** How long to wait for a node when none is up. */
  readonly outageMs: number;
  readonly throttle?: Throttle;
  /** Called when the request was too large. Says whether it has been made smaller, or is not to be sent again. */
  shrink?(sendable: Sendable, diagnosis: Diagnosis): 'smaller' | 'unchanged' | 'give-up';
}

export interface Answer {
  readonly response: Response;
  readonly node: Node;
}

// A statement with a misspelt name is refused by every node, so only this many are asked.
const MAX_NODES_ASKED = 3;

let turn = 0;

/** One request: it goes to a live replica, and to another if that fails and it is safe to repeat. */
export class RoutedRequest {
  /** The nodes that have failed it in this round. A new round starts when one of them fails it again. */
  private failedNodes: readonly Node[] = ANY_NODE.nodes;
  private budget: RetryBudget | undefined;

  constructor(
    private readonly context: RoutingContext,
    private readonly sendable: Sendable,
    private readonly retryOptions: RetryOptions,
    private replicas: ReplicaSet,
    private readonly done: (answer: Answer | Error) => void,
  ) {}

  send(): void {
    const { sendable, retryOptions } = this;
    const { balancer, closing, settings } = this.context;
    const { signal, throttle } = retryOptions;
    if (signal?.aborted || closing.aborted) {
      process.nextTick(this.done, signal?.aborted ? abortError(signal) : closedError());
      return;
    }
    const live = balancer.coordinators(this.replicas);
    if (live.length === 0) {
      this.sendAfter(balancer.awaitAnyNode(retryOptions.outageMs, signal));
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
    const { speculation } = settings;
    if (speculation && retryOptions.idempotent && candidates.length > 1) {
      const at = candidates.indexOf(node);
      const nodes = [...candidates.slice(at), ...candidates.slice(0, at)];
      dispatchSpeculatively(nodes, sendable, retryOptions, speculation, settle);
    } else {
      dispatch(node, sendable, retryOptions, settle);
    }
  }

  private choose(candidates: readonly Node[]): Node {
    const untried = this.untried(candidates);
    const pool = untried.length > 0 ? untried : candidates;
    // List elements are ordered by their coordinator's clock, so a partition's appends must keep to one.
    const pinned = this.retryOptions.idempotent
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
    const { retryOptions, failedNodes } = this;
    const { closing } = this.context;
    this.failedNodes = failedNodes.includes(node) ? [node] : [...failedNodes, node];
    const isSafe = retryOptions.idempotent || !diagnosis.mayHaveRun;
    if (isSafe && isTransient(diagnosis) && closing.aborted) {
      this.done(closedError());
      return;
    }
    const delay = isSafe && !retryOptions.signal?.aborted && this.delayAfter(error, diagnosis, node);
    if (delay === false) this.done(error);
    else this.sendAfter(pause(delay, [retryOptions.signal, closing]));
  }

  /** The wait before the next attempt, or false if there is to be none. */
  private delayAfter(error: Error, diagnosis: Diagnosis, node: Node): number | false {
    const { context, sendable, retryOptions, replicas } = this;
    const size = diagnosis.fault === 'size' ? retryOptions.shrink?.(sendable, diagnosis) : undefined;
    if (size === 'give-up') return false;
    // A smaller request after an outright refusal is a new one, and not a retry.
    if (!isTransient(diagnosis)) return size === 'smaller' && 0;
    // A single statement has no planned table to compare with a fresh schema, so other nodes are tried instead.
    if (diagnosis.schemaDiffers) return this.hasAnotherNodeToAsk() && 0;

    const keyspace = retryOptions.table?.schema.keyspace ?? sendable.statements[0]?.keyspace;
    if (canNeverSucceedOn(context.balancer, error, keyspace, replicas)) return false;
    this.budget ??= new RetryBudget(context, retryOptions.operation, retryOptions.retries);
    return this.budget.spend(error, diagnosis, node);
  }

  /** Once every replica has been asked, any node may be. */
  private hasAnotherNodeToAsk(): boolean {
    const isAnyLeft = (): boolean =>
      this.untried(this.context.balancer.coordinators(this.replicas)).length > 0;
    if (!isAnyLeft()) this.replicas = ANY_NODE;
    return isAnyLeft() && this.failedNodes.length < MAX_NODES_ASKED;
  }

  private sendAfter(wait: Promise<void>): void {
    void wait.then(() => this.send(), this.done);
  }
}
