// Finds the delimiter and the header of a CSV file from its head.
import { ArgumentError } from '../../errors.js';
import { defaultColumns } from '../../writer/index.js';
import { FileError } from '../file-error.js';
import { CsvScanner, type CsvSyntax } from '../scanning/csv-scanner.js';
import { DIALECTS, findName } from '../values/index.js';
import { escapesIn } from './escape-detection.js';
import { type FieldMatcher, isPosition } from './field-matcher.js';
import { isVerbatim } from './field-reader.js';
import type { CsvLayout } from './layout.js';
import type { LoadOptions } from './options.js';

export interface FileHead {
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

/** The head of the file, as split by one possible delimiter. */
interface Candidate {
  readonly syntax: CsvSyntax;
  readonly records: readonly SampleRecord[];
  /** The commonest number of fields. */
  readonly width: number;
  /** The index of the record that would be the header, or else the first row. */
  readonly topRecord: number;
  /** How many of that record's fields name a column. */
  readonly columnMatches: number;
  /** The fraction of the records that have `width` fields, or 0 if this delimiter does not split the file. */
  readonly uniformity: number;
}

const DELIMITERS = new Map([
  [',', 'commas'],
  [';', 'semicolons'],
  ['\t', 'tabs'],
  ['|', 'pipes'],
]);
const SAMPLE_RECORDS = 100;
const MAX_TITLE_RECORDS = 30;

const NUMBER_OR_DATE = /^\s*[+-]?[\d.,:/-]+\s*$/;

const filledFields = ({ fields }: SampleRecord): string[] => fields.filter((field) => field.trim() !== '');

export function detectCsv(
  source: FileHead,
  matcher: FieldMatcher,
  options: LoadOptions,
): CsvLayout | undefined {
  const { dialect = 'standard', comment } = options;
  const { backslash, dump } = DIALECTS[dialect];
  const { quote = dump ? 'none' : '"' } = options;
  const declared = /^"?sep=([^\r\n"\\\x80-\xFF])"?[,;\t]*[\r\n]/i.exec(
    source.head.toString('latin1', 0, 1000),
  )?.[1];
  const skipLines = Math.max(options.skipLines ?? 0, Number(declared !== undefined));
  const given =
    options.delimiter ??
    declared ??
    (dump && !hasEnclosedFields(source) && source.head.includes('\t') ? '\t' : undefined);
  if (given === quote) throw new ArgumentError('Option "delimiter" and option "quote" must differ.');
  const delimiters = given === undefined ? [...DELIMITERS.keys()].filter((each) => each !== quote) : [given];
  // The first of equally good delimiters wins, so the one that the extension suggests goes first.
  if (given === undefined && /^(tsv|tab)$/.test(source.extension)) delimiters.unshift('\t');

  // A row of only empty strings can be stored only if the partition key has several columns, all text or blobs.
  const key = matcher.table?.partitionKey ?? [];
  const keepsEmptyStrings = key.length > 1 && key.every(({ type }) => isVerbatim(type));

  const isCrText = dump?.isPostgres === false && /(?<![\r\\])\n/.test(source.head.toString('latin1'));

  const candidates = delimiters.map((delimiter) => {
    const syntax = {
      delimiter,
      quote: quote === 'none' ? '' : quote,
      backslash,
      dump,
      comment,
      isCrText,
      trim: options.trim ?? (!dump && isPadded(source, delimiter, skipLines)),
      firstLine: skipLines + 1,
      keepsEmptyStrings,
    };
    return tryDelimiter(source, syntax, matcher, options);
  });
  const best = chooseCandidate(source, candidates, matcher, options);
  if (best.records.length === 0 && source.isWhole) return undefined;
  if (dump?.isPostgres === false && options.quote === undefined && hasEnclosedFields(source)) {
    const problem = `Its quotes may enclose the fields, or be part of them. Set option "quote" to '"' or none.`;
    throw new FileError('AMBIGUOUS_DATA', { file: source.file }, problem);
  }
  const escapes = escapesIn(source.head, best.syntax.delimiter, options);
  if (escapes) options.onNote?.(`${source.file}: ${escapes}`);
  const layout = toLayout(source, best, matcher, options);
  if (!matcher.table && layout.header) refuseDroppingHeader(source.file, best, candidates);
  const watchesForNullMarks = options.dialect === undefined && !escapes;
  const sepLine = declared === undefined ? '' : `sep=${declared}`;
  return { ...layout, format: 'csv', skipLines, sepLine, watchesForNullMarks };
}

