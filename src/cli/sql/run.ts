import { type CatalogOptions, openSql } from '../../sql/index.js';
import { optionsByFlags, type ConnectionFlags } from '../running/connecting.js';
import type { Job } from '../running/job.js';
import { runStatements } from '../statements/run.js';
import { sqlLanguage } from './language.js';

interface SqlFlags {
  readonly memoryBytes?: number;
  readonly spillBytes?: number;
  readonly catalog?: Readonly<Record<string, string>>;
}

const OWN_CATALOG = 'cassandra';

// The keys of --conf that configure a cluster. The other keys configure the SQL session.
const CLUSTER_KEY = /^spark\.cassandra\.(?:auth\.|connection\.|read\.timeout)/;

export async function runSql(job: Job): Promise<void> {
  const { memoryBytes, spillBytes } = job.options as SqlFlags;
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
    await runStatements(job, sqlLanguage(sql));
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
