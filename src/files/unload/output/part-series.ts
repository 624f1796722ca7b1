import type { RawRows } from '../../../mapping/index.js';
import type { Part, PartMark } from './part.js';

/** A place between two pages of the output. */
export interface OutputMark {
  /** The size of each finished part. */
  readonly parts: readonly number[];
  /** The position in the unfinished part, if one has begun. */
  readonly open?: PartMark;
}

export type PartOpener = (index: number, from?: PartMark) => Promise<Part>;

function sizeAt({ parts, open }: OutputMark): number {
  return parts.reduce((sum, size) => sum + size, open?.bytes ?? 0);
}

/** Fills one part after another. */
export class PartSeries {
  readonly sizes: number[];
  private part: Part | undefined;

  constructor(
    private readonly openPart: PartOpener,
    private readonly from: OutputMark,
  ) {
    this.sizes = [...from.parts];
  }

  /** The bytes written since the mark `from`. */
  get bytes(): number {
    return Math.max(0, sizeAt({ parts: this.sizes }) + (this.part?.bytes ?? 0) - sizeAt(this.from));
  }

  /** Whether a mark can be made without cutting a part short. */
  get isMarkable(): boolean {
    return !this.part || this.part.mark !== undefined;
  }

  /** Opens the first part, or reopens an unfinished one. Even an unload of no rows has one part. */
  async begin(): Promise<void> {
    const { parts, open } = this.from;
    if (open || parts.length === 0) this.part = await this.openPart(parts.length, open);
  }

  async write(page: RawRows, text?: Buffer): Promise<void> {
    for (let rest: RawRows | undefined = page; rest;) {
      this.part ??= await this.openPart(this.sizes.length);
      rest = await this.part.write(rest, rest === page ? text : undefined);
      if (this.part.isFull) await this.finishPart();
    }
  }

  async mark(): Promise<OutputMark> {
    if (!this.isMarkable) await this.finishPart();
    return { parts: [...this.sizes], open: await this.part?.mark?.() };
  }

  async finishPart(): Promise<void> {
    if (!this.part) return;
    await this.part.finish();
    this.sizes.push(this.part.bytes);
    this.part = undefined;
  }

  async abandon(): Promise<void> {
    await this.part?.abandon();
  }
}
