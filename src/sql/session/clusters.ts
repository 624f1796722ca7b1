// Turns the options of openSql into the catalogs that they name.
import {
  checks,
  Client,
  connect,
  type ConnectOptions,
  resolveConnectOptions,
  Table,
  translateConf,
} from '../../client/index.js';
import { ArgumentError, asError } from '../../errors.js';
import { hint } from '../../near-match.js';
import { isPlainObject } from '../../protocol/index.js';
import { Link } from '../catalog/link.js';
import { matchName } from '../catalog/names.js';
import {
  entriesOf,
  isCassandraKey,
  isCatalogKey,
  isConnectionKey,
  type Level,
  levelOf,
  mergedConf,
  SETTING_CHECKS,
  type SqlSettings,
} from './settings.js';

/** How to connect, and the defaults of the catalog's tables. */
export interface CatalogOptions extends ConnectOptions, SqlSettings {
  /** The other options take precedence over what the URL says. */
  readonly url?: string | URL;
}

export interface SqlOptions extends SqlSettings {
  /** Each catalog connects on first use. A `Client` that is given here is left open by `close`. */
  readonly catalogs?: Readonly<Record<string, string | URL | CatalogOptions | Client>>;
  /** Default: the only catalog, if there is just one. */
  readonly defaultCatalog?: string;
  /** Spark's `spark.sql.*` and `spark.cassandra.*` keys, and the settings. */
  readonly conf?: ConnectOptions['conf'];
  /** What the engine may hold for one statement before it spills to disk. Default: 1 GiB. */
  readonly memoryBytes?: number;
  /** Receives the warnings that no result carries. Default: `process.emitWarning`. */
  readonly onWarning?: (message: string) => void;
}

export interface CatalogEntry {
  readonly name: string;
  readonly link: Link;
  /** The settings of openSql, and then those of the catalog. */
  readonly levels: readonly Level[];
  /** The settings to pass to each of its tables, because a client that the user made does not have them. */
  readonly tableConf: Level;
}

export interface Clusters {
  readonly level: Level;
  readonly catalogs: ReadonlyMap<string, CatalogEntry>;
  readonly defaultCatalog: CatalogEntry | undefined;
  /** The cluster of `spark.cassandra.connection.host`. */
  readonly defaultCluster: CatalogEntry | undefined;
}

type Entries = readonly (readonly [string, string])[];

const CATALOG_CLASS = 'com.datastax.spark.connector.datasource.CassandraCatalog';
const EXTENSIONS_CLASS = 'com.datastax.spark.connector.CassandraSparkExtensions';
const HOST = 'spark.cassandra.connection.host';
const EMPTY_LEVEL: Level = { conf: new Map() };

export function clustersOf(options: SqlOptions): Clusters {
  const conf = entriesOf(options.conf);
  const values = new Map(conf);
  const level = levelOf(
    options,
    conf.filter(([key]) => !isCatalogKey(key) && !isConnectionKey(key)),
  );
  const connection = conf.filter(([key]) => isConnectionKey(key));
  translateConf(new Map(connection), true);
  const entryOf = (name: string, given: CatalogOptions | Client, inherited: Entries): CatalogEntry =>
    given instanceof Client
      ? entryForClient(name, given, level, inherited)
      : entryForOptions(name, { onWarning: options.onWarning, ...given }, level, inherited);

  const extensions = values.get('spark.sql.extensions')?.split(',') ?? [];
  if (extensions.some((each) => ![EXTENSIONS_CLASS, ''].includes(each.trim()))) {
    throw new ArgumentError(`conf key "spark.sql.extensions" can name only ${EXTENSIONS_CLASS}.`);
  }

  const keysOf = catalogKeys(conf);
  const catalogs = new Map<string, CatalogEntry>();
  for (const [name, given] of Object.entries(options.catalogs ?? {})) {
    const target = typeof given === 'string' || given instanceof URL ? { url: given } : given;
    // A catalog in `catalogs` inherits no connection keys, so it is never sent the default cluster's password.
    catalogs.set(name, entryOf(name, target, keysOf.get(name) ?? []));
  }
  for (const [name, keys] of keysOf) {
    const key = `spark.sql.catalog.${name}`;
    const value = values.get(key);
    if (value === undefined && !catalogs.has(name)) {
      throw new ArgumentError(`Catalog "${name}" has keys in conf, but "${key}" is not set.`);
    }
    if (value !== undefined && value !== CATALOG_CLASS) {
      throw new ArgumentError(`conf key "${key}" must be ${CATALOG_CLASS}.`);
    }
    if (!catalogs.has(name)) {
      catalogs.set(name, entryOf(name, {}, [[HOST, 'localhost'], ...connection, ...keys]));
    }
  }

  const wanted =
    options.defaultCatalog ??
    values.get('spark.sql.defaultCatalog') ??
    (catalogs.size === 1 ? [...catalogs.keys()][0] : undefined);
  const found = wanted === undefined ? undefined : matchName(wanted, catalogs.keys());
  if (wanted !== undefined && found === undefined) {
    throw new ArgumentError(
      `The default catalog "${wanted}" is not among the catalogs.${hint(wanted, catalogs.keys())}`,
    );
  }
  return {
    level,
    catalogs,
    defaultCatalog: found === undefined ? undefined : catalogs.get(found),
    defaultCluster: values.has(HOST) ? entryOf('', {}, connection) : undefined,
  };
}

