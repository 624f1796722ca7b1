import { ProtocolError } from '../errors.js';
import { type CqlType, isMultiCell, type RowCursor, splitElements } from '../protocol/index.js';
import type { CopyPlan, Transfer } from './copy-plan.js';

/** A TTL of 0 means no expiry. `undefined` means not known, or not kept. */
export interface CellTimes {
  readonly ttl: number | undefined;
  readonly writetime: bigint | undefined;
}

/** Cells that share their times, and so can share a statement. */
export interface CellGroup extends CellTimes {
  readonly isStatic: boolean;
  readonly transfers: Transfer[];
}

export const NO_TIMES: CellTimes = { ttl: undefined, writetime: undefined };

const LIST: CqlType = { kind: 'list', element: { kind: 'blob' } };

/** A value without times of its own, such as one from the source's key, gets `rowTimes`, the latest of its row. */
export function groupByTimes(
  plan: CopyPlan,
  live: readonly Transfer[],
  row: RowCursor,
  nextTimestamp: () => number,
): { groups: CellGroup[]; rowTimes: CellTimes } {
  const own = new Map(plan.transfers.map((each) => [each, readTimes(row, each)]));
  const newest = [
    ...plan.transfers.flatMap((each) => (each.from.kind === 'regular' ? own.get(each)! : [])),
    ...plan.uncopiedCells.map((each) => readTimes(row, each)),
  ].reduce(latest, NO_TIMES);
  const rowTimes = {
    ttl: plan.keepsTtl ? (newest.ttl ?? 0) : undefined,
    writetime: (plan.keepsTimestamp ? newest.writetime : undefined) ?? BigInt(nextTimestamp()),
  };

  const groups: CellGroup[] = [];
  for (const transfer of live) {
    const times = own.get(transfer)!;
    const ttl = plan.keepsTtl ? (times.ttl ?? rowTimes.ttl) : undefined;
    const writetime = (plan.keepsTimestamp ? times.writetime : undefined) ?? rowTimes.writetime;
    const isStatic = transfer.column.kind === 'static';
    const group = groups.find(
      (each) => each.ttl === ttl && each.writetime === writetime && each.isStatic === isStatic,
    );
    if (group) group.transfers.push(transfer);
    else groups.push({ ttl, writetime, isStatic, transfers: [transfer] });
  }
  return { groups, rowTimes };
}

/**
 * An unfrozen collection or user type has times for each element, as a list, and is written whole.
 * It takes the latest, so that no element expires early.
 */
function readTimes(
  row: RowCursor,
  { from, ttlCell, writetimeCell }: CopyPlan['uncopiedCells'][number],
): CellTimes {
  const parts = (position: number): (Buffer | null)[] => {
    const cell = position < 0 ? null : row.cell(position);
    return cell && isMultiCell(from.type) ? splitElements(LIST, cell) : [cell];
  };
  const ttls = parts(ttlCell);
  // Only a live cell has a write time. Without one, a missing TTL does not mean "for ever".
  return parts(writetimeCell)
    .map((writetime, i) => (writetime ? decodeTimes(ttls[i], writetime) : NO_TIMES))
    .reduce(latest, NO_TIMES);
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
