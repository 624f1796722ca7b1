import type { ReplicaSet } from '../../cluster/index.js';
import type { StoredRow } from './row-store.js';

const NOT_QUEUED = -1;

/** The waiting rows of one partition, in input order. The objects are reused. */
export class Group {
  high = 0;
  low = 0;
  lane!: Lane;
  first: StoredRow | undefined;
  last: StoredRow | undefined;
  rows = 0;
  size = 0;
  weight = 0;
  /** A request for this partition is under way, and the next must wait for it. */
  held = false;
  /** When its rows began to wait, in whole milliseconds. */
  since = 0;
  /** The next group in the same slot of the hash table. */
  collision: Group | undefined;
  rank = NOT_QUEUED;
  ahead: Group | undefined;
  behind: Group | undefined;

  push(row: StoredRow): void {
    if (this.last) this.last.next = row;
    else this.first = row;
    this.last = row;
    this.rows++;
    this.size += row.size;
    this.weight += row.weight;
  }

  shift(): StoredRow {
    const row = this.first!;
    this.first = row.next;
    if (!this.first) this.last = undefined;
    this.rows--;
    this.size -= row.size;
    this.weight -= row.weight;
    return row;
  }
}

/**
 * The groups that could go to one set of replicas. They queue by rank, the log2 of their rows, so that
 * adding a row and finding about the fullest group both take constant time.
 */
export class Lane {
  /** Groups that have rows, queued or held. */
  groups = 0;
  /** A bit for each rank that has a group. */
  private occupied = 0;
  private readonly heads = new Array<Group | undefined>(32).fill(undefined);
  private readonly tails = new Array<Group | undefined>(32).fill(undefined);

  constructor(readonly replicas: ReplicaSet) {}

  /** -1 if no group is queued. */
  get topRank(): number {
    return 31 - Math.clz32(this.occupied);
  }

  /** The group that has been longest at this rank. */
  head(rank: number): Group | undefined {
    return this.heads[rank];
  }

  /** Puts a group where it now belongs, which is nowhere if it is empty or held. */
  requeue(group: Group): void {
    const rank = group.held ? NOT_QUEUED : 31 - Math.clz32(group.rows);
    if (rank === group.rank) return;
    if (group.rank !== NOT_QUEUED) this.unlink(group);
    group.rank = rank;
    if (rank === NOT_QUEUED) return;

    const tail = this.tails[rank];
    group.ahead = tail;
    group.behind = undefined;
    if (tail) tail.behind = group;
    else this.heads[rank] = group;
    this.tails[rank] = group;
    this.occupied |= 1 << rank;
  }

  private unlink({ rank, ahead, behind }: Group): void {
    if (ahead) ahead.behind = behind;
    else this.heads[rank] = behind;
    if (behind) behind.ahead = ahead;
    else this.tails[rank] = ahead;
    if (!this.heads[rank]) this.occupied &= ~(1 << rank);
  }
}
