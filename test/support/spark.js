import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { cached } from './cache.js';
import { findJava } from './cassandra/processes.js';

const PACKAGE = 'pyspark==3.5.10';

/** A Python that has PySpark, installed from PyPI the first time, and the environment to run it in. */
export function sparkPython() {
  const packages = cached(PACKAGE.replace('==', '-'), (cwd) => {
    console.error(`Fetching ${PACKAGE} with pip, once.`);
    execFileSync('python3', ['-m', 'pip', 'install', '-q', '--target', '.', PACKAGE], {
      cwd,
      stdio: ['ignore', 2, 2],
      timeout: 900_000,
    });
  });
  const java = findJava();
  const home = java && path.isAbsolute(java) ? { JAVA_HOME: path.dirname(path.dirname(java)) } : {};
  const env = {
    ...process.env,
    ...home,
    PYTHONPATH: packages,
    SPARK_HOME: path.join(packages, 'pyspark'),
    SPARK_LOCAL_IP: '127.0.0.1',
    TZ: 'UTC',
  };
  return { python: 'python3', env };
}
