// Spark and its connector as `local[2]`, in one JVM that lives as long as this process.
import { execFileSync, execSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { cached } from './cache.js';
import { findJava } from './cassandra/processes.js';

const [SPARK, CONNECTOR] = ['3.5.10', '3.5.1'];
const LOOPBACK = '127.0.0.1';
const OPENED = `java.lang java.lang.invoke java.net java.nio java.util java.util.concurrent sun.nio.ch
  sun.util.calendar`.split(/\s+/);

const POM = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>ringwire</groupId><artifactId>bench-spark</artifactId><version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.apache.spark</groupId><artifactId>spark-sql_2.12</artifactId><version>${SPARK}</version>
    </dependency>
    <dependency>
      <groupId>com.datastax.spark</groupId><artifactId>spark-cassandra-connector_2.12</artifactId>
      <version>${CONNECTOR}</version>
    </dependency>
  </dependencies>
</project>`;

// Warnings must reach the root logger to be counted. Only errors are shown.
const LOG4J = `rootLogger.level = warn
rootLogger.appenderRef.errors.ref = errors
rootLogger.appenderRef.errors.level = error
appender.errors.type = Console
appender.errors.name = errors
appender.errors.target = SYSTEM_ERR
`;

function jars() {
  const folder = cached(`spark-${SPARK}-connector-${CONNECTOR}`, (cwd) => {
    console.error(`Fetching Spark ${SPARK} and its connector ${CONNECTOR} with Maven, once.`);
    writeFileSync(path.join(cwd, 'pom.xml'), POM);
    execSync('mvn -B -q dependency:copy-dependencies -DincludeScope=runtime -DoutputDirectory=lib', {
      cwd,
      stdio: ['ignore', 2, 2],
      timeout: 900_000,
    });
  });
  return path.join(folder, 'lib', '*');
}

/**
 * Compiles and starts a Java program that answers each line of JSON with another. `ask` sends one and awaits the
 * answer, and `cwd` is a folder that lasts as long as this process.
 */
export function startSpark(source, url, conf = {}) {
  const java = findJava();
  if (!java) {
    throw new Error('Spark needs a JDK 17 and Maven (Debian, Ubuntu: openjdk-17-jdk-headless, maven).');
  }
  const cwd = mkdtempSync(path.join(tmpdir(), 'ringwire-spark-'));
  process.on('exit', () => rmSync(cwd, { recursive: true, force: true, maxRetries: 3 }));
  process.on('SIGINT', () => process.exit(130));
  const classPath = ['-cp', [cwd, jars()].join(path.delimiter)];
  execFileSync(`${java}c`, [...classPath, '-proc:none', '-d', cwd, source], { stdio: 'inherit' });
  writeFileSync(path.join(cwd, 'log4j2.properties'), LOG4J);

  const properties = {
    'java.io.tmpdir': cwd,
    'spark.app.name': 'ringwire',
    'spark.master': 'local[2]',
    'spark.ui.enabled': false,
    'spark.driver.host': LOOPBACK,
    'spark.driver.bindAddress': LOOPBACK,
    'spark.sql.datetime.java8API.enabled': true,
    'spark.cassandra.connection.host': /\/\/([^/?]*)/.exec(url)[1],
    ...conf,
  };
  const args = [
    // The collector with the best throughput, and a heap that need not grow.
    ...['-XX:+UseParallelGC', '-Xms3g', '-Xmx3g', '-XX:-UsePerfData'],
    ...OPENED.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
    ...Object.entries(properties).map(([name, value]) => `-D${name}=${value}`),
    ...classPath,
    path.basename(source, '.java'),
  ];
  const env = { ...process.env, SPARK_LOCAL_IP: LOOPBACK, SPARK_LOCAL_HOSTNAME: LOOPBACK };
  const jvm = spawn(java, args, { cwd, env, stdio: ['pipe', 'pipe', 'inherit'] });
  process.prependListener('exit', () => jvm.kill('SIGKILL'));
  const answers = createInterface({ input: jvm.stdout })[Symbol.asyncIterator]();
  const ask = async (command) => {
    jvm.stdin.write(`${JSON.stringify(command)}\n`);
    const { done, value } = await answers.next();
    if (done) throw new Error('Spark has stopped.');
    return JSON.parse(value);
  };
  const stop = () => {
    jvm.stdin.end();
    return once(jvm, 'exit');
  };
  return { ask, stop, cwd };
}

/** Its `ask` runs a statement, with the cluster as catalog `c`. See SparkSql.java for its answers. */
export function startSparkSql(url) {
  return startSpark(path.join(import.meta.dirname, 'SparkSql.java'), url, {
    'spark.sql.catalog.c': 'com.datastax.spark.connector.datasource.CassandraCatalog',
    'spark.sql.extensions': 'com.datastax.spark.connector.CassandraSparkExtensions',
    'spark.sql.session.timeZone': 'UTC',
    'user.timezone': 'UTC',
    // The default of 200 is meant for a cluster.
    'spark.sql.shuffle.partitions': 2,
  });
}
