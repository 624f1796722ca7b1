import type { RawRows, ResultColumn } from '../../mapping/index.js';
import { type CqlType, innerTypes } from '../../protocol/index.js';

const MB = 1 << 20;
const BASE_BYTES = 12 * MB;
/** DuckDB keeps a few blocks of each vector in memory, however little they hold. */
const BYTES_PER_VECTOR = 0.75 * MB;
const ROW_GROUP_BYTES = 4 * MB;
const MAX_ROW_GROUP_ROWS = 122_880;
/** The smallest number of rows that DuckDB handles at once. */
const CHUNK_ROWS = 2048;
/** A row group is in memory three times: as scanned, as buffered and as encoded. */
const COPIES = 3;

function countVectors(type: CqlType): number {
  return innerTypes(type).reduce((sum, inner) => sum + countVectors(inner), 1);
}

/** Sizes row groups and DuckDB's memory by the rows that were seen. A row group is built in memory, whole. */
export class WriteBudget {
  readonly stagingBytes: number;
  private run = { rows: 0, bytes: 0 };
  /** The largest size on the wire of any run of about CHUNK_ROWS rows. */
  private chunkBytes = 1;

  constructor(columns: readonly ResultColumn[]) {
    this.stagingBytes = columns.reduce(
      (sum, { type }) => sum + countVectors(type) * BYTES_PER_VECTOR,
      BASE_BYTES,
    );
  }

  get rowGroupRows(): number {
    const chunks = Math.max(1, Math.floor(ROW_GROUP_BYTES / this.chunkBytes));
    return Math.min(chunks * CHUNK_ROWS, MAX_ROW_GROUP_ROWS);
  }

  /** An estimate: DuckDB uses all that it is given, so this errs on the low side. */
  get writingBytes(): number {
    return this.stagingBytes + COPIES * Math.max(ROW_GROUP_BYTES, this.chunkBytes);
  }

  add({ rowCount, data }: RawRows): void {
    this.run.rows += rowCount;
    this.run.bytes += data.length;
    const { rows, bytes } = this.run;
    this.chunkBytes = Math.max(this.chunkBytes, bytes * Math.min(1, CHUNK_ROWS / Math.max(rows, 1)));
    if (rows >= CHUNK_ROWS) this.run = { rows: 0, bytes: 0 };
  }
}
