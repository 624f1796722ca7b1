import { asError, closedError, SchemaError, ServerError } from '../errors.js';
import { expectMessage, type SchemaChange } from '../protocol/index.js';
import { limitationsOf } from './limitations.js';
import type { Endpoint } from './network/address.js';
import type { Connection } from './network/connection.js';
import { type ControlConnection, noNodeAvailable } from './network/control-connection.js';
import { openConnection, useKeyspace } from './network/handshake.js';
import type { Node } from './network/node.js';
import { PromiseCache } from './promise-cache.js';
import { Coordinators } from './ring/coordinators.js';
import { readHostId } from './ring/discovery.js';
import { Membership } from './ring/membership.js';
import { type Liveness, probe } from './ring/probe.js';
import { RoutingKey } from './ring/routing-key.js';
import { Surveyor } from './ring/surveyor.js';
import { ANY_NODE, type ReplicaSet, type Topology } from './ring/topology.js';
import { awaitAgreement } from './schema/agreement.js';
import { ChangeLog } from './schema/change-log.js';
import { noSuchKeyspace, readTable } from './schema/schema-tables.js';
import { quoteTable, type TableName } from './schema/table-name.js';
import type { TableSchema } from './schema/table-schema.js';
import type { ClusterSettings } from './settings.js';
import { canNeverSucceed } from './statements/consistency.js';
import { PlannedTable } from './statements/planned-table.js';
import { PreparedStatement } from './statements/prepared-statement.js';
import { outageLimitMs } from './statements/retrying.js';
import { type Effort, route } from './statements/routing.js';
import { Occasion, pause } from './waiting.js';
import { Warnings } from './warnings.js';

const CACHE_ENTRIES = 2000;

// Somebody is waiting for a statement, so it sits out only a quick restart.
const STATEMENT_OUTAGE_MS = 30_000;

// How many more nodes are asked for a table that one node lacks.
const SECOND_OPINIONS = 2;

// Packets to a node behind NAT often vanish. Once one node has answered, the others get about this much longer.
const STRAGGLER_MS = 1000;

/** All that the client knows of one cluster, kept current. */
export class Cluster {
  readonly control: ControlConnection;
  readonly warnings: Warnings;
  /** Fires when the cluster is closed, and ends every connection and wait. */
  readonly closing: AbortSignal;
  /** Announced when a node comes up or goes down, or the topology is replaced. */
  private readonly changed = new Occasion();
  /** Rises with each such change, so that what is derived from the nodes can tell that it is stale. */
  epoch = 0;
  keyspace: string | undefined;

  private readonly membership: Membership;
  private readonly tables = new PromiseCache<TableSchema>(CACHE_ENTRIES);
  private readonly prepared = new PromiseCache<PreparedStatement>(CACHE_ENTRIES);
  private readonly changes = new ChangeLog();
  private readonly routingKey = new RoutingKey();
  private readonly closer = new AbortController();
  private readonly surveyor: Surveyor;
  /** Connections that were opened while the keyspace did not exist. */
  private readonly unbound = new Set<Connection>();
  private liveCoordinators: Coordinators | undefined;

  static async connect(settings: ClusterSettings): Promise<Cluster> {
    const cluster = new Cluster(settings);
    try {
      await cluster.start();
      return cluster;
    } catch (error) {
      cluster.close();
      throw error;
    }
  }

  private constructor(readonly settings: ClusterSettings) {
    this.keyspace = settings.keyspace;
    this.closing = this.closer.signal;
    this.warnings = new Warnings(settings.onWarning);
    this.membership = new Membership(settings, {
      connectionsPerNode: settings.connectionsPerNode,
      open: (endpoint) => this.openPooled(endpoint),
      availabilityChanged: () => this.announceChange(),
    });
    this.surveyor = new Surveyor(
      settings,
      this.membership,
      (change) => this.hearSchema(change),
      this.closing,
    );
    this.control = this.surveyor.control;
  }

  get isClosed(): boolean {
    return this.closing.aborted;
  }

  get topology(): Topology {
    return this.membership.topology;
  }

  get localNodes(): readonly Node[] {
    return this.membership.local;
  }

  /** The lowest major version of Cassandra among the nodes. */
  get oldestVersion(): number {
    return this.membership.oldestVersion;
  }

  /** Rises whenever the schema may have changed. */
  get schemaEpoch(): number {
    return this.changes.now;
  }

  /** The live local nodes that take requests for these replicas. Empty only if no local node is up. */
  coordinators(replicas: ReplicaSet): readonly Node[] {
    this.liveCoordinators ??= new Coordinators(this.localNodes, this.settings.routingPolicy, this.warnings);
    return this.liveCoordinators.for(replicas);
  }

