// Which comparisons Cassandra evaluates exactly as Spark does, and the values to send for them.
import type { ColumnSchema } from '../../cluster/index.js';
import { type CqlType, decodeValue, encodeValue } from '../../protocol/index.js';
import { javaAddress } from '../typing/cassandra-types.js';
import { bindOnce, type Expr, isColumn } from '../typing/expr.js';
import { engineType } from '../typing/sql-type.js';
import type { Scan } from './plan.js';

// Decimals are left out, because the keys 1.0 and 1.00 are two partitions.
const COMPARED_ALIKE = [
  'tinyint',
  'smallint',
  'int',
  'bigint',
  'varint',
  'boolean',
  'text',
  'ascii',
  'blob',
  'date',
  'time',
  'timestamp',
  'float',
  'double',
  'uuid',
  'timeuuid',
  'inet',
];

export function canPush({ type }: ColumnSchema): boolean {
  return COMPARED_ALIKE.includes(type.kind);
}

/** Whether a scan's filters give the whole partition key, so that it reads only those partitions. */
export function hasPartitionKeyFilter({ source, where }: Scan): boolean {
  return source.schema.partitionKey.every(({ name }) =>
    ['eq', 'in'].some((op) => op in (where.get(name) ?? {})),
  );
}

/** The column that an operand refers to, directly or through a lossless cast. */
export function columnUnder(operand: Expr): Expr | undefined {
  const inner = operand.narrower ?? operand;
  return isColumn(inner) ? inner : undefined;
}

/**
 * SQL that casts `value` to the type of `column`. It gives null if no value that Cassandra can store there
 * equals `value`.
 */
export function narrowedSql(value: Expr, column: Expr): string {
  const [narrow, wide] = [engineType(column.type), engineType(value.type)];
  const isStorable = (sql: string): string =>
    column.type.kind === 'timestamp' ? ` AND epoch_us(${sql}) % 1000 = 0` : '';
  return bindOnce([value.sql], (sql) => {
    const narrowed = `TRY_CAST(${sql} AS ${narrow})`;
    return `(CASE WHEN CAST(${narrowed} AS ${wide}) = ${sql}${isStorable(narrowed)} THEN ${narrowed} END)`;
  });
}

/**
 * The stored values that Spark considers equal to a value from DuckDB. There are none for `'abc'` as a uuid,
 * and two for 0.0.
 */
export function equalStoredValues(type: CqlType, value: unknown): unknown[] {
  if (value === null) return [];
  if (value === 0 && (type.kind === 'float' || type.kind === 'double')) return [0, -0];
  if (!['uuid', 'timeuuid', 'inet', 'ascii', 'time'].includes(type.kind)) return [value];
  try {
    const stored = decodeValue(type, encodeValue(type, value));
    if (type.kind !== 'inet') return type.kind === 'time' || stored === value ? [value] : [];
    // Java shows an IPv4 address that is mapped into IPv6 as IPv4.
    if (javaAddress(stored as string) !== value) return [];
    return value.includes(':') ? [value] : [value, `::ffff:${value}`];
  } catch {
    // The column's type cannot hold the value.
    return [];
  }
}
