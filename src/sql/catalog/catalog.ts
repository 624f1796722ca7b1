import { checks, type Client, Table, type TableOptions } from '../../client/index.js';
import {
  abortable,
  type Cluster,
  columnNames,
  displayTable,
  isKey,
  noSuchKeyspace,
  noVirtualTables,
  quoteTable,
  systemQuery,
  type TableName,
  type TableSchema,
} from '../../cluster/index.js';
import { abortError, RingwireError, SchemaError } from '../../errors.js';
import { createTableStatement, type TableDefinition } from '../../mapping/index.js';
import { noSuchColumn } from '../../near-match.js';
import { displayName, parseType, quoteName, spellType } from '../../protocol/index.js';
import { invalid } from '../sql-error.js';
import { type KeyspaceRow, keyspaceTerms, showKeyspace, UNSTORED } from './keyspace-properties.js';
import type { Link } from './link.js';
import { assertDistinct, matchName } from './names.js';
import { checkProperties, showTable, type TableProperties, tableTerms } from './table-properties.js';

/** `class`, `replication_factor` or the names of data centres, and `durable_writes`. */
export type NamespaceProperties = Readonly<Record<string, string | number | boolean>>;

/** All changes are checked first. They are then made in this order, each with a statement of its own. */
export interface TableChanges {
  readonly properties?: TableProperties;
  readonly dropColumns?: readonly string[];
  /** Name to CQL type. */
  readonly addColumns?: Readonly<Record<string, string>>;
}

/** @internal The statement or call that a catalog is working for. */
export interface Caller {
  readonly signal: AbortSignal;
  readonly warn: (message: string) => void;
}

// The server's timeout for TRUNCATE is a minute, and a DROP also waits for a snapshot.
const SCHEMA_TIMEOUT_MS = 70_000;

const VIRTUAL_SCHEMA = 'system_virtual_schema';

const { flag, listOf, must, record, recordOf, shape, text } = checks;
const scalar = must('a string, a number or a boolean', (value) =>
  ['string', 'number', 'boolean'].includes(typeof value),
);
const checkChanges = shape({ properties: record, dropColumns: listOf(text), addColumns: recordOf(text) });

export function isAbsence(error: unknown): boolean {
  return (
    error instanceof SchemaError && (error.code === 'NO_SUCH_TABLE' || error.code === 'NO_SUCH_KEYSPACE')
  );
}

/** The keyspaces and tables of one cluster. Names are given without quotes, and also match in another case. */
export class Catalog {
  readonly #link: Link;
  readonly #caller: Caller;

  /** @internal */
  constructor(
    readonly name: string,
    link: Link,
    caller: Caller,
  ) {
    this.#link = link;
    this.#caller = caller;
  }

