import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, isIPv6 } from 'node:net';

export const HOST = '127.0.0.1';
export const START_TIMEOUT_MS = 240_000;

/** These cut the waits that a production node needs. */
const QUICK_START = [
  '-Dcassandra.skip_wait_for_gossip_to_settle=0',
  '-Dcassandra.ring_delay_ms=100',
  // This would shrink with the ring delay, and a node would then forget a peer that is slow to announce its tokens.
  '-Dcassandra.gossip_quarantine_delay_ms=600000',
  '-Dcassandra.allow_unsafe_join=true',
  '-Dcassandra.superuser_setup_delay_ms=0',
];

/** Most tests end before the optimising compiler has repaid its cost, and none outlives its machine. */
const FRUGAL = [
  '-XX:TieredStopAtLevel=1',
  '-Dcassandra.skip_sync=true',
  // Updating this clock every 2 ms costs each node 1% of a core, even while it is idle.
  '-Dcassandra.approximate_time_precision_ms=20',
];

export const tuningOf = ({ fullSpeed, jvmArguments = [] }) => [
  ...QUICK_START,
  ...(fullSpeed ? [] : FRUGAL),
  ...jvmArguments,
];

/** For a node that enters a running ring by streaming its data. `replacedAddress` is where the dead node gossiped. */
export const bootstrapArguments = (replacedAddress) => [
  '-Dcassandra.auto_bootstrap=true',
  // The node waits at most this long for the schema. Without it, it streams nothing and still serves reads.
  // It is then a pending replica for as long again, before it streams.
  '-Dcassandra.ring_delay_ms=12000',
  // Its first request for the schema is dropped if no peer is marked as up yet.
  '-Dcassandra.schema_pull_interval_ms=1000',
  // A replacement would otherwise watch the dead node for a minute, not for two ring delays.
  '-Dcassandra.broadcast_interval_ms=1000',
  ...(replacedAddress ? [`-Dcassandra.replace_address_first_boot=${replacedAddress}`] : []),
];

export const withPort = (host, port) => (isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`);

const handedOut = new Set();

/** A free port below the ephemeral range, so that no outgoing connection takes it while the node starts. */
export async function freePort(host = HOST) {
  while (true) {
    const port = 20_000 + Math.floor(Math.random() * 12_000);
    if (handedOut.has(port)) continue;
    handedOut.add(port);
    const server = createServer().listen(port, host);
    try {
      await once(server, 'listening');
      await once(server.close(), 'close');
      return port;
    } catch (error) {
      if (error.code !== 'EADDRINUSE' && error.code !== 'EACCES') throw error;
    }
  }
}

/** All nodes share one loopback address and differ by port, which needs no set-up on any system. */
export async function planNodes({ racks, host, partitioner, tokensPerNode }) {
  const token = (node, i) => {
    const hash = createHash('sha256').update(`${node}/${i}`).digest();
    // RandomPartitioner's tokens run from 0 to 2^127.
    return partitioner === 'RandomPartitioner' ? hash.readBigUInt64BE() << 63n : hash.readBigInt64BE();
  };
  const nodes = [];
  for (const [index, place] of racks.entries()) {
    const [dataCenter, rack] = place.split('/');
    const port = await freePort(host);
    nodes.push({
      name: `node${index + 1}`,
      address: withPort(host, port),
      port,
      storagePort: await freePort(host),
      jmxPort: await freePort(),
      rackProperties: `dc=${dataCenter}\nrack=${rack}\n`,
      tokens: Array.from({ length: tokensPerNode }, (_, i) => token(index, i)),
    });
  }
  return nodes;
}

/** One top-level key a line, with JSON values, which YAML reads too. `$DIR` is the folder of `plan.files`. */
export function cassandraYaml(plan, node, network, directory) {
  const { seeds, ...addresses } = network;
  const settings = {
    cluster_name: 'ringwire',
    partitioner: `org.apache.cassandra.dht.${plan.partitioner}`,
    endpoint_snitch: 'GossipingPropertyFileSnitch',
    commitlog_sync: 'periodic',
    commitlog_sync_period: '10000ms',
    seed_provider: [
      { class_name: 'org.apache.cassandra.locator.SimpleSeedProvider', parameters: [{ seeds }] },
    ],
    native_transport_port: node.port,
    // With their tokens given, nodes need not join one after another.
    num_tokens: node.tokens.length,
    initial_token: node.tokens.join(),
    auto_bootstrap: false,
    auto_snapshot: false,
    materialized_views_enabled: true,
    // Tests count PREPAREs, which evictions would add to.
    prepared_statements_cache_size: '100MiB',
    ...addresses,
    ...plan.settings,
  };
  const lines = Object.entries(settings).map(([key, value]) => `${key}: ${JSON.stringify(value)}\n`);
  return lines.join('').replaceAll('$DIR', directory);
}
