// The first row of a partition carries its static cells. So that they can be written alone if that row is
// rejected, they follow its entries in the writer's buffer:
//
//   the fetched row with nulls for all but the partition's cells, when it was read (8), the length of both (4)
import { ByteWriter, int32At, RowCursor } from '../protocol/index.js';
import type { PackedRows } from '../writer/index.js';
import type { CopyPlan } from './copy-plan.js';
import type { StoredLists } from './stored-lists.js';

/** A row of a fetched page, still as bytes. */
export interface SourceRow {
  readonly cursor: RowCursor;
  /** It is the first of its partition, and so the one to write the static cells. */
  readonly opensPartition: boolean;
  /** It stands for nothing but those, which were part of a row that was rejected. */
  readonly staticsOnly?: boolean;
  /** When its TTLs were true, on the monotonic clock. */
  readonly readAt: number;
  readonly storedLists?: StoredLists;
  /** At this row, if it was encoded ahead. */
  readonly packed?: PackedRows;
}

/** Only the length is written for a row that carries no static cells, or nothing else. */
export function appendStaticCells(out: ByteWriter, plan: CopyPlan, row: SourceRow): void {
  const start = out.length;
  if (carriesStatics(plan, row)) {
    plan.outputs.forEach(({ column: { kind } }, i) =>
      out.bytes(kind === 'partition_key' || kind === 'static' ? row.cursor.cell(i) : null),
    );
    out.float64(row.readAt);
  }
  out.int32(out.length - start);
}

export function splitStaticCells(
  bytes: Buffer,
  plan: CopyPlan,
): { entries: Buffer; statics: SourceRow | undefined } {
  const end = bytes.length - 4;
  const start = end - int32At(bytes, end);
  const entries = bytes.subarray(0, start);
  if (start === end) return { entries, statics: undefined };
  const data = Buffer.from(bytes.subarray(start, end - 8));
  const cursor = new RowCursor({ data, rowCount: 1, columnCount: plan.outputs.length });
  cursor.next();
  const readAt = bytes.readDoubleBE(end - 8);
  return { entries, statics: { cursor, opensPartition: true, staticsOnly: true, readAt } };
}

/** The same for a row that never reached the buffer. */
export function staticRowOf(plan: CopyPlan, row: SourceRow): SourceRow | undefined {
  const out = new ByteWriter();
  appendStaticCells(out, plan, row);
  return splitStaticCells(out.written(), plan).statics;
}

function carriesStatics(
  { transfers }: CopyPlan,
  { cursor, opensPartition, staticsOnly }: SourceRow,
): boolean {
  return (
    opensPartition &&
    !staticsOnly &&
    transfers.some(({ cell, oncePerPartition }) => oncePerPartition && cursor.lengths[cell]! >= 0)
  );
}
