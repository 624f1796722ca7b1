import { isMultiCell, type RowCursor } from '../protocol/index.js';
import { elementTimes, latestOf } from './cell-times.js';
import type { CopyPlan } from './copy-plan.js';

export function isCopied(plan: CopyPlan, row: RowCursor): boolean {
  const { skipWithout, window } = plan;
  return (skipWithout === undefined || row.lengths[skipWithout]! >= 0) && (!window || isInWindow(plan, row));
}

/** A row whose latest write cannot be told is copied, as one that was left out might be lost. */
function isInWindow({ transfers, window }: CopyPlan, row: RowCursor): boolean {
  const hidesTime = transfers.some(
    ({ from, cell, writetimeCell }) => isMultiCell(from.type) && writetimeCell < 0 && row.lengths[cell]! >= 0,
  );
  const { writetime } = latestOf(transfers.flatMap((each) => elementTimes(row, each)));
  if (hidesTime || writetime === undefined) return true;
  const { from = writetime, before } = window!;
  return writetime >= from && (before === undefined || writetime < before);
}
