// Finds how a CSV file is written from its head, by trying each delimiter.
import { ArgumentError } from '../../errors.js';
import { defaultColumns } from '../../writer/index.js';
import { FileError } from '../../disk/index.js';
import type { CsvSyntax } from '../scanning/csv-scanner.js';
import { DIALECTS } from '../values/index.js';
import {
  type Candidate,
  DELIMITERS,
  type FileHead,
  filledFields,
  SAMPLE_RECORDS,
  type SampleRecord,
  sampleRecords,
  usedWidth,
} from './csv-samples.js';
import { escapesIn } from './escape-detection.js';
import type { FieldMatcher } from './field-matcher.js';
import { isVerbatim } from './field-reader.js';
import { refuseDroppingHeader, toLayout } from './header-detection.js';
import type { CsvLayout } from './layout.js';
import { hasEnclosedFields, lineEndOf } from './mysql-detection.js';
import type { LoadOptions } from './options.js';

const MAX_TITLE_RECORDS = 30;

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
  const isMysql = dialect === 'mysql';
  if (isMysql && options.quote === undefined && hasEnclosedFields(source.head)) {
    const problem = `Its quotes may enclose the fields, or be part of them. Set option "quote" to '"' or none.`;
    throw new FileError('AMBIGUOUS_DATA', { file: source.file }, problem);
  }
  const given = options.delimiter ?? declared ?? (dump && quote === 'none' ? '\t' : undefined);
  if (given === quote) throw new ArgumentError('Option "delimiter" and option "quote" must differ.');
  const delimiters = given === undefined ? [...DELIMITERS.keys()].filter((each) => each !== quote) : [given];
  // The first of equally good delimiters wins, so the one that the extension suggests goes first.
  if (given === undefined && /^(tsv|tab)$/.test(source.extension)) delimiters.unshift('\t');

  // A row of only empty strings can be stored only if the partition key has several columns, all text or blobs.
  const key = matcher.table?.partitionKey ?? [];
  const keepsEmptyStrings = key.length > 1 && key.every(({ type }) => isVerbatim(type));

  const lineEnd = isMysql ? lineEndOf(source.head, source.isWhole) : undefined;

  const candidates = delimiters.map((delimiter) => {
    const syntax = {
      delimiter,
      quote: quote === 'none' ? '' : quote,
      backslash,
      dump,
      comment,
      lineEnd,
      trim: options.trim ?? (!dump && isPadded(source, delimiter, skipLines)),
      firstLine: skipLines + 1,
      keepsEmptyStrings,
    };
    return tryDelimiter(source, syntax, matcher, options);
  });
  const best = chooseCandidate(source, candidates, matcher, options);
  if (best.records.length === 0 && source.isWhole) return undefined;
  const escapes = escapesIn(source.head, best.syntax.delimiter, options);
  if (escapes) options.onNote?.(`${source.file}: ${escapes}`);
  const layout = toLayout(source, best, matcher, options);
  if (!matcher.table && layout.header) refuseDroppingHeader(source.file, best, candidates);
  const watchesForNullMarks = options.dialect === undefined && !escapes;
  const sepLine = declared === undefined ? '' : `sep=${declared}`;
  // In a dump of one column, an empty line is empty text.
  const syntax = { ...layout.syntax, keepsEmptyLines: dump !== undefined && layout.fields.length === 1 };
  return { ...layout, syntax, format: 'csv', skipLines, sepLine, watchesForNullMarks };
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
