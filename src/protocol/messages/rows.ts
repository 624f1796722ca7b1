import { ProtocolError } from '../../errors.js';
import { ByteReader } from '../byte-reader.js';
import { type DecodeOptions, decoderFor } from '../values/codecs.js';
import { readCell } from '../values/composite-decoders.js';
import type { ColumnSpec, RowsResult } from './results.js';

/** An array of values for each row. `columns` are the prepared statement's, for a result without its own. */
export function decodeRows(
  result: RowsResult,
  options: DecodeOptions & { readonly columns?: readonly ColumnSpec[] } = {},
): unknown[][] {
  const columns = result.columns ?? options.columns;
  if (columns?.length !== result.columnCount)
    throw new ProtocolError('The columns of these rows are not known.');
  const decoders = columns.map((column) => decoderFor(column.type, options));
  const reader = new ByteReader(result.data);
  return Array.from({ length: result.rowCount }, () => decoders.map((decode) => readCell(reader, decode)));
}

/** Steps through a page row by row, finding each cell's bytes without decoding or copying them. */
export class RowCursor {
  readonly data: Buffer;
  /** Where each cell of the current row starts. */
  readonly starts: number[] = [];
  /** Negative for null. */
  readonly lengths: number[] = [];
  private readonly reader: ByteReader;
  private readonly columnCount: number;
  private rowsLeft: number;

  constructor(page: Pick<RowsResult, 'data' | 'rowCount' | 'columnCount'>) {
    this.data = page.data;
    this.reader = new ByteReader(page.data);
    this.columnCount = page.columnCount;
    this.rowsLeft = page.rowCount;
  }

  /** The offset at which the current row ends. */
  get position(): number {
    return this.reader.position;
  }

  next(): boolean {
    if (this.rowsLeft === 0) return false;
    this.rowsLeft--;
    for (let i = 0; i < this.columnCount; i++) {
      const length = this.reader.int32();
      this.lengths[i] = length;
      this.starts[i] = this.reader.skip(Math.max(length, 0));
    }
    return true;
  }

  cell(column: number): Buffer | null {
    const start = this.starts[column]!;
    const length = this.lengths[column]!;
    return length < 0 ? null : this.data.subarray(start, start + length);
  }
}
