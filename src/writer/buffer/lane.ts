import type { ReplicaSet } from '../../cluster/index.js';
import { Group, UNRANKED } from './group.js';

const RANKS = 32;

/**
 * The groups that could go to one set of replicas. They queue by rank, the log2 of their rows, so that
 * adding a row and finding about the fullest group both take constant time.
 */
export class Lane {
  /** Rows that are each likely to be the only one of their partition. */
  readonly mixed: Group = new Group(this, 0, 0);
  /** Groups that have rows, queued or held. */
  groups = 0;
  /** A bit for each rank that has a group. */
  private occupied = 0;
  private readonly heads = new Array<Group | undefined>(RANKS).fill(undefined);
  private readonly tails = [...this.heads];

  constructor(readonly replicas: ReplicaSet) {}

  get topRank(): number {
    return highestBit(this.occupied);
  }

  /** The group that has been longest at this rank. */
  head(rank: number): Group | undefined {
    return this.heads[rank];
  }

  /** Puts a group where it now belongs, which is nowhere if it is empty or held. */
  requeue(group: Group): void {
    const rank = group.isHeld ? UNRANKED : highestBit(group.rows);
    if (rank === group.rank) return;
    if (group.rank !== UNRANKED) this.unlink(group);
    group.rank = rank;
    if (rank !== UNRANKED) this.link(group);
  }

  private link(group: Group): void {
    const { rank } = group;
    const tail = (group.ahead = this.tails[rank]);
    if (tail) tail.behind = group;
    else this.heads[rank] = group;
    this.tails[rank] = group;
    this.occupied |= 1 << rank;
  }

  private unlink(group: Group): void {
    const { rank, ahead, behind } = group;
    if (ahead) ahead.behind = behind;
    else this.heads[rank] = behind;
    if (behind) behind.ahead = ahead;
    else this.tails[rank] = ahead;
    if (!ahead && !behind) this.occupied &= ~(1 << rank);
    group.ahead = group.behind = undefined;
  }
}

/** For 0, this gives -1, which is UNRANKED. */
function highestBit(bits: number): number {
  return 31 - Math.clz32(bits);
}
