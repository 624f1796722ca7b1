import { ArgumentError, ServerError } from '../../../errors.js';
import { displayName } from '../../../protocol/index.js';
import type { Connection } from '../../network/connection.js';
import type { ControlConnection } from '../../network/control-connection.js';
import { systemQuery } from '../../network/system-query.js';
import {
  type ColumnRow,
  declaredColumns,
  isCompact,
  noSuchKeyspace,
  noVirtualTables,
  readUserTypes,
} from '../schema-tables.js';
import type {
  AggregateDefinition,
  ColumnDefinition,
  FunctionDefinition,
  IndexDefinition,
  KeyspaceDefinition,
  MaskDefinition,
  OptionValue,
  Relation,
  TypedName,
} from './definition.js';

type Texts = Map<string, string>;
type OptionsRow = Readonly<Record<string, unknown>>;

interface OfTable {
  table_name: string;
}

/** The rows of the tables in system_schema. An empty list may come as null. */
interface Rows {
  keyspaces: { durable_writes: boolean; replication: Texts };
  tables: OptionsRow & OfTable & { flags: Set<string> | null };
  views: OptionsRow & {
    view_name: string;
    base_table_name: string;
    include_all_columns: boolean;
    where_clause: string;
  };
  columns: ColumnRow & OfTable;
  indexes: OfTable & { index_name: string; options: Texts };
  triggers: OfTable & { trigger_name: string; options: Texts };
  column_masks: OfTable & {
    column_name: string;
    function_keyspace: string;
    function_name: string;
    function_argument_types: string[] | null;
    function_argument_values: string[] | null;
    function_argument_nulls: boolean[] | null;
  };
  functions: {
    function_name: string;
    argument_names: string[] | null;
    argument_types: string[] | null;
    return_type: string;
    called_on_null_input: boolean;
    language: string;
    body: string;
  };
  aggregates: {
    aggregate_name: string;
    argument_types: string[] | null;
    state_func: string;
    state_type: string;
    final_func: string | null;
    initcond: string | null;
  };
}

// The schema tables also have the two chances of read repair, which Cassandra 5 refuses, and `extensions` and `id`,
// which belong to one cluster.
const OPTIONS = [
  'additional_write_policy',
  'allow_auto_snapshot',
  'bloom_filter_fp_chance',
  'caching',
  'cdc',
  'comment',
  'compaction',
  'compression',
  'crc_check_chance',
  'default_time_to_live',
  'gc_grace_seconds',
  'incremental_backups',
  'max_index_interval',
  'memtable',
  'memtable_flush_period_in_ms',
  'min_index_interval',
  'read_repair',
  'speculative_retry',
];

// A view's cells expire with those of its table, and the server refuses a TTL for it.
const VIEW_OPTIONS = OPTIONS.filter((name) => name !== 'default_time_to_live');

const ORDINARY_FLAGS = new Set(['compound']);

/** Reads all of a keyspace's schema from one node. It needs no DESCRIBE, which came with Cassandra 4. */
export function readKeyspaceDefinition(
  control: ControlConnection,
  keyspace: string,
): Promise<KeyspaceDefinition> {
  return control.use((connection) => read(connection, keyspace));
}

