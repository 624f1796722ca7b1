import { type Cluster, type Liveness, type Node, noSuchKeyspace } from '../cluster/index.js';
import { ArgumentError } from '../errors.js';
import { NAME_PATTERN, showValue, unquoteName } from '../protocol/index.js';

const TOKEN_SPACE = 2n ** 64n;
const KEYSPACE = new RegExp(`^(?:${NAME_PATTERN})$`);

export interface RingNode extends Liveness {
  readonly address: string;
  readonly hostId: string;
  readonly dataCenter: string;
  readonly rack: string;
  /** How many it has. Absent unless the partitioner is Murmur3. */
  readonly tokens?: number;
  /**
   * The part of the token space that it holds, from 0 to 1. With a keyspace, each replica counts, so the shares add up to
   * the number of replicas. Absent where the partitioner or the replication strategy is not one that we can follow.
   */
  readonly share?: number;
}

export interface Ring {
  readonly keyspace?: string;
  /** By data centre, rack and address. */
  readonly nodes: readonly RingNode[];
}

export async function readRing(cluster: Cluster, name: unknown): Promise<Ring> {
  if (name !== undefined && !(typeof name === 'string' && KEYSPACE.test(name))) {
    throw new ArgumentError(`${showValue(name)} is not a keyspace's name such as shop or "Shop".`);
  }
  const keyspace = name === undefined ? undefined : unquoteName(name);
  const topology = await cluster.currentTopology();
  const { ring, keyspaces } = topology;
  if (keyspace !== undefined && !keyspaces.has(keyspace)) throw noSuchKeyspace(keyspace, keyspaces.keys());

  const widths = new Map<Node, bigint>();
  for (const [position, token] of ring.tokens.entries()) {
    const previous = position > 0 ? ring.tokens[position - 1]! : ring.tokens.at(-1)! - TOKEN_SPACE;
    const holders =
      keyspace === undefined
        ? [ring.owners[position]!]
        : topology.placement(keyspace).replicasAt(position).nodes;
    for (const node of holders) widths.set(node, (widths.get(node) ?? 0n) + token - previous);
  }

  const nodes = await Promise.all(
    topology.nodes.map(async (node) => ({
      address: node.address,
      hostId: node.identity.hostId,
      dataCenter: node.dataCenter,
      rack: node.rack,
      ...(await cluster.probe(node)),
      ...(ring.tokens.length > 0 && { tokens: ring.owners.filter((owner) => owner === node).length }),
      ...(widths.size > 0 && { share: Number(widths.get(node) ?? 0n) / Number(TOKEN_SPACE) }),
    })),
  );
  const { compare } = new Intl.Collator('en', { numeric: true });
  nodes.sort(
    (a, b) => compare(a.dataCenter, b.dataCenter) || compare(a.rack, b.rack) || compare(a.address, b.address),
  );
  return { ...(keyspace !== undefined && { keyspace }), nodes };
}
