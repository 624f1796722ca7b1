// Finds the delimiter and the header of a CSV file from its head.
import { ArgumentError } from '../../errors.js';
import { defaultColumns } from '../../writer/index.js';
import { FileError } from '../file-error.js';
import { CsvScanner, type CsvSyntax } from '../scanning/csv-scanner.js';
import { type FieldMatcher, findName, isPosition } from './field-matcher.js';
import { isVerbatim } from './field-reader.js';
import type { CsvLayout } from './layout.js';
import type { LoadOptions } from './options.js';

export interface Head {
  readonly file: string;
  readonly head: Buffer;
  readonly isWhole: boolean;
  readonly extension: string;
}

interface SampleRecord {
  readonly line: number;
  readonly nextLine: number;
  readonly fields: readonly string[];
  readonly raw: Buffer;
}

/** The head, as one delimiter splits it. */
interface Reading {
  readonly syntax: CsvSyntax;
  readonly records: readonly SampleRecord[];
  /** The commonest number of fields. */
  readonly width: number;
  /** The record that would be the header, or else the first row. */
  readonly top: number;
  /** How many of that record's fields name a column. */
  readonly known: number;
  readonly evenness: number;
}

const DELIMITERS = new Map([
  [',', 'commas'],
  [';', 'semicolons'],
  ['\t', 'tabs'],
  ['|', 'pipes'],
]);
const BACKSLASHES = { standard: 'nowhere', cqlsh: 'everywhere', dsbulk: 'in-quotes' } as const;
const SAMPLE_RECORDS = 100;
const MAX_TITLE_RECORDS = 30;

const NUMBER_OR_DATE = /^\s*[+-]?[\d.,:/-]+\s*$/;

const filled = ({ fields }: SampleRecord): string[] => fields.filter((field) => field.trim() !== '');

export function detectCsv(source: Head, matcher: FieldMatcher, options: LoadOptions): CsvLayout | undefined {
  const { dialect = 'standard', quote = '"' } = options;
  const declared = /^"?sep=([^\r\n"\\\x80-\xFF])"?[,;\t]*[\r\n]/i.exec(
    source.head.toString('latin1', 0, 1000),
  )?.[1];
  const skipLines = Math.max(options.skipLines ?? 0, Number(declared !== undefined));
  const given = options.delimiter ?? declared;
  if (given === quote) throw new ArgumentError('Option "delimiter" and option "quote" must differ.');
  const candidates = given === undefined ? [...DELIMITERS.keys()].filter((each) => each !== quote) : [given];
  // Of equals, the first wins.
  if (given === undefined && /^(tsv|tab)$/.test(source.extension)) candidates.unshift('\t');

  // Only a partition key of several columns can be all empty.
  const key = matcher.table?.partitionKey ?? [];
  const keepsEmptyStrings = key.length > 1 && key.every(({ type }) => isVerbatim(type));

  const readings = candidates.map((delimiter) => {
    const syntax = {
      delimiter,
      quote: quote === 'none' ? '' : quote,
      backslash: BACKSLASHES[dialect],
      trim: options.trim ?? isPadded(source, delimiter, skipLines),
      firstLine: skipLines + 1,
      keepsEmptyStrings,
    };
    return read(source, syntax, matcher, options);
  });
  const best = choose(source, readings, matcher, options);
  if (best.records.length === 0 && source.isWhole) return undefined;
  const sepLine = declared === undefined ? '' : `sep=${declared}`;
  return { ...toLayout(source, best, matcher, options), format: 'csv', skipLines, sepLine };
}

