import { noSuchColumn } from '../../near-match.js';
import type { CqlType } from '../../protocol/index.js';
import { displayTable, type TableName } from './table-name.js';

export interface ColumnSchema {
  readonly name: string;
  readonly type: CqlType;
  readonly kind: 'partition_key' | 'clustering' | 'static' | 'regular';
  /** For clustering columns. */
  readonly order?: 'asc' | 'desc';
}

export interface IndexSchema {
  readonly name: string;
  readonly kind: 'secondary' | 'sai' | 'custom';
  /** The column whose whole value is indexed. Absent for an index on a collection's keys, values or entries. */
  readonly column: string | undefined;
  readonly options: Readonly<Record<string, string>>;
}

export interface TableSchema extends TableName {
  readonly isView: boolean;
  /** @internal It has COMPACT STORAGE, and so no row without a value. */
  readonly isCompact?: boolean;
  /** @internal It is not stored. Each node makes up its own rows, as in `system_views`. */
  readonly isVirtual?: boolean;
  /** In the order of `SELECT *`: the primary key, the static columns by name, then the others by name. */
  readonly columns: readonly ColumnSchema[];
  readonly partitionKey: readonly ColumnSchema[];
  readonly clusteringKey: readonly ColumnSchema[];
  readonly indexes: readonly IndexSchema[];
}

export function isKey(column: ColumnSchema): boolean {
  return column.kind === 'partition_key' || column.kind === 'clustering';
}

export function columnNames(columns: readonly { readonly name: string }[]): string[] {
  return columns.map((column) => column.name);
}

export function requireColumn(table: TableSchema, name: string): ColumnSchema {
  const column = table.columns.find((each) => each.name === name);
  if (!column) throw noSuchColumn(displayTable(table), name, columnNames(table.columns));
  return column;
}
