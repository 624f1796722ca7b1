import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { bootstrapArguments, cassandraYaml, HOST, START_TIMEOUT_MS, tuningOf, withPort } from './config.js';
import { canGetJars, cassandraJars } from './jars.js';

const OPENED = `jdk.internal.misc jdk.internal.ref sun.nio.ch java.io java.nio java.lang java.lang.reflect
  java.util java.util.concurrent java.util.concurrent.atomic java.math`.split(/\s+/);
const EXPORTED = `java.rmi/sun.rmi.registry java.rmi/sun.rmi.server java.sql/java.sql
  java.management.rmi/com.sun.jmx.remote.internal.rmi`.split(/\s+/);
const MODULE_ACCESS = [
  ...OPENED.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
  ...EXPORTED.map((name) => `--add-exports=${name}=ALL-UNNAMED`),
];

// Linux has this loopback address without set-up. macOS needs an alias for it.
const SECOND_HOST = '127.0.0.2';

const LOGBACK = `<configuration>
  <appender name="out" class="ch.qos.logback.core.ConsoleAppender">
    <encoder><pattern>%level %logger{0} %msg%n</pattern></encoder>
  </appender>
  <root level="INFO"><appender-ref ref="out"/></root>
</configuration>`;

/** A Java 17 that can run Cassandra here, if there is one and the jars can be had. */
export function findJava(version) {
  const homes = ['/usr/lib/jvm']
    .filter(existsSync)
    .flatMap((dir) => readdirSync(dir).map((name) => path.join(dir, name)));
  const inHome = (home) => path.join(home, 'bin', 'java');
  const candidates = [...[process.env.JAVA_HOME].filter(Boolean).map(inHome), 'java', ...homes.map(inHome)];
  const java = candidates.find((each) => /version "17[."]/.test(spawnSync(each, ['-version']).stderr));
  return java && canGetJars(version) ? java : undefined;
}

class NodeProcess {
  log = '';

  constructor(plan, node, java, jars) {
    Object.assign(this, { plan, node, java, jars, address: node.address });
    this.gossip = { host: plan.host, port: node.storagePort };
  }

