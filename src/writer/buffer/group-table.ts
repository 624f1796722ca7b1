import type { Token } from '../../cluster/index.js';
import type { Group } from './lane.js';

const FIRST_BUCKETS = 16;
const BUCKETS_PER_GROUP = 4;

/** The groups of single partitions, found by token. Tokens are hashes already, so their low bits choose the bucket. */
export class GroupTable {
  private buckets = emptyBuckets(FIRST_BUCKETS);
  private size = 0;

  all(): Group[] {
    const groups: Group[] = [];
    for (let group of this.buckets) for (; group; group = group.chained) groups.push(group);
    return groups;
  }

  find({ high, low }: Readonly<Token>): Group | undefined {
    let group = this.buckets[this.bucketOf(low)];
    while (group !== undefined && (group.low !== low || group.high !== high)) group = group.chained;
    return group;
  }

  add(group: Group): Group {
    if (++this.size * BUCKETS_PER_GROUP > this.buckets.length) {
      const groups = this.all();
      this.buckets = emptyBuckets(this.buckets.length * 4);
      for (const each of groups) this.insert(each);
    }
    this.insert(group);
    return group;
  }

  remove(group: Group): void {
    const bucket = this.bucketOf(group.low);
    let before = this.buckets[bucket]!;
    if (before === group) {
      this.buckets[bucket] = group.chained;
    } else {
      while (before.chained !== group) before = before.chained!;
      before.chained = group.chained;
    }
    group.chained = undefined;
    this.size--;
  }

  private bucketOf(low: number): number {
    return low & (this.buckets.length - 1);
  }

  private insert(group: Group): void {
    const bucket = this.bucketOf(group.low);
    group.chained = this.buckets[bucket];
    this.buckets[bucket] = group;
  }
}

function emptyBuckets(count: number): (Group | undefined)[] {
  return new Array<Group | undefined>(count).fill(undefined);
}
