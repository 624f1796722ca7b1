import type { Target } from './statements.js';

// Fewer rows would not repay the preparing of another statement.
const WATCHED_ROWS = 1000;

/**
 * Finds the columns that a save's first rows all leave alone. The server spends nearly as long on an unset
 * value as on a real one, so rows like those are better sent with a statement that lacks them.
 */
export class IdleColumns {
  private idle: readonly Target[];
  private rows = 0;

  /** `onFound` is called once at most. */
  constructor(
    private readonly targets: readonly Target[],
    private readonly ignoreNulls: boolean,
    private readonly onFound: (rest: readonly Target[]) => void,
  ) {
    this.idle = targets.filter(isRegular);
  }

  /** It is known that no column is idle. */
  get hasNone(): boolean {
    return this.idle.length === 0;
  }

  /** Says whether this row leaves alone all the columns that were found. */
  areIdleIn(values: readonly unknown[]): boolean {
    if (this.rows < WATCHED_ROWS) {
      this.idle = this.idle.filter((target) => !this.isSet(values[target.source]));
      if (++this.rows === WATCHED_ROWS) this.conclude();
      return false;
    }
    for (const { source } of this.idle) if (this.isSet(values[source])) return false;
    return this.idle.length > 0;
  }

  private isSet(value: unknown): boolean {
    return value !== undefined && !(value === null && this.ignoreNulls);
  }

  private conclude(): void {
    // Without any regular column, a statement would be one about the partition, or none at all.
    if (this.idle.length === this.targets.filter(isRegular).length) this.idle = this.idle.slice(1);
    if (this.idle.length > 0) this.onFound(this.targets.filter((target) => !this.idle.includes(target)));
  }
}

function isRegular({ column }: Target): boolean {
  return column.kind === 'regular';
}
