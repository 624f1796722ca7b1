import { ArgumentError } from '../../errors.js';
import type { UnloadOptions } from './options.js';

type Format = NonNullable<UnloadOptions['format']>;

export interface CsvStyle {
  readonly delimiter: string;
  readonly header: boolean;
  readonly null: string;
  readonly spreadsheet: boolean;
  readonly dialect?: 'cqlsh';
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

/** Endings by which a reader would take a file for what an unload cannot write. */
const OTHER_FORMAT =
  /^(?:xls[xmb]?|ods|avro|orc|arrow|feather|ipc|xml|html?|ya?ml|sql|cql|sqlite3?|db|duckdb|pdf|bson|h5|pkl|pq|parq)$/;
const OTHER_COMPRESSION = /^(?:zstd?|bz2|xz|lzma|lz4|lzo|snappy|sz|br|deflate|zip|7z|rar|tar|tgz|gzip)$/;

export function chooseStyle(path: string, options: UnloadOptions): FileStyle {
  const [, extension, gz] = /(?:\.(?!gz\b)(\w+))?(\.gz)?[/\\]*$/.exec(path.toLowerCase())!;
  const { format = EXTENSIONS.get(extension) ?? 'csv', gzip = gz !== undefined } = options;
  if (!/[/\\]$/.test(path)) refuseMisleadingName(extension, gz !== undefined, { format, gzip });
  if (format === 'csv' || format === 'tsv') {
    return { format, gzip, csv: csvStyle({ ...options, format }) };
  }
  const { delimiter, header, null: nullText, spreadsheet } = options;
  const forCsv = {
    delimiter,
    header,
    null: nullText,
    dialect: options.dialect === 'cqlsh' ? true : undefined,
    spreadsheet: spreadsheet === true ? true : undefined,
  };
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

function refuseMisleadingName(extension = '', endsInGz: boolean, { format, gzip }: FileStyle): void {
  const refuse = (problem: string): never => {
    throw new ArgumentError(`The output's name ends in .${endsInGz && !gzip ? 'gz' : extension}, ${problem}`);
  };
  if (OTHER_COMPRESSION.test(extension)) {
    refuse('but an unload compresses only with gzip, as .gz. For another compression, pipe its output on.');
  }
  if (OTHER_FORMAT.test(extension) && !(format === 'parquet' && extension.startsWith('p'))) {
    refuse('which is no format that an unload writes. Use .csv, .tsv, .jsonl or .parquet.');
  }
  const isText = (each: Format): boolean => each === 'csv' || each === 'tsv';
  const named = EXTENSIONS.get(extension) ?? format;
  if (isText(format) && !isText(named)) refuse(`but option "format" is ${format}.`);
  if (endsInGz && !gzip) refuse('but option "gzip" is false.');
}

export function csvStyle(options: UnloadOptions): CsvStyle {
  const isCqlsh = options.dialect === 'cqlsh';
  const {
    delimiter = options.format === 'tsv' ? '\t' : ',',
    header = !isCqlsh,
    spreadsheet = false,
  } = options;
  if (isCqlsh && (spreadsheet || options.preserve?.length)) {
    throw new ArgumentError(
      `cqlsh cannot read a file that is written with option "${spreadsheet ? 'spreadsheet' : 'preserve'}".`,
    );
  }
  const nullText = options.null ?? '';
  // Such a null would need quotes, and a quoted field is read back as text.
  if (nullText.includes(delimiter) || /["\r\n]/.test(nullText)) {
    throw new ArgumentError('Option "null" cannot hold the delimiter, a quote or a line end.');
  }
  return { delimiter, header, null: nullText, spreadsheet, ...(isCqlsh && { dialect: 'cqlsh' }) };
}
