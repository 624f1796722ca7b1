import { ProtocolError } from '../errors.js';
import { type CqlType, isMultiCell, type RowCursor, splitElements } from '../protocol/index.js';
import type { Target } from '../writer/index.js';
import type { CopyPlan, TimeCells } from './copy-plan.js';
import type { CopyStatements } from './copy-statements.js';

/** A TTL of 0 means no expiry. `undefined` means not known, or not kept. */
export interface CellTimes {
  readonly ttl: number | undefined;
  readonly writetime: bigint | undefined;
}

/** Cells that share their times, and so can share a statement. */
interface CellGroup<Cell> extends CellTimes {
  readonly isStatic: boolean;
  readonly cells: Cell[];
}

export interface Grouping<Cell> {
  readonly groups: readonly CellGroup<Cell>[];
  readonly rowTimes: CellTimes;
}

export const NO_TIMES: CellTimes = { ttl: undefined, writetime: undefined };

const LIST: CqlType = { kind: 'list', element: { kind: 'blob' } };

/** The latest times among the regular cells of a fetched row, those that are not copied included. */
export function rowTimesOf(plan: CopyPlan, row: RowCursor): CellTimes {
  const cells = [...plan.transfers.filter(({ from }) => from.kind === 'regular'), ...plan.uncopiedCells];
  return latestOf(cells.flatMap((each) => elementTimes(row, each)));
}

/** A value without times of its `own`, such as one from the source's key, gets `newest`, the latest of its row. */
export function groupCells<Cell extends Target>(
  { keepsTtl, keepsTimestamp }: Pick<CopyPlan, 'keepsTtl' | 'keepsTimestamp'>,
  live: readonly Cell[],
  own: (cell: Cell) => CellTimes,
  newest: CellTimes,
  nextTimestamp: () => number | bigint,
): Grouping<Cell> {
  const rowTimes = {
    ttl: keepsTtl ? (newest.ttl ?? 0) : undefined,
    writetime: (keepsTimestamp ? newest.writetime : undefined) ?? BigInt(nextTimestamp()),
  };
  const groups: CellGroup<Cell>[] = [];
  for (const cell of live) {
    const times = own(cell);
    const ttl = keepsTtl ? (times.ttl ?? rowTimes.ttl) : undefined;
    const writetime = (keepsTimestamp ? times.writetime : undefined) ?? rowTimes.writetime;
    const isStatic = cell.column.kind === 'static';
    const group = groups.find(
      (each) => each.ttl === ttl && each.writetime === writetime && each.isStatic === isStatic,
    );
    if (group) group.cells.push(cell);
    else groups.push({ ttl, writetime, isStatic, cells: [cell] });
  }
  return { groups, rowTimes };
}

/** The statement for each group, and one for the key of a row that has no cell. `isRowless` is for a partition's static cells alone. */
export function timedEntries<Cell, Entry>(
  { groups, rowTimes }: Grouping<Cell>,
  { row, bareKey }: CopyStatements<Entry>['rows'][number],
  statics: Entry | undefined,
  isRowless: boolean,
): { entry: Entry; group: CellGroup<Cell> }[] {
  const entries = groups.map((group) => ({ entry: (group.isStatic ? statics : row) as Entry, group }));
  const lacksRow = groups.every((group) => group.isStatic) && !(isRowless && statics !== undefined);
  const last = (lacksRow ? bareKey : undefined) ?? (groups.length === 0 ? (statics ?? row) : undefined);
  if (last !== undefined) entries.push({ entry: last, group: { ...rowTimes, isStatic: false, cells: [] } });
  return entries;
}

export function latestOf(times: readonly CellTimes[]): CellTimes {
  return times.reduce(latest, NO_TIMES);
}

/** One for a plain cell. An unfrozen collection has one for each element, and an unfrozen user type for each field. */
export function elementTimes(row: RowCursor, { from, ttlCell, writetimeCell }: TimeCells): CellTimes[] {
  const parts = (position: number): (Buffer | null)[] => {
    const cell = position < 0 ? null : row.cell(position);
    return cell && isMultiCell(from.type) ? splitElements(LIST, cell) : [cell];
  };
  const ttls = parts(ttlCell);
  // Only a live cell has a write time. Without one, a missing TTL does not mean "for ever".
  return parts(writetimeCell).map((writetime, i) => (writetime ? decodeTimes(ttls[i], writetime) : NO_TIMES));
}

function decodeTimes(ttl: Buffer | null | undefined, writetime: Buffer): CellTimes {
  if (writetime.length !== 8 || (ttl && ttl.length !== 4)) {
    throw new ProtocolError('The server sent a TTL or a write time of the wrong length.');
  }
  return { ttl: ttl?.readInt32BE(0) ?? 0, writetime: writetime.readBigInt64BE(0) };
}

/** The later expiry, and the later write. */
function latest(a: CellTimes, b: CellTimes): CellTimes {
  const ttl =
    a.ttl === undefined || b.ttl === undefined ? (a.ttl ?? b.ttl) : a.ttl && b.ttl && Math.max(a.ttl, b.ttl);
  const isLater = b.writetime !== undefined && (a.writetime === undefined || b.writetime > a.writetime);
  return { ttl, writetime: isLater ? b.writetime : a.writetime };
}