  async start(jvmArguments = []) {
    const { node, plan } = this;
    const createsRole = !this.directory && plan.settings?.authenticator && node === plan.nodes[0];
    this.directory ??= this.#createDirectory();
    this.log = '';
    const watchdog = path.join(import.meta.dirname, 'watchdog.js');
    const command = [this.java, ...this.#arguments(jvmArguments)];
    // Detached, so that Ctrl-C does not end the watchdog before it has cleaned up.
    const child = spawn(process.execPath, [watchdog, this.directory, ...command], {
      detached: true,
      stdio: ['pipe', 'pipe', 'pipe', 'ipc'],
    });
    this.child = child;
    this.exited = once(child, 'close');
    child.stdin.on('error', () => {});
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => (this.log = this.log.slice(-500_000) + text));
    }
    await this.logs(/Starting listening for CQL clients/);
    await this.logs(/Startup complete/);
    if (createsRole) await this.logs(/Created default superuser/);
  }

  bootstrap({ replacing } = {}) {
    const replaced = replacing?.gossip;
    // A replacement also announces the dead node's host without a port, and reads that with its own port. So it needs
    // the dead node's port, on another host.
    if (replaced && replacing !== this) this.gossip = { host: SECOND_HOST, port: replaced.port };
    return this.start(bootstrapArguments(replaced && withPort(replaced.host, replaced.port)));
  }

  async logs(pattern) {
    const deadline = Date.now() + START_TIMEOUT_MS;
    while (!pattern.test(this.log)) {
      if (this.child.exitCode !== null || Date.now() > deadline) {
        // A node that fails goes on to log its shutdown at length.
        const at = this.log.search(/^(ERROR|Exception)/m);
        const excerpt = at < 0 ? this.log.slice(-3000) : this.log.slice(at, at + 3000);
        throw new Error(`Cassandra ${this.node.name} did not log ${pattern}. From its log:\n${excerpt}`);
      }
      await sleep(100);
    }
  }

  /** Kills the node, as a crash would. With `keepData` it can be started again. */
  async stop({ keepData = false } = {}) {
    this.child?.stdin.end(keepData ? 'keep' : '');
    await this.exited;
    if (!keepData) this.directory = undefined;
  }

  /** Freezes the node, as a long garbage collection would. Its sockets stay open. */
  pause() {
    return this.#signal('SIGSTOP');
  }

  resume() {
    return this.#signal('SIGCONT');
  }

  async nodetool(...args) {
    const { directory, java, node } = this;
    // The tool keeps a history in the home folder.
    const jvm = [
      ...this.#commonArguments(),
      `-Duser.home=${directory}`,
      '-Xmx128m',
      '-XX:TieredStopAtLevel=1',
    ];
    const tool = ['org.apache.cassandra.tools.NodeTool', '-h', HOST, '-p', node.jmxPort, ...args];
    const options = { cwd: directory, timeout: START_TIMEOUT_MS };
    return (await promisify(execFile)(java, [...jvm, ...tool], options)).stdout;
  }

  async #signal(name) {
    this.child.send(name);
    await once(this.child, 'message');
  }

  #createDirectory() {
    const { plan, node } = this;
    const directory = mkdtempSync(path.join(tmpdir(), 'ringwire-'));
    const seeds = withPort(plan.host, plan.nodes[0].storagePort);
    const network = {
      seeds,
      listen_address: this.gossip.host,
      rpc_address: plan.host,
      storage_port: this.gossip.port,
    };
    const files = {
      ...plan.files,
      'cassandra.yaml': cassandraYaml(plan, node, network, directory.replaceAll('\\', '/')),
      'cassandra-rackdc.properties': node.rackProperties,
      'logback.xml': LOGBACK,
    };
    for (const [name, content] of Object.entries(files)) writeFileSync(path.join(directory, name), content);
    return directory;
  }

  #commonArguments() {
    const { directory, jars } = this;
    return [
      // LZ4 and Snappy unpack native libraries, which a killed JVM leaves behind.
      `-Djava.io.tmpdir=${directory}`,
      '-XX:-UsePerfData',
      '-Dlogback.configurationFile=logback.xml',
      ...MODULE_ACCESS,
      '-cp',
      [directory, path.join(jars, '*')].join(path.delimiter),
    ];
  }

  #arguments(jvmArguments) {
    const { directory, jars, node, plan } = this;
    const jamm = readdirSync(jars).find((name) => name.startsWith('jamm-'));
    return [
      `-Xms${plan.heapMegabytes}m`,
      `-Xmx${plan.heapMegabytes}m`,
      '-XX:+UseParallelGC',
      `-javaagent:${path.join(jars, jamm)}`,
      '-Dio.netty.tryReflectionSetAccessible=true',
      `-Dcassandra.config=${pathToFileURL(path.join(directory, 'cassandra.yaml'))}`,
      `-Dcassandra.storagedir=${directory}`,
      '-Dcassandra-foreground=yes',
      ...(plan.jmx ? [`-Dcassandra.jmx.local.port=${node.jmxPort}`] : []),
      ...tuningOf(plan),
      ...jvmArguments,
      ...this.#commonArguments(),
      'org.apache.cassandra.service.CassandraDaemon',
    ];
  }
}

/** Starts the first `plan.running` nodes, by default all. */
export async function startProcesses(plan, java) {
  const jars = cassandraJars(plan.version);
  const nodes = plan.nodes.map((node) => new NodeProcess(plan, node, java, jars));
  const running = nodes.slice(0, plan.running);
  const stop = () => Promise.all(nodes.map((node) => node.stop()));
  try {
    await Promise.all(running.map((node) => node.start()));
    const pairs = running.flatMap((node) =>
      running.filter((peer) => peer !== node).map((peer) => [node, peer]),
    );
    await Promise.all(
      pairs.map(([node, peer]) => node.logs(new RegExp(`:${peer.node.storagePort} is now UP`))),
    );
  } catch (error) {
    await stop();
    throw error;
  }
  return { nodes, stop };
}