  /** Asks the cluster, where `topology` may not yet have heard of a change. */
  async currentTopology(): Promise<Topology> {
    await this.surveyor.refresh();
    return this.topology;
  }

  probe(node: Node): Promise<Liveness> {
    return probe(node, () =>
      openConnection(node.endpoint, this.control.version ?? 4, this.settings, this.closing),
    );
  }

  /** `cells` are the statement's values as the protocol has them. */
  replicasFor({ keyIndexes, variables }: PreparedStatement, cells: Buffer): ReplicaSet {
    const key = this.routingKey.among(cells, keyIndexes);
    return key ? this.topology.placement(variables[0]!.keyspace).replicasOf(key.token()) : ANY_NODE;
  }

  async awaitAnyNode(patienceMs: number, signal?: AbortSignal): Promise<void> {
    const deadline = performance.now() + patienceMs;
    while (this.coordinators(ANY_NODE).length === 0) {
      this.assertOpen();
      const left = deadline - performance.now();
      if (left <= 0) {
        throw noNodeAvailable(
          this.localNodes.map(({ address, lastError }) => ({ address, error: lastError })),
        );
      }
      await this.changed.within(left, signal);
    }
  }

  /** Whether the error means that the consistency level needs more replicas than there are. */
  canNeverSucceed(error: Error, keyspace: string | undefined, replicas: ReplicaSet): boolean {
    const { nodes } = replicas.partOf ?? replicas;
    const { topology } = this;
    const replication = topology.keyspaces.get(keyspace ?? '');
    const local = this.localNodes[0]?.dataCenter ?? '';
    return canNeverSucceed(error, replication, nodes.length > 0 ? nodes : topology.nodes, local);
  }

  statementEffort(
    idempotent: boolean,
    options: { signal?: AbortSignal; timeoutMs?: number; retries?: number } = {},
  ): Effort {
    const { signal, retries, timeoutMs } = options;
    const usualMs = Math.min(timeoutMs ?? STATEMENT_OUTAGE_MS, this.settings.outageTimeoutMs);
    const outageMs = Math.min(outageLimitMs(retries, usualMs), timeoutMs ?? Infinity);
    return { operation: 'statement', idempotent, retries, outageMs, signal };
  }

  /** For the requests of a save or a read of `table`. */
  bulkEffort(operation: 'read' | 'write', table: TableSchema, retries?: number): Effort {
    const outageMs = this.bulkOutageMs(retries);
    return { operation, idempotent: true, retries, outageMs, table: new PlannedTable(this, table) };
  }

  bulkOutageMs(retries?: number): number {
    return outageLimitMs(retries, this.settings.outageTimeoutMs);
  }

  /** Callers share one PREPARE, but each holds out for as long as its own `effort` says. */
  async prepare(cql: string, effort = this.statementEffort(true)): Promise<PreparedStatement> {
    const { operation, retries, outageMs, signal, table } = effort;
    let own: Promise<PreparedStatement> | undefined;
    const load = async (): Promise<PreparedStatement> => {
      const { now } = this.changes;
      const sendable = { statements: [], request: () => ({ kind: 'prepare', cql }) as const };
      const { response, node } = await route(this, sendable, {
        operation,
        idempotent: true,
        retries,
        outageMs,
        table,
      });
      return new PreparedStatement(cql, expectMessage(response, 'prepared'), node, this.changes, now);
    };
    const get = (): Promise<PreparedStatement> => this.prepared.get(cql, () => (own = load()));

    if (this.coordinators(ANY_NODE).length === 0) await this.awaitAnyNode(outageMs, signal);
    const cached = get();
    try {
      const statement = await cached;
      if (!statement.isOutdated) return statement;
    } catch (error) {
      // A statement may have given up on it sooner than a save or a read would.
      if (cached === own || operation === 'statement') throw error;
    }
    this.prepared.evict(cql, cached);
    return get();
  }

  async table(name: TableName, patienceMs = this.settings.outageTimeoutMs): Promise<TableSchema> {
    this.assertOpen();
    return this.tables.get(quoteTable(name), () => this.freshTable(name, () => true, patienceMs));
  }

  /** Reads past the cache. If the table is missing or does not fit, other nodes are asked, as the first may be behind. */
  async freshTable(
    name: TableName,
    fits: (table: TableSchema) => boolean,
    patienceMs = 0,
  ): Promise<TableSchema> {
    let asked: string | undefined;
    const first = this.control.use((connection) => {
      asked = connection.address;
      return readTable(connection, name);
    }, patienceMs);
    const isMissing = (error: unknown): false => {
      if (error instanceof SchemaError) return false;
      throw error;
    };
    if (await first.then(fits, isMissing)) return first;

    const others = this.localNodes.filter((node) => node.isUp && !node.isSuspect && node.address !== asked);
    const answers = await Promise.allSettled(
      others.slice(0, SECOND_OPINIONS).map((node) => readTable(node.connections[0]!, name)),
    );
    return answers.flatMap((answer) => ('value' in answer ? answer.value : [])).find(fits) ?? first;
  }

