import { performance } from 'node:perf_hooks';
import {
  dispatch,
  Fifo,
  type LoadBalancer,
  type Node,
  type RateLimiter,
  PlannedTable,
  type SchemaCache,
} from '../../cluster/index.js';
import { asError } from '../../errors.js';
import type { Response } from '../../protocol/index.js';
import type { Lane } from '../buffer/lane.js';
import type { PartitionGroups } from '../buffer/partition-groups.js';
import { notSent } from '../ledger.js';
import { Delivery, type DeliveryContext } from './delivery.js';
import { type NodeLanes, LaneAssignments } from './lane-assignments.js';
import { Linger } from './linger.js';
import { type RequestContext, WriteRequest } from './write-request.js';

// Fuller groups go first. So that no row waits for ever, one request in eight of each node goes
// to the group that has waited longest, once that is more than a second.
const OVERDUE_MS = 1000;
const OVERDUE_TURN = 8;

export interface SenderContext extends DeliveryContext, RequestContext {
  readonly balancer: LoadBalancer;
  readonly schemas: SchemaCache;
  readonly groups: PartitionGroups;
  readonly limiter: RateLimiter;
  /** For the whole save. Without it, each node's slots adapt. */
  readonly concurrency: number | undefined;
  /** Whether the source or the end of the save waits for rows to be sent. */
  readonly isUrgent: () => boolean;
  /** Called after each round of sending, which may have made room for more rows. */
  readonly afterSending: () => void;
}

/** Decides when each request goes, and to which node. */
export class Sender {
  readonly linger: Linger;
  private readonly assignments: LaneAssignments;
  /** Deliveries that are ready for another request. */
  private readonly resumed = new Map<Lane, Fifo<Delivery>>();
  private readonly backingOff = new Map<Delivery, NodeJS.Timeout>();
  private readonly halting = new AbortController();
  private inFlight = 0;
  private turn = 0;
  private scheduled = false;
  /** For when the rate limit, a node's cooldown or the end of lingering lets the next request go. */
  private timer: NodeJS.Timeout | undefined;
  private table: PlannedTable;
  private awaitingNode = false;

  constructor(private readonly context: SenderContext) {
    this.assignments = new LaneAssignments(
      context.balancer,
      context.groups.lanes,
      context.kind.pinned ?? false,
    );
    this.linger = new Linger(context.groups, context.limits);
    this.table = new PlannedTable(context.schemas, context.encoder.table);
  }

  /** Sending waits for the end of this turn of the event loop, so that it sees all of the turn's rows and replies. */
  schedule(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    setImmediate(() => {
      this.scheduled = false;
      if (!this.halting.signal.aborted) this.pump();
      this.context.afterSending();
    });
  }

  limitOn(node: Node): number {
    return this.context.concurrency ?? this.assignments.slotsOf(node).limit;
  }

  /** Sends nothing more. Requests in flight still get their replies. */
  halt(reason: Error): void {
    this.halting.abort(reason);
    clearTimeout(this.timer);
    for (const timer of this.backingOff.values()) clearTimeout(timer);
    const waiting = [
      ...this.backingOff.keys(),
      ...[...this.resumed.values()].flatMap((queue) => queue.drain()),
    ];
    this.backingOff.clear();
    this.resumed.clear();
    for (const delivery of waiting) delivery.abandon(reason);
    this.context.ledger.settle(this.context.groups.drain(), notSent(reason));
  }

