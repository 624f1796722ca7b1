import { SchemaError } from '../../errors.js';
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

interface ColumnRow {
  column_name: string;
  type: string;
  kind: ColumnSchema['kind'];
  position: number;
  clustering_order: 'asc' | 'desc';
}

interface IndexRow {
  index_name: string;
  kind: string;
  options: Map<string, string>;
}

const COLUMN_ORDER = ['partition_key', 'clustering', 'static', 'regular'];
const WHOLE_COLUMN = new RegExp(`^(?:(${NAME_PATTERN})|full\\((${NAME_PATTERN})\\))$`);

export async function readTable(connection: Connection, { keyspace, name }: TableName): Promise<TableSchema> {
  const select = <T>(from: string, key: string): Promise<T[]> =>
    systemQuery<T>(
      connection,
      `SELECT * FROM system_schema.${from} WHERE keyspace_name = ? AND ${key} = ?`,
      keyspace,
      name,
    );
  const [columnRows, views, indexes, types] = await Promise.all([
    select<ColumnRow>('columns', 'table_name'),
    select('views', 'view_name'),
    select<IndexRow>('indexes', 'table_name'),
    systemQuery<UserTypeRow>(
      connection,
      'SELECT * FROM system_schema.types WHERE keyspace_name = ?',
      keyspace,
    ),
  ]);
  if (columnRows.length === 0) throw await explainAbsence(connection, { keyspace, name });

  const parseType = schemaTypeParser(keyspace, types);
  // The rows arrive by name, and the sort is stable. "empty" marks a compact table's hidden column.
  const columns = columnRows
    .filter((row) => row.type !== 'empty')
    .sort((a, b) => COLUMN_ORDER.indexOf(a.kind) - COLUMN_ORDER.indexOf(b.kind) || a.position - b.position)
    .map(({ column_name, type, kind, clustering_order }) => ({
      name: column_name,
      type: parseType(type),
      kind,
      ...(kind === 'clustering' && { order: clustering_order }),
    }));
  return {
    keyspace,
    name,
    isView: views.length > 0,
    columns,
    partitionKey: columns.filter((column) => column.kind === 'partition_key'),
    clusteringKey: columns.filter((column) => column.kind === 'clustering'),
    indexes: indexes.map(toIndex),
  };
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
    systemQuery(
      connection,
      `SELECT keyspace_name AS "keyspace", ${column} AS name FROM system_schema.${from}`,
    );
  const [keyspaces, tables, views] = await Promise.all([
    list('keyspaces', 'keyspace_name'),
    list('tables', 'table_name'),
    list('views', 'view_name'),
  ]);
  const existing = keyspaces.map(({ name }) => name);
  if (!existing.includes(wanted.keyspace)) return noSuchKeyspace(wanted.keyspace, existing);

  const all = [...tables, ...views];
  const siblings = all.filter(({ keyspace }) => keyspace === wanted.keyspace).map(({ name }) => name);
  const nearby = nearMatches(wanted.name, siblings).map((name) => ({ keyspace: wanted.keyspace, name }));
  const elsewhere = all.filter(({ name }) => name === wanted.name);
  const suggestions = [...nearby, ...elsewhere].slice(0, 3).map(displayTable);
  const message = `Table ${displayTable(wanted)} does not exist.${didYouMean(suggestions)}`;
  return new SchemaError('NO_SUCH_TABLE', message, suggestions);
}
