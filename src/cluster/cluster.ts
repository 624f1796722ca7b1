import { asError, closedError, ServerError } from '../errors.js';
import { type Cell, expectMessage, type SchemaChange, type ServerEvent } from '../protocol/index.js';
import { type Endpoint, formatAddress } from './network/address.js';
import type { Connection } from './network/connection.js';
import { ControlConnection, noNodeAvailable } from './network/control-connection.js';
import { openConnection, useKeyspace } from './network/handshake.js';
import type { Node } from './network/node.js';
import { PromiseCache } from './promise-cache.js';
import { takeCensus } from './ring/discovery.js';
import { Membership } from './ring/membership.js';
import { RoutingKey } from './ring/routing-key.js';
import { ANY_NODE, type ReplicaSet, type Topology } from './ring/topology.js';
import { awaitAgreement } from './schema/agreement.js';
import { ChangeLog } from './schema/change-log.js';
import { noSuchKeyspace, readTable } from './schema/schema-tables.js';
import { quoteTable, type TableName } from './schema/table-name.js';
import type { TableSchema } from './schema/table-schema.js';
import type { ClusterSettings } from './settings.js';
import { PreparedStatement } from './statements/prepared-statement.js';
import { type RetryPolicy, route } from './statements/routing.js';
import { Occasion, pause } from './waiting.js';

const CACHE_ENTRIES = 2000;
const STATEMENT_RETRIES = 3;

// Events come in bursts, and a node announces a peer a moment before its system tables have all of it.
const REFRESH_DELAY_MS = 200;

/** All that the client knows of one cluster, kept current. */
export class Cluster {
  readonly control: ControlConnection;
  /** Announced when a node comes up or goes down, or the topology is replaced. */
  readonly changed = new Occasion();
  /** Rises with each such change, so that what is derived from the nodes can tell that it is stale. */
  epoch = 0;
  keyspace: string | undefined;

  private readonly membership: Membership;
  private readonly tables = new PromiseCache<TableSchema>(CACHE_ENTRIES);
  private readonly prepared = new PromiseCache<PreparedStatement>(CACHE_ENTRIES);
  private readonly changes = new ChangeLog();
  private readonly routingKey = new RoutingKey();
  private readonly closing = new AbortController();
  private liveCoordinators = new Map<string, readonly Node[]>();
  private controlEndpoint!: Endpoint;
  private refreshTimer: NodeJS.Timeout | undefined;
  private started = false;

  static async connect(settings: ClusterSettings): Promise<Cluster> {
    const cluster = new Cluster(settings);
    try {
      await cluster.start();
      return cluster;
    } catch (error) {
      await cluster.close();
      throw error;
    }
  }

  private constructor(readonly settings: ClusterSettings) {
    this.keyspace = settings.keyspace;
    this.membership = new Membership(settings, {
      connectionsPerNode: settings.connectionsPerNode,
      open: (endpoint) => this.openPooled(endpoint),
      availabilityChanged: () => this.announceChange(),
    });
    this.control = new ControlConnection(
      settings,
      {
        knownEndpoints: () =>
          this.topology.nodes
            .toSorted((a, b) => Number(b.isUp) - Number(a.isUp))
            .map((node) => node.endpoint),
        attached: (connection, endpoint) => {
          // Events were missed while there was no control connection.
          this.forgetSchema();
          this.controlEndpoint = endpoint;
          return this.survey(connection);
        },
        heard: (event) => this.hear(event),
      },
      this.closing.signal,
    );
  }

  get isClosed(): boolean {
    return this.closing.signal.aborted;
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

  /** The live local replicas, or if there are none, all live local nodes. */
  coordinators(replicas: ReplicaSet): readonly Node[] {
    let nodes = this.liveCoordinators.get(replicas.key);
    if (!nodes) {
      const live = this.localNodes.filter((node) => node.isUp);
      const owners = live.filter(({ address }) => replicas.nodes.some((node) => node.address === address));
      nodes = owners.length > 0 ? owners : live;
      this.liveCoordinators.set(replicas.key, nodes);
    }
    return nodes;
  }

  replicasFor({ keyIndexes, variables }: PreparedStatement, values: readonly Cell[]): ReplicaSet {
    const parts = keyIndexes.map((index) => values[index]);
    if (parts.length === 0 || !parts.every((part) => part instanceof Uint8Array)) return ANY_NODE;
    return this.topology.placement(variables[0]!.keyspace).replicasOf(this.routingKey.of(parts).token());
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
      await pause(left, signal, this.changed.next());
    }
  }