  /** Without a `change`, anything may have changed. */
  forgetSchema(change?: SchemaChange): void {
    this.tables.clear();
    this.changes.note(change);
  }

  /** After our own schema change. Says whether all live nodes are known to have it. */
  async settleSchema(change: SchemaChange, coordinator: Node): Promise<boolean> {
    try {
      const connection = coordinator.connections[0] ?? (await this.control.connection());
      const agreed = await awaitAgreement(connection, () => this.topology.nodes);
      if (change.target === 'KEYSPACE') await this.surveyor.refresh();
      return agreed;
    } catch {
      // The change itself succeeded, and must not be reported as a failure.
      return false;
    } finally {
      this.forgetSchema(change);
    }
  }

  /** USE binds one connection. This brings the others along. */
  async switchKeyspace(keyspace: string): Promise<void> {
    this.keyspace = keyspace;
    await Promise.all(this.localNodes.flatMap((node) => node.connections).map((each) => this.bind(each)));
    this.forgetSchema();
  }

  assertOpen(): void {
    if (this.isClosed) throw closedError();
  }

  /** Requests that are still in flight fail. */
  close(): void {
    this.closer.abort(closedError());
    for (const node of this.topology.nodes) node.close();
    this.announceChange();
  }

  private async start(): Promise<void> {
    const startedAt = performance.now();
    await this.control.connection();
    if (this.settings.protocolVersion === undefined && this.oldestVersion < 4) this.control.version = 4;
    this.membership.checkDataCenter();
    const { keyspaces } = this.topology;
    if (
      this.keyspace !== undefined &&
      !keyspaces.has(this.keyspace) &&
      !this.keyspace.startsWith('system_')
    ) {
      throw noSuchKeyspace(this.keyspace, keyspaces.keys());
    }
    const tried = this.membership.connect();
    await pause(STRAGGLER_MS + 3 * (performance.now() - startedAt), undefined, tried);
    if (!this.localNodes.some((node) => node.isUp)) await tried;
    await this.awaitAnyNode(0);
    for (const message of limitationsOf(this.membership, this.settings)) this.warnings.say(message);
  }

  private hearSchema(change?: SchemaChange): void {
    this.forgetSchema(change);
    if (change?.target === 'KEYSPACE' && change.change === 'CREATED' && change.keyspace === this.keyspace) {
      for (const connection of this.unbound) void this.bind(connection);
    }
  }

  /** A connection that cannot be bound is replaced. */
  private async bind(connection: Connection): Promise<void> {
    this.unbound.delete(connection);
    await useKeyspace(connection, this.keyspace!).catch((error: unknown) =>
      connection.destroy(asError(error)),
    );
  }

  private async openPooled(endpoint: Endpoint): Promise<Connection> {
    const connection = await openConnection(endpoint, this.control.version ?? 4, this.settings, this.closing);
    try {
      // A peer's private address may lead to some other cluster, and a load balancer's to another data centre.
      const hostId = await readHostId(connection);
      const member = this.topology.nodes.find(({ identity }) => identity.hostId === hostId);
      if (!member || !this.localNodes.includes(member)) {
        this.surveyor.refreshSoon();
        const place = member ? `in data centre "${member.dataCenter}"` : 'not one of this cluster';
        throw new Error(`the node there is ${place}`);
      }
      for (let bound; bound !== this.keyspace;) await useKeyspace(connection, (bound = this.keyspace!));
      return connection;
    } catch (error) {
      // If the keyspace has been dropped, statements that name their own still work. Otherwise the node is behind.
      const isDropped = this.keyspace !== undefined && !this.topology.keyspaces.has(this.keyspace);
      if (isDropped && error instanceof ServerError && error.code === 'INVALID_QUERY') {
        this.unbound.add(connection);
        void connection.closed.then(() => this.unbound.delete(connection));
        return connection;
      }
      connection.destroy(asError(error));
      throw error;
    }
  }

  private announceChange(): void {
    this.epoch++;
    this.liveCoordinators = undefined;
    this.changed.announce();
    // The keyspace can come back with no event to say so.
    if (this.keyspace !== undefined && this.topology.keyspaces.has(this.keyspace)) {
      for (const connection of this.unbound) void this.bind(connection);
    }
  }
}
