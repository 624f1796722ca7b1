import { RecordScanner } from './record-scanner.js';

/** Finds the records that `parquet/records.ts` writes. Each counts as a line. */
export class ParquetScanner extends RecordScanner {
  protected scan(): boolean {
    const start = this.position + 4;
    if (!this.skipTo(1) || start > this.limit) return false;
    const end = start + this.window.getInt32(this.position);
    if (end > this.limit) return false;
    this.start = start;
    this.position = this.end = end;
    this.line = this.nextLine++;
    return true;
  }

  override get boundary(): number {
    return this.start - 4;
  }

  protected longRecordHint(): string {
    return '';
  }
}
