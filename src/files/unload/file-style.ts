import { ArgumentError } from '../../errors.js';
import type { UnloadOptions } from './options.js';

type Format = NonNullable<UnloadOptions['format']>;

export interface CsvStyle {
  readonly delimiter: string;
  readonly header: boolean;
  readonly null: string;
  readonly spreadsheet: boolean;
}

/** Everything that determines the bytes of a file, apart from its rows. */
export interface FileStyle {
  readonly format: Format;
  readonly gzip: boolean;
  /** For `csv` and `tsv`. */
  readonly csv?: CsvStyle;
}

const EXTENSIONS = new Map<string | undefined, Format>([
  ['tsv', 'tsv'],
  ['tab', 'tsv'],
  ['json', 'jsonl'],
  ['jsonl', 'jsonl'],
  ['ndjson', 'jsonl'],
  ['parquet', 'parquet'],
]);

export function chooseStyle(path: string, options: UnloadOptions): FileStyle {
  const [, extension, gz] = /(?:\.(?!gz\b)(\w+))?(\.gz)?[/\\]*$/.exec(path.toLowerCase())!;
  const { format = EXTENSIONS.get(extension) ?? 'csv', gzip = gz !== undefined } = options;
  if (format === 'csv' || format === 'tsv') {
    return { format, gzip, csv: csvStyle({ ...options, format }) };
  }
  const { delimiter, header, null: nullText, spreadsheet } = options;
  const forCsv = { delimiter, header, null: nullText, spreadsheet: spreadsheet === true ? true : undefined };
  for (const [name, value] of Object.entries(forCsv)) {
    if (value !== undefined) {
      throw new ArgumentError(`Option "${name}" is for CSV, and the format is ${format}.`);
    }
  }
  if (format === 'parquet' && gzip) {
    throw new ArgumentError('Parquet is compressed already. Leave out option "gzip", and ".gz".');
  }
  return { format, gzip };
}

export function csvStyle(options: UnloadOptions): CsvStyle {
  const { delimiter = options.format === 'tsv' ? '\t' : ',', header = true, spreadsheet = false } = options;
  const nullText = options.null ?? '';
  // Such a null would need quotes, and a quoted field is read back as text.
  if (nullText.includes(delimiter) || /["\r\n]/.test(nullText)) {
    throw new ArgumentError('Option "null" cannot hold the delimiter, a quote or a line end.');
  }
  return { delimiter, header, null: nullText, spreadsheet };
}
