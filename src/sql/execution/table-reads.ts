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

/** Rows cannot be read without a cell, so if none is needed it is the first of the key. */
export function cellsToRead({ source }: Scan, cells: readonly Cell[]): readonly Cell[] {
  return cells.length > 0 ? cells : [{ column: source.schema.partitionKey[0]! }];
}

/** Its rows are arrays of these cells. */
export function requestOf(scan: Scan, cells: readonly Cell[], signal: AbortSignal): ReadRequest {
  const { source, where, limit } = scan;
  const select = cellsToRead(scan, cells).map((cell): Selected<object> => {
    const { column, time } = cell;
    if (time === 'ttl') return { ttl: column.name, as: cellName(cell) };
    if (time === 'writetime') return { writetime: column.name, as: cellName(cell) };
    return column.name;
  });
  return Table.access(source.table).readOptions({
    select,
    where: Object.fromEntries(where),
    limit,
    signal,
    as: 'array',
  });
}
