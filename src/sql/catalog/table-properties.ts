// A table's key and options as Spark has them: one flat list of properties.
import { columnNames, type TableSchema } from '../../cluster/index.js';
import type { TableDefinition } from '../../mapping/index.js';
import { hint, nearMatches } from '../../near-match.js';
import { isPlainObject, quoteText } from '../../protocol/index.js';
import { invalid, unsupported } from '../sql-error.js';
import type { Properties } from '../syntax/clauses.js';
import type { CreateTable } from '../syntax/schema-statements.js';
import { declareType } from './column-types.js';
import { assertDistinct, matchName } from './names.js';

export type TableProperties = NonNullable<TableDefinition['options']>;
type Checked = Record<string, string | Record<string, string>>;

const KEYS = ['partition_key', 'clustering_key'];
const MAPS = ['caching', 'compaction', 'compression'];
// These are checked here, because Cassandra reads any text other than "true" as false.
const FLAGS = ['allow_auto_snapshot', 'cdc', 'incremental_backups'];
const OPTIONS = [
  ...MAPS,
  ...FLAGS,
  ...(
    'additional_write_policy bloom_filter_fp_chance comment crc_check_chance dclocal_read_repair_chance ' +
    'default_time_to_live gc_grace_seconds max_index_interval memtable memtable_flush_period_in_ms ' +
    'min_index_interval read_repair read_repair_chance speculative_retry'
  ).split(' '),
];
const PROPERTIES = [...KEYS, ...OPTIONS];

/** Checks that each name is one of Cassandra's table options, and converts each value to text or a map of texts. */
export function checkProperties(properties: TableProperties): Checked {
  return Object.fromEntries(
    Object.entries(properties).map(([key, value]): [string, Checked[string]] => {
      const name = key.toLowerCase();
      if (KEYS.includes(name)) {
        invalid(`${name} is not an option: a table's key is fixed when it is created.`);
      }
      if (!OPTIONS.includes(name)) {
        invalid(
          `There is no table property "${key}".${hint(key, PROPERTIES) || ` There are ${PROPERTIES.join(', ')}.`}`,
        );
      }
      if (MAPS.includes(name)) return [name, mapOf(name, value)];
      if (typeof value === 'object') invalid(`${name} cannot be a map.`);
      if (FLAGS.includes(name) && !/^(true|false)$/i.test(String(value))) {
        invalid(`${name} must be true or false, not "${value}".`);
      }
      return [name, String(value)];
    }),
  );
}

function mapOf(name: string, value: TableProperties[string]): Record<string, string> {
  if (isPlainObject(value)) {
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, String(each)]));
  }
  const malformed = (): never => invalid(`${name} is a map, and is written '{key=value, other=value}'.`);
  const text = typeof value === 'string' ? value.trim() : '';
  if (!/^\{[^]*\}$|^\[[^]*\]$/.test(text)) malformed();
  const body = text.slice(1, -1).trim();
  // A comma that no `key=` follows is part of a value, as in scaling_parameters=T4, L10.
  return Object.fromEntries(
    (body ? body.split(/,(?=\s*\w+\s*=)/) : []).map((entry) => {
      const [, key, each] = /^(\w+)\s*=([^=]+)$/.exec(entry.trim()) ?? malformed();
      return [key!, each!.trim()];
    }),
  );
}

/** The terms after WITH. */
export function tableTerms(properties: TableProperties): string[] {
  return Object.entries(checkProperties(properties)).map(([name, value]) => {
    if (typeof value === 'string') return `${name} = ${quoteText(value)}`;
    const entries = Object.entries(value).map((entry) => entry.map(quoteText).join(': '));
    return `${name} = {${entries.join(', ')}}`;
  });
}

/** `row` is the table's row in system_schema. */
export function showTable(
  schema: TableSchema,
  row: Readonly<Record<string, unknown>>,
): Record<string, string> {
  const clustering = schema.clusteringKey.map(({ name, order }) => `${name}.${order!.toUpperCase()}`);
  const entries: [string, string][] = [
    ['partition_key', `[${columnNames(schema.partitionKey).join()}]`],
    ['clustering_key', `[${clustering.join()}]`],
  ];
  for (const name of OPTIONS) {
    const value = row[name] as string | number | boolean | Map<string, string> | null | undefined;
    if (value === null || value === undefined) continue;
    const text =
      value instanceof Map ? `{${[...value].map((entry) => entry.join('=')).join()}}` : String(value);
    entries.push([name, text]);
  }
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
}

/**
 * Statements that were written for Spark often have properties for other tools, which its connector passes over.
 * One that is like a known name is kept, so that it is refused as a slip.
 */
function withoutForeign(properties: Properties, warn: (message: string) => void): Properties {
  return Object.fromEntries(
    Object.entries(properties).filter(([key]) => {
      // A key that was left out would merge rows, so a name that speaks of one is never passed over.
      const isForeign =
        nearMatches(key, PROPERTIES).length === 0 && !/cluster|partition|primary|(?:\b|_)keys?\b/i.test(key);
      if (isForeign) warn(`Cassandra has no table option "${key}", so it is left out.`);
      return !isForeign;
    }),
  );
}

export function definitionOf(
  { columns, partitionedBy, properties }: CreateTable,
  warn: (message: string) => void,
): TableDefinition {
  const names = columnNames(columns);
  assertDistinct(names);
  const lowered = Object.entries(withoutForeign(properties, warn)).map(
    ([key, value]) => [key.toLowerCase(), value] as const,
  );
  const {
    partition_key,
    clustering_key = '',
    ...options
  } = Object.fromEntries(lowered) as Partial<Record<string, string>>;
  const column = (name: string): string =>
    matchName(name, names) ??
    invalid(`The key names "${name}", and the table has no such column.${hint(name, names)}`);

  if (partitionedBy && partition_key !== undefined) {
    invalid('Give either PARTITIONED BY or partition_key, not both.');
  }
  const partitionKey = (partitionedBy ?? listOf(partition_key ?? '')).map(column);
  if (partitionKey.length === 0) invalid('A table needs a partition key. Add PARTITIONED BY (column, …).');
  const clusteringKey = listOf(clustering_key).map((entry) => {
    const [name = '', order = 'asc', more] = names.includes(entry) ? [entry] : entry.split('.');
    if (!/^(asc|desc)$/i.test(order) || more !== undefined) {
      invalid(`clustering_key has "${entry}", where a column, column.asc or column.desc should be.`);
    }
    return { column: column(name), order: order.toLowerCase() as 'asc' | 'desc' };
  });

  const key = [...partitionKey, ...clusteringKey.map((each) => each.column)];
  const repeated = key.find((name, i) => key.indexOf(name) < i);
  if (repeated !== undefined) invalid(`Column "${repeated}" is in the key twice.`);
  const required = columns.find(({ name, notNull }) => notNull && !key.includes(name));
  if (required) unsupported(`NOT NULL on "${required.name}", which is not in the key,`);
  return {
    columns: Object.fromEntries(
      columns.map(({ name, type }) => [name, declareType(type, key.includes(name))]),
    ),
    partitionKey,
    clusteringKey,
    options: checkProperties(options as Record<string, string>),
  };
}

/** Splits a list of columns. Brackets around it are allowed, because SHOW TBLPROPERTIES prints a key with them. */
function listOf(text: string): string[] {
  const body = text
    .trim()
    .replace(/^\[([^]*)\]$/, '$1')
    .trim();
  return body ? body.split(',').map((each) => each.trim()) : [];
}
