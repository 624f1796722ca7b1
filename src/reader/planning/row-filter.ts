import type { RawRows } from '../../mapping/index.js';
import {
  type Comparator,
  comparatorFor,
  isByteString,
  RowCursor,
  splitElements,
} from '../../protocol/index.js';
import { equalityOf, operandType, type Predicate } from './predicates.js';
import { cellOf, type ReadPlan } from './read-plan.js';

type Test = (cell: Buffer) => boolean;

/** Tells where a new partition starts, among the rows of one query. */
export class PartitionTracker {
  private key: Buffer[] = [];

  /** `cells` are the positions of the partition key's columns. */
  constructor(private readonly cells: readonly number[]) {}

  isNew(row: RowCursor): boolean {
    if (this.cells.every((cell, i) => this.key[i]?.equals(row.cell(cell)!))) return false;
    this.key = this.cells.map((cell) => Buffer.from(row.cell(cell)!));
    return true;
  }
}

export type PageFilter = (page: RawRows) => RawRows;

/**
 * Applies what was not pushed, on the encoded cells, so that a row that fails is never decoded.
 * Each query needs a filter of its own, which sees its pages in order.
 */
export function pageFilters(plan: ReadPlan): () => PageFilter {
  const { local, fetched, perPartitionLimit } = plan;
  if (local.length === 0 && perPartitionLimit === undefined) return () => keepAll;
  const tests = local.map(({ predicate }) => {
    const position = cellOf(fetched, predicate.column);
    const test = testFor(predicate);
    const leastBytes = plan.emptyIsNull && !isByteString(predicate.column.type) ? 1 : 0;
    return (row: RowCursor): boolean => {
      const cell = row.cell(position);
      return cell && cell.length >= leastBytes ? test(cell) : predicate.op === 'isNull';
    };
  });
  const matches = (row: RowCursor): boolean => tests.every((test) => test(row));
  if (perPartitionLimit === undefined) return () => (page) => keepRows(page, matches);

  const keyCells = plan.table.partitionKey.map((column) => cellOf(fetched, column));
  return () => {
    const partition = new PartitionTracker(keyCells);
    let kept = 0;
    const withinLimit = (row: RowCursor): boolean =>
      (kept = partition.isNew(row) ? 1 : kept + 1) <= perPartitionLimit;
    return (page) => keepRows(page, (row) => matches(row) && withinLimit(row));
  };
}

const keepAll: PageFilter = (page) => page;

function keepRows(page: RawRows, keep: (row: RowCursor) => boolean): RawRows {
  const row = new RowCursor(page);
  const kept: Buffer[] = [];
  for (let start = 0; row.next(); start = row.position) {
    if (keep(row)) kept.push(page.data.subarray(start, row.position));
  }
  return {
    columns: page.columns,
    columnCount: page.columnCount,
    rowCount: kept.length,
    data: Buffer.concat(kept),
  };
}

function testFor({ column, op, values }: Predicate): Test {
  const operand = values[0]!;
  const order = comparatorFor(operandType(column, op)!);
  const equality = equalityOf(column);
  switch (op) {
    case 'isNull':
    case 'notNull':
      return () => op === 'notNull';
    case 'eq':
    case 'in':
      return (cell) => includes(values, cell, equality);
    case 'ne':
      return (cell) => equality(cell, operand) !== 0;
    case 'gt':
      return (cell) => order(cell, operand) > 0;
    case 'gte':
      return (cell) => order(cell, operand) >= 0;
    case 'lt':
      return (cell) => order(cell, operand) < 0;
    case 'lte':
      return (cell) => order(cell, operand) <= 0;
    case 'contains':
    case 'containsKey': {
      // A map's parts are its keys and values in turn.
      const isWanted = (i: number): boolean =>
        column.type.kind !== 'map' || i % 2 === (op === 'contains' ? 1 : 0);
      return (cell) =>
        cell.length > 0 &&
        splitElements(column.type, cell).some(
          (part, i) => part !== null && isWanted(i) && order(part, operand) === 0,
        );
    }
  }
}

function includes(sorted: readonly Buffer[], value: Buffer, compare: Comparator): boolean {
  for (let from = 0, to = sorted.length; from < to;) {
    const middle = (from + to) >>> 1;
    const order = compare(sorted[middle]!, value);
    if (order === 0) return true;
    if (order < 0) from = middle + 1;
    else to = middle;
  }
  return false;
}
