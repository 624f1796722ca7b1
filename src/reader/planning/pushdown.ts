// Divides a filter between Cassandra and the client. Only what gives the same rows on both sides is pushed.
import type { ColumnSchema, IndexSchema, TableSchema } from '../../cluster/index.js';
import { containsKind, isMultiCell } from '../../protocol/index.js';
import { isLowerBound, isRange, isUpperBound, type Predicate } from './predicates.js';

export interface Decision {
  readonly predicate: Predicate;
  readonly reason: string;
}

export interface Pushdown {
  readonly pushed: readonly Decision[];
  readonly local: readonly Decision[];
  /** A predicate for each column of the partition key, if that is fully given. There is then no scan. */
  readonly partitionKey: readonly Predicate[] | undefined;
  readonly usesIndex: boolean;
}

// The server builds every combination of clustering INs in memory, for each page.
const MAX_IN_PRODUCT = 2500;

// SAI also ranges over inet, but in an order of its own.
const SAI_RANGE_KINDS = new Set(
  'tinyint smallint int bigint varint decimal float double timestamp date time timeuuid'.split(' '),
);

export function planPushdown(table: TableSchema, predicates: readonly Predicate[], enabled = true): Pushdown {
  const pushed = new Map<Predicate, string>();
  const eligible = predicates.filter(
    (each) => each.joined ?? (enabled && (hasContent(each) || each.column.kind === 'partition_key')),
  );
  const on = (column: ColumnSchema): Predicate[] =>
    eligible.filter((predicate) => predicate.column === column);
  const push = (chosen: readonly Predicate[], reason: string): void =>
    chosen.forEach((each) => pushed.set(each, reason));

  const keyParts = table.partitionKey.map((column) => pointOf(on(column)));
  const partitionKey = keyParts.every((part) => part !== undefined) ? keyParts : undefined;
  if (partitionKey) push(partitionKey, 'partition key');

  const prefix = clusteringPrefix(table.clusteringKey.map(on));
  push(prefix.points, 'clustering prefix');
  push(prefix.bounds, 'clustering range');

  // Cassandra does not combine an index with IN.
  const hasIn = [...pushed.keys()].some(({ op }) => op === 'in');
  const untouched = table.columns.filter((column) => !hasIn && !on(column).some((each) => pushed.has(each)));
  const lookups = untouched.flatMap((column) => indexLookup(table.indexes, on(column)) ?? []);
  for (const { index, served } of lookups) push(served, `index ${index.name}`);
  if (lookups.length > 0) {
    for (const column of untouched.filter(isFilterable)) {
      const own = on(column);
      if (own.some((each) => pushed.has(each))) continue;
      const equality = own.find(({ op }) => op === 'eq');
      push(equality ? [equality] : boundsOf(own), 'filtered by the server, on what an index found');
    }
  }

  const decide = (predicate: Predicate): Decision => ({
    predicate,
    reason:
      pushed.get(predicate) ?? (enabled ? whyLocal(table, predicate, [...pushed.keys()]) : 'pushdown is off'),
  });
  return {
    pushed: [...pushed.keys()].map(decide),
    local: predicates.filter((predicate) => !pushed.has(predicate)).map(decide),
    partitionKey,
    usesIndex: lookups.length > 0,
  };
}

function pointOf(predicates: readonly Predicate[]): Predicate | undefined {
  return predicates.find(({ op }) => op === 'eq') ?? predicates.find(({ op }) => op === 'in');
}

/** CQL takes one bound at each end. */
function boundsOf(predicates: readonly Predicate[]): Predicate[] {
  return [predicates.find(isLowerBound), predicates.find(isUpperBound)].filter(
    (bound) => bound !== undefined,
  );
}

/** The leading columns that have = or IN, and a range on the next. */
function clusteringPrefix(columns: readonly Predicate[][]): { points: Predicate[]; bounds: Predicate[] } {
  const points: Predicate[] = [];
  let product = 1;
  for (const predicates of columns) {
    const point = pointOf(predicates);
    if (point?.op === 'in') product *= point.values.length;
    if (!point || product > MAX_IN_PRODUCT) return { points, bounds: boundsOf(predicates) };
    points.push(point);
  }
  return { points, bounds: [] };
}

/** Indexes skip empty values, and the server's filtering treats them as null. */
function hasContent({ values }: Predicate): boolean {
  return values.every((value) => value.length > 0);
}

function isFilterable({ kind, type }: ColumnSchema): boolean {
  return (
    kind === 'regular' && !isMultiCell(type) && type.kind !== 'vector' && !containsKind(type, 'duration')
  );
}

function indexLookup(
  indexes: readonly IndexSchema[],
  predicates: readonly Predicate[],
): { index: IndexSchema; served: Predicate[] } | undefined {
  const column = predicates[0]?.column;
  const usable = predicates.filter(hasContent);
  for (const index of indexes) {
    if (!column || index.column !== column.name || !isExact(index, column)) continue;
    const equality = usable.find(({ op }) => op === 'eq');
    const served = equality
      ? [equality]
      : index.kind === 'sai' && SAI_RANGE_KINDS.has(column.type.kind)
        ? boundsOf(usable)
        : [];
    if (served.length > 0) return { index, served };
  }
  return undefined;
}

/** Whether the index finds just the rows that a comparison would. */
function isExact({ kind, options }: IndexSchema, column: ColumnSchema): boolean {
  // For a static column, indexes differ on a partition that has no rows.
  if (
    kind === 'custom' ||
    column.kind === 'static' ||
    column.type.kind === 'vector' ||
    isMultiCell(column.type)
  ) {
    return false;
  }
  // Looked up by their bytes, 1.0 and 1.00 differ.
  if (
    containsKind(column.type, 'decimal') &&
    (kind === 'secondary' || column.type.kind !== 'decimal' || column.kind === 'partition_key')
  ) {
    return false;
  }
  // Any other option makes SAI fold case, accents or words.
  return Object.entries(options).every(
    ([name, value]) => value.toLowerCase() === String(name === 'case_sensitive'),
  );
}

function whyLocal(table: TableSchema, predicate: Predicate, pushed: readonly Predicate[]): string {
  const { column, op } = predicate;
  if (op !== 'eq' && op !== 'in' && !isRange(predicate)) return 'only =, IN and ranges are pushed';
  if (!hasContent(predicate)) return 'the server does not always compare empty values';
  if (pushed.some((each) => each.column === column)) return 'another condition on this column was pushed';
  if (table.indexes.some((index) => index.column === column.name)) {
    return pushed.some((each) => each.op === 'in')
      ? 'an index cannot be combined with IN'
      : 'the index on this column cannot answer this exactly';
  }
  if (column.kind === 'partition_key') {
    return 'the partition key is pushed only when each of its columns has = or IN';
  }
  if (column.kind !== 'clustering') return 'the column is not in the key, and has no index';
  const earlier = table.clusteringKey.slice(0, table.clusteringKey.indexOf(column));
  const gap = earlier.find((each) => !pushed.some((other) => other.column === each && !isRange(other)));
  return gap
    ? `the clustering column "${gap.name}" before it has no pushed = or IN`
    : 'the IN lists are too long';
}