/** Whether a dump looks as MySQL writes it with ENCLOSED BY: most of its lines have a field that starts and ends with a quote. */
function hasEnclosedFields({ head }: FileHead): boolean {
  const lines = head
    .toString('latin1', 0, 1 << 16)
    .replace(/\\./gs, '_')
    .split('\n')
    .filter((line) => line !== '');
  const enclosing = lines.filter((line) =>
    /(?:^|[,;|\t])"[^"]*"(?:\r?$|[,;|\t])/.test(line.replace(/[[{].*[\]}](?=\t|$)/, '')),
  );
  return enclosing.length * 2 > lines.length;
}

/**
 * Without column names to match, a title is told from a header by its shape alone. It is dropped only if no delimiter
 * makes it a header for the lines below, and the header stands out from the rows or has a blank line above it.
 */
function refuseDroppingHeader(file: string, best: Candidate, candidates: readonly Candidate[]): void {
  const { records, topRecord } = best;
  if (topRecord === 0) return;
  const header = records[topRecord]!;
  const headsLinesBelow = ({ records: all }: Candidate, line: number): boolean => {
    const [top, ...below] = all.filter((record) => record.line >= line);
    const width = top ? filledFields(top).length : 0;
    const fitting = below.filter((record) => record.fields.length > 1 && usedWidth(record) <= width);
    return width > 1 && fitting.length * 2 > below.length;
  };
  const rival = records
    .slice(0, topRecord)
    .find(({ line }) => candidates.some((each) => headsLinesBelow(each, line)));
  const rows = records.slice(topRecord + 1);
  const isTyped = (field: number): boolean =>
    rows.filter(({ fields }) => NUMBER_OR_DATE.test(fields[field] ?? '')).length * 2 > rows.length;
  const standsOut =
    header.line > records[topRecord - 1]!.nextLine || header.fields.some((_, field) => isTyped(field));
  if (!rival && standsOut) return;
  const problem =
    `This could be the header, or a title above the one on line ${header.line}. ` +
    'Say how many lines are above the header with option "skipLines", and check option "delimiter".';
  throw new FileError('AMBIGUOUS_DATA', { file, line: (rival ?? records[0]!).line }, problem);
}

/** The number of fields, without the empty ones at the end. */
function usedWidth({ fields }: SampleRecord): number {
  return fields.findLastIndex((field) => field.trim() !== '') + 1;
}