/** As in `1, Alder, 3.5`: every field but the first has a space before it, or else quotes. */
function isPadded({ head }: Head, delimiter: string, skipLines: number): boolean {
  const text = head.toString('latin1', 0, 1 << 16).replace(/"[^"]*"/g, '"');
  const lines = text.split(/\r\n?|\n/, skipLines + SAMPLE_RECORDS).slice(skipLines);
  const rows = lines.map((line) => line.split(delimiter).slice(1)).filter((fields) => fields.length > 0);
  const paddedRows = rows.filter((fields) => fields.some((field) => field.startsWith(' ')));
  return paddedRows.length > 1 && rows.flat().every((field) => /^([ "]|$)/.test(field));
}

function read(source: Head, syntax: CsvSyntax, matcher: FieldMatcher, options: LoadOptions): Reading {
  const records = sample(source, syntax);
  const counts = new Map<number, number>();
  for (const { fields } of records) counts.set(fields.length, (counts.get(fields.length) ?? 0) + 1);
  const [width = 0, times = 0] = [...counts].sort(([a, m], [b, n]) => n - m || b - a)[0] ?? [];

  const isFixed = options.skipLines !== undefined || hasNoHeader(options) || options.dialect === 'cqlsh';
  const above = records.slice(0, isFixed ? 1 : MAX_TITLE_RECORDS);
  const scores = above.map((record) =>
    matcher.table ? new Set(filled(record).filter((field) => matcher.knows(field))).size : 0,
  );
  const known = Math.max(0, ...scores);
  // With no table to go by, a title is what has fewer fields than the rows, or only its first.
  const isFull = (record: SampleRecord): boolean =>
    record.fields.length >= width &&
    (width === 1 || record.fields.slice(1).some((field) => field.trim() !== ''));
  const top = Math.max(0, known > 0 ? scores.indexOf(known) : above.findIndex(isFull));
  // Below a header of one column, semicolons and the like are part of the values.
  const isSplit = width > 1 && !(known > 0 && records[top]!.fields.length === 1);
  return { syntax, records, width, top, known, evenness: isSplit ? times / records.length : 0 };
}

function sample({ file, head, isWhole }: Head, syntax: CsvSyntax): SampleRecord[] {
  const scanner = new CsvScanner(file, syntax);
  const records: SampleRecord[] = [];
  scanner.push(head);
  if (isWhole) scanner.finish();
  try {
    while (records.length < SAMPLE_RECORDS && scanner.next()) {
      const raw = scanner.bytes.subarray(scanner.start, scanner.end);
      records.push({ line: scanner.line, nextLine: scanner.nextLine, fields: scanner.strings(), raw });
    }
  } catch (error) {
    // An unclosed quote further down is met again in its turn, after the rows before it.
    if (records.length === 0) throw error;
  }
  return records;
}

function hasNoHeader({ header, fields }: LoadOptions): boolean {
  return header === undefined ? fields !== undefined : !header;
}

function choose(
  source: Head,
  readings: readonly Reading[],
  matcher: FieldMatcher,
  options: LoadOptions,
): Reading {
  const expected = options.fields?.length ?? (matcher.table && defaultColumns(matcher.table).length);
  const rank = ({ known, width, evenness, records, top }: Reading): number[] => [
    hasNoHeader(options) ? 0 : known,
    Number(width === expected && evenness > 0.5),
    Number(records[top]?.fields.length === width && width > 1 && top === 0),
    evenness,
  ];
  const compare = (a: Reading, b: Reading): number =>
    rank(b)
      .map((score, i) => score - rank(a)[i]!)
      .find(Boolean) ?? 0;
  const [best, ...others] = readings.toSorted(compare) as [Reading, ...Reading[]];
  const rival = others.find(
    (each) => each.syntax.delimiter !== best.syntax.delimiter && compare(best, each) === 0,
  );
  if (rival && best.evenness > 0 && best.width <= rival.width && !/^(tsv|tab)$/.test(source.extension)) {
    const [one, other] = [best, rival].map(({ syntax }) => DELIMITERS.get(syntax.delimiter)!);
    const problem = `Its fields could be separated by ${one!} or by ${other!}. Set option "delimiter".`;
    throw new FileError('AMBIGUOUS_DATA', { file: source.file }, problem);
  }
  return best;
}

function toLayout(
  { file }: Head,
  reading: Reading,
  matcher: FieldMatcher,
  options: LoadOptions,
): Pick<CsvLayout, 'syntax' | 'fields' | 'header' | 'findings'> {
  const { syntax, records, top } = reading;
  const findings = [`CSV with ${DELIMITERS.get(syntax.delimiter) ?? JSON.stringify(syntax.delimiter)}`];
  if (syntax.trim && options.trim === undefined) findings.push('spaces around fields, which are dropped');

  if (!(options.header ?? guessHeader(file, reading, matcher, options))) {
    const fields = options.fields ?? (matcher.table && defaultColumns(matcher.table));
    if (!fields) {
      throw new ArgumentError(`${file} has no header, so its columns need names. Set option "fields".`);
    }
    const byPosition = !options.fields && Object.keys(options.map ?? {}).some(isPosition);
    const names = byPosition ? Array.from({ length: reading.width }, () => '') : fields;
    findings.push(byPosition ? 'no header' : `no header, so the fields are ${names.join(', ')}`);
    return { syntax, fields: names, header: undefined, findings };
  }

  const header = records[top];
  if (!header) {
    const problem =
      'Its first record does not end within half a megabyte, so it is no header. Is a quote not closed?';
    throw new FileError('INVALID_FILE', { file, line: syntax.firstLine }, problem);
  }
  const rowLike = records.slice(0, top).find((record) => couldBeRow(record, header));
  if (rowLike) {
    const problem = `This could be a row, but line ${header.line} looks like the header. Say where that is with option "skipLines".`;
    throw new FileError('AMBIGUOUS_DATA', { file, line: rowLike.line }, problem);
  }
  findings.push(`the header on line ${header.line}${top > 0 ? `, below ${quoted(records[0]!)}` : ''}`);
  return {
    syntax: { ...syntax, firstLine: header.nextLine },
    fields: options.fields ?? header.fields,
    header: Buffer.from(header.raw),
    findings,
  };
}

/** A wrong guess would lose a row or store the header, so this throws where the first record is not as expected. */
function guessHeader(file: string, reading: Reading, matcher: FieldMatcher, options: LoadOptions): boolean {
  const { records, top, known } = reading;
  const { fields, dialect } = options;
  const first = records[top];
  if (!first) return !fields && dialect !== 'cqlsh';
  const { line } = first;
  const names = filled(first);
  const doubt = (problem: string): FileError => new FileError('AMBIGUOUS_DATA', { file, line }, problem);
  const either = 'Set option "header" to true if it is one, or option "header" to false.';

  if (fields) {
    const named = names.filter((name) => findName(name, fields) !== undefined).length;
    if (Math.max(known, named) * 2 > names.length) throw doubt(`This looks like a header. ${either}`);
    return false;
  }
  // cqlsh writes a header only when it is told to.
  if (dialect === 'cqlsh') {
    if (known > 0 && known < names.length) throw doubt(`This could be a header. ${either}`);
    return known > 0;
  }
  if (!matcher.table && names.some((name) => NUMBER_OR_DATE.test(name))) {
    throw doubt(
      'This looks like a row, not a header. Name the columns with option "fields", or set option "header" to true.',
    );
  }
  if (matcher.table && known === 0) {
    if (Object.keys(options.map ?? {}).some(isPosition)) throw doubt(`This could be a header. ${either}`);
    throw new ArgumentError(
      `${file}, line ${line}: ${matcher.explainStray(names[0] ?? '')} ` +
        'If the file has no header, set option "header" to false.',
    );
  }
  return true;
}

/** It is as full as the header, or as wide and led by a number. */
function couldBeRow(record: SampleRecord, header: SampleRecord): boolean {
  return (
    filled(record).length >= filled(header).length ||
    (record.fields.length >= header.fields.length && NUMBER_OR_DATE.test(record.fields[0]!))
  );
}

function quoted(record: SampleRecord): string {
  return JSON.stringify(filled(record).join(' ').slice(0, 40));
}
