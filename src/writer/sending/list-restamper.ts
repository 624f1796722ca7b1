import { raiseClock } from '../../cluster/index.js';
import type { Batch, PartitionGroups } from '../buffer/partition-groups.js';
import type { RowId, RowStore } from '../buffer/row-store.js';
import { ENTRY_HEADER, entryEnd, type RowEncoder } from '../encoding/draft.js';

/**
 * Makes it safe to repeat a row that holds a list. Written twice with one timestamp, the list would hold its
 * elements twice. One microsecond more replaces them instead, and still loses to whatever the user wrote next.
 */
export class ListRestamper {
  /** The highest timestamp that has been given here. */
  highest = 0;

  constructor(
    private readonly store: RowStore,
    private readonly groups: PartitionGroups,
    private readonly encoder: RowEncoder,
  ) {}

  /**
   * `repeated` may have been stored, and are about to be sent again. `unsent` are those and the batch's other
   * rows that are still to go. The later rows of a list's partition move up too, as far as it takes to stay later.
   */
  prepareRepeat(batch: Batch, repeated: ReadonlySet<RowId>, unsent: ReadonlySet<RowId>): void {
    if (!this.encoder.kind.hasOurTimestamps) return;
    for (const { group, start, end } of batch.holds) {
      const rows = batch.rows.slice(start, end).filter((row) => unsent.has(row));
      let previous = 0;
      for (const row of [...rows, ...this.groups.waitingRows(group)]) {
        previous = this.raise(row, previous, repeated.has(row) ? this.store.holdsList[row]! : 0);
      }
    }
    raiseClock(this.highest);
  }

  /** Adds `step` to the row's timestamps, or more if it takes that to pass `previous`. Returns the last of them. */
  private raise(row: RowId, previous: number, step: number): number {
    const { bytes, offset, entries } = this.store;
    let stamp = previous;
    for (let i = 0, entry = offset[row]!; i < entries[row]!; i++, entry = entryEnd(bytes.buffer, entry)) {
      const at = this.encoder.locateTimestamp(bytes.buffer[entry]!, bytes, entry + ENTRY_HEADER);
      const own = Number(bytes.buffer.readBigInt64BE(at));
      stamp = Math.max(own + step, stamp + 1);
      if (stamp === own) continue;
      bytes.setInt64(at, stamp);
      this.highest = Math.max(this.highest, stamp);
    }
    return stamp;
  }
}
