import { RoutingKey } from '../ring/routing-key.js';
import { ANY_NODE, type ReplicaSet } from '../ring/topology.js';
import type { SchemaCache } from '../schema/schema-cache.js';
import type { TableSchema } from '../schema/table-schema.js';
import { fromCallback } from '../waiting.js';
import { canNeverSucceedOn } from './consistency.js';
import type { Sendable } from './dispatch.js';
import { PlannedTable } from './planned-table.js';
import type { PreparedStatement } from './prepared-statement.js';
import { type FailedRequest, outageLimitMs, RetryBudget } from './retrying.js';
import { type Answer, type RetryOptions, RoutedRequest, type RoutingContext } from './routed-request.js';

// A caller is waiting for a statement, so it outlasts only a quick restart of the nodes.
const STATEMENT_OUTAGE_MS = 30_000;

/** Sends requests to their replicas, and retries them as the client's settings say. */
export class Router {
  private readonly routingKey = new RoutingKey();

  constructor(
    private readonly context: RoutingContext,
    private readonly schemas: SchemaCache,
  ) {}

  /** Takes a callback, as a join sends a request for each key, and each promise would add to its cost. */
  send(
    sendable: Sendable,
    options: RetryOptions,
    replicas: ReplicaSet,
    done: (answer: Answer | Error) => void,
  ): void {
    new RoutedRequest(this.context, sendable, options, replicas, done).send();
  }

  request(sendable: Sendable, options: RetryOptions, replicas = ANY_NODE): Promise<Answer> {
    return fromCallback((done) => this.send(sendable, options, replicas, done));
  }

  /** `cells` are the statement's values as the protocol has them. */
  replicasFor({ keyIndexes, variables }: PreparedStatement, cells: Buffer): ReplicaSet {
    const key = this.routingKey.among(cells, keyIndexes);
    if (!key) return ANY_NODE;
    return this.context.balancer.topology.placement(variables[0]!.keyspace).replicasOf(key.token());
  }

  /** For `execute`, `stream` and `batch`. */
  statementRetryOptions(
    idempotent: boolean,
    options: { signal?: AbortSignal; timeoutMs?: number; retries?: number } = {},
  ): RetryOptions {
    const { signal, retries, timeoutMs } = options;
    const usualMs = Math.min(timeoutMs ?? STATEMENT_OUTAGE_MS, this.context.settings.outageTimeoutMs);
    const outageMs = Math.min(outageLimitMs(retries, usualMs), timeoutMs ?? Infinity);
    return { operation: 'statement', idempotent, retries, outageMs, signal };
  }

  /** For the requests of a save or a read of `table`. */
  bulkRetryOptions(operation: 'read' | 'write', table: TableSchema, retries?: number): RetryOptions {
    const outageMs = this.bulkOutageMs(retries);
    return { operation, idempotent: true, retries, outageMs, table: new PlannedTable(this.schemas, table) };
  }

  /** How long a save or a read waits while no node is up. */
  bulkOutageMs(retries?: number): number {
    return outageLimitMs(retries, this.context.settings.outageTimeoutMs);
  }

  /** For the writer, which schedules its own retries. */
  newRetryBudget(operation: FailedRequest['operation'], retries: number | undefined): RetryBudget {
    return new RetryBudget(this.context, operation, retries);
  }

  /** Whether the error means that the consistency level needs more replicas than there are. */
  canNeverSucceed(error: Error, keyspace: string | undefined, replicas: ReplicaSet): boolean {
    return canNeverSucceedOn(this.context.balancer, error, keyspace, replicas);
  }
}
