import { SchemaError, ServerError } from '../../errors.js';
import { didYouMean, nearMatches } from '../../near-match.js';
import {
  displayName,
  NAME_PATTERN,
  schemaTypeParser,
  unquoteName,
  type UserTypeRow,
} from '../../protocol/index.js';
import type { Connection } from '../network/connection.js';
import { systemQuery } from '../network/system-query.js';
import { displayTable, type TableName } from './table-name.js';
import type { ColumnSchema, IndexSchema, TableSchema } from './table-schema.js';

export interface ColumnRow {
  column_name: string;
  type: string;
  kind: ColumnSchema['kind'];
  position: number;
  clustering_order: 'asc' | 'desc';
}

interface TableRow {
  flags: Set<string> | null;
}

interface IndexRow {
  index_name: string;
  kind: string;
  options: Map<string, string>;
}

const COLUMN_ORDER = ['partition_key', 'clustering', 'static', 'regular'];
const WHOLE_COLUMN = new RegExp(`^(?:(${NAME_PATTERN})|full\\((${NAME_PATTERN})\\))$`);

export function readUserTypes(connection: Connection, keyspace: string): Promise<UserTypeRow[]> {
  return systemQuery(connection, 'SELECT * FROM system_schema.types WHERE keyspace_name = ?', keyspace);
}

export async function readTable(connection: Connection, table: TableName): Promise<TableSchema> {
  const { keyspace, name } = table;
  const select = <T>(from: string, key = 'table_name'): Promise<T[]> =>
    systemQuery<T>(
      connection,
      `SELECT * FROM ${from} WHERE keyspace_name = ? AND ${key} = ?`,
      keyspace,
      name,
    );
  const [storedColumns, [stored], views, indexes, types] = await Promise.all([
    select<ColumnRow>('system_schema.columns'),
    select<TableRow>('system_schema.tables'),
    select('system_schema.views', 'view_name'),
    select<IndexRow>('system_schema.indexes'),
    readUserTypes(connection, keyspace),
  ]);
  const isVirtual = storedColumns.length === 0;
  const columnRows = isVirtual
    ? await select<ColumnRow>('system_virtual_schema.columns').catch(noVirtualTables)
    : storedColumns;
  if (columnRows.length === 0) throw await explainAbsence(connection, table);

  const flags = stored?.flags ?? new Set(['compound']);
  const parseType = schemaTypeParser(keyspace, types);
  const columns = declaredColumns(columnRows, flags).map(({ column_name, type, kind, clustering_order }) => ({
    name: column_name,
    type: parseType(type),
    kind,
    ...(kind === 'clustering' && { order: clustering_order }),
  }));
  return {
    keyspace,
    name,
    isView: views.length > 0,
    ...(isCompact(flags) && { isCompact: true }),
    ...(isVirtual && { isVirtual }),
    columns,
    partitionKey: columns.filter((column) => column.kind === 'partition_key'),
    clusteringKey: columns.filter((column) => column.kind === 'clustering'),
    indexes: indexes.map(toIndex),
  };
}

export function isCompact(flags: ReadonlySet<string>): boolean {
  return flags.has('dense') || !flags.has('compound');
}

/** The key's columns in their order, then the static ones, then the rest. */
export function declaredColumns(rows: readonly ColumnRow[], flags: ReadonlySet<string>): ColumnRow[] {
  // The rows arrive by name, and the sort is stable.
  return visibleColumns(rows, flags).sort(
    (a, b) => COLUMN_ORDER.indexOf(a.kind) - COLUMN_ORDER.indexOf(b.kind) || a.position - b.position,
  );
}

/** The columns as CQL shows them. The schema tables describe how a compact table is stored instead. */
function visibleColumns(rows: readonly ColumnRow[], flags: ReadonlySet<string>): ColumnRow[] {
  const hasHiddenKey =
    !['compound', 'dense', 'super'].some((flag) => flags.has(flag)) &&
    rows.some(({ kind }) => kind === 'clustering');
  // One that was declared with nothing but a key has a value column of this type.
  if (!hasHiddenKey) return rows.filter(({ type }) => type !== 'empty');
  // One that was declared with no clustering key has its columns as static ones, beside a hidden key and value.
  return rows.flatMap((row): ColumnRow[] => {
    if (row.kind === 'static') return [{ ...row, kind: 'regular' }];
    return row.kind === 'partition_key' ? [row] : [];
  });
}

/** A server before Cassandra 4 has no schema of virtual tables, and a role may be barred from reading it. */
export function noVirtualTables(error: unknown): never[] {
  if (error instanceof ServerError && (error.code === 'INVALID_QUERY' || error.code === 'UNAUTHORIZED')) {
    return [];
  }
  throw error;
}

function toIndex({ index_name, kind, options: all }: IndexRow): IndexSchema {
  const { target = '', class_name = '', ...options } = Object.fromEntries(all);
  const [, plain, full] = WHOLE_COLUMN.exec(target) ?? [];
  const column = plain ?? full;
  return {
    name: index_name,
    kind:
      kind !== 'CUSTOM' ? 'secondary' : /^sai$|StorageAttachedIndex$/i.test(class_name) ? 'sai' : 'custom',
    column: column && unquoteName(column),
    options,
  };
}

export function noSuchKeyspace(keyspace: string, existing: Iterable<string>): SchemaError {
  const suggestions = nearMatches(keyspace, existing).map(displayName);
  const message = `Keyspace ${displayName(keyspace)} does not exist.${didYouMean(suggestions)}`;
  return new SchemaError('NO_SUCH_KEYSPACE', message, suggestions);
}

async function explainAbsence(connection: Connection, wanted: TableName): Promise<SchemaError> {
  const list = (from: string, column: string): Promise<TableName[]> =>
    systemQuery(connection, `SELECT keyspace_name AS "keyspace", ${column} AS name FROM ${from}`);
  const [keyspaces, tables, views, virtual] = await Promise.all([
    list('system_schema.keyspaces', 'keyspace_name'),
    list('system_schema.tables', 'table_name'),
    list('system_schema.views', 'view_name'),
    list('system_virtual_schema.tables', 'table_name').catch(noVirtualTables),
  ]);
  const existing = [...new Set([...keyspaces, ...virtual].map(({ keyspace }) => keyspace))];
  if (!existing.includes(wanted.keyspace)) return noSuchKeyspace(wanted.keyspace, existing);

  const all = [...tables, ...views, ...virtual];
  const siblings = all.filter(({ keyspace }) => keyspace === wanted.keyspace).map(({ name }) => name);
  const nearby = nearMatches(wanted.name, siblings).map((name) => ({ keyspace: wanted.keyspace, name }));
  const elsewhere = all.filter(({ name }) => name === wanted.name);
  const suggestions = [...nearby, ...elsewhere].slice(0, 3).map(displayTable);
  const message = `Table ${displayTable(wanted)} does not exist.${didYouMean(suggestions)}`;
  return new SchemaError('NO_SUCH_TABLE', message, suggestions);
}
