import { setImmediate } from 'node:timers/promises';
import { ProtocolError, ServerError } from '../../errors.js';
import { DEFAULT_PORT, formatAddress } from '../network/address.js';
import type { Connection } from '../network/connection.js';
import type { NodeIdentity } from '../network/node.js';
import { systemQuery } from '../network/system-query.js';
import type { Replication } from './replication.js';

// Each may have 256 tokens to parse, so the event loop runs in between.
const PEERS_PER_TURN = 16;

export interface Member extends NodeIdentity {
  /** Empty unless the partitioner is Murmur3. */
  readonly tokens: BigInt64Array;
  readonly majorVersion: number;
}

export interface ClusterMetadata {
  readonly clusterName: string;
  readonly partitioner: string;
  readonly schemaVersion: string | undefined;
  /** The node that was asked. */
  readonly self: Member;
  readonly peers: readonly Member[];
  readonly keyspaces: ReadonlyMap<string, Replication>;
}

/** The columns of system.local, system.peers and system.peers_v2 together. */
interface NodeRow {
  host_id: string | null;
  data_center: string | null;
  rack: string | null;
  tokens: Set<string> | null;
  release_version: string | null;
  cluster_name?: string;
  partitioner?: string;
  schema_version: string | null;
  peer?: string;
  broadcast_address?: string;
  rpc_address?: string | null;
  rpc_port?: number | null;
  native_address?: string | null;
  native_port?: number | null;
}

/** `port` is assumed for nodes that do not tell theirs, as before Cassandra 4. */
export async function readMetadata(connection: Connection, port = DEFAULT_PORT): Promise<ClusterMetadata> {
  const [[local], peers, keyspaces] = await Promise.all([
    systemQuery<NodeRow>(connection, "SELECT * FROM system.local WHERE key = 'local'"),
    readPeers<NodeRow>(connection, '*'),
    systemQuery<{ keyspace_name: string; replication: Replication }>(
      connection,
      'SELECT keyspace_name, replication FROM system_schema.keyspaces',
    ),
  ]);
  const isMurmur3 = local?.partitioner?.endsWith('Murmur3Partitioner') ?? false;
  const self = local && toMember(local, port, isMurmur3);
  if (!self) throw new ProtocolError('The node does not describe itself in system.local.');
  const others: Member[] = [];
  for (const [i, row] of peers.entries()) {
    const peer = toMember(row, port, isMurmur3);
    if (peer && peer.hostId !== self.hostId) others.push(peer);
    if ((i + 1) % PEERS_PER_TURN === 0) await setImmediate();
  }
  return {
    clusterName: local.cluster_name ?? '',
    partitioner: local.partitioner ?? '',
    schemaVersion: local.schema_version ?? undefined,
    self,
    peers: others,
    keyspaces: new Map(keyspaces.map((row) => [row.keyspace_name, row.replication])),
  };
}

export async function readHostId(connection: Connection): Promise<string | undefined> {
  const [local] = await systemQuery<NodeRow>(
    connection,
    "SELECT host_id FROM system.local WHERE key = 'local'",
  );
  return local?.host_id ?? undefined;
}

export async function readPeers<T>(connection: Connection, columns: string): Promise<T[]> {
  try {
    return await systemQuery<T>(connection, `SELECT ${columns} FROM system.peers_v2`);
  } catch (error) {
    if (!(error instanceof ServerError && error.code === 'INVALID_QUERY')) throw error;
    return systemQuery<T>(connection, `SELECT ${columns} FROM system.peers`);
  }
}

/** Gossip can leave rows half filled, and these are skipped. */
function toMember(row: NodeRow, port: number, isMurmur3: boolean): Member | undefined {
  const listening = row.native_address ?? row.rpc_address;
  const host =
    listening === '0.0.0.0' || listening === '::' ? (row.peer ?? row.broadcast_address) : listening;
  if (!host || !row.host_id || row.data_center === null) return undefined;
  return {
    hostId: row.host_id,
    advertised: formatAddress({ host, port: row.native_port ?? row.rpc_port ?? port }),
    dataCenter: row.data_center,
    rack: row.rack ?? '',
    tokens: BigInt64Array.from(isMurmur3 ? (row.tokens ?? []) : [], (token) => BigInt(token)),
    majorVersion: parseInt(row.release_version ?? '', 10),
  };
}