  private pump(): void {
    const { groups, limiter, concurrency } = this.context;
    const { linger } = this;
    const now = performance.now();
    const mayLinger = !this.context.isUrgent();
    const candidates = this.assignments.current();
    const hasWork = (): boolean => !groups.isEmpty || this.resumed.size > 0;
    if (candidates.length === 0 && hasWork()) this.awaitNode();

    // Nodes take turns. One with no room or nothing to send drops out of the round.
    let waitMs = Infinity;
    while (candidates.length > 0 && hasWork() && this.inFlight < (concurrency ?? Infinity)) {
      if (mayLinger && this.resumed.size === 0 && linger.holdsBack(now)) {
        waitMs = Math.min(waitMs, linger.endsAt - now);
        break;
      }
      const paceMs = limiter.delay(now);
      if (paceMs > 0) {
        waitMs = paceMs;
        break;
      }
      const at = this.turn++ % candidates.length;
      const target = candidates[at]!;
      const { cooldown, hasRoom } = target.slots;
      const isCooling = cooldown.endsAt > now;
      if (isCooling) waitMs = Math.min(waitMs, cooldown.endsAt - now);
      const delivery = !isCooling && (hasRoom || concurrency !== undefined) && this.nextFor(target, now);
      if (delivery) this.send(target, delivery, now);
      else candidates.splice(at, 1);
    }
    // With nothing left to send, a timer would only keep the process alive.
    const isWaiting = waitMs < Infinity && hasWork();
    clearTimeout(this.timer);
    this.timer = isWaiting ? setTimeout(() => this.schedule(), Math.min(waitMs, 60_000)) : undefined;
  }

  private nextFor(target: NodeLanes, now: number): Delivery | undefined {
    const resumed = this.resumed.size > 0 ? this.resumedFor(target) : undefined;
    if (resumed) return resumed;
    const { groups } = this.context;
    const wasBlocked = groups.isBlocked;
    const overdue =
      ++target.picks % OVERDUE_TURN === 0 ? groups.takeOverdue(target.lanes, now, OVERDUE_MS) : undefined;
    const batch = overdue ?? groups.takeFullest(target.lanes, now);
    // Taking a batch lets in parked rows, perhaps for a node that has dropped out of this round.
    if (batch && wasBlocked) this.schedule();
    return batch && new Delivery(batch, this.context);
  }

  private resumedFor({ node, lanes }: NodeLanes): Delivery | undefined {
    for (const lane of lanes) {
      const queue = this.resumed.get(lane);
      if (!queue || (queue.peek()!.lastFailedNode === node && this.assignments.hasAlternative(lane))) {
        continue;
      }
      if (queue.length === 1) this.resumed.delete(lane);
      return queue.shift();
    }
    return undefined;
  }

  private send({ node, slots }: NodeLanes, delivery: Delivery, now: number): void {
    const { schemas, encoder, ledger, limiter } = this.context;
    const request = new WriteRequest(delivery.spans, this.context);
    limiter.charge(request.rows, request.size, now);
    ledger.requested(!delivery.isFirstAttempt);
    delivery.isFirstAttempt = false;
    this.inFlight++;
    slots.sent();

    if (this.table.schema !== encoder.table) this.table = new PlannedTable(schemas, encoder.table);
    const options = { signal: this.halting.signal, table: this.table };
    dispatch(node, request, options, (reply: Response | Error) => {
      this.inFlight--;
      if (reply instanceof Error) {
        const { fault, retryAfterMs } = delivery.failed(reply, node);
        slots.failed(now, performance.now(), fault === 'load', retryAfterMs);
      } else {
        slots.answered(now, performance.now(), request.size);
        delivery.succeeded(reply);
      }
      this.continueDelivery(delivery);
      if (slots.wantsRefill || this.context.concurrency !== undefined) this.schedule();
    });
  }

  private continueDelivery(delivery: Delivery): void {
    const { signal } = this.halting;
    if (signal.aborted) delivery.abandon(asError(signal.reason));
    else if (delivery.isDone) this.context.groups.release(delivery.batch);
    else if (delivery.delayMs === 0) this.resume(delivery);
    else {
      this.backingOff.set(
        delivery,
        setTimeout(() => this.resume(delivery), delivery.delayMs),
      );
    }
  }

  private resume(delivery: Delivery): void {
    const { lane } = delivery.batch;
    const queue = this.resumed.get(lane) ?? new Fifo();
    queue.push(delivery);
    this.resumed.set(lane, queue);
    this.backingOff.delete(delivery);
    this.schedule();
  }

  private awaitNode(): void {
    if (this.awaitingNode) return;
    this.awaitingNode = true;
    const { balancer, router, ledger, retries } = this.context;
    balancer.awaitAnyNode(router.bulkOutageMs(retries), this.halting.signal).then(
      () => {
        this.awaitingNode = false;
        this.schedule();
      },
      (error: unknown) => ledger.stop('halted', { error }),
    );
  }
}
