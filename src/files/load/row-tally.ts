import { asError, ValueError } from '../../errors.js';
import { FileError } from '../../disk/index.js';
import type { RecordScanner } from '../scanning/record-scanner.js';

export const DEFAULT_MAX_ERRORS = 100;

/** Counts how rows fare when they are read ahead of a load. The load itself reports each bad one. */
export class RowTally {
  passed = 0;
  failed = 0;
  private first: { readonly file: string; readonly line: number; readonly error: ValueError } | undefined;
  private fatal: FileError | undefined;

  attempt({ file, line }: RecordScanner, visit: () => void): void {
    try {
      visit();
      this.passed++;
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      this.failed++;
      this.first ??= { file, line, error };
    }
  }

  /** The scanner could not go on. */
  stopped(error: unknown): void {
    if (error instanceof FileError) this.fatal ??= error;
  }

  /** For a table that does not exist yet: throws if a load of these rows would store none, or would stop. */
  refuseHopelessLoad(maxErrors = DEFAULT_MAX_ERRORS): void {
    const { first, passed, failed } = this;
    if (this.fatal) throw this.fatal;
    if (!first || (passed > 0 && failed <= maxErrors)) return;
    const { error } = first;
    const reason = error.index === undefined ? error.message : asError(error.cause).message;
    const column = error.column === undefined ? '' : `Column "${error.column}": `;
    const count =
      passed === 0
        ? 'No row can be loaded'
        : `At least ${failed} rows would fail, which is more than option "maxErrors" allows`;
    throw new FileError('INVALID_FILE', first, `${column}${reason} ${count}, so the table is not created.`, {
      cause: error,
    });
  }
}
