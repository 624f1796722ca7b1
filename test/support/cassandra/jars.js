import { execSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { cached, cachePath } from '../cache.js';

const folder = (version) => `cassandra-${version}`;

const pom = (version) => `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>ringwire</groupId><artifactId>test-server</artifactId><version>1</version>
  <dependencies><dependency>
    <groupId>org.apache.cassandra</groupId><artifactId>cassandra-all</artifactId><version>${version}</version>
  </dependency></dependencies>
</project>`;

export function canGetJars(version) {
  try {
    return (
      existsSync(cachePath(folder(version))) ||
      Boolean(execSync('mvn -v', { stdio: 'pipe', timeout: 60_000 }))
    );
  } catch {
    return false;
  }
}

/** The folder of Cassandra's jars, fetched with Maven the first time. */
export function cassandraJars(version) {
  const directory = cached(folder(version), (cwd) => {
    console.error(`Fetching Cassandra ${version} with Maven, once.`);
    writeFileSync(path.join(cwd, 'pom.xml'), pom(version));
    execSync('mvn -B -q dependency:copy-dependencies -DincludeScope=runtime -DoutputDirectory=lib', {
      cwd,
      stdio: ['ignore', 2, 2],
      timeout: 600_000,
    });
  });
  return path.join(directory, 'lib');
}