  async listNamespaces(): Promise<string[]> {
    return (await this.#select<KeyspaceRow>('keyspaces')).map((row) => row.keyspace_name).sort();
  }

  async namespaceProperties(namespace: string): Promise<Record<string, string>> {
    return showKeyspace(await this.#keyspace(namespace));
  }

  /** Returns whether the keyspace was created. */
  async createNamespace(
    namespace: string,
    properties: NamespaceProperties,
    options: { readonly ifNotExists?: boolean } = {},
  ): Promise<boolean> {
    shape({ ifNotExists: flag })(options, '');
    const terms = await this.#keyspaceTerms(properties);
    const existing = await unlessAbsent(this.#keyspace(namespace), true);
    return this.#create(
      `CREATE KEYSPACE ${quoteName(namespace)} WITH ${terms.join(' AND ')}`,
      existing && `Keyspace ${displayName(existing.keyspace_name)}`,
      options.ifNotExists,
    );
  }

  /** Properties that are not named stay as they are, unless the class changes. */
  async alterNamespace(namespace: string, properties: NamespaceProperties): Promise<void> {
    const current = await this.#keyspace(namespace);
    const terms = await this.#keyspaceTerms(properties, current);
    if (terms.length === 0) return;
    await this.#execute(`ALTER KEYSPACE ${quoteName(current.keyspace_name)} WITH ${terms.join(' AND ')}`);
  }

  /** Returns whether the keyspace existed. A keyspace that has tables needs `cascade`. */
  async dropNamespace(
    namespace: string,
    options: { readonly ifExists?: boolean; readonly cascade?: boolean } = {},
  ): Promise<boolean> {
    shape({ ifExists: flag, cascade: flag })(options, '');
    const keyspace = await unlessAbsent(this.findNamespace(namespace), options.ifExists);
    if (keyspace === undefined) return false;
    const [table] = options.cascade ? [] : await this.listTables(keyspace);
    if (table !== undefined) {
      invalid(
        `Keyspace ${displayName(keyspace)} has tables, such as ${displayName(table)}. CASCADE drops them too.`,
      );
    }
    await this.#execute(`DROP KEYSPACE ${options.ifExists ? 'IF EXISTS ' : ''}${quoteName(keyspace)}`);
    return true;
  }

  /** The list includes materialized views, which can be read like tables. */
  async listTables(namespace: string): Promise<string[]> {
    const keyspace = await this.findNamespace(namespace);
    const list = (kind: string, schema?: string): Promise<{ name: string }[]> =>
      this.#select(`${kind}s WHERE keyspace_name = ?`, [keyspace], `${kind}_name AS name`, schema);
    const lists = await Promise.all([
      list('table'),
      list('view'),
      list('table', VIRTUAL_SCHEMA).catch(noVirtualTables),
    ]);
    return columnNames(lists.flat()).sort();
  }

  async describeTable(namespace: string, table: string): Promise<TableSchema> {
    text(namespace, 'namespace');
    text(table, 'table');
    const client = await this.#client();
    const schemaOf = (keyspace: string, name: string): Promise<TableSchema> =>
      abortable(client.table(quoteTable({ keyspace, name })).schema(), this.#caller.signal);
    try {
      return await schemaOf(namespace, table);
    } catch (error) {
      if (!isAbsence(error)) throw error;
      const keyspace = await this.findNamespace(namespace);
      return schemaOf(keyspace, matchName(table, await this.listTables(keyspace)) ?? table);
    }
  }

  /** The table's key and options, as SHOW TBLPROPERTIES shows them. */
  async tableProperties(namespace: string, table: string): Promise<Record<string, string>> {
    const schema = await this.describeTable(namespace, table);
    const kind = schema.isView ? 'view' : 'table';
    const [row = {}] = await this.#select<Record<string, unknown>>(
      `${kind}s WHERE keyspace_name = ? AND ${kind}_name = ?`,
      [schema.keyspace, schema.name],
    );
    return showTable(schema, row);
  }

  /** Returns whether the table was created. */
  async createTable(
    namespace: string,
    table: string,
    definition: TableDefinition,
    options: { readonly ifNotExists?: boolean } = {},
  ): Promise<boolean> {
    record(definition, 'definition');
    shape({ ifNotExists: flag })(options, '');
    const checked = { ...definition, options: checkProperties(definition.options ?? {}) };
    const keyspace = await this.findNamespace(namespace);
    const existing = await unlessAbsent(this.describeTable(keyspace, table), true);
    return this.#create(
      createTableStatement({ keyspace, name: table }, checked),
      existing && `Table ${displayTable(existing)}`,
      options.ifNotExists,
    );
  }

  async alterTable(namespace: string, table: string, changes: TableChanges): Promise<void> {
    checkChanges(changes, '');
    const schema = await this.describeTable(namespace, table);
    for (const action of actionsOf(schema, changes)) {
      await this.#execute(`ALTER TABLE ${quoteTable(schema)} ${action}`);
    }
  }

  /** Returns whether the table existed. */
  async dropTable(
    namespace: string,
    table: string,
    options: { readonly ifExists?: boolean } = {},
  ): Promise<boolean> {
    shape({ ifExists: flag })(options, '');
    const schema = await unlessAbsent(this.describeTable(namespace, table), options.ifExists);
    if (schema) {
      await this.#execute(`DROP TABLE ${options.ifExists ? 'IF EXISTS ' : ''}${quoteTable(schema)}`);
    }
    return schema !== undefined;
  }

  async truncateTable(namespace: string, table: string): Promise<void> {
    await this.#execute(`TRUNCATE ${quoteTable(await this.describeTable(namespace, table))}`);
  }

  /** @internal The keyspace's name as Cassandra spells it. */
  async findNamespace(namespace: string): Promise<string> {
    try {
      return (await this.#keyspace(namespace)).keyspace_name;
    } catch (error) {
      if (!isAbsence(error)) throw error;
      const virtual = this.#select<{ name: string }>(
        'keyspaces',
        [],
        'keyspace_name AS name',
        VIRTUAL_SCHEMA,
      );
      const name = matchName(namespace, columnNames(await virtual.catch(noVirtualTables)));
      if (name === undefined) throw error;
      return name;
    }
  }

  /** @internal The names of the materialized views that are made from a table. */
  async viewsOf({ keyspace, name }: TableName): Promise<string[]> {
    const views = await this.#select<{ name: string; base: string }>(
      'views WHERE keyspace_name = ?',
      [keyspace],
      'view_name AS name, base_table_name AS base',
    );
    return columnNames(views.filter(({ base }) => base === name));
  }

  /** @internal Asks every replica, because one that has missed writes would call the table empty. */
  async hasRows(table: TableSchema): Promise<boolean> {
    const cql = `SELECT ${quoteName(table.partitionKey[0]!.name)} FROM ${quoteTable(table)} LIMIT 1`;
    const { signal } = this.#caller;
    const { rows } = await (
      await this.#client()
    ).execute(cql, [], { consistency: 'ALL', prepare: false, signal });
    return rows.length > 0;
  }

