// The one launcher behind the tests, the demo and the benchmark.
import { dockerAnswers, startContainers } from './containers.js';
import { HOST, planNodes } from './config.js';
import { findJava, startProcesses } from './processes.js';

const DEFAULTS = {
  version: '5.0.9',
  host: HOST,
  partitioner: 'Murmur3Partitioner',
  tokensPerNode: 16,
  heapMegabytes: 768,
};

const NOTHING_TO_RUN_ON = `There is no Cassandra to run on. Do one of these:
  - install Java 17 and Maven (Debian, Ubuntu: apt-get install openjdk-17-jre-headless maven)
  - start a Docker engine
  - set RINGWIRE_TEST_URL to a cluster whose data may be changed, such as cassandra://127.0.0.1:9042`;

/**
 * Returns `{ url, nodes, stop }`. Each node has an `address`, and if it was started here, `stop`, `start`,
 * `bootstrap`, `pause` and `resume`. With `jmx`, it also has `nodetool`.
 *
 * `bootstrap({ replacing })` starts a node that streams its data, as a new one or in place of a dead one.
 *
 * `racks` has one "dataCenter/rack" for each node. `settings` go into cassandra.yaml, and `files` beside it.
 * RINGWIRE_TEST_URL serves unless the caller must `own` the cluster, or gives `racks` for another number of nodes.
 */
export async function startCassandra({ racks, own = false, ...options } = {}) {
  const url = process.env.RINGWIRE_TEST_URL;
  const addresses = url?.replace(/^\w+:\/\/(.*@)?|[/?].*$/g, '').split(',') ?? [];
  if (url && !own && (!racks || racks.length === addresses.length)) {
    return { url, nodes: addresses.map((address) => ({ address })), stop: async () => {} };
  }

  const plan = { ...DEFAULTS, ...options, racks: racks ?? ['dc1/r1'] };
  plan.nodes = await planNodes(plan);
  let cluster;
  if (await dockerAnswers()) {
    cluster = await startContainers(plan);
  } else {
    const java = findJava(plan.version);
    if (!java) throw new Error(NOTHING_TO_RUN_ON);
    cluster = await startProcesses(plan, java);
  }
  return { ...cluster, url: `cassandra://${cluster.nodes.map((node) => node.address).join()}` };
}
