import { raiseClock } from '../../cluster/index.js';
import type { Batch } from '../buffer/batch.js';
import type { Row } from '../buffer/chunk.js';
import type { PartitionGroups } from '../buffer/partition-groups.js';
import { ENTRY_HEADER, entryEnd, type RowEncoder } from '../encoding/draft.js';

/**
 * Makes it safe to repeat a row that holds a list. Written twice with one timestamp, the list would hold its
 * elements twice. One microsecond more replaces them instead, and still loses to whatever the user wrote next.
 */
export class ListRestamper {
  /** The highest timestamp that has been given here. */
  highest = 0;

  constructor(
    private readonly groups: PartitionGroups,
    private readonly encoder: RowEncoder,
  ) {}

  /**
   * `repeated` may have been stored, and are about to be sent again. `unsent` are those and the batch's other
   * rows that are still to go. The later rows of a list's partition move up too, as far as it takes to stay later.
   */
  prepareRepeat(batch: Batch, repeated: ReadonlySet<Row>, unsent: readonly Row[]): void {
    if (!this.encoder.kind.hasOurTimestamps) return;
    for (const { group, chunk } of batch.holds) {
      const rows = unsent.filter((row) => row.chunk === chunk).sort((a, b) => a.index - b.index);
      let previous = 0;
      for (const row of [...rows, ...this.groups.waitingRows(group)]) {
        previous = this.raise(row, previous, repeated.has(row) && row.holdsList ? 1 : 0);
      }
    }
    raiseClock(this.highest);
  }

  /** Adds `step` to the row's timestamps, or more if it takes that to pass `previous`. Returns the last of them. */
  private raise({ chunk, start, end }: Row, previous: number, step: number): number {
    const { bytes } = chunk.block;
    let stamp = previous;
    for (let entry = start; entry < end; entry = entryEnd(bytes.buffer, entry)) {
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
