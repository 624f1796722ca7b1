// The first records of a CSV file, from which its delimiter and its header are found.
import { CsvScanner, type CsvSyntax } from '../scanning/csv-scanner.js';

export interface FileHead {
  readonly file: string;
  readonly head: Buffer;
  readonly isWhole: boolean;
  readonly extension: string;
}

export interface SampleRecord {
  readonly line: number;
  readonly nextLine: number;
  readonly fields: readonly string[];
  readonly raw: Buffer;
}

/** The head of the file, as split by one possible delimiter. */
export interface Candidate {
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

export const DELIMITERS = new Map([
  [',', 'commas'],
  [';', 'semicolons'],
  ['\t', 'tabs'],
  ['|', 'pipes'],
]);
export const SAMPLE_RECORDS = 100;

export const filledFields = ({ fields }: SampleRecord): string[] =>
  fields.filter((field) => field.trim() !== '');

/** The number of fields, without the empty ones at the end. */
export function usedWidth({ fields }: SampleRecord): number {
  return fields.findLastIndex((field) => field.trim() !== '') + 1;
}

export function sampleRecords({ file, head, isWhole }: FileHead, syntax: CsvSyntax): SampleRecord[] {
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
