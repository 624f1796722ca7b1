import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { bootstrapArguments, cassandraYaml, tuningOf, START_TIMEOUT_MS } from './config.js';

const CONFIG = '/etc/cassandra';

export async function dockerAnswers() {
  const { DOCKER_HOST, XDG_RUNTIME_DIR } = process.env;
  const folders = ['/var/run', XDG_RUNTIME_DIR, path.join(homedir(), '.docker/run')].filter(Boolean);
  const installed = folders.some((folder) => existsSync(path.join(folder, 'docker.sock')));
  if (!DOCKER_HOST && !installed && process.platform !== 'win32') return false;
  const { getContainerRuntimeClient } = await import('testcontainers');
  return getContainerRuntimeClient().then(Boolean, () => false);
}

/**
 * Each node's port is published under the same number, and the node advertises loopback, so the addresses in
 * its system tables work from the host. If this process dies, the reaper of testcontainers removes it all.
 */
export async function startContainers(plan) {
  const { GenericContainer, getContainerRuntimeClient, Network, Wait } = await import('testcontainers');
  const docker = await getContainerRuntimeClient();
  const image = `cassandra:${plan.version.split('.', 2).join('.')}`;
  const network = await new Network().start();
  const seeds = plan.nodes[0].name;
  // By its name, a container can be paused while it is still starting.
  const nameOf = (node) => `${network.getName()}-${node.name}`;

  const define = (node, jvmArguments) => {
    // The image's entry point rewrites listen_address to the container's own.
    const addresses = {
      seeds,
      listen_address: 'localhost',
      rpc_address: '0.0.0.0',
      broadcast_rpc_address: plan.host,
    };
    const files = {
      ...plan.files,
      'cassandra.yaml': cassandraYaml(plan, node, addresses, CONFIG),
      'cassandra-rackdc.properties': node.rackProperties,
    };
    const needsRole = plan.settings?.authenticator && node === plan.nodes[0];
    const messages = [/Startup complete/, ...(needsRole ? [/Created default superuser/] : [])];
    return new GenericContainer(image)
      .withName(nameOf(node))
      .withNetwork(network)
      .withNetworkAliases(node.name)
      .withExposedPorts({ container: node.port, host: node.port })
      .withEnvironment({
        CASSANDRA_BROADCAST_RPC_ADDRESS: plan.host,
        MAX_HEAP_SIZE: `${plan.heapMegabytes}M`,
        JVM_EXTRA_OPTS: [...tuningOf(plan), ...jvmArguments].join(' '),
      })
      .withCopyContentToContainer(
        Object.entries(files).map(([name, content]) => ({
          content,
          target: `${CONFIG}/${name}`,
          mode: 0o666,
        })),
      )
      .withWaitStrategy(Wait.forAll(messages.map((message) => Wait.forLogMessage(message))))
      .withStartupTimeout(START_TIMEOUT_MS);
  };

  const nodes = plan.nodes.map((node) => {
    let container;
    return {
      address: node.address,
      async start(jvmArguments = []) {
        if (container) await container.restart();
        else container = await define(node, jvmArguments).start();
        this.gossipAddress = container.getIpAddress(network.getName());
      },
      bootstrap({ replacing } = {}) {
        return this.start(bootstrapArguments(replacing?.gossipAddress));
      },
      pause: () => docker.container.getById(nameOf(node)).pause(),
      resume: () => docker.container.getById(nameOf(node)).unpause(),
      async nodetool(...args) {
        const { exitCode, output } = await container.exec(['nodetool', ...args]);
        if (exitCode !== 0) throw new Error(`nodetool ${args.join(' ')} failed:\n${output}`);
        return output;
      },
      async stop({ keepData = false } = {}) {
        await container?.stop({ remove: !keepData });
        if (!keepData) container = undefined;
      },
    };
  });
  const stop = async () => {
    await Promise.all(nodes.map((node) => node.stop()));
    await network.stop();
  };
  try {
    for (const node of nodes.slice(0, plan.running)) await node.start();
  } catch (error) {
    await stop();
    throw error;
  }
  return { nodes, stop };
}