/** By catalog, the KEY and value of each `spark.sql.catalog.NAME.KEY`. */
function catalogKeys(conf: Entries): Map<string, Entries> {
  const keysOf = new Map<string, Entries>();
  for (const [key, value] of conf) {
    const [, name, inner] = /^spark\.sql\.catalog\.([^.]*)(?:\.([^]*))?$/.exec(key) ?? [];
    if (name === undefined) continue;
    const keys = keysOf.get(name) ?? [];
    keysOf.set(name, inner === undefined ? keys : [...keys, [inner, value]]);
  }
  return keysOf;
}

function entryForClient(name: string, client: Client, outer: Level, keys: Entries): CatalogEntry {
  const table = Table.access(client.table('system.local'));
  const level = levelOf({ read: table.readOptions({}), write: table.writeOptions({}) }, keys);
  // A table's `conf` overrides its client's defaults, so a key of openSql's is passed on only if it changes
  // none of them.
  const own = defaultsOf(client, []);
  const inherited = [...outer.conf].filter((entry) => {
    const changed = isCassandraKey(entry[0]) && defaultsOf(client, [entry]);
    return changed && [...own].every(([path, value]) => changed.get(path) === value);
  });
  const tableConf = { conf: mergedConf([{ conf: new Map(inherited) }, level]) };
  return { name, link: new Link(client), levels: [outer, level], tableConf };
}

/** The options in force for a table of this client that has this `conf`, by their paths. */
function defaultsOf(client: Client, conf: Entries): Map<string, unknown> {
  const table = Table.access(client.table('system.local', { conf: new Map(conf) }));
  const flatten = (value: unknown, path: string): [string, unknown][] => {
    if (value === undefined) return [];
    if (!isPlainObject(value)) return [[path, value]];
    return Object.entries(value).flatMap(([key, inner]) => flatten(inner, `${path}.${key}`));
  };
  return new Map(flatten({ read: table.readOptions({}), write: table.writeOptions({}) }, ''));
}

function entryForOptions(
  name: string,
  options: CatalogOptions,
  outer: Level,
  inherited: Entries,
): CatalogEntry {
  const entries = Object.entries(options);
  const pick = (isSetting: boolean): object =>
    Object.fromEntries(
      entries.filter(([key]) => key !== 'url' && Object.hasOwn(SETTING_CHECKS, key) === isSetting),
    );
  checks.shape(SETTING_CHECKS)(pick(true), `catalogs.${name}`);
  const keys = [...inherited, ...entriesOf(options.conf)];
  const level = levelOf(
    options,
    keys.filter(([key]) => !isConnectionKey(key) && key !== 'defaultNamespace'),
  );
  const connectOptions: ConnectOptions = {
    keyspace: new Map(keys).get('defaultNamespace'),
    ...pick(false),
    conf: new Map(
      [...mergedConf([outer, level]), ...keys.filter(([key]) => isConnectionKey(key))].filter(([key]) =>
        isCassandraKey(key),
      ),
    ),
  };
  const { url } = options;
  try {
    resolveConnectOptions(url ?? connectOptions, connectOptions);
  } catch (cause) {
    throw new ArgumentError(
      `${name ? `Catalog "${name}"` : 'The default cluster'}: ${asError(cause).message}`,
      { cause },
    );
  }
  const link = new Link(() => (url === undefined ? connect(connectOptions) : connect(url, connectOptions)));
  return { name, link, levels: [outer, level], tableConf: EMPTY_LEVEL };
}
