import { ByteWriter, type CqlType, encoderFor, encodeWith } from '../../../protocol/index.js';
import { csvStyle } from '../file-style.js';
import type { CsvOptions } from '../options.js';
import { CsvFields } from './csv.js';
import { jsonSpeller, plainSpeller } from './json.js';
import type { Speller } from './scalars.js';

export interface ValueSpelling {
  /** As `csv`, with no quoting. */
  readonly plain: (value: unknown) => string;
  readonly csv: (value: unknown) => string;
  readonly json: (value: unknown) => string;
}

/** Spells decoded values of one type, or null, as an unload would. */
export function valueSpelling(type: CqlType, options: CsvOptions = {}): ValueSpelling {
  const style = csvStyle(options);
  const fields = new CsvFields(style);
  const encode = encoderFor(type);
  const out = new ByteWriter();
  const through = (spell: Speller, nullText: string) => (value: unknown) => {
    const bytes = encodeWith(encode, value);
    if (!bytes) return nullText;
    out.reset();
    spell(out, bytes, 0, bytes.length);
    return out.written().toString();
  };
  return {
    plain: through(plainSpeller(type), style.null),
    csv: through(fields.speller(type), fields.null.toString()),
    json: through(jsonSpeller(type), 'null'),
  };
}
