import { execSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { cached, cachePath } from '../cache.js';
import { VERSION } from './config.js';

const NAME = `cassandra-${VERSION}`;

const POM = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>ringwire</groupId><artifactId>test-server</artifactId><version>1</version>
  <dependencies><dependency>
    <groupId>org.apache.cassandra</groupId><artifactId>cassandra-all</artifactId><version>${VERSION}</version>
  </dependency></dependencies>
</project>`;

export function canGetJars() {
  try {
    return existsSync(cachePath(NAME)) || Boolean(execSync('mvn -v', { stdio: 'pipe', timeout: 60_000 }));
  } catch {
    return false;
  }
}

/** The folder of Cassandra's jars, fetched with Maven the first time. */
export function cassandraJars() {
  const directory = cached(NAME, (cwd) => {
    console.error(`Fetching Cassandra ${VERSION} with Maven, once.`);
    writeFileSync(path.join(cwd, 'pom.xml'), POM);
    execSync('mvn -B -q dependency:copy-dependencies -DincludeScope=runtime -DoutputDirectory=lib', {
      cwd,
      stdio: ['ignore', 2, 2],
      timeout: 600_000,
    });
  });
  return path.join(directory, 'lib');
}
