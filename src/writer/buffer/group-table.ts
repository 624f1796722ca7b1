import type { Token } from '../../cluster/index.js';
import { Group } from './lane.js';

/**
 * Finds a partition's group by its token. A Map would need a BigInt or a string for each row.
 * Tokens are hashes already, so their low bits choose the slot.
 */
export class GroupTable {
  private slots = new Array<Group | undefined>(64).fill(undefined);
  private size = 0;
  private spare: Group | undefined;

  find({ high, low }: Readonly<Token>): Group | undefined {
    let group = this.slots[this.slotOf(low)];
    while (group && (group.low !== low || group.high !== high)) group = group.collision;
    return group;
  }

  create({ high, low }: Readonly<Token>): Group {
    if (++this.size > this.slots.length) this.grow();
    const group = this.spare ?? new Group();
    this.spare = group.collision;
    group.high = high;
    group.low = low;
    this.insert(group);
    return group;
  }

  remove(group: Group): void {
    const slot = this.slotOf(group.low);
    let before = this.slots[slot]!;
    if (before === group) {
      this.slots[slot] = group.collision;
    } else {
      while (before.collision !== group) before = before.collision!;
      before.collision = group.collision;
    }
    group.collision = this.spare;
    this.spare = group;
    this.size--;
  }

  all(): Group[] {
    const groups: Group[] = [];
    for (let group of this.slots) for (; group; group = group.collision) groups.push(group);
    return groups;
  }

  private slotOf(low: number): number {
    return low & (this.slots.length - 1);
  }

  private insert(group: Group): void {
    const slot = this.slotOf(group.low);
    group.collision = this.slots[slot];
    this.slots[slot] = group;
  }

  private grow(): void {
    const groups = this.all();
    this.slots = new Array<Group | undefined>(this.slots.length * 4).fill(undefined);
    for (const group of groups) this.insert(group);
  }
}