  /** For one statement, whose caller would rather hear of an outage soon. */
  statementPolicy(idempotent: boolean, signal?: AbortSignal): RetryPolicy {
    return { idempotent, retries: STATEMENT_RETRIES, outageMs: this.settings.connectTimeoutMs, signal };
  }

  async prepare(cql: string): Promise<PreparedStatement> {
    const load = async (): Promise<PreparedStatement> => {
      const { now } = this.changes;
      const sendable = { statements: [], request: () => ({ kind: 'prepare', cql }) as const };
      const { response, node } = await route(this, sendable, this.statementPolicy(true));
      return new PreparedStatement(cql, expectMessage(response, 'prepared'), node, this.changes, now);
    };
    const cached = this.prepared.get(cql, load);
    if (!(await cached).isOutdated) return cached;
    this.prepared.evict(cql, cached);
    return this.prepared.get(cql, load);
  }

  async table(name: TableName): Promise<TableSchema> {
    this.assertOpen();
    return this.tables.get(quoteTable(name), () =>
      this.control.use((connection) => readTable(connection, name)),
    );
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
      if (change.target === 'KEYSPACE') await this.refresh();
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
    const connections = this.localNodes.flatMap((node) => node.connections);
    await Promise.all(
      connections.map((each) =>
        useKeyspace(each, keyspace).catch((error: unknown) => each.destroy(asError(error))),
      ),
    );
    this.forgetSchema();
  }

  assertOpen(): void {
    if (this.isClosed) throw closedError();
  }

  /** Requests that were already sent get their replies. */
  async close(): Promise<void> {
    this.closing.abort(closedError());
    clearTimeout(this.refreshTimer);
    this.announceChange();
    await Promise.all(this.topology.nodes.map((node) => node.close()));
  }

  private async start(): Promise<void> {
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
    this.started = true;
    await Promise.all(this.localNodes.map((node) => node.start()));
    await this.awaitAnyNode(0);
  }

  private async openPooled(endpoint: Endpoint): Promise<Connection> {
    const connection = await openConnection(
      endpoint,
      this.control.version ?? 4,
      this.settings,
      this.closing.signal,
    );
    try {
      for (let bound; bound !== this.keyspace;) await useKeyspace(connection, (bound = this.keyspace!));
      return connection;
    } catch (error) {
      // The keyspace may have been dropped since. Statements that name their own still work.
      if (error instanceof ServerError && error.code === 'INVALID_QUERY') return connection;
      connection.destroy(asError(error));
      throw error;
    }
  }

  private announceChange(): void {
    this.epoch++;
    this.liveCoordinators = new Map();
    this.changed.announce();
  }

  private async survey(connection: Connection): Promise<void> {
    const endpoint = this.controlEndpoint;
    const census = await takeCensus(connection, endpoint.port);
    this.assertOpen();
    this.membership.update(census, endpoint);
    if (this.started) for (const node of this.localNodes) void node.start();
  }

  private refresh(): Promise<void> {
    return this.control.use((connection) => this.survey(connection));
  }

  private hear(event: ServerEvent): void {
    if (event.type === 'SCHEMA_CHANGE') {
      this.forgetSchema(event);
      if (event.target !== 'KEYSPACE') return;
    } else if (event.type === 'STATUS_CHANGE') {
      const address = formatAddress(event);
      this.topology.nodes
        .find((node) => node.identity.advertised === address)
        ?.hearStatus(event.change === 'UP');
    }
    this.refreshTimer ??= setTimeout(() => {
      this.refreshTimer = undefined;
      // A new control connection takes a new census.
      this.refresh().catch(() => this.control.drop());
    }, REFRESH_DELAY_MS);
  }
}
