import { showPlace } from '../../disk/index.js';
import { CsvScanner } from '../scanning/csv-scanner.js';
import { QUOTE } from '../scanning/record-scanner.js';
import { CsvFields, type Padding } from './csv-fields.js';
import type { Cursor } from './cursor.js';
import { DUMP_ADVICE } from './escape-detection.js';
import type { Layout } from './layout.js';

const [LOWER_T, CASE_BIT] = [0x74, 0x20];

/** What has been found in a run of rows, by line. */
export interface Suspicions {
  readonly repeatedHeader: number | undefined;
  /** Only the last row counts. */
  readonly totals: number | undefined;
  readonly padding: Padding | undefined;
  readonly nullMark: number | undefined;
}

/** Finds CSV rows that load without an error but are probably mistakes. They are loaded, and each kind is noted once. */
export class SuspiciousRows {
  private readonly header: Uint8Array | undefined;
  private repeatedHeader: number | undefined;
  private totals: number | undefined;
  private padding: Padding | undefined;
  private nullMark: number | undefined;
  private readonly fields: CsvFields | undefined;

  constructor(
    private readonly layout: Layout,
    private readonly cursor: Cursor,
  ) {
    this.header = layout.format === 'csv' ? layout.header : undefined;
    const fields = cursor.fields.own ?? cursor.fields;
    if (!(fields instanceof CsvFields)) return;
    this.fields = fields;
    fields.firstPadded = fields.firstNullMark = undefined;
  }

  /** Looks at the cursor's row. */
  inspect(): void {
    const { bytes, start, end, line } = this.cursor.scanner;
    const { header } = this;
    if (header?.length === end - start && bytes.compare(header, 0, header.length, start, end) === 0) {
      this.repeatedHeader ??= line;
    }
    const initial = bytes[bytes[start] === QUOTE ? start + 1 : start]! | CASE_BIT;
    this.totals = initial === LOWER_T && this.startsWithTotal() ? line : undefined;
  }

  get found(): Suspicions {
    const { fields, repeatedHeader, totals } = this;
    return {
      repeatedHeader,
      totals,
      padding: this.padding ?? fields?.firstPadded,
      nullMark: this.nullMark ?? fields?.firstNullMark,
    };
  }

  /** Adds what was found in the next rows, whose line 1 follows `linesBefore`. */
  add({ repeatedHeader, totals, padding, nullMark }: Suspicions, linesBefore: number): void {
    this.nullMark = this.found.nullMark ?? (nullMark && nullMark + linesBefore);
    this.repeatedHeader ??= repeatedHeader && repeatedHeader + linesBefore;
    this.totals = totals && totals + linesBefore;
    this.padding = this.found.padding ?? (padding && { ...padding, line: padding.line + linesBefore });
  }

  notes(file: string): string[] {
    const { repeatedHeader, totals, padding, nullMark } = this.found;
    const { layout } = this;
    if (layout.format !== 'csv') return [];
    const note = (line: number | undefined, finding: string): string[] =>
      line === undefined ? [] : [`${showPlace({ file, line })}: ${finding}`];
    const spaces = 'has spaces around it. Such spaces were kept. To drop them, set option "trim".';
    return [
      ...note(repeatedHeader, 'This repeats the header, and was taken as a row.'),
      ...note(totals, 'This looks like a line of totals, and was taken as a row.'),
      ...(padding && !layout.syntax.dump ? note(padding.line, `Field ${padding.field + 1} ${spaces}`) : []),
      ...(layout.watchesForNullMarks
        ? note(nullMark, `A field of \\N was taken as text. ${DUMP_ADVICE}`)
        : []),
    ];
  }

  private startsWithTotal(): boolean {
    const { scanner } = this.cursor;
    if (!(scanner instanceof CsvScanner)) return false;
    return /^"?totals?:?"?(?:[,;\t|]|$)/i.test(
      scanner.bytes.toString('latin1', scanner.start, Math.min(scanner.end, scanner.start + 10)),
    );
  }
}
