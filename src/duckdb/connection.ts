import type { DuckDBConnection } from '@duckdb/node-api';
import { asError } from '../errors.js';

// DuckDB forgets an interrupt that comes just before a statement starts.
const INTERRUPT_EVERY_MS = 20;

/** DuckDB refused or failed a statement. The caller knows what that means for the user, and translates it. */
export class EngineError extends Error {
  override name = 'EngineError';

  get isOutOfMemory(): boolean {
    return this.message.startsWith('Out of Memory Error');
  }

  get isOverSpillLimit(): boolean {
    return /^[^\n]*failed to offload data block/.test(this.message);
  }

  get isNotImplemented(): boolean {
    return /^(?:[\w ]+: )*Not implemented Error/.test(this.message);
  }
}

/** A DuckDB connection whose calls run one at a time, and are interrupted when it is closed. */
export class Connection {
  /** Releases what would otherwise keep the database alive until it is collected. */
  beforeClose: (() => void) | undefined;
  private pending: Promise<unknown> | undefined;
  private closeReason: Error | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    private readonly duckdb: DuckDBConnection,
    private readonly onClose: () => void,
  ) {}

  callSync<T>(work: (duckdb: DuckDBConnection) => T): T {
    this.checkOpen();
    try {
      return work(this.duckdb);
    } catch (cause) {
      throw this.translateError(cause);
    }
  }

  async call<T>(work: (duckdb: DuckDBConnection) => Promise<T>): Promise<T> {
    const pending = (this.pending = this.callSync(work));
    try {
      const result = await pending;
      this.checkOpen();
      return result;
    } catch (cause) {
      throw this.translateError(cause);
    } finally {
      this.pending = undefined;
    }
  }

  /** `reason` is thrown by the call under way, and by all later ones. */
  close(closeReason: Error = new EngineError('The statement is closed.')): Promise<void> {
    this.closeReason ??= closeReason;
    return (this.closing ??= this.disconnect());
  }

  private async disconnect(): Promise<void> {
    if (this.pending) {
      this.duckdb.interrupt();
      const timer = setInterval(() => this.duckdb.interrupt(), INTERRUPT_EVERY_MS);
      await Promise.allSettled([this.pending]);
      clearInterval(timer);
    }
    try {
      this.beforeClose?.();
    } catch {
      // An error here can only repeat a failure that was already reported.
    }
    this.duckdb.closeSync();
    this.onClose();
  }

  private checkOpen(): void {
    if (this.closeReason) throw this.closeReason;
  }

  private translateError(cause: unknown): Error {
    return this.closeReason ?? new EngineError(asError(cause).message, { cause });
  }
}
