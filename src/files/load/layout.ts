import type { CsvSyntax } from '../scanning/csv-scanner.js';
import type { JsonShape } from '../scanning/json-scanner.js';

interface CommonLayout {
  /** The lines that are passed over unread, a `sep=` line among them. */
  readonly skipLines: number;
  readonly findings: readonly string[];
}

export interface CsvLayout extends CommonLayout {
  readonly format: 'csv';
  /** Its `firstLine` is the line of the first row, below any header. */
  readonly syntax: CsvSyntax;
  readonly fields: readonly string[];
  /** Excel's `sep=` line, or the empty string if the file has none. */
  readonly sepLine: string;
  /** The header's bytes, as they are in the file. */
  readonly header: Buffer | undefined;
  /** No dialect is given, and the head of the file has shown no sign of one. */
  readonly watchesForNullMarks?: boolean;
}

export interface JsonLayout extends CommonLayout {
  readonly format: 'json';
  readonly shape: JsonShape;
  readonly comment?: string;
}

/** Where the records of one input are, and how they are written. */
export type Layout = CsvLayout | JsonLayout;
