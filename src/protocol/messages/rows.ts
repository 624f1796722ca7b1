import { ProtocolError } from '../../errors.js';
import { checkChoice, checkObject } from '../arguments.js';
import { ByteReader, int32At } from '../byte-reader.js';
import { checkDecodeOptions, type DecodeOptions, decoderFor } from '../values/codecs.js';
import { readCell } from '../values/composite-decoders.js';
import type { ColumnSpec, RowsResult } from './results.js';

/** An array of values for each row. `columns` are the prepared statement's, for a result without its own. */
export function decodeRows(
  result: RowsResult,
  options: DecodeOptions & { readonly columns?: readonly ColumnSpec[] } = {},
): unknown[][] {
  checkObject('A result', result);
  checkChoice("A result's kind", result.kind, ['rows']);
  checkDecodeOptions(options);
  const columns = result.columns ?? options.columns;
  if (columns?.length !== result.columnCount) {
    throw new ProtocolError('The columns of these rows are not known.');
  }
  const decoders = columns.map((column) => decoderFor(column.type, options));
  const reader = new ByteReader(result.data);
  return Array.from({ length: result.rowCount }, () => decoders.map((decode) => readCell(reader, decode)));
}

/** Steps through a page row by row, finding each cell's bytes without decoding or copying them. */
export class RowCursor {
  readonly data: Buffer;
  /** Where each cell of the current row starts. */
  readonly starts: number[];
  /** Negative for null. */
  readonly lengths: number[];
  /** Where the current row ends. */
  position = 0;
  private rowsLeft: number;

  constructor(page: Pick<RowsResult, 'data' | 'rowCount' | 'columnCount'>) {
    this.data = page.data;
    this.starts = new Array<number>(page.columnCount);
    this.lengths = new Array<number>(page.columnCount);
    this.rowsLeft = page.rowCount;
  }

  next(): boolean {
    if (this.rowsLeft === 0) return false;
    this.rowsLeft--;
    const { data, starts, lengths } = this;
    let at = this.position;
    for (let i = 0; i < starts.length; i++) {
      const length = int32At(data, at);
      at += 4;
      starts[i] = at;
      lengths[i] = length;
      if (length > 0) at += length;
    }
    // Offsets only rise, so one check covers the row.
    if (at > data.length) throw new ProtocolError('A row runs past the end of its page.');
    this.position = at;
    return true;
  }

  cell(column: number): Buffer | null {
    const start = this.starts[column]!;
    const length = this.lengths[column]!;
    return length < 0 ? null : this.data.subarray(start, start + length);
  }
}
