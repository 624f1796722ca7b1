import type { RawRows } from '../../../mapping/index.js';

/** A place between two rows of an unfinished file. */
export interface PartMark {
  /** As stored. */
  readonly bytes: number;
  /** Before compression. */
  readonly textBytes: number;
  /** The CRC-32 of that text, if it is compressed. */
  readonly crc: number;
}

/** One file of an unload, while it is written. */
export interface Part {
  /** As stored, so far. */
  readonly bytes: number;
  readonly isFull: boolean;
  /** Returns the rows that it has no room for. */
  write(page: RawRows): Promise<RawRows | undefined>;
  /** Makes all rows so far outlast a crash. Absent if the format cannot go on in an unfinished file. */
  mark?(): Promise<PartMark>;
  finish(): Promise<void>;
  /** Never fails. */
  abandon(): Promise<void>;
}
