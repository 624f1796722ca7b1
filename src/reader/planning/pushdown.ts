// Divides a filter between Cassandra and the client. Only what gives the same rows on both sides is pushed.
import type { ColumnSchema, TableSchema } from '../../cluster/index.js';
import {
  failsOnStaticRows,
  indexesOn,
  inexactIndex,
  isSafeWithIndexes,
  servingIndex,
} from './index-rules.js';
import { isLowerBound, isRange, isUpperBound, type Predicate } from './predicates.js';

export interface Decision {
  readonly predicate: Predicate;
  readonly reason: string;
}

export interface Pushdown {
  readonly pushed: readonly Decision[];
  /** What was not pushed, and what was but must be checked again. */
  readonly local: readonly Decision[];
  /**
   * A predicate for each column of the partition key, if that is fully given. There are then no token ranges.
   * Empty for the whole of a virtual table, which has none either.
   */
  readonly partitionKey: readonly Predicate[] | undefined;
  readonly usesIndex: boolean;
}

// The server builds every combination of clustering INs in memory, for each page.
const MAX_IN_PRODUCT = 2500;

export function planPushdown(table: TableSchema, predicates: readonly Predicate[], enabled = true): Pushdown {
  const eligible = predicates.filter(
    (each) => each.joined ?? (enabled && (hasContent(each) || each.column.kind === 'partition_key')),
  );
  const keyParts = table.partitionKey.map((column) => pointOf(on(column, eligible)));
  const partitionKey = keyParts.every((part) => part !== undefined) ? keyParts : undefined;
  const prefix = partitionKey ? clusteringPrefix(table, eligible) : prefixOfScan(table, eligible);

  const pushed = new Map<Predicate, string>();
  for (const each of partitionKey ?? []) pushed.set(each, 'partition key');
  for (const each of prefix) pushed.set(each, isRange(each) ? 'clustering range' : 'clustering prefix');

  const isSafe = (predicate: Predicate): boolean =>
    isSafeWithIndexes(table, predicate) && !failsOnStaticRows(table, predicate, eligible);
  // Within one partition of a compact table, a secondary index finds nothing.
  const keyBarsIndex =
    partitionKey &&
    (Boolean(table.isCompact) ||
      partitionKey.some((each) => each.op === 'in' || failsOnStaticRows(table, each, eligible)));
  const allowsIndex = prefix.every(isSafe) && !keyBarsIndex;
  const candidates = allowsIndex ? eligible.filter((each) => hasContent(each) && isSafe(each)) : [];
  const pushOnOtherColumns = (from: readonly Predicate[], reason: (each: Predicate) => string): void => {
    for (const column of table.columns) {
      if (on(column, [...pushed.keys()]).length > 0) continue;
      const own = on(column, from);
      const equality = own.find(({ op }) => op === 'eq');
      for (const each of equality ? [equality] : boundsOf(own)) pushed.set(each, reason(each));
    }
  };
  const served = candidates.filter((each) => servingIndex(table, each));
  pushOnOtherColumns(served, (each) => `index ${servingIndex(table, each)!.name}`);
  // Within one partition, the key's own order answers a prefix.
  const usesIndex = served.some(
    (each) => pushed.has(each) && !(partitionKey && [...partitionKey, ...prefix].includes(each)),
  );
  if (usesIndex) {
    const filtered = candidates.filter(({ column }) => column.kind === 'regular');
    pushOnOtherColumns(filtered, () => 'filtered by the server, on what an index found');
  }

  const local = predicates.flatMap((predicate): Decision[] => {
    if (!pushed.has(predicate)) {
      const reason = enabled ? whyLocal(table, predicate, [...pushed.keys()]) : 'pushdown is off';
      return [{ predicate, reason }];
    }
    const reason = 'a row of a compact table may have null here, which the server puts in an open range';
    return admitsNull(table, predicate, prefix) ? [{ predicate, reason }] : [];
  });
  return {
    pushed: [...pushed].map(([predicate, reason]) => ({ predicate, reason })),
    local,
    partitionKey: partitionKey ?? (table.isVirtual ? [] : undefined),
    usesIndex,
  };
}

function on(column: ColumnSchema, predicates: readonly Predicate[]): Predicate[] {
  return predicates.filter((predicate) => predicate.column === column);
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
function clusteringPrefix(table: TableSchema, predicates: readonly Predicate[]): Predicate[] {
  const points: Predicate[] = [];
  let product = 1;
  for (const column of table.clusteringKey) {
    const own = on(column, predicates);
    const point = pointOf(own);
    if (point?.op === 'in') product *= point.values.length;
    if (!point || product > MAX_IN_PRODUCT) return [...points, ...boundsOf(own)];
    points.push(point);
  }
  return points;
}

/** Across partitions, the server answers a clustering prefix through any index on its columns. */
function prefixOfScan(table: TableSchema, predicates: readonly Predicate[]): Predicate[] {
  if (table.isVirtual) return [];
  const prefixOf = (keep: (each: Predicate) => boolean): Predicate[] =>
    clusteringPrefix(table, predicates.filter(keep));
  const prefix = prefixOf((each) => !inexactIndex(table, each));
  const usesIndex = prefix.some((each) => servingIndex(table, each));
  return usesIndex ? prefixOf((each) => isSafeWithIndexes(table, each)) : prefix;
}

/** A row of a compact table needs only the first of its clustering values. */
function admitsNull(table: TableSchema, predicate: Predicate, prefix: readonly Predicate[]): boolean {
  const bounds = prefix.filter(isRange);
  return Boolean(table.isCompact) && bounds.length === 1 && prefix.length > 1 && bounds[0] === predicate;
}

/** Indexes skip empty values, and the server's filtering treats them as null. */
function hasContent({ values }: Predicate): boolean {
  return values.every((value) => value.length > 0);
}

function whyLocal(table: TableSchema, predicate: Predicate, pushed: readonly Predicate[]): string {
  const { column, op } = predicate;
  if (op !== 'eq' && op !== 'in' && !isRange(predicate)) return 'only =, IN and ranges are pushed';
  if (!hasContent(predicate)) return 'the server does not always compare empty values';
  if (pushed.some((each) => each.column === column)) return 'another condition on this column was pushed';
  if (table.isVirtual) return 'a virtual table is searched only by its partition key, and what follows that';
  const inexact = op === 'in' ? undefined : inexactIndex(table, predicate);
  if (inexact) return `the server might use the index ${inexact.name}, which cannot answer this exactly`;
  const hasIndex = indexesOn(table, predicate).length > 0;
  if (hasIndex && (op === 'in' || pushed.some((each) => each.op === 'in'))) {
    return 'an index cannot be combined with IN';
  }
  if (hasIndex && table.isCompact && pushed.some((each) => each.column.kind === 'partition_key')) {
    return 'an index of a compact table cannot be combined with its partition key';
  }
  if (servingIndex(table, predicate)) return 'an index would change the meaning of the clustering conditions';
  if (hasIndex) return 'the index on this column cannot answer this exactly';
  if (column.kind === 'partition_key') {
    return 'the partition key is pushed only when each of its columns has = or IN';
  }
  if (column.kind !== 'clustering') return 'the column is not in the key, and has no index';
  const earlier = table.clusteringKey.slice(0, table.clusteringKey.indexOf(column));
  const gap = earlier.find((each) => !pushed.some((other) => other.column === each && !isRange(other)));
  if (gap) return `the clustering column "${gap.name}" before it has no pushed = or IN`;
  return earlier.some((each) => table.indexes.some((index) => index.column === each.name))
    ? 'it cannot be combined with the index on an earlier clustering column'
    : 'the IN lists are too long';
}
