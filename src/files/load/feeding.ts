import { showPlace } from '../file-error.js';
import { CsvScanner } from '../scanning/csv-scanner.js';
import { QUOTE } from '../scanning/record-scanner.js';
import { CsvFields } from './csv-fields.js';
import type { PreparedLoad } from './preparation.js';
import type { BoundCursor } from './record-encoder.js';
import type { SourceFile } from './source-file.js';

export interface RecordSink {
  isOpen(): boolean;
  /** Returns a promise if the next record must wait. */
  take(cursor: BoundCursor): Promise<void> | undefined;
  note(message: string): void;
}

/** Passes the records of all sources to the sink while it is open, leaving out the first `skip` records. */
export async function feedRecords(
  { sources, valueEncoders, encoder }: PreparedLoad,
  skip: number,
  sink: RecordSink,
): Promise<void> {
  let toSkip = skip;
  for (const [file, source] of sources.entries()) {
    const cursor = {
      ...source.cursor(encoder.slotsOf),
      file,
      entries: encoder.entriesFor(valueEncoders[file]!),
    };
    const { scanner } = cursor;
    const detector = new SuspiciousRowDetector(source, cursor, sink);
    const chunks = source.feed(scanner);
    try {
      while (sink.isOpen() && !(await chunks.next()).done) {
        while (sink.isOpen() && scanner.next()) {
          if (toSkip > 0) {
            toSkip--;
            continue;
          }
          const wait = sink.take(cursor);
          detector.inspect();
          if (wait) await wait;
        }
      }
    } finally {
      await chunks.return();
    }
    detector.report();
  }
}

const [LOWER_T, CASE_BIT] = [0x74, 0x20];

/** Finds rows that load without an error but are probably mistakes. They are loaded, and each kind is noted once. */
class SuspiciousRowDetector {
  private readonly header: Buffer | undefined;
  private repeatedHeaderLine: number | undefined;
  private totalsLine: number | undefined;

  constructor(
    private readonly source: SourceFile,
    private readonly cursor: BoundCursor,
    private readonly sink: RecordSink,
  ) {
    this.header = source.layout.format === 'csv' ? source.layout.header : undefined;
  }

  inspect(): void {
    const { bytes, start, end, line } = this.cursor.scanner;
    const { header } = this;
    if (header?.length === end - start && header.compare(bytes, start, end) === 0) {
      this.repeatedHeaderLine ??= line;
    }
    const initial = bytes[bytes[start] === QUOTE ? start + 1 : start]! | CASE_BIT;
    this.totalsLine = initial === LOWER_T && this.startsWithTotal() ? line : undefined;
  }

  report(): void {
    const { source, cursor, sink } = this;
    const say = (line: number, finding: string): void =>
      sink.note(`${showPlace({ file: source.input.name, line })}: ${finding}`);
    if (this.repeatedHeaderLine) {
      say(this.repeatedHeaderLine, 'This repeats the header, and was taken as a row.');
    }
    if (this.totalsLine) say(this.totalsLine, 'This looks like a line of totals, and was taken as a row.');
    if (cursor.fields instanceof CsvFields && cursor.fields.firstPadded) {
      const { line, field } = cursor.fields.firstPadded;
      say(
        line,
        `Field ${field + 1} has spaces around it. Such spaces were kept. To drop them, set option "trim".`,
      );
    }
  }

  private startsWithTotal(): boolean {
    const { scanner } = this.cursor;
    if (!(scanner instanceof CsvScanner)) return false;
    return /^"?totals?:?"?(?:[,;\t|]|$)/i.test(
      scanner.bytes.toString('latin1', scanner.start, Math.min(scanner.end, scanner.start + 10)),
    );
  }
}
