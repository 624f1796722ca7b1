import type { ResultColumn } from '../../../mapping/index.js';
import type { FileStyle } from '../file-style.js';
import { textRows } from '../formatting/rows.js';
import type { Destination } from './destination.js';
import { FileSink } from './sink.js';
import { ParquetPart, streamedParquetPart } from './parquet-part.js';
import type { PartOpener } from './part-series.js';
import { StreamSink } from './stream-sink.js';
import { TextPart } from './text-part.js';

/** Returns the function that opens each part, in the given format and at the given target. */
export function partOpener(
  target: Destination | StreamSink,
  columns: readonly ResultColumn[],
  { format, gzip, csv }: FileStyle,
  maxBytes: number,
): PartOpener {
  if (format === 'parquet') {
    if (target instanceof StreamSink) return () => streamedParquetPart(target, columns);
    return (index) => ParquetPart.open(target.draft(index), columns, maxBytes);
  }
  const settings = { format: textRows(columns, csv), gzip, maxBytes };
  if (target instanceof StreamSink) return () => Promise.resolve(new TextPart(target, settings));
  return async (index, from) =>
    new TextPart(await FileSink.open(target.draft(index), from?.bytes ?? 0), settings, from);
}
