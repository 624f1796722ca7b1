import { ArgumentError, ProtocolError } from '../../errors.js';
import { hint } from '../../near-match.js';
import { type Endpoint, parseAddress } from '../network/address.js';
import { Node, type PoolOwner } from '../network/node.js';
import type { ClusterSettings } from '../settings.js';
import type { Census, Member } from './discovery.js';
import { TokenRing } from './token-ring.js';
import { Topology } from './topology.js';

/** Turns each census into a new Topology, keeping the pools of the nodes that stay. */
export class Membership {
  topology = new Topology([], new TokenRing([]), new Map());
  /** The nodes of the local data centre. Only these have pools and coordinate requests. */
  local: readonly Node[] = [];
  /** The lowest major version of Cassandra among the nodes. */
  oldestVersion = Infinity;
  private clusterName: string | undefined;
  private dataCenter: string | undefined;

  constructor(
    private readonly settings: ClusterSettings,
    private readonly owner: PoolOwner,
  ) {
    this.dataCenter = settings.localDataCenter;
  }

  /** `asked` is where we reached the node that took the census. */
  update(census: Census, asked: Endpoint): void {
    this.clusterName ??= census.clusterName;
    if (census.clusterName !== this.clusterName) {
      throw new ProtocolError(
        `The node belongs to cluster "${census.clusterName}", not "${this.clusterName}".`,
      );
    }
    this.dataCenter ??= census.self.dataCenter;

    const members = [census.self, ...census.peers];
    const nodes = members.map((member) => this.nodeFor(member, member === census.self ? asked : undefined));
    const entries = census.partitioner.endsWith('Murmur3Partitioner')
      ? members.flatMap((member, i) => member.tokens.map((token) => [BigInt(token), nodes[i]!] as const))
      : [];

    for (const node of this.topology.nodes) if (!nodes.includes(node)) void node.close();
    this.topology = new Topology(nodes, new TokenRing(entries), census.keyspaces);
    this.local = nodes.filter((node) => node.dataCenter === this.dataCenter);
    this.oldestVersion = Math.min(...members.map((member) => member.majorVersion).filter(Number.isFinite));
    this.owner.availabilityChanged();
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
    if (known) return known;
    // An address that has worked beats the advertised one, which a tunnel or a container may hide.
    const translated = this.settings.translateAddress?.(advertised) ?? advertised;
    const endpoint = reachedAt && translated === advertised ? reachedAt : parseAddress(translated);
    return new Node({ hostId, advertised, dataCenter, rack }, endpoint, this.owner);
  }
}
