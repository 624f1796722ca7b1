import type { ReplicaSet } from '../../cluster/index.js';
import { NONE } from './typed-arrays.js';
import type { GroupId, GroupTable } from './group-table.js';

/**
 * The groups that could go to one set of replicas. They queue by rank, the log2 of their rows, so that
 * adding a row and finding about the fullest group both take constant time.
 */
export class Lane {
  /** Groups that have rows, queued or held. */
  groups = 0;
  /** A bit for each rank that has a group. */
  private occupied = 0;
  private readonly heads = new Int32Array(32).fill(NONE);
  private readonly tails = new Int32Array(32).fill(NONE);

  constructor(
    readonly number: number,
    readonly replicas: ReplicaSet,
    private readonly table: GroupTable,
  ) {}

  /** The highest bit of `occupied`. For 0, this gives -1, which is NONE. */
  get topRank(): number {
    return 31 - Math.clz32(this.occupied);
  }

  /** The group that has been longest at this rank, or NONE. */
  head(rank: number): GroupId {
    return this.heads[rank]!;
  }

  /** Puts a group where it now belongs, which is nowhere if it is empty or held. */
  requeue(group: GroupId): void {
    const { table, heads, tails } = this;
    // As in `topRank`, no rows give NONE.
    const rank = table.held[group] ? NONE : 31 - Math.clz32(table.rows[group]!);
    if (rank === table.rank[group]) return;
    if (table.rank[group] !== NONE) this.unlink(group);
    table.rank[group] = rank;
    if (rank === NONE) return;

    const tail = tails[rank]!;
    table.ahead[group] = tail;
    table.behind[group] = NONE;
    if (tail === NONE) heads[rank] = group;
    else table.behind[tail] = group;
    tails[rank] = group;
    this.occupied |= 1 << rank;
  }

  private unlink(group: GroupId): void {
    const { table, heads, tails } = this;
    const rank = table.rank[group]!;
    const ahead = table.ahead[group]!;
    const behind = table.behind[group]!;
    if (ahead === NONE) heads[rank] = behind;
    else table.behind[ahead] = behind;
    if (behind === NONE) tails[rank] = ahead;
    else table.ahead[behind] = ahead;
    if (heads[rank] === NONE) this.occupied &= ~(1 << rank);
  }
}
