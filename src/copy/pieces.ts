// A set, a map or a user type that is not frozen has times for each element, so it is written in pieces.
import type { Encoded } from '../mapping/index.js';
import { ByteWriter, type RowCursor, splitElements } from '../protocol/index.js';
import type { Target } from '../writer/index.js';
import { type CellTimes, elementTimes, latestOf, NO_TIMES } from './cell-times.js';
import type { CopyPlan, Transfer } from './copy-plan.js';

/** What one marker takes: a whole cell, the elements that share their times, or a field. */
export interface Piece extends Target {
  /** Absent for the whole cell. A Buffer has the source's type. */
  readonly value?: Buffer | Encoded;
  readonly times: CellTimes;
}

export function piecesOf(plan: CopyPlan, transfer: Transfer, row: RowCursor): Piece[] {
  const { column, source, op, fields, from, cell } = transfer;
  const times = elementTimes(row, transfer);
  if (fields) {
    return splitElements(from.type, row.cell(cell)!).flatMap((value, i) =>
      value && fields[i] ? { ...fields[i], value, times: times[i] ?? NO_TIMES } : [],
    );
  }
  const alike = new Map<string, number[]>();
  for (const [i, { ttl, writetime }] of op ? times.entries() : []) {
    const key = `${plan.keepsTtl ? ttl! : ''} ${plan.keepsTimestamp ? writetime! : ''}`;
    if (!alike.get(key)?.push(i)) alike.set(key, [i]);
  }
  if (alike.size <= 1) return [{ column, source, times: latestOf(times) }];
  const parts = splitElements(from.type, row.cell(cell)!);
  const width = parts.length / times.length;
  return [...alike.values()].map((elements) => ({
    column,
    source,
    value: collectionOf(
      elements.flatMap((i) => parts.slice(i * width, (i + 1) * width)),
      elements.length,
    ),
    times: times[elements[0]!]!,
  }));
}

export function collectionOf(parts: readonly (Buffer | null)[], count = parts.length): Buffer {
  const out = new ByteWriter();
  out.int32(count);
  for (const part of parts) out.bytes(part);
  return out.toBuffer();
}
