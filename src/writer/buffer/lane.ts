import type { ReplicaSet, Token } from '../../cluster/index.js';
import type { Chunk } from './chunk.js';

const RANKS = 32;
export const UNRANKED = -1;

/** Waiting rows in input order: those of one partition, or the mixed rows of a lane. Each chunk but the last is a full batch. */
export class Group implements Token {
  first: Chunk | undefined = undefined;
  last: Chunk | undefined = undefined;
  rows = 0;
  /** When its rows began to wait, on the monotonic clock. */
  waitingSince = 0;
  /** A request for its partition is under way, and the next must wait for that. */
  isHeld = false;

  // Its place in its lane.
  rank = UNRANKED;
  ahead: Group | undefined = undefined;
  behind: Group | undefined = undefined;

  /** The next group in its bucket of the GroupTable. */
  chained: Group | undefined = undefined;

  constructor(
    readonly lane: Lane,
    readonly high: number,
    readonly low: number,
  ) {}

  get isMixed(): boolean {
    return this === this.lane.mixed;
  }

  *chunks(): Generator<Chunk, void> {
    for (let chunk = this.first; chunk; chunk = chunk.next) yield chunk;
  }

  /** The caller counts the chunk's rows. */
  push(chunk: Chunk): Chunk {
    if (this.last) this.last.next = chunk;
    else this.first = chunk;
    return (this.last = chunk);
  }

  shift(): Chunk {
    const chunk = this.first!;
    this.first = chunk.next;
    if (!this.first) this.last = undefined;
    chunk.next = undefined;
    this.rows -= chunk.rows;
    return chunk;
  }
}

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
