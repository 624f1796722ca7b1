import type { Token } from '../../cluster/index.js';
import type { Chunk } from './chunk.js';
import type { Lane } from './lane.js';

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

  /** The next group whose token has the same low half. */
  namesake: Group | undefined = undefined;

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

/** The groups of single partitions, found by token. */
export class GroupTable {
  private readonly byLow = new Map<number, Group>();

  *all(): Generator<Group, void> {
    for (const first of this.byLow.values()) {
      for (let group: Group | undefined = first; group; group = group.namesake) yield group;
    }
  }

  find({ high, low }: Readonly<Token>): Group | undefined {
    let group = this.byLow.get(low);
    while (group && group.high !== high) group = group.namesake;
    return group;
  }

  add(group: Group): Group {
    group.namesake = this.byLow.get(group.low);
    this.byLow.set(group.low, group);
    return group;
  }

  remove(group: Group): void {
    let before = this.byLow.get(group.low)!;
    if (before !== group) {
      while (before.namesake !== group) before = before.namesake!;
      before.namesake = group.namesake;
    } else if (group.namesake) this.byLow.set(group.low, group.namesake);
    else this.byLow.delete(group.low);
  }
}