  /** @internal The keyspace that the catalog's URL or options name. */
  async defaultNamespace(): Promise<string | undefined> {
    return (await this.#cluster()).keyspace;
  }

  /** @internal */
  async handle<T>(name: TableName, options: TableOptions<T>): Promise<Table<T>> {
    return (await this.#client()).table(quoteTable(name), options);
  }

  #client(): Promise<Client> {
    const { signal } = this.#caller;
    return signal.aborted ? Promise.reject(abortError(signal)) : abortable(this.#link.client(), signal);
  }

  async #cluster(): Promise<Cluster> {
    return Table.access((await this.#client()).table('system.local')).source.cluster;
  }

  /** Queries the control connection directly, because the client's converters could change the values. */
  async #select<T>(
    from: string,
    values: readonly string[] = [],
    columns = '*',
    schema = 'system_schema',
  ): Promise<T[]> {
    const cluster = await this.#cluster();
    cluster.assertOpen();
    const rows = cluster.control.use(
      (connection) => systemQuery<T>(connection, `SELECT ${columns} FROM ${schema}.${from}`, ...values),
      cluster.router.bulkOutageMs(),
    );
    return abortable(rows, this.#caller.signal);
  }

  async #keyspace(namespace: string): Promise<KeyspaceRow> {
    text(namespace, 'namespace');
    const rows = new Map(
      (await this.#select<KeyspaceRow>('keyspaces')).map((row) => [row.keyspace_name, row]),
    );
    const name = matchName(namespace, rows.keys());
    if (name === undefined) throw noSuchKeyspace(namespace, rows.keys());
    return rows.get(name)!;
  }

  async #keyspaceTerms(properties: NamespaceProperties, current?: KeyspaceRow): Promise<string[]> {
    recordOf(scalar)(properties, 'properties');
    const dataCenters = new Set((await this.#client()).nodes.map((node) => node.dataCenter));
    for (const key of Object.keys(properties).filter((each) => UNSTORED.includes(each.toLowerCase()))) {
      this.#caller.warn(`Cassandra keeps no ${key} for a keyspace, so it is left out.`);
    }
    return keyspaceTerms(properties, [...dataCenters], current);
  }

  /** The CQL has no IF NOT EXISTS, so that of two callers who create the same name at once, one gets ALREADY_EXISTS. */
  async #create(cql: string, existing: string | undefined, ifNotExists = false): Promise<boolean> {
    try {
      if (existing) throw new RingwireError('ALREADY_EXISTS', `${existing} already exists.`);
      await this.#execute(cql);
      return true;
    } catch (error) {
      if (ifNotExists && error instanceof RingwireError && error.code === 'ALREADY_EXISTS') return false;
      throw error;
    }
  }

  /** A schema change cannot be cancelled once it is sent, so its outcome is awaited even after an abort. */
  async #execute(cql: string): Promise<void> {
    const timeoutMs = Math.max(SCHEMA_TIMEOUT_MS, (await this.#cluster()).settings.requestTimeoutMs);
    const { warnings } = await (await this.#client()).execute(cql, [], { timeoutMs });
    for (const warning of warnings) this.#caller.warn(warning);
  }
}

export function unlessAbsent<T>(lookUp: Promise<T>, mayBeAbsent = false): Promise<T | undefined> {
  return lookUp.catch((error: unknown) => {
    if (mayBeAbsent && isAbsence(error)) return undefined;
    throw error;
  });
}

/** The text that follows the table's name in each ALTER TABLE statement. */
function actionsOf(
  schema: TableSchema,
  { properties = {}, dropColumns = [], addColumns = {} }: TableChanges,
): string[] {
  const names = columnNames(schema.columns);
  const dropped = new Set(
    dropColumns.map((given) => {
      const name = matchName(given, names);
      const column = schema.columns.find((each) => each.name === name);
      if (!column) throw noSuchColumn(displayTable(schema), given, names);
      return isKey(column)
        ? invalid(`"${column.name}" is in the primary key, and cannot be dropped.`)
        : column.name;
    }),
  );
  assertDistinct(Object.keys(addColumns));
  const added = Object.entries(addColumns).map(([name, type]) => {
    const taken = matchName(
      name,
      names.filter((each) => !dropped.has(each)),
    );
    if (taken !== undefined) {
      throw new RingwireError(
        'ALREADY_EXISTS',
        `Table ${displayTable(schema)} already has a column "${taken}".`,
      );
    }
    const parsed = parseType(type, (udt) => ({
      kind: 'udt',
      keyspace: schema.keyspace,
      name: udt,
      fields: [],
    }));
    return `${quoteName(name)} ${spellType(parsed, quoteName)}`;
  });
  const terms = tableTerms(properties);
  return [
    ...(terms.length > 0 ? [`WITH ${terms.join(' AND ')}`] : []),
    ...(dropped.size > 0 ? [`DROP (${[...dropped].map(quoteName).join(', ')})`] : []),
    ...(added.length > 0 ? [`ADD (${added.join(', ')})`] : []),
  ];
}
