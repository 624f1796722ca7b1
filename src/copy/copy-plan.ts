import { type ColumnSchema, displayTable, isKey, requireColumn, type TableSchema } from '../cluster/index.js';
import { ArgumentError } from '../errors.js';
import { toSelector } from '../mapping/index.js';
import { type Consistency, formatType, isMultiCell, sharesEncoding } from '../protocol/index.js';
import { cellOf, type Output } from '../reader/index.js';
import {
  defaultColumns,
  hasCounters,
  isWholeList,
  planSave,
  type Target,
  type WritePlan,
} from '../writer/index.js';
import { isConvertible } from './conversion.js';
import type { CopyTimes } from './copy-times.js';
import type { CopyOptions } from './options.js';

/** Where in a fetched row the times of a source's column are. Absent ones are -1. */
export interface TimeCells {
  readonly from: ColumnSchema;
  readonly ttlCell: number;
  readonly writetimeCell: number;
}

/** One column of the target, and where in a fetched row its value is. With `op`, its elements are added to the target's. */
export interface Transfer extends Target, TimeCells {
  readonly cell: number;
  /** For a user type that is written field by field. */
  readonly fields?: readonly Target[];
  /** Static on both sides, in partitions that correspond. The source repeats it in each row; it is written once. */
  readonly oncePerPartition: boolean;
}

/** What decides the plan, as plain data. */
export interface CopyChoices extends Pick<CopyOptions, 'columns' | 'counters'> {
  readonly times: CopyTimes;
  /** Whether the source can tell the times of an unfrozen collection, as Cassandra 5 can. */
  readonly elementTimes: boolean;
  /** For a comparison, the source's whole key is fetched, also where it is not copied. */
  readonly isComparison?: boolean;
}

export interface CopyPlan extends Pick<CopyTimes, 'keepsTtl' | 'keepsTimestamp' | 'ttl' | 'timestamp'> {
  readonly outputs: readonly Output[];
  readonly transfers: readonly Transfer[];
  /** The times of the source's cells that are not copied. A row that has only such cells expires when they do. */
  readonly uncopiedCells: readonly TimeCells[];
  /** The lists that would double if they were written without a look at the target. */
  readonly checkedLists: readonly Transfer[];
  /** A value that has no time of its own is written just after its row's, to replace what a copy wrote at that time. */
  readonly outranksCopy: boolean;
  /** The columns of the source's key that are not in the target's, so that several rows can become one. */
  readonly lostKey: readonly ColumnSchema[];
  /** The span in which a row's latest write must be. */
  readonly window: { readonly from: bigint | undefined; readonly before: bigint | undefined } | undefined;
  /** If this cell is null, the row is a partition's static cells alone, and none of those is copied. */
  readonly skipWithout: number | undefined;
  /** Where the source's partition key is. */
  readonly keyCells: readonly number[];
  /** Some transfer is `oncePerPartition`. */
  readonly writesStaticsOnce: boolean;
  /** The plan of the equivalent save, which is used as it is if no times are kept. */
  readonly write: WritePlan;
}

