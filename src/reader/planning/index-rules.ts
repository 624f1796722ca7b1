// A query cannot choose its index. The server takes any that it has on a restricted column, and lets that index
// judge the other conditions too. These rules say when the answer is still that of a plain comparison.
import type { IndexSchema, TableSchema } from '../../cluster/index.js';
import { containsKind, type CqlType, isMultiCell, splitElements } from '../../protocol/index.js';
import { isRange, type Predicate } from './predicates.js';

const SAI_RANGE_KINDS = new Set(
  'tinyint smallint int bigint varint decimal float double timestamp date time timeuuid'.split(' '),
);

/** A custom index that names no single column may answer for any. */
export function indexesOn({ indexes }: TableSchema, { column }: Predicate): IndexSchema[] {
  return indexes.filter(
    (index) => index.column === column.name || (index.kind === 'custom' && index.column === undefined),
  );
}

/** An index that can find the rows for this condition. */
export function servingIndex(table: TableSchema, predicate: Predicate): IndexSchema | undefined {
  const isOrdered = isRange(predicate) && SAI_RANGE_KINDS.has(predicate.column.type.kind);
  return indexesOn(table, predicate).find(
    ({ kind }) => predicate.op === 'eq' || (isOrdered && kind === 'sai'),
  );
}

/** An index on the condition's column that might find other rows than a comparison would. */
export function inexactIndex(table: TableSchema, predicate: Predicate): IndexSchema | undefined {
  return indexesOn(table, predicate).find((index) => !isExact(index, predicate));
}

/** Whether the condition keeps its meaning in a query that uses an index, on its own column or on another. */
export function isSafeWithIndexes(table: TableSchema, predicate: Predicate): boolean {
  return isComparedExactly(predicate) && !inexactIndex(table, predicate);
}

function isExact({ kind, options }: IndexSchema, predicate: Predicate): boolean {
  if (kind === 'custom' || !isComparedExactly(predicate)) return false;
  // After ALTER TYPE, SAI passes over every value that has the new field.
  if (containsKind(predicate.column.type, 'udt')) return false;
  // A secondary index looks a value up by its bytes.
  if (kind === 'secondary' && predicate.op === 'eq' && !hasOneEncoding(predicate)) return false;
  // Any other option makes SAI fold case, accents or words.
  return Object.entries(options).every(
    ([name, value]) => value.toLowerCase() === String(name === 'case_sensitive'),
  );
}

/** SAI compares by rules of its own, also in columns that it does not index. */
function isComparedExactly(predicate: Predicate): boolean {
  const { kind, type } = predicate.column;
  // For a static column, indexes differ on a partition that has no rows.
  if (kind === 'static' || isMultiCell(type) || type.kind === 'vector' || containsKind(type, 'duration')) {
    return false;
  }
  // It puts IPv4 addresses among those of IPv6.
  if (isRange(predicate)) return type.kind !== 'inet';
  if (predicate.op !== 'eq') return false;
  // It compares a decimal by value, which a partition key does not, and a frozen value by its bytes.
  return type.kind === 'decimal' ? kind !== 'partition_key' : hasOneEncoding(predicate);
}

/** Equal values can differ in bytes: 1.0 and 1.00, or a user type from before and after it gained a field. */
function hasOneEncoding({ column: { type }, values: [value] }: Predicate): boolean {
  return !containsKind(type, 'decimal') && !containsKind(type, 'udt') && !mayEndEarly(type, value);
}

/** Whether a tuple in the value ends in null, and so may be stored shorter. A join's value is not known yet. */
function mayEndEarly(type: CqlType, value: Buffer | null | undefined): boolean {
  if (value === null || !containsKind(type, 'tuple')) return false;
  if (value === undefined || value.length === 0 || type.kind !== 'tuple') return true;
  const parts = splitElements(type, value);
  return !parts[type.elements.length - 1] || type.elements.some((each, i) => mayEndEarly(each, parts[i]));
}

/**
 * A secondary index on a column of the partition key also finds a partition's static row. The server then throws
 * when it compares that row's missing clustering values.
 */
export function failsOnStaticRows(
  table: TableSchema,
  predicate: Predicate,
  all: readonly Predicate[],
): boolean {
  return (
    predicate.column.kind === 'partition_key' &&
    indexesOn(table, predicate).some(({ kind }) => kind === 'secondary') &&
    table.columns.some(({ kind }) => kind === 'static') &&
    all.some(({ column }) => column.kind === 'clustering')
  );
}
