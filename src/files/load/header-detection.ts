// Finds the header of a CSV file whose delimiter is chosen, or the names of its fields if it has none.
import { ArgumentError } from '../../errors.js';
import { defaultColumns } from '../../writer/index.js';
import { FileError } from '../../disk/index.js';
import { DIALECTS, findName } from '../values/index.js';
import {
  type Candidate,
  DELIMITERS,
  type FileHead,
  filledFields,
  type SampleRecord,
  usedWidth,
} from './csv-samples.js';
import { type FieldMatcher, isPosition } from './field-matcher.js';
import type { CsvLayout } from './layout.js';
import type { LoadOptions } from './options.js';

const NUMBER_OR_DATE = /^\s*[+-]?[\d.,:/-]+\s*$/;

export function toLayout(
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

/**
 * Without column names to match, a title is told from a header by its shape alone. It is dropped only if no delimiter
 * makes it a header for the lines below, and the header stands out from the rows or has a blank line above it.
 */
export function refuseDroppingHeader(file: string, best: Candidate, candidates: readonly Candidate[]): void {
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
