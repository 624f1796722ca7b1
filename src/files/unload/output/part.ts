import type { RawRows } from '../../../mapping/index.js';

/** A place between two rows of an unfinished file. */
export interface PartMark {
  /** The size on disk. */
  readonly bytes: number;
  /** The size before compression. */
  readonly textBytes: number;
  /** The CRC-32 of that text, if it is compressed. */
  readonly crc: number;
}

/** One file of an unload, while it is written. */
export interface Part {
  /** The size on disk so far. */
  readonly bytes: number;
  readonly isFull: boolean;
  /** Returns the rows that it has no room for. `text` is the page in this part's format, if that was spelled ahead. */
  write(page: RawRows, text?: Buffer): Promise<RawRows | undefined>;
  /** Makes all rows so far durable. Absent if an unfinished file of this format cannot be resumed. */
  mark?(): Promise<PartMark>;
  finish(): Promise<void>;
  /** Never fails. */
  abandon(): Promise<void>;
}