/** Whether the file is written like `1, Alder, 3.5`: every field but the first starts with a space or a quote. */
function isPadded({ head }: FileHead, delimiter: string, skipLines: number): boolean {
  const text = head.toString('latin1', 0, 1 << 16).replace(/"[^"]*"/g, '"');
  const lines = text.split(/\r\n?|\n/, skipLines + SAMPLE_RECORDS).slice(skipLines);
  const rows = lines.map((line) => line.split(delimiter).slice(1)).filter((fields) => fields.length > 0);
  const paddedRows = rows.filter((fields) => fields.some((field) => field.startsWith(' ')));
  return paddedRows.length > 1 && rows.flat().every((field) => /^([ "]|$)/.test(field));
}

function tryDelimiter(
  source: FileHead,
  syntax: CsvSyntax,
  matcher: FieldMatcher,
  options: LoadOptions,
): Candidate {
  const records = sampleRecords(source, syntax);
  const { width, count } = commonestWidth(records);

  const isFixed =
    options.skipLines !== undefined ||
    hasNoHeader(options) ||
    !DIALECTS[options.dialect ?? 'standard'].hasHeader;
  const above = records.slice(0, isFixed ? 1 : MAX_TITLE_RECORDS);
  const scores = above.map((record) =>
    matcher.table ? new Set(filledFields(record).filter((field) => matcher.isKnownName(field))).size : 0,
  );
  const columnMatches = Math.max(0, ...scores);
  // Without column names to match, a record is taken for a title if it has fewer fields than the rows, or a value only
  // in its first field.
  const rowsWidth = Math.max(0, ...records.filter(({ fields }) => fields.length === width).map(usedWidth));
  const isFull = (record: SampleRecord): boolean =>
    record.fields.length >= rowsWidth &&
    (width === 1 || record.fields.slice(1).some((field) => field.trim() !== ''));
  const topRecord = Math.max(0, columnMatches > 0 ? scores.indexOf(columnMatches) : above.findIndex(isFull));
  // Below a header of one column, semicolons and the like are part of the values.
  const isSplit = width > 1 && !(columnMatches > 0 && records[topRecord]!.fields.length === 1);
  return {
    syntax,
    records,
    width,
    topRecord,
    columnMatches,
    uniformity: isSplit ? count / records.length : 0,
  };
}

/** Of two widths that are equally common, the larger wins. */
function commonestWidth(records: readonly SampleRecord[]): { width: number; count: number } {
  const counts = new Map<number, number>();
  for (const { fields } of records) counts.set(fields.length, (counts.get(fields.length) ?? 0) + 1);
  const widths = Array.from(counts, ([width, count]) => ({ width, count }));
  return widths.sort((a, b) => b.count - a.count || b.width - a.width)[0] ?? { width: 0, count: 0 };
}

function sampleRecords({ file, head, isWhole }: FileHead, syntax: CsvSyntax): SampleRecord[] {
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
    // The load meets an unclosed quote further down again, and reports it after loading the rows before it.
    if (records.length === 0) throw error;
  }
  return records;
}

function hasNoHeader({ header, fields }: LoadOptions): boolean {
  return header === undefined ? fields !== undefined : !header;
}

function chooseCandidate(
  source: FileHead,
  candidates: readonly Candidate[],
  matcher: FieldMatcher,
  options: LoadOptions,
): Candidate {
  const expected = options.fields?.length ?? (matcher.table && defaultColumns(matcher.table).length);
  const isTsv = /^(tsv|tab)$/.test(source.extension);
  /** Scores for a candidate, the most important first. */
  const rank = ({ columnMatches, width, uniformity, records, topRecord, syntax }: Candidate): number[] => [
    hasNoHeader(options) ? 0 : columnMatches,
    Number(width === expected && uniformity > 0.5),
    Number(isTsv && syntax.delimiter === '\t' && records.length > 0 && usedWidth(records[0]!) > 1),
    Number(records[topRecord]?.fields.length === width && width > 1 && topRecord === 0),
    uniformity,
  ];
  const compare = (a: Candidate, b: Candidate): number => {
    const [left, right] = [rank(a), rank(b)];
    const first = left.findIndex((score, i) => score !== right[i]);
    return first < 0 ? 0 : right[first]! - left[first]!;
  };
  const [best, ...others] = candidates.toSorted(compare) as [Candidate, ...Candidate[]];
  const tied = others.find(
    (each) => each.syntax.delimiter !== best.syntax.delimiter && compare(best, each) === 0,
  );
  if (tied && best.uniformity > 0 && best.width <= tied.width && !isTsv) {
    const [one, other] = [best, tied].map(({ syntax }) => DELIMITERS.get(syntax.delimiter)!);
    const problem = `Its fields could be separated by ${one!} or by ${other!}. Set option "delimiter".`;
    throw new FileError('AMBIGUOUS_DATA', { file: source.file }, problem);
  }
  return best;
}

function toLayout(
  { file }: FileHead,
  candidate: Candidate,
  matcher: FieldMatcher,
  options: LoadOptions,
): Pick<CsvLayout, 'syntax' | 'fields' | 'header' | 'findings'> {
  const { syntax, records, topRecord } = candidate;
  const findings = [`CSV with ${DELIMITERS.get(syntax.delimiter) ?? JSON.stringify(syntax.delimiter)}`];
  if (syntax.trim && options.trim === undefined) findings.push('spaces around fields, which are dropped');

  if (!(options.header ?? guessHeader(file, candidate, matcher, options))) {
    const fields = options.fields ?? (matcher.table && defaultColumns(matcher.table));
    if (!fields) {
      throw new ArgumentError(`${file} has no header, so its columns need names. Set option "fields".`);
    }
    const byPosition = !options.fields && Object.keys(options.map ?? {}).some(isPosition);
    if (syntax.dump && !options.fields && !byPosition) {
      throw new ArgumentError(
        `${file} has no header, and the order of its fields is that of another database. Name them with option "fields".`,
      );
    }
    const names = byPosition ? Array.from({ length: candidate.width }, () => '') : fields;
    findings.push(byPosition ? 'no header' : `no header, so the fields are ${names.join(', ')}`);
    return { syntax, fields: names, header: undefined, findings };
  }

  const header = records[topRecord];
  if (!header) {
    const problem =
      'Its first record does not end within half a megabyte, so it is no header. Is a quote not closed?';
    throw new FileError('INVALID_FILE', { file, line: syntax.firstLine }, problem);
  }
  const rowLike = records.slice(0, topRecord).find((record) => couldBeRow(record, header));
  if (rowLike) {
    const problem = `This could be a row, but line ${header.line} looks like the header. Say where that is with option "skipLines".`;
    throw new FileError('AMBIGUOUS_DATA', { file, line: rowLike.line }, problem);
  }
  findings.push(`the header on line ${header.line}${topRecord > 0 ? `, below ${excerpt(records[0]!)}` : ''}`);
  return {
    syntax: { ...syntax, firstLine: header.nextLine },
    fields: options.fields ?? header.fields,
    header: Buffer.from(header.raw),
    findings,
  };
}

/**
 * Whether the file has a header. A wrong guess would lose a row or store the header as one, so this throws if the first
 * record is not as expected.
 */
function guessHeader(
  file: string,
  candidate: Candidate,
  matcher: FieldMatcher,
  options: LoadOptions,
): boolean {
  const { records, topRecord, columnMatches } = candidate;
  const { fields, dialect = 'standard' } = options;
  const { hasHeader } = DIALECTS[dialect];
  const first = records[topRecord];
  if (!first) return !fields && hasHeader;
  const { line } = first;
  const names = filledFields(first);
  const ambiguous = (problem: string): FileError => new FileError('AMBIGUOUS_DATA', { file, line }, problem);
  const advice = 'Set option "header" to true if it is one, or option "header" to false.';

  if (fields) {
    const named = names.filter((name) => findName(name, fields) !== undefined).length;
    if (Math.max(columnMatches, named) * 2 > names.length) {
      throw ambiguous(`This looks like a header. ${advice}`);
    }
    return false;
  }
  if (!hasHeader) {
    if (columnMatches > 0 && columnMatches < names.length) {
      throw ambiguous(`This could be a header. ${advice}`);
    }
    return columnMatches > 0;
  }
  if (!matcher.table && names.some((name) => NUMBER_OR_DATE.test(name))) {
    throw ambiguous(
      'This looks like a row, not a header. Name the columns with option "fields", or set option "header" to true.',
    );
  }
  if (matcher.table && columnMatches === 0) {
    if (Object.keys(options.map ?? {}).some(isPosition)) throw ambiguous(`This could be a header. ${advice}`);
    throw new ArgumentError(
      `${file}, line ${line}: ${matcher.explainUnmatched(names[0] ?? '')} ` +
        'If the file has no header, set option "header" to false.',
    );
  }
  return true;
}

/** A record could be a row if it has as many values as the header, or as many fields and a number in the first. */
function couldBeRow(record: SampleRecord, header: SampleRecord): boolean {
  return (
    filledFields(record).length >= filledFields(header).length ||
    (record.fields.length >= header.fields.length && NUMBER_OR_DATE.test(record.fields[0]!))
  );
}

function excerpt(record: SampleRecord): string {
  return JSON.stringify(filledFields(record).join(' ').slice(0, 40));
}
