// The two tables of a copy or a comparison, and their columns.
import { type Client, Table } from '../../client/index.js';
import { type ColumnSchema, requireColumn, type TableSchema } from '../../cluster/index.js';
import { defaultColumns } from '../../writer/index.js';
import type { ConnectionFlags } from '../running/connecting.js';
import type { Job } from '../running/job.js';

// The keys of --conf that say where the source is, and how to log in there.
const SOURCE_KEY = /^spark\.cassandra\.(?:auth\.|connection\.(?:host|port|local))/;

export interface PairFlags {
  readonly columns?: readonly string[];
  readonly map?: Readonly<Record<string, string>>;
  readonly allTables?: true;
  readonly target?: ConnectionFlags;
}

export type Clients = Readonly<Record<'source' | 'target', Client>>;

export interface TablePair {
  readonly source: Table;
  readonly target: Table;
  readonly targetSchema: TableSchema;
  readonly columns: readonly { readonly from: ColumnSchema; readonly to: ColumnSchema }[];
  /** The same, as the library takes them. */
  readonly selectors: readonly { readonly column: string; readonly from: string }[];
}

export async function connectBoth(job: Job, access: ConnectionFlags | undefined): Promise<Clients> {
  const source = await job.connect();
  return {
    source,
    target: access ? await job.connect(targetFlags(job.connection, access), 'RINGWIRE_TO_PASSWORD') : source,
  };
}

/** `action` is what cannot be done with one table twice, such as "copied onto". */
export async function openPair(
  job: Job,
  clients: Clients,
  [from, to]: readonly [string, string],
  { columns, map = {} }: PairFlags,
  action: string,
): Promise<TablePair> {
  const [source, target] = [clients.source.table(from), clients.target.table(to)];
  const [schema, targetSchema] = await job.unlessInterrupted(Promise.all([source.schema(), target.schema()]));
  if (source.keyspace === target.keyspace && source.name === target.name && isOneCluster(source, target)) {
    job.refuse(`${from} cannot be ${action} itself.`);
  }
  const chosen = columns ?? defaultColumns(schema);
  const renamed = new Map(Object.entries(map));
  const unknownColumn = [...renamed.keys()].find((column) => !chosen.includes(column));
  if (unknownColumn !== undefined) {
    job.refuse(`--map names "${unknownColumn}", which is not among the chosen columns.`);
  }
  const selectors = chosen.map((column) => ({ column: renamed.get(column) ?? column, from: column }));
  const pairs = selectors.map((each) => ({
    from: requireColumn(schema, each.from),
    to: requireColumn(targetSchema, each.column),
  }));
  return { source, target, targetSchema, columns: pairs, selectors };
}

/**
 * The source's login is never sent to the target. Its TLS settings are inherited, so that a password is not sent
 * unencrypted by mistake.
 */
function targetFlags(source: ConnectionFlags, own: ConnectionFlags): ConnectionFlags {
  const { compression, connectTimeoutMs, requestTimeoutMs, outageTimeoutMs, useTls, tls, conf = {} } = source;
  const hasOwnTls = own.useTls ?? own.tls ?? /[?&]tls=/.test(own.url!);
  return {
    ...{ compression, connectTimeoutMs, requestTimeoutMs, outageTimeoutMs },
    ...(!hasOwnTls && { useTls, tls }),
    conf: Object.fromEntries(Object.entries(conf).filter(([key]) => !SOURCE_KEY.test(key))),
    ...own,
  };
}

function isOneCluster(...tables: [Table, Table]): boolean {
  const hostIds = tables.flatMap((table) =>
    Table.access(table).source.cluster.topology.nodes.map(({ identity }) => identity.hostId),
  );
  return new Set(hostIds).size < hostIds.length;
}
