import {
  type Cluster,
  type CreateStatement,
  createStatements,
  displayTable,
  type KeyspaceDefinition,
  readKeyspaceDefinition,
  type TableName,
} from '../cluster/index.js';
import { ArgumentError, SchemaError } from '../errors.js';
import { displayName } from '../protocol/index.js';

/** The target's cluster, and a way to change its schema. */
export interface Destination {
  readonly cluster: Cluster;
  execute(cql: string): Promise<unknown>;
}

/**
 * Creates what the target lacks of a table: its keyspace, its types, itself and its indexes. Triggers are left out,
 * as they would fire on the copied rows.
 */
export async function createLike(
  source: KeyspaceDefinition,
  table: string,
  destination: Destination,
  to: TableName,
): Promise<void> {
  if (source.views.has(table)) {
    throw new ArgumentError(
      `${displayTable({ keyspace: source.name, name: table })} is a materialized view, from which no table can be created.`,
    );
  }
  const statements = createStatements(source, {
    table,
    asKeyspace: to.keyspace,
    asTable: to.name,
    ifNotExists: true,
  });
  const existing = await createKeyspace(source, destination, to.keyspace);
  // A table that someone else made is left as it is.
  if (existing?.tables.has(to.name)) return;
  await run(
    destination,
    statements.filter(({ kind }) => kind !== 'trigger' && kind !== 'view'),
  );
  const { schemas, warnings } = destination.cluster;
  schemas.invalidate({ change: 'CREATED', target: 'TABLE', keyspace: to.keyspace, name: to.name });
  for (const { name } of statements.filter(({ kind }) => kind === 'trigger')) {
    warnings.emit(
      `The trigger ${displayName(name)} of ${displayTable(to)} is not created, as it would fire on the copied rows.`,
    );
  }
}

/** Creates what the target lacks of the parts of a keyspace that hold no rows of their own. */
export async function createRest(
  source: KeyspaceDefinition,
  destination: Destination,
  keyspace: string,
): Promise<void> {
  await createKeyspace(source, destination, keyspace);
  const statements = createStatements(source, { asKeyspace: keyspace, ifNotExists: true }).filter(
    ({ kind }) => ['type', 'function', 'aggregate', 'view'].includes(kind),
  );
  await run(destination, statements);
}

/** Returns the keyspace if it was there already. */
async function createKeyspace(
  source: KeyspaceDefinition,
  destination: Destination,
  keyspace: string,
): Promise<KeyspaceDefinition | undefined> {
  const { control, topology } = destination.cluster;
  try {
    return await readKeyspaceDefinition(control, keyspace);
  } catch (error) {
    if (!(error instanceof SchemaError && error.code === 'NO_SUCH_KEYSPACE')) throw error;
  }
  const [statement] = createStatements(source, { asKeyspace: keyspace, ifNotExists: true });
  const present = new Set(topology.nodes.map(({ identity }) => identity.dataCenter));
  const { class: strategy = '', ...factors } = source.replication;
  const absent = strategy.endsWith('NetworkTopologyStrategy')
    ? Object.keys(factors).filter((name) => !present.has(name))
    : [];
  if (absent.length > 0) {
    throw new SchemaError(
      'NO_SUCH_KEYSPACE',
      `Keyspace ${displayName(keyspace)} does not exist, and the source's replicates to ${absent.join(', ')}, where the target's data centres are ${[...present].join(', ')}. ` +
        `Create it with those, starting from the source's:\n${statement!.cql};`,
      [],
    );
  }
  await run(destination, [statement!]);
  return undefined;
}

async function run(destination: Destination, statements: readonly CreateStatement[]): Promise<void> {
  for (const { cql } of statements) await destination.execute(cql);
}
