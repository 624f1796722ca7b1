import { closedError } from '../errors.js';
import type { SchemaChange } from '../protocol/index.js';
import type { ControlConnection } from './network/control-connection.js';
import type { Node } from './network/node.js';
import { LoadBalancer } from './ring/load-balancer.js';
import { Membership } from './ring/membership.js';
import { PoolConnector } from './ring/pool-connector.js';
import { type Liveness, probe } from './ring/probe.js';
import { routingWarnings } from './ring/routing-warnings.js';
import { MetadataRefresher } from './ring/metadata-refresher.js';
import type { Topology } from './ring/topology.js';
import { awaitAgreement } from './schema/agreement.js';
import { SchemaCache } from './schema/schema-cache.js';
import { noSuchKeyspace } from './schema/schema-tables.js';
import type { ClusterSettings } from './settings.js';
import { Router } from './statements/router.js';
import { StatementCache } from './statements/statement-cache.js';
import { pause } from './waiting.js';
import { Warnings } from './warnings.js';

// Packets to a node behind NAT often vanish. Once one node has answered, the others get about this much longer.
const STRAGGLER_MS = 1000;

/** Builds the parts that serve one cluster, passes events between them, and starts and closes them together. */
export class Cluster {
  readonly control: ControlConnection;
  readonly balancer: LoadBalancer;
  readonly schemas: SchemaCache;
  readonly router: Router;
  readonly statements: StatementCache;
  readonly warnings: Warnings;
  /** Fires when the cluster is closed, and ends every connection and wait. */
  readonly closing: AbortSignal;

  private readonly closer = new AbortController();
  private readonly membership: Membership;
  private readonly refresher: MetadataRefresher;
  private readonly connector: PoolConnector;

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
    const closing = this.closer.signal;
    const warnings = new Warnings(settings.onWarning);
    const membership = new Membership(settings, {
      connectionsPerNode: settings.connectionsPerNode,
      open: (endpoint) => this.connector.open(endpoint),
      availabilityChanged: () => this.handleNodeChange(),
    });
    this.closing = closing;
    this.warnings = warnings;
    this.membership = membership;
    this.refresher = new MetadataRefresher(
      settings,
      membership,
      (change) => this.handleSchemaChange(change),
      closing,
    );
    this.control = this.refresher.control;
    this.connector = new PoolConnector(settings.keyspace, membership, this.refresher);
    this.balancer = new LoadBalancer(membership, settings.routingPolicy, warnings, closing);
    this.schemas = new SchemaCache({
      control: this.control,
      localNodes: () => membership.local,
      outageTimeoutMs: settings.outageTimeoutMs,
      closing,
    });
    this.router = new Router({ settings, balancer: this.balancer, warnings, closing }, this.schemas);
    this.statements = new StatementCache(this.router, this.balancer, this.schemas.changes);
  }

  get topology(): Topology {
    return this.membership.topology;
  }

  /** The lowest major version of Cassandra among the nodes. */
  get oldestVersion(): number {
    return this.membership.oldestVersion;
  }

  /** The keyspace of names that do not give their own. */
  get keyspace(): string | undefined {
    return this.connector.keyspace;
  }

  /** Asks the cluster, as `topology` may not show a recent change yet. */
  async currentTopology(): Promise<Topology> {
    await this.refresher.refresh();
    return this.topology;
  }

  probe(node: Node): Promise<Liveness> {
    return probe(node, () => this.control.openTo(node.endpoint));
  }

  /** Call after our own schema change. Says whether all live nodes are known to have it. */
  async awaitSchemaAgreement(change: SchemaChange, coordinator: Node): Promise<boolean> {
    try {
      const connection = coordinator.connections[0] ?? (await this.control.connection());
      const agreed = await awaitAgreement(connection, () => this.topology.nodes);
      if (change.target === 'KEYSPACE') await this.refresher.refresh();
      return agreed;
    } catch {
      // The change itself succeeded, and must not be reported as a failure.
      return false;
    } finally {
      this.schemas.invalidate(change);
    }
  }

  async switchKeyspace(keyspace: string): Promise<void> {
    await this.connector.switchKeyspace(keyspace);
    this.schemas.invalidate();
  }

  assertOpen(): void {
    if (this.closing.aborted) throw closedError();
  }

  /** Requests that are still in flight fail. */
  close(): void {
    this.closer.abort(closedError());
    for (const node of this.topology.nodes) node.close();
    this.handleNodeChange();
  }

  private async start(): Promise<void> {
    const { membership, keyspace, settings } = this;
    const startedAt = performance.now();
    await this.control.connection();
    if (settings.protocolVersion === undefined && this.oldestVersion < 4) this.control.version = 4;
    membership.checkDataCenter();
    const { keyspaces } = this.topology;
    if (keyspace !== undefined && !keyspaces.has(keyspace) && !keyspace.startsWith('system_')) {
      throw noSuchKeyspace(keyspace, keyspaces.keys());
    }
    const tried = membership.connect();
    await pause(STRAGGLER_MS + 3 * (performance.now() - startedAt), undefined, tried);
    if (!membership.local.some((node) => node.isUp)) await tried;
    await this.balancer.awaitAnyNode(0);
    for (const message of routingWarnings(membership, settings)) this.warnings.emit(message);
  }

  private handleSchemaChange(change?: SchemaChange): void {
    this.schemas.invalidate(change);
    if (change?.target === 'KEYSPACE' && change.change === 'CREATED') {
      this.connector.keyspaceExists(change.keyspace);
    }
  }

  private handleNodeChange(): void {
    this.balancer.invalidate();
    // A keyspace can be created again with no event to say so.
    const { keyspace } = this;
    if (keyspace !== undefined && this.topology.keyspaces.has(keyspace)) {
      this.connector.keyspaceExists(keyspace);
    }
  }
}
