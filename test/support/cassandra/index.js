// The one launcher behind the tests, the demo and the benchmark.
import { dockerAnswers, startContainers } from './containers.js';
import { planNodes } from './config.js';
import { findJava, startProcesses } from './processes.js';

const NOTHING_TO_RUN_ON = `There is no Cassandra to run on. Do one of these:
  - install Java 17 and Maven (Debian, Ubuntu: apt-get install openjdk-17-jre-headless maven)
  - start a Docker engine
  - set RINGWIRE_TEST_URL to a cluster whose data may be changed, such as cassandra://127.0.0.1:9042`;

/**
 * Returns `{ url, nodes, stop }`. Each node has an `address`, and if it was started here, `stop` and `start`.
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

  const plan = {
    heapMegabytes: 768,
    ...options,
    nodes: await planNodes(racks ?? ['dc1/r1'], options.tokensPerNode),
  };
  let cluster;
  if (await dockerAnswers()) {
    cluster = await startContainers(plan);
  } else {
    const java = findJava();
    if (!java) throw new Error(NOTHING_TO_RUN_ON);
    cluster = await startProcesses(plan, java);
  }
  return { ...cluster, url: `cassandra://${cluster.nodes.map((node) => node.address).join()}` };
}
