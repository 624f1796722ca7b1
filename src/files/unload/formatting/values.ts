import { ByteWriter, type CqlType, type Encoder, encoderFor, encodeWith } from '../../../protocol/index.js';
import { csvStyle } from '../file-style.js';
import type { CsvOptions } from '../options.js';
import { CsvFieldFormat } from './csv.js';
import { jsonFormatter, plainFormatter } from './json.js';
import type { Formatter } from './scalars.js';

export interface ValueFormatters {
  /** The same text as `csv` gives, but never quoted. */
  readonly plain: (value: unknown) => string;
  readonly csv: (value: unknown) => string;
  readonly json: (value: unknown) => string;
}

/** Formats decoded values of one type, or null, as an unload would. */
export function valueFormatters(type: CqlType, options: CsvOptions = {}): ValueFormatters {
  const style = csvStyle(options);
  const fields = new CsvFieldFormat(style);
  const encode = type.kind === 'list' ? listEncoder(type.element) : encoderFor(type);
  const out = new ByteWriter();
  const formatWith = (format: Formatter, nullText: string) => (value: unknown) => {
    const bytes = encodeWith(encode, value);
    if (!bytes) return nullText;
    out.reset();
    format(out, bytes, 0, bytes.length);
    return out.written().toString();
  };
  return {
    plain: formatWith(plainFormatter(type), style.null),
    csv: formatWith(fields.formatterFor(type), fields.null.toString()),
    json: formatWith(jsonFormatter(type), 'null'),
  };
}

/** No stored list has a null, but the TTLs of a collection's elements and a computed array can. */
function listEncoder(element: CqlType): Encoder {
  const encode = element.kind === 'list' ? listEncoder(element.element) : encoderFor(element);
  return (out, value) => {
    const items = value as readonly unknown[];
    out.int32(items.length);
    for (const item of items) out.bytes(encodeWith(encode, item));
  };
}
