import { type ColumnSchema, displayTable, isKey, requireColumn, type TableSchema } from '../cluster/index.js';
import { ArgumentError } from '../errors.js';
import { toSelector } from '../mapping/index.js';
import { isMultiCell, type RowCursor } from '../protocol/index.js';
import { cellOf, type Output } from '../reader/index.js';
import {
  defaultColumns,
  hasCounters,
  isWholeList,
  planSave,
  type Target,
  type WritePlan,
} from '../writer/index.js';
import type { CopyOptions } from './options.js';

/** One column of the target, and where in a fetched row its value and times are. Absent times are -1. */
export interface Transfer extends Target {
  readonly from: ColumnSchema;
  readonly cell: number;
  readonly ttlCell: number;
  readonly writetimeCell: number;
  /** Static on both sides, in partitions that correspond. The source repeats it in each row; it is written once. */
  readonly oncePerPartition: boolean;
}

export interface CopyPlan {
  readonly outputs: readonly Output[];
  readonly transfers: readonly Transfer[];
  /** The times of the source's cells that are not copied. A row that has only such cells expires when they do. */
  readonly uncopiedCells: readonly Pick<Transfer, 'from' | 'ttlCell' | 'writetimeCell'>[];
  /** If this cell is null, the row is a partition's static cells alone, and none of those is copied. */
  readonly skipWithout: number | undefined;
  /** Where the source's partition key is. */
  readonly keyCells: readonly number[];
  /** Some transfer is `oncePerPartition`. */
  readonly writesStaticsOnce: boolean;
  readonly keepsTtl: boolean;
  readonly keepsTimestamp: boolean;
  /** The plan of the equivalent save, which is used as it is if no times are kept. */
  readonly write: WritePlan;
}

/** `elementTimes` says whether the source can tell the times of an unfrozen collection, as Cassandra 5 can. */
export function planCopy(
  source: TableSchema,
  target: TableSchema,
  options: CopyOptions,
  elementTimes: boolean,
): CopyPlan {
  const selectors = (options.columns ?? defaultColumns(source)).map(toSelector);
  const keepsTtl = options.preserve?.includes('ttl') ?? false;
  const keepsTimestamp = options.preserve?.includes('timestamp') ?? false;
  if (hasCounters(target) && options.counters !== 'add') {
    throw new ArgumentError(
      `${displayTable(target)} has counters. A copy adds to them, so a second run would double them. Pass counters: 'add' to go ahead.`,
    );
  }
  if ((keepsTtl || keepsTimestamp) && (hasCounters(source) || hasCounters(target))) {
    throw new ArgumentError('Counters have no TTL or write time to preserve.');
  }
  const columns = selectors.map(({ column }) => column);
  // The writer only needs to know that the timestamps are not its own.
  const write = planSave(target, {
    columns,
    consistency: options.write?.consistency,
    timestamp: keepsTimestamp ? 0n : null,
  });

  if (options.shard && !options.resend) refuseUnrepeatable(write, hasCounters(target), keepsTimestamp);

  const origins = selectors.map(({ column, from = column }) => requireColumn(source, String(from)));
  const outputs: Output[] = [...new Set([...origins, ...source.partitionKey])].map((column) => ({ column }));
  const timeCell = (column: ColumnSchema, time: 'ttl' | 'writetime', kept: boolean): number =>
    kept && !isKey(column) && (elementTimes || !isMultiCell(column.type))
      ? outputs.push({ column, time }) - 1
      : -1;

  const keyOrigins = origins.filter((_, i) => write.targets[i]!.column.kind === 'partition_key');
  const partitionsCorrespond = keyOrigins.every((column) => column.kind === 'partition_key');
  const transfers = write.targets.map((each, i) => {
    const from = origins[i]!;
    return {
      ...each,
      from,
      cell: cellOf(outputs, from),
      ttlCell: timeCell(from, 'ttl', keepsTtl),
      writetimeCell: timeCell(from, 'writetime', keepsTimestamp || keepsTtl),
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
    write,
  };
}

/** A scheduler may run a share of a copy twice. */
function refuseUnrepeatable({ targets }: WritePlan, counts: boolean, keepsTimestamp: boolean): void {
  const consequence = counts
    ? 'add to its counters twice'
    : keepsTimestamp && targets.some(isWholeList) && 'double the elements of its lists';
  if (consequence) {
    throw new ArgumentError(
      `A share may be run again, which would ${consequence}. To copy it all the same, set option "resend".`,
    );
  }
}

export function isCopied({ skipWithout }: CopyPlan, row: RowCursor): boolean {
  return skipWithout === undefined || row.lengths[skipWithout]! >= 0;
}
