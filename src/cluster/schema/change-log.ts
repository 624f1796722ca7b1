import type { SchemaChange } from '../../protocol/index.js';

/** Remembers when each table last changed, so that what was derived from one can tell that it is out of date. */
export class ChangeLog {
  /** Rises with each change. */
  now = 0;
  private everything = 0;
  private readonly changedAt = new Map<string, number>();

  /** Without a `change`, anything may have changed. A change of a type may concern any table of its keyspace. */
  note(change?: SchemaChange): void {
    this.now++;
    if (!change) this.everything = this.now;
    else {
      this.changedAt.set(
        change.target === 'TABLE' ? `${change.keyspace}.${change.name!}` : change.keyspace,
        this.now,
      );
    }
  }

  changedSince(
    time: number,
    columns: readonly { readonly keyspace: string; readonly table: string }[],
  ): boolean {
    if (time === this.now) return false;
    const changed = (key: string): boolean => (this.changedAt.get(key) ?? 0) > time;
    return (
      this.everything > time ||
      columns.some(({ keyspace, table }) => changed(keyspace) || changed(`${keyspace}.${table}`))
    );
  }
}
