import type { DirectWriter, Encoder } from '../../protocol/index.js';
import { directWriter } from './direct-writers.js';
import { fieldEncoder } from './field-encoders.js';
import { JsonNumber } from './json.js';
import type { ColumnSpelling } from './spelling.js';
import { Instant } from './instant.js';
import { Text } from './text.js';
import { isBlob, type Target, valueEncoder } from './value-encoders.js';

/**
 * Writes the values of one column of a file. A value of CSV is a Text, or a number for its digits. For JSON and Parquet it is a Json other than
 * null, or a shortcut for one: a Text for a string, a number or a bigint for a JsonNumber, or an Instant.
 */
export interface ColumnWriter {
  /** Throws a ValueError or an AmbiguousValueError. */
  readonly encode: Encoder;
  readonly direct: DirectWriter | undefined;
}

/** MySQL dumps a blob as its bytes. */
const copyBytes: Encoder = (out, value) => {
  const { bytes, start, end } = value as Text;
  out.raw(bytes, start, end);
};

export function columnWriter(target: Target, spelling: ColumnSpelling, isCsv: boolean): ColumnWriter {
  const unescapesText = isCsv && spelling.dialect === 'cqlsh';
  const encodeJson = valueEncoder(target, spelling);
  const isRawBlob = isCsv && spelling.dialect === 'mysql' && typeof target !== 'string' && isBlob(target);
  const encodeText = isRawBlob ? copyBytes : fieldEncoder(target, spelling, encodeJson, unescapesText);
  const encodeAny: Encoder = (out, value) => {
    if (value instanceof Text) encodeText(out, value);
    else if (typeof value === 'number' || typeof value === 'bigint') {
      encodeJson(out, new JsonNumber(String(value)));
    } else encodeJson(out, value instanceof Instant ? value.toString() : value);
  };
  return { encode: encodeAny, direct: directWriter(target, spelling, unescapesText) };
}
