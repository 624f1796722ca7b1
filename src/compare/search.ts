// Goes through one range of one table, and looks each row up in the other.
import type { Counterparts } from './counterparts.js';
import type { ReadRow } from './findings.js';
import type { Side, Unit } from './layout.js';
import type { RowStream } from './row-stream.js';
import { rowTest, type Sink, trackerOf } from './walk.js';

const BATCH_ROWS = 1000;

/** From the target's side only extra rows count, as a search from the source's has seen the others. */
export async function search(
  counterparts: Counterparts,
  side: Side,
  stream: RowStream,
  sink: Sink,
): Promise<void> {
  const { layout } = counterparts.examiner;
  const [isRow, partitions] = [rowTest(layout), trackerOf(layout, side)];
  const batches: Record<Unit, ReadRow[]> = { row: [], static: [] };

  async function flush(unit: Unit): Promise<void> {
    const rows = batches[unit].splice(0);
    if (rows.length === 0) return;
    for (const [i, finding] of (await counterparts.examine(side, unit, rows)).entries()) {
      if (side === 'target' && finding?.kind !== 'extra') continue;
      if (!finding) sink.equal += Number(unit === 'row' || !isRow(side, rows[i]!.cursor));
      else if (side === 'target' || finding.kind !== 'extra') await sink.suspect(finding);
    }
  }

  for (await stream.advance(); !stream.isDone; await stream.advance()) {
    if (layout.hasStatics && partitions.isNew(stream.cursor)) batches.static.push(stream.detach());
    if (isRow(side, stream.cursor)) batches.row.push(stream.detach());
    for (const unit of ['static', 'row'] as const) if (batches[unit].length >= BATCH_ROWS) await flush(unit);
  }
  await flush('static');
  await flush('row');
}
