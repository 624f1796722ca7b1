import {
  type ColumnSchema,
  parseTableName,
  quoteTable,
  type TableName,
  type TableSchema,
} from '../cluster/index.js';
import { ArgumentError, asError } from '../errors.js';
import { hint } from '../near-match.js';
import {
  type CqlType,
  isPlainObject,
  parseType,
  quoteName,
  quoteText,
  showValue,
  spellType,
} from '../protocol/index.js';

type OptionValue = string | number | boolean;

/** A table to create, as plain data. */
export interface TableDefinition {
  /** Name to CQL type. */
  readonly columns: Readonly<Record<string, string>>;
  readonly partitionKey: readonly string[];
  readonly clusteringKey?: readonly (string | { readonly column: string; readonly order?: 'asc' | 'desc' })[];
  readonly staticColumns?: readonly string[];
  /** CQL's table options, such as `default_time_to_live` or `compaction`. */
  readonly options?: Readonly<Record<string, OptionValue | Readonly<Record<string, OptionValue>>>>;
}

export type TableLayout = Partial<Omit<TableDefinition, 'columns'>>;

/** A definition from a map of columns. Unless `layout` says otherwise, the first is the partition key. */
export function defineTable(columns: TableDefinition['columns'], layout: TableLayout = {}): TableDefinition {
  const definition = {
    columns,
    ...layout,
    partitionKey: layout.partitionKey ?? Object.keys(columns).slice(0, 1),
  };
  check(definition);
  return definition;
}

/** The CREATE TABLE statement. `table` is `keyspace.name`, quoted as in CQL. */
export function createTableCql(table: string, definition: TableDefinition): string {
  return createTableStatement(parseTableName(table, undefined), definition);
}

export function createTableStatement(table: TableName, definition: TableDefinition): string {
  check(definition);
  const clustering = clusteringOf(definition);
  const lines = Object.entries(definition.columns).map(([name, type]) => {
    const suffix = definition.staticColumns?.includes(name) ? ' STATIC' : '';
    return `${quoteName(name)} ${spellType(typeOf(name, type), quoteName)}${suffix}`;
  });
  const key = [
    `(${definition.partitionKey.map(quoteName).join(', ')})`,
    ...clustering.map(({ column }) => quoteName(column)),
  ];
  lines.push(`PRIMARY KEY (${key.join(', ')})`);

  const options = Object.entries(definition.options ?? {}).map(([name, value]) => optionText(name, value));
  if (clustering.some(({ order }) => order === 'DESC')) {
    const orders = clustering.map(({ column, order }) => `${quoteName(column)} ${order}`);
    options.unshift(`CLUSTERING ORDER BY (${orders.join(', ')})`);
  }
  const tail = options.length > 0 ? ` WITH ${options.join('\n  AND ')}` : '';
  return `CREATE TABLE ${quoteTable(table)} (\n  ${lines.join(',\n  ')}\n)${tail}`;
}

/** The schema that the table will have, in enough detail to check a save before the table is created. */
export function schemaOf(table: TableName, definition: TableDefinition): TableSchema {
  check(definition);
  const clustering = clusteringOf(definition).map(({ column }) => column);
  const kindOf = (name: string): ColumnSchema['kind'] => {
    if (definition.partitionKey.includes(name)) return 'partition_key';
    if (clustering.includes(name)) return 'clustering';
    return definition.staticColumns?.includes(name) ? 'static' : 'regular';
  };
  const columns = Object.entries(definition.columns).map(([name, type]) => ({
    name,
    type: typeOf(name, type),
    kind: kindOf(name),
  }));
  const ofKind = (kind: string): ColumnSchema[] => columns.filter((column) => column.kind === kind);
  const { keyspace, name } = table;
  return {
    keyspace,
    name,
    isView: false,
    columns,
    partitionKey: ofKind('partition_key'),
    clusteringKey: ofKind('clustering'),
    indexes: [],
  };
}

function clusteringOf({ clusteringKey = [] }: TableDefinition): { column: string; order: string }[] {
  return clusteringKey.map((key) => {
    const { column, order = 'asc' } = typeof key === 'string' ? { column: key } : key;
    if (!/^(asc|desc)$/i.test(order)) {
      throw new ArgumentError(`The order of "${column}" must be "asc" or "desc".`);
    }
    return { column, order: order.toUpperCase() };
  });
}

function check(definition: TableDefinition): void {
  const parts = ['columns', 'partitionKey', 'clusteringKey', 'staticColumns', 'options'];
  const stray = Object.keys(definition).find((part) => !parts.includes(part));
  if (stray !== undefined) {
    throw new ArgumentError(`A table definition has no "${stray}".${hint(stray, parts)}`);
  }
  const { columns, partitionKey, clusteringKey = [], staticColumns = [] } = definition;
  if (!isPlainObject(columns)) {
    throw new ArgumentError("A definition's columns are an object of names and CQL types.");
  }
  if (![partitionKey, clusteringKey, staticColumns].every(Array.isArray) || partitionKey.length === 0) {
    throw new ArgumentError(
      "A definition's keys are arrays of column names, and its partitionKey needs one at least.",
    );
  }

  const names = Object.keys(columns);
  const used = [...partitionKey, ...clusteringOf(definition).map(({ column }) => column), ...staticColumns];
  used.forEach((name, i) => {
    if (!names.includes(name)) {
      throw new ArgumentError(`The definition has no column "${name}".${hint(name, names)}`);
    }
    if (used.indexOf(name) < i) throw new ArgumentError(`The definition gives column "${name}" two roles.`);
  });
}

/** A type is parsed and printed again, so that nothing else can reach the statement. */
function typeOf(column: string, text: string): CqlType {
  try {
    return parseType(text, (name) => ({ kind: 'udt', keyspace: '', name, fields: [] }));
  } catch (error) {
    throw new ArgumentError(`Column "${column}": ${asError(error).message}`, { cause: error });
  }
}

function optionText(name: string, value: unknown): string {
  if (!/^[a-z]\w*$/i.test(name)) {
    throw new ArgumentError(`${JSON.stringify(name)} is not the name of a table option.`);
  }
  const literal = (each: unknown): string => {
    if (typeof each === 'string') return quoteText(each);
    if (typeof each === 'boolean' || Number.isFinite(each)) return String(each);
    throw new ArgumentError(`Table option ${name} cannot be ${showValue(each)}.`);
  };
  if (!isPlainObject(value)) return `${name} = ${literal(value)}`;
  return `${name} = {${Object.entries(value)
    .map(([key, each]) => `${quoteText(key)}: ${literal(each)}`)
    .join(', ')}}`;
}