export function planCopy(
  source: TableSchema,
  target: TableSchema,
  options: CopyChoices,
  consistency?: Consistency,
): CopyPlan {
  const { times, elementTimes } = options;
  const { keepsTtl, keepsTimestamp, ttl, timestamp, ifNotExists, writtenAfter, writtenBefore } = times;
  const selectors = (options.columns ?? defaultColumns(source)).map(toSelector);
  const window =
    (writtenAfter ?? writtenBefore) === undefined ? undefined : { from: writtenAfter, before: writtenBefore };
  if (hasCounters(target) && options.counters !== 'add') {
    throw new ArgumentError(
      `${displayTable(target)} has counters. A copy adds to them, so a second run would double them. Pass counters: 'add' to go ahead.`,
    );
  }
  if ((keepsTtl || keepsTimestamp) && (hasCounters(source) || hasCounters(target))) {
    throw new ArgumentError('Counters have no TTL or write time to preserve.');
  }
  if (window && hasCounters(source)) {
    throw new ArgumentError('Counters have no write time to choose rows by.');
  }
  const columns = selectors.map(({ column }) => column);
  // With kept timestamps, the writer only needs to know that they are not its own.
  const write = planSave(target, {
    columns,
    consistency,
    ttl,
    ifNotExists,
    timestamp: keepsTimestamp ? 0n : timestamp,
  });

  const overwritten = write.targets.find(({ column }) => column.kind === 'static')?.column;
  if (ifNotExists && overwritten && write.targets.some(({ column }) => column.kind === 'clustering')) {
    throw new ArgumentError(
      `Option "ifNotExists" looks only for each row, and so would overwrite the static column "${overwritten.name}". Give an early timestamp instead, or leave that column out.`,
    );
  }

  const origins = selectors.map(({ column, from = column }) => requireColumn(source, String(from)));
  refuseInconvertible(origins, write.targets);
  const outputs: Output[] = [
    ...new Set([...origins, ...source.partitionKey, ...(options.isComparison ? source.clusteringKey : [])]),
  ].map((column) => ({ column }));
  const timeCell = (column: ColumnSchema, time: 'ttl' | 'writetime', kept: boolean): number =>
    kept && !isKey(column) && (elementTimes || !isMultiCell(column.type))
      ? outputs.push({ column, time }) - 1
      : -1;

  const keyOrigins = origins.filter((_, i) => write.targets[i]!.column.kind === 'partition_key');
  const partitionsCorrespond = keyOrigins.every((column) => column.kind === 'partition_key');
  // The values of a row are one for each target, its TTL and its timestamp, and then those of fields.
  let nextSource = write.targets.length + 2;
  const inPieces = ({ column }: Target, from: ColumnSchema): Pick<Transfer, 'op' | 'fields'> => {
    const { type } = column;
    const isElementwise = (keepsTtl || keepsTimestamp) && isMultiCell(type) && isMultiCell(from.type);
    if (!isElementwise || type.kind !== from.type.kind || type.kind === 'list') return {};
    if (type.kind !== 'udt') return { op: 'add' };
    if (!sharesEncoding(from.type, type)) return {};
    return { fields: type.fields.map(({ name }) => ({ column, field: name, source: nextSource++ })) };
  };
  const transfers = write.targets.map((each, i): Transfer => {
    const from = origins[i]!;
    return {
      ...each,
      ...inPieces(each, from),
      from,
      cell: cellOf(outputs, from),
      ttlCell: timeCell(from, 'ttl', keepsTtl),
      writetimeCell: timeCell(from, 'writetime', keepsTimestamp || keepsTtl || window !== undefined),
      oncePerPartition: partitionsCorrespond && from.kind === 'static' && each.column.kind === 'static',
    };
  });
  const keyCells = source.partitionKey.map((column) => cellOf(outputs, column));
  const uncopiedCells = source.columns
    .filter((column) => keepsTtl && column.kind === 'regular' && !origins.includes(column))
    .map((from) => ({
      from,
      ttlCell: timeCell(from, 'ttl', true),
      writetimeCell: timeCell(from, 'writetime', true),
    }))
    .filter(({ ttlCell }) => ttlCell >= 0);
  const isStatic = ({ kind }: ColumnSchema): boolean => kind === 'static';
  const skipWithout =
    source.columns.some(isStatic) && !origins.some(isStatic)
      ? transfers.find(({ from }) => from.kind === 'clustering')?.cell
      : undefined;
  const writesStaticsOnce = transfers.some((transfer) => transfer.oncePerPartition);
  return {
    outputs,
    transfers,
    uncopiedCells,
    skipWithout,
    keyCells,
    writesStaticsOnce,
    keepsTtl,
    keepsTimestamp,
    ttl,
    timestamp,
    checkedLists: keepsTimestamp || timestamp !== undefined ? transfers.filter(isWholeList) : [],
    lostKey: source.columns.filter(
      (each) => isKey(each) && !transfers.some(({ from, column }) => from === each && isKey(column)),
    ),
    outranksCopy: options.isComparison ?? false,
    window,
    write,
  };
}

function refuseInconvertible(origins: readonly ColumnSchema[], targets: readonly Target[]): void {
  const problems = origins.flatMap(({ name, type }, i) => {
    const { column } = targets[i]!;
    return isConvertible(type, column.type)
      ? []
      : `Column "${name}" (${formatType(type)}) cannot be converted to "${column.name}" (${formatType(column.type)}).`;
  });
  if (problems.length > 0) throw new ArgumentError(problems.join('\n'));
}
