import { asError, ServerError } from '../../errors.js';
import type { Endpoint } from '../network/address.js';
import type { Connection } from '../network/connection.js';
import { useKeyspace } from '../network/handshake.js';
import { readHostId } from './discovery.js';
import type { Membership } from './membership.js';
import type { MetadataRefresher } from './metadata-refresher.js';

/** Opens the connections of the nodes' pools, and keeps them all on the client's keyspace. */
export class PoolConnector {
  /** Connections that were opened while the keyspace did not exist. */
  private readonly unbound = new Set<Connection>();

  constructor(
    public keyspace: string | undefined,
    private readonly membership: Membership,
    private readonly refresher: MetadataRefresher,
  ) {}

  async open(endpoint: Endpoint): Promise<Connection> {
    const connection = await this.refresher.control.openTo(endpoint);
    try {
      await this.requireLocalNode(connection);
      // A USE by the application can change the keyspace while this one is under way.
      let bound: string | undefined;
      while (bound !== this.keyspace) {
        bound = this.keyspace!;
        await useKeyspace(connection, bound);
      }
      return connection;
    } catch (error) {
      // If the keyspace has been dropped, statements that name their own still work. If it has not, the node is behind.
      const isDropped = this.keyspace !== undefined && !this.membership.topology.keyspaces.has(this.keyspace);
      if (isDropped && error instanceof ServerError && error.code === 'INVALID_QUERY') {
        this.unbound.add(connection);
        void connection.closed.then(() => this.unbound.delete(connection));
        return connection;
      }
      connection.destroy(asError(error));
      throw error;
    }
  }

  /** USE applies to one connection. This sends it on all the others. */
  async switchKeyspace(keyspace: string): Promise<void> {
    this.keyspace = keyspace;
    const connections = this.membership.local.flatMap((node) => node.connections);
    await Promise.all(connections.map((connection) => this.bind(connection)));
  }

  /** Call when this keyspace is known to exist. If it is ours, the connections that lacked it get it. */
  keyspaceExists(keyspace: string): void {
    if (keyspace === this.keyspace) for (const connection of this.unbound) void this.bind(connection);
  }

  /** A peer's private address may lead to some other cluster, and a load balancer's to another data centre. */
  private async requireLocalNode(connection: Connection): Promise<void> {
    const hostId = await readHostId(connection);
    const { topology, local } = this.membership;
    const member = topology.nodes.find(({ identity }) => identity.hostId === hostId);
    if (member && local.includes(member)) return;
    this.refresher.refreshSoon();
    const place = member ? `in data centre "${member.dataCenter}"` : 'not one of this cluster';
    throw new Error(`the node there is ${place}`);
  }

  /** A connection that cannot be bound is replaced. */
  private async bind(connection: Connection): Promise<void> {
    this.unbound.delete(connection);
    await useKeyspace(connection, this.keyspace!).catch((error: unknown) =>
      connection.destroy(asError(error)),
    );
  }
}
