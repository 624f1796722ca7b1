import { buffer } from 'node:stream/consumers';
import { type CatalogOptions, openSql, splitStatements } from '../../sql/index.js';
import { optionsByFlags, type ConnectionFlags } from '../running/connecting.js';
import type { Job } from '../running/job.js';
import type { Format } from './formats.js';
import { StatementRunner } from './statement-runner.js';
import { runShell } from './shell.js';

interface SqlFlags {
  readonly execute?: readonly string[];
  readonly file?: Buffer;
  readonly format?: Format;
  readonly memoryBytes?: number;
  readonly spillBytes?: number;
  readonly catalog?: Readonly<Record<string, string>>;
}

const OWN_CATALOG = 'cassandra';

// The keys of --conf that configure a cluster. The other keys configure the SQL session.
const CLUSTER_KEY = /^spark\.cassandra\.(?:auth\.|connection\.|read\.timeout)/;

export async function runSql(job: Job): Promise<void> {
  const { execute, file, format = 'table', memoryBytes, spillBytes } = job.options as SqlFlags;
  const { conf = {} } = job.connection;
  const catalogs = await catalogsOf(job);
  const sql = await openSql({
    catalogs,
    conf,
    memoryBytes,
    spillBytes,
    defaultCatalog: 'spark.sql.defaultCatalog' in conf ? undefined : Object.keys(catalogs)[0],
    onWarning: (message) => job.warn(message),
  });
  try {
    const isShell = !execute && !file && process.stdin.isTTY;
    const runner = new StatementRunner(job, sql, format, isShell);
    if (isShell) {
      await runShell(job, sql, runner);
      return;
    }
    const readScript = async (): Promise<string> =>
      textOf(job, file ?? (await job.unlessInterrupted(buffer(process.stdin))));
    for (const script of execute ?? [await readScript()]) {
      const { statements, rest } = splitStatements(script);
      for (const piece of rest ? [...statements, rest] : statements) {
        if (!(await runner.run(script, piece, job.signal))) return;
        // Once a statement has run, a later error is a failure, not wrong usage.
        job.result = { report: {} };
      }
    }
  } finally {
    await sql.close();
  }
}

async function catalogsOf(job: Job): Promise<Record<string, CatalogOptions>> {
  const { conf = {}, ...flags } = job.connection;
  const named = Object.entries((job.options as SqlFlags).catalog ?? {});
  const own = {
    ...flags,
    conf: Object.fromEntries(Object.entries(conf).filter(([key]) => CLUSTER_KEY.test(key))),
  };
  const { compression, connectTimeoutMs, requestTimeoutMs, outageTimeoutMs, useTls, tls } = flags;
  // The login of --url is not sent to other clusters. They inherit its TLS settings, so that no password is sent
  // unencrypted.
  const shared =
    flags.url === undefined
      ? own
      : { compression, connectTimeoutMs, requestTimeoutMs, outageTimeoutMs, useTls, tls };
  const all: (readonly [string, ConnectionFlags])[] = named.map(([name, url]) => [name, { ...shared, url }]);
  if (flags.url !== undefined || all.length === 0) all.unshift([OWN_CATALOG, own]);

  const catalogs = new Map<string, CatalogOptions>();
  for (const [name, each] of all) {
    if (catalogs.has(name)) {
      job.refuse(`The catalog "${name}" is that of --url. Give the other one another name.`);
    }
    catalogs.set(name, await optionsByFlags(each, 'RINGWIRE_PASSWORD', job.signal));
  }
  return Object.fromEntries(catalogs);
}

function textOf(job: Job, bytes: Buffer): string {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return job.refuse('The statements are not in UTF-8 or UTF-16. Save them as UTF-8.');
  }
}
