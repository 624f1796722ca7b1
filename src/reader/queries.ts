import {
  ANY_NODE,
  type Cluster,
  type RetryOptions,
  PagedQuery,
  type PreparedStatement,
  type ReplicaSet,
  RoutingKey,
  tokenValue,
} from '../cluster/index.js';
import { ByteWriter, type Cell, encodeValue } from '../protocol/index.js';
import type { CountOptions, ReadDefaults } from './options.js';
import type { Predicate } from './planning/predicates.js';
import type { ReadPlan } from './planning/read-plan.js';
import { cutIntoParts, requireRing, scopeOf } from './ranges/splits.js';
import { type TokenRange, WHOLE_RING } from './ranges/token-ranges.js';

// Enough to keep a node busy while the client decodes, without crowding out its other work.
const RANGES_PER_NODE = 4;
const MAX_RANGES_AT_ONCE = 32;
const LOOKUPS_AT_ONCE = 256;

// Several ranges for each that is read at once, so that the last few do not run alone for long.
const RANGES_PER_SLOT = 4;

/** One query's worth of a read: a token range, or a partition. */
export interface Task {
  readonly replicas: ReplicaSet;
  readonly range?: TokenRange;
  readonly key?: readonly Buffer[];
  /** Where an earlier read of it stopped. */
  readonly pagingState?: Buffer;
}

/** A plan that is prepared, and so can make the query for any of its tasks. */
export class Queries {
  /** Passes the server's warnings on to the user. */
  readonly warn: (warnings: readonly string[]) => void;
  private readonly pushedValues: readonly Cell[];
  private readonly routingKey = new RoutingKey();
  /** For a virtual table, the node whose rows are read. */
  private readonly soleNode: ReplicaSet | undefined;

  static async prepare(cluster: Cluster, plan: ReadPlan, options: ReadDefaults): Promise<Queries> {
    const retryOptions = cluster.router.bulkRetryOptions('read', plan.table, options.retries);
    return new Queries(
      cluster,
      plan,
      await cluster.statements.prepare(plan.cql, retryOptions),
      retryOptions,
      options,
    );
  }

  private constructor(
    readonly cluster: Cluster,
    readonly plan: ReadPlan,
    readonly statement: PreparedStatement,
    readonly retryOptions: RetryOptions,
    private readonly options: ReadDefaults,
  ) {
    const relay = cluster.warnings.limitedEmitter();
    // The server says this of every count by token range, however small.
    this.warn = (warnings) => relay(warnings.filter((each) => !each.startsWith('Aggregation query used')));
    this.pushedValues = plan.pushed.map(({ predicate }) => boundValue(predicate));
    this.soleNode = plan.table.isVirtual ? firstLiveNode(cluster) : undefined;
  }

  get concurrency(): number {
    const { concurrency } = this.options;
    if (typeof concurrency === 'number') return concurrency;
    if (this.plan.partitionKey) return LOOKUPS_AT_ONCE;
    return Math.min(RANGES_PER_NODE * this.cluster.balancer.localNodes.length, MAX_RANGES_AT_ONCE);
  }

  /** The statement's markers start with the range or the key. */
  open({ replicas, range, key = [], pagingState }: Task): PagedQuery {
    const own = range ? [range.start, range.end].map((token) => encodeValue({ kind: 'bigint' }, token)) : key;
    const values =
      key.length === this.pushedValues.length ? own : [...own, ...this.pushedValues.slice(key.length)];
    const consistency = this.options.consistency ?? 'LOCAL_ONE';
    const settings = { values, consistency, pagingState, isRead: true };
    return new PagedQuery(this.cluster.router, this.statement, settings, replicas);
  }

  /** `key` is a partition key, and any clustering values after it. `undefined` if no row can have it. */
  lookup(key: readonly Buffer[], scope?: readonly TokenRange[]): Task | undefined {
    const { keyspace, partitionKey } = this.plan.table;
    const routingKey = this.routingKey.of(
      key.length === partitionKey.length ? key : key.slice(0, partitionKey.length),
    );
    if (!routingKey.isStorable) return undefined;
    if (this.soleNode) return { key, replicas: this.soleNode };
    const token = routingKey.token();
    const value = scope && tokenValue(token);
    if (scope && !scope.some(({ start, end }) => start < value! && value! <= end)) return undefined;
    return { key, replicas: this.cluster.topology.placement(keyspace).replicasOf(token) };
  }

  /** Together they cover what the plan reads, each row once. */
  async tasks(
    { split, shard }: CountOptions,
    splitBytes = this.options.splitBytes,
  ): Promise<IterableIterator<Task>> {
    const { plan, cluster } = this;
    const scope = scopeOf({ split, shard });
    if (scope) requireRing(cluster, plan.table);
    if (plan.isEmpty) return [].values();
    if (plan.partitionKey?.length === 0) return [{ key: [], replicas: this.soleNode! }].values();
    if (plan.partitionKey) return this.lookups(plan.partitionKey, scope);
    const atLeast = Math.min(this.concurrency, MAX_RANGES_AT_ONCE) * RANGES_PER_SLOT;
    const parts = await cutIntoParts(cluster, plan.table, scope ?? [WHOLE_RING], { splitBytes, atLeast });
    return parts.flatMap(({ replicas, ranges }) => ranges.map((range) => ({ replicas, range }))).values();
  }

  /** Every combination of the values, made as it is needed: there can be millions. */
  private *lookups(
    parts: readonly Predicate[],
    scope?: readonly TokenRange[],
    key: Buffer[] = [],
  ): Generator<Task> {
    const part = parts[key.length];
    if (part) {
      for (const value of part.values) yield* this.lookups(parts, scope, [...key, value]);
    } else {
      const task = this.lookup(key, scope);
      if (task) yield task;
    }
  }
}

/** The same from one read to the next, so that a count and a scan of a virtual table describe one node. */
function firstLiveNode(cluster: Cluster): ReplicaSet {
  const [node] = cluster.balancer.coordinators(ANY_NODE);
  return node ? { key: node.address, nodes: [node] } : ANY_NODE;
}

/** `IN ?` takes its values as a list. The values of a partition key come from each task instead. */
function boundValue({ column, op, values }: Predicate): Cell {
  if (op !== 'in' || column.kind === 'partition_key') return values[0];
  const out = new ByteWriter();
  out.int32(values.length);
  for (const value of values) out.bytes(value);
  return out.toBuffer();
}
