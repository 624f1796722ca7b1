import type { BatchLimits } from '../buffer/batch-limits.js';
import type { PartitionGroups } from '../buffer/partition-groups.js';

// How long rows wait for the source to go on.
const LINGER_MS = 5;
// However busy the source is, all rows are let go this often.
const MAX_STRETCH_MS = 200;

// Rows of about this weight stay in the CPU's cache while they wait.
const LINGERING_WEIGHT = 3 << 20;

// With fewer rows in a group, partitions hardly repeat, and waiting would not make their groups larger.
const MIN_ROWS_PER_GROUP = 1.25;

// When lanes have small groups for this many batches on average, nearly each can fill one.
const BATCHES_PER_LANE = 2;

/**
 * Holds back some rows while their source has more at hand, although there are slots for them. A cluster that keeps up
 * would otherwise get only the few rows that each partition or node has gathered in one turn of the event loop.
 */
export class Linger {
  /** On the monotonic clock. */
  endsAt = -Infinity;
  private startedAt = -Infinity;

  constructor(
    private readonly groups: PartitionGroups,
    private readonly limits: BatchLimits,
  ) {}

  /** The source has stopped only to let the event loop run. */
  extend(now: number): void {
    if (this.endsAt === -Infinity) this.startedAt = now;
    this.endsAt = now - this.startedAt < MAX_STRETCH_MS ? now + LINGER_MS : -Infinity;
  }

  holdsBack(now: number): boolean {
    const { rows, mixedRows, groups, lanes, weight } = this.groups.waiting;
    const partitions = groups + mixedRows;
    const canFillUp =
      rows >= partitions * MIN_ROWS_PER_GROUP ||
      partitions < lanes * this.limits.partitions * BATCHES_PER_LANE;
    return now < this.endsAt && weight < LINGERING_WEIGHT && canFillUp;
  }
}