async function read(connection: Connection, keyspace: string): Promise<KeyspaceDefinition> {
  const select = <K extends keyof Rows>(from: K): Promise<Rows[K][]> =>
    systemQuery(connection, `SELECT * FROM system_schema.${from} WHERE keyspace_name = ?`, keyspace);
  const [[own], types, tables, views, columns, indexes, triggers, masks, functions, aggregates] =
    await Promise.all([
      select('keyspaces'),
      readUserTypes(connection, keyspace),
      select('tables'),
      select('views'),
      select('columns').then(byTable),
      select('indexes').then(byTable),
      select('triggers').catch(noSuchFeature).then(byTable),
      select('column_masks').catch(noSuchFeature).then(byTable),
      select('functions').catch(noSuchFeature),
      select('aggregates').catch(noSuchFeature),
    ]);
  if (!own) throw await explainAbsence(connection, keyspace);

  const columnsOf = (table: string, flags: ReadonlySet<string>): ColumnDefinition[] =>
    declaredColumns(columns(table), flags).map(({ column_name: name, type, kind, clustering_order }) => {
      const mask = masks(table).find(({ column_name }) => column_name === name);
      return { name, type, kind, isDescending: clustering_order === 'desc', mask: mask && toMask(mask) };
    });
  // One that is created or dropped between the queries has no columns.
  const exists = (relation: Relation): boolean => relation.columns.length > 0;
  return {
    name: keyspace,
    replication: Object.fromEntries(own.replication),
    durableWrites: own.durable_writes,
    types: byName(
      types.map((row) => ({ name: row.type_name, fields: zip(row.field_names, row.field_types) })),
    ),
    functions: functions.map(toFunction),
    aggregates: aggregates.map(toAggregate),
    tables: byName(
      tables
        .map((row) => ({
          name: row.table_name,
          columns: columnsOf(row.table_name, row.flags ?? ORDINARY_FLAGS),
          options: optionsOf(row, OPTIONS),
          isCompact: isCompact(row.flags ?? ORDINARY_FLAGS),
          indexes: indexes(row.table_name).map(toIndex),
          triggers: triggers(row.table_name).map(({ trigger_name, options }) => ({
            name: trigger_name,
            className: options.get('class') ?? '',
          })),
        }))
        .filter(exists),
    ),
    views: byName(
      views
        .map((row) => ({
          name: row.view_name,
          columns: columnsOf(row.view_name, ORDINARY_FLAGS),
          options: optionsOf(row, VIEW_OPTIONS),
          baseTable: row.base_table_name,
          hasAllColumns: row.include_all_columns,
          where: row.where_clause,
        }))
        .filter(exists),
    ),
  };
}

/** A server that lacks a feature lacks its table too, as those before Cassandra 5 lack masks. */
function noSuchFeature(error: unknown): never[] {
  if (error instanceof ServerError && error.code === 'INVALID_QUERY') return [];
  throw error;
}

async function explainAbsence(connection: Connection, keyspace: string): Promise<Error> {
  const list = async (schema: string): Promise<string[]> => {
    const cql = `SELECT keyspace_name AS name FROM ${schema}.keyspaces`;
    return (await systemQuery<{ name: string }>(connection, cql)).map(({ name }) => name);
  };
  const virtual: string[] = await list('system_virtual_schema').catch(noVirtualTables);
  return virtual.includes(keyspace)
    ? new ArgumentError(`Keyspace ${displayName(keyspace)} is virtual, so no CQL creates it.`)
    : noSuchKeyspace(keyspace, await list('system_schema'));
}

function byTable<T extends OfTable>(rows: readonly T[]): (table: string) => T[] {
  const groups = new Map<string, T[]>(rows.map((row) => [row.table_name, []]));
  for (const row of rows) groups.get(row.table_name)!.push(row);
  return (table) => groups.get(table) ?? [];
}

function byName<T extends { readonly name: string }>(items: readonly T[]): Map<string, T> {
  return new Map(items.map((item) => [item.name, item]));
}

function zip(names: readonly string[] | null, types: readonly string[] | null): TypedName[] {
  return (names ?? []).map((name, i) => ({ name, type: types![i]! }));
}

function optionsOf(row: OptionsRow, names: readonly string[]): Record<string, OptionValue> {
  const entries = names.flatMap((name) => {
    const value = row[name] as Texts | string | number | boolean | null | undefined;
    if (value === null || value === undefined) return [];
    return [[name, value instanceof Map ? Object.fromEntries(value) : value] as const];
  });
  return Object.fromEntries(entries);
}

function toIndex(row: Rows['indexes']): IndexDefinition {
  const { target = '', class_name, ...options } = Object.fromEntries(row.options);
  return { name: row.index_name, target, className: class_name, options };
}

function toMask(row: Rows['column_masks']): MaskDefinition {
  return {
    keyspace: row.function_keyspace,
    name: row.function_name,
    arguments: (row.function_argument_types ?? []).map((type, i) => ({
      type,
      value: row.function_argument_nulls?.[i] ? null : row.function_argument_values![i]!,
    })),
  };
}

function toFunction(row: Rows['functions']): FunctionDefinition {
  return {
    name: row.function_name,
    parameters: zip(row.argument_names, row.argument_types),
    returnType: row.return_type,
    isCalledOnNull: row.called_on_null_input,
    language: row.language,
    body: row.body,
  };
}

function toAggregate(row: Rows['aggregates']): AggregateDefinition {
  return {
    name: row.aggregate_name,
    argumentTypes: row.argument_types ?? [],
    stateFunction: row.state_func,
    stateType: row.state_type,
    finalFunction: row.final_func ?? undefined,
    initialState: row.initcond ?? undefined,
  };
}
