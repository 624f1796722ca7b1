import { isDeepStrictEqual } from 'node:util';
import { ArgumentError, ProtocolError } from '../../errors.js';
import { hint } from '../../near-match.js';
import { type Endpoint, formatAddress, parseAddress } from '../network/address.js';
import { Node, type PoolOwner } from '../network/node.js';
import type { ClusterMetadata, Member } from './discovery.js';
import { TokenRing } from './token-ring.js';
import { Topology } from './topology.js';

export interface MembershipSettings {
  readonly localDataCenter?: string;
  readonly translateAddress?: (hostAndPort: string) => string;
}

/** Turns each reading of the metadata into a new Topology, keeping the pools of the nodes that stay. */
export class Membership {
  topology = new Topology([], new TokenRing([]), new Map());
  /** The nodes of the local data centre. Only these have pools and coordinate requests. */
  local: readonly Node[] = [];
  /** The lowest major version of Cassandra among the nodes. */
  oldestVersion = Infinity;
  private metadata: ClusterMetadata | undefined;
  private started = false;
  private dataCenter: string | undefined;

  constructor(
    private readonly settings: MembershipSettings,
    private readonly owner: PoolOwner,
  ) {
    this.dataCenter = settings.localDataCenter;
  }

  /** `asked` is the address at which we reached the node that gave the metadata. */
  update(metadata: ClusterMetadata, asked: Endpoint): void {
    const last = this.metadata;
    if (last && metadata.clusterName !== last.clusterName) {
      throw new ProtocolError(
        `The node belongs to cluster "${metadata.clusterName}", not "${last.clusterName}".`,
      );
    }
    this.dataCenter ??= metadata.self.dataCenter;

    const members = [metadata.self, ...metadata.peers];
    const nodes = members.map((member) => this.nodeFor(member, member === metadata.self ? asked : undefined));
    this.metadata = metadata;
    const unchanged = (key: 'self' | 'peers' | 'keyspaces'): boolean =>
      isDeepStrictEqual(metadata[key], last?.[key]);
    const sameNodes = nodes.every((node, i) => node === this.topology.nodes[i]);
    const sameRing = sameNodes && unchanged('self') && unchanged('peers');
    if (sameRing && unchanged('keyspaces')) return;

    const ring = sameRing
      ? this.topology.ring
      : new TokenRing(members.map(({ tokens }, i) => [nodes[i]!, tokens]));

    for (const node of this.topology.nodes) if (!nodes.includes(node)) node.close();
    this.topology = new Topology(nodes, ring, metadata.keyspaces);
    this.local = nodes.filter((node) => node.dataCenter === this.dataCenter);
    this.oldestVersion = Math.min(...members.map((member) => member.majorVersion).filter(Number.isFinite));
    this.owner.availabilityChanged();
    if (this.started) void this.connect();
  }

  get partitioner(): string {
    return this.metadata?.partitioner ?? '';
  }

  /** Opens pools to the local nodes, and from now on to those that join. Resolves when each has been tried. */
  async connect(): Promise<void> {
    this.started = true;
    await Promise.all(this.local.map((node) => node.start()));
  }

  checkDataCenter(): void {
    if (this.local.length > 0) return;
    const names = [...new Set(this.topology.nodes.map((node) => node.dataCenter))];
    const name = this.dataCenter ?? '';
    throw new ArgumentError(
      `No node is in data centre "${name}". The cluster has ${names.join(', ')}.${hint(name, names)}`,
    );
  }

  private nodeFor(member: Member, reachedAt: Endpoint | undefined): Node {
    const { hostId, advertised, dataCenter, rack } = member;
    const known = this.topology.nodes.find(
      ({ identity }) =>
        identity.hostId === hostId &&
        identity.advertised === advertised &&
        identity.dataCenter === dataCenter &&
        identity.rack === rack,
    );
    // Prefer an address that has worked to the advertised one, which a tunnel or a container may hide.
    const translated = this.settings.translateAddress?.(advertised) ?? advertised;
    const reached = translated === advertised ? reachedAt : undefined;
    const hasMoved = known?.isKnownDown && reached && formatAddress(reached) !== known.address;
    if (known && !hasMoved) return known;
    return new Node(
      { hostId, advertised, dataCenter, rack },
      reached ?? parseAddress(translated),
      this.owner,
    );
  }
}
