// The Spark connector as `local[2]`, in one JVM that lives as long as this process.
import { execFileSync, execSync, spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { cached } from '../../test/support/cache.js';
import { findJava } from '../../test/support/cassandra/processes.js';
import { COLUMNS, KEYSPACE, TYPES } from '../flights.js';
import { rowsOf, valuesOf } from '../workloads.js';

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

/** Compiles SparkJobs.java in `cwd`, and starts it. Returns a function that sends a command and awaits its answer. */
function startJvm(url, cwd) {
  const java = findJava();
  if (!java) {
    throw new Error('Spark needs a JDK 17 and Maven (Debian, Ubuntu: openjdk-17-jdk-headless, maven).');
  }
  const classPath = ['-cp', [cwd, jars()].join(path.delimiter)];
  const source = path.join(import.meta.dirname, 'SparkJobs.java');
  execFileSync(`${java}c`, [...classPath, '-proc:none', '-d', cwd, source], { stdio: 'inherit' });
  writeFileSync(path.join(cwd, 'log4j2.properties'), LOG4J);

  const properties = {
    'java.io.tmpdir': cwd,
    'spark.app.name': 'bench',
    'spark.master': 'local[2]',
    'spark.ui.enabled': false,
    'spark.driver.host': LOOPBACK,
    'spark.driver.bindAddress': LOOPBACK,
    'spark.sql.datetime.java8API.enabled': true,
    'spark.cassandra.connection.host': /\/\/([^/?]*)/.exec(url)[1],
  };
  const args = [
    // The collector with the best throughput, and a heap that need not grow.
    ...['-XX:+UseParallelGC', '-Xms3g', '-Xmx3g', '-XX:-UsePerfData'],
    ...OPENED.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
    ...Object.entries(properties).map(([name, value]) => `-D${name}=${value}`),
    ...classPath,
    'SparkJobs',
  ];
  const env = { ...process.env, SPARK_LOCAL_IP: LOOPBACK, SPARK_LOCAL_HOSTNAME: LOOPBACK };
  const jvm = spawn(java, args, { cwd, env, stdio: ['pipe', 'pipe', 'inherit'] });
  process.prependListener('exit', () => jvm.kill('SIGKILL'));
  const answers = createInterface({ input: jvm.stdout })[Symbol.asyncIterator]();
  return async (command) => {
    jvm.stdin.write(`${JSON.stringify(command)}\n`);
    const { done, value } = await answers.next();
    if (done) throw new Error('Spark has stopped.');
    return JSON.parse(value);
  };
}

function writeRows(workload, cwd) {
  const file = path.join(cwd, `${workload.rows}.csv`);
  const fields = (row) => valuesOf(row).map((value) => (value instanceof Date ? value.getTime() : value));
  if (!existsSync(file)) writeFileSync(file, Array.from(rowsOf(workload), fields).join('\n'));
  return file;
}

/** The options are the `api`, RDD or DataFrame, and the `conf` that follows "spark.cassandra.". */
const jobs = (inputOf) => (url) => {
  const cwd = mkdtempSync(path.join(tmpdir(), 'ringwire-bench-'));
  process.on('exit', () => rmSync(cwd, { recursive: true, force: true, maxRetries: 3 }));
  process.on('SIGINT', () => process.exit(130));
  const ask = startJvm(url, cwd);
  return async (workload, { api, conf = {} }) => {
    await ask({
      api,
      keyspace: KEYSPACE,
      table: workload.table,
      conf: Object.fromEntries(
        Object.entries(conf).map(([name, value]) => [`spark.cassandra.${name}`, `${value}`]),
      ),
      ...inputOf(workload, cwd),
    });
    return () => ask('run');
  };
};

export const save = jobs((workload, cwd) => ({
  file: writeRows(workload, cwd),
  columns: COLUMNS,
  types: TYPES,
}));
export const scan = jobs(() => ({}));
