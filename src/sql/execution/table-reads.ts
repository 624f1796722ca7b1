// What a scan of the plan asks of the reader.
import { Table } from '../../client/index.js';
import { type CqlType, isMultiCell } from '../../protocol/index.js';
import type { ReadRequest, Selected } from '../../reader/index.js';
import type { Cell, Scan } from '../planning/plan.js';

export function cellType({ column, time }: Cell): CqlType {
  if (!time) return column.type;
  const element: CqlType = { kind: time === 'ttl' ? 'int' : 'bigint' };
  return isMultiCell(column.type) ? { kind: 'list', element } : element;
}

export function cellName({ column, time }: Cell): string {
  return time ? `${time}(${column.name})` : column.name;
}

/** CQL must select something, so a scan that needs no cell reads the first column of the partition key. */
export function cellsToRead({ source }: Scan, cells: readonly Cell[]): readonly Cell[] {
  return cells.length > 0 ? cells : [{ column: source.schema.partitionKey[0]! }];
}

/** The cells of each row that the reader gives, which has a value and its raw cell only once. */
export function distinctCells(scan: Scan, cells: readonly Cell[]): Cell[] {
  return cellsToRead(scan, cells).filter((cell, i, all) => positionOf(all, cell) === i);
}

export function positionOf(row: readonly Cell[], { column, time }: Cell): number {
  return row.findIndex((each) => each.column.name === column.name && each.time === time);
}

/** The reader's request for a scan. Each row that it gives is an array of the `distinctCells`. */
export function requestOf(scan: Scan, cells: readonly Cell[], signal: AbortSignal): ReadRequest {
  const { source, where, limit } = scan;
  const select = distinctCells(scan, cells).map((cell): Selected<object> => {
    const { column, time } = cell;
    if (time === 'ttl') return { ttl: column.name, as: cellName(cell) };
    if (time === 'writetime') return { writetime: column.name, as: cellName(cell) };
    return column.name;
  });
  const options = Table.access(source.table).readOptions({
    select,
    where: Object.fromEntries(where),
    limit,
    signal,
    as: 'array',
  });
  return { ...options, emptyIsNull: true };
}
