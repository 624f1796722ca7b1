import type { Token } from '../../cluster/index.js';

// About as many partitions as the default buffer holds rows. One that recurs more rarely would be alone in it anyway.
const SLOTS = 2 ** 17;

// The share of recurring partitions is taken over this many rows. A shorter save is not watched at all.
const WINDOW = 1024;
const MAX_RECURRING = WINDOW / 16;

/** Foretells which rows will stay the only ones of their partitions, and so need no group of their own. */
export class Recurrence {
  /** Some bits of the last token that fell into each slot. */
  private seen: Uint16Array | undefined = undefined;
  private rows = 0;
  private recurring = 0;
  private isRare = false;

  /** For each row whose partition has no group. */
  isLikelyAlone({ high, low }: Readonly<Token>): boolean {
    const { seen } = this;
    const slot = low & (SLOTS - 1);
    const mark = high & 0xffff;
    const recurs = seen?.[slot] === mark;
    if (seen) seen[slot] = mark;
    this.count(recurs);
    return this.isRare && !recurs;
  }

  count(recurs: boolean): void {
    if (recurs) this.recurring++;
    if (++this.rows < WINDOW) return;
    this.isRare = this.recurring <= MAX_RECURRING;
    if (this.isRare) this.seen ??= new Uint16Array(SLOTS);
    this.rows = this.recurring = 0;
  }
}
