import { RingwireError } from '../../errors.js';
import type { RegisteredRows } from '../sources/index.js';
import { invalid } from '../sql-error.js';
import type { Properties } from '../syntax/clauses.js';
import type { Query } from '../syntax/tree.js';
import type { CatalogEntry } from './clusters.js';
import type { Level } from './settings.js';

/** A Cassandra table. If it was reached through a view, `level` has that view's options. */
export interface TableRef {
  readonly kind: 'table';
  readonly catalogEntry: CatalogEntry;
  readonly keyspace: string;
  readonly table: string;
  readonly level?: Level;
}

export interface FileRef {
  readonly kind: 'file';
  readonly format: 'csv' | 'parquet';
  readonly path: string;
  readonly options?: Properties;
}

/** What a name in FROM refers to. */
export type RelationRef = TableRef | FileRef | { readonly kind: 'view'; readonly name: string };

export type TemporaryView =
  | TableRef
  | FileRef
  | { readonly kind: 'rows'; readonly rows: Promise<RegisteredRows> }
  | {
      readonly kind: 'query';
      readonly query: Query;
      readonly columns: readonly string[];
      /** What the query's table names resolved to when the view was created. A later USE does not change that. */
      readonly refs: ReadonlyMap<string, RelationRef>;
    };

/** The temporary views of a session. Their names are case-insensitive. */
export class Views {
  private readonly all = new Map<string, { name: string; view: TemporaryView }>();

  get names(): string[] {
    return [...this.all.values()].map(({ name }) => name).sort();
  }

  get(name: string): TemporaryView | undefined {
    return this.all.get(name.toLowerCase())?.view;
  }

  define(name: string, view: TemporaryView, replace: boolean): void {
    if (!replace && this.get(name)) {
      throw new RingwireError('ALREADY_EXISTS', `Temporary view ${name} already exists. Add OR REPLACE.`);
    }
    // Searches the views that this one reads for a cycle. Iterating a Set also visits the items that are added
    // meanwhile.
    const reached = new Set([view]);
    for (const each of reached) {
      for (const ref of each.kind === 'query' ? each.refs.values() : []) {
        if (ref.kind !== 'view') continue;
        if (ref.name.toLowerCase() === name.toLowerCase()) invalid(`View ${name} would read itself.`);
        reached.add(this.get(ref.name) ?? view);
      }
    }
    this.all.set(name.toLowerCase(), { name, view });
  }

  drop(name: string): boolean {
    return this.all.delete(name.toLowerCase());
  }

  clear(): void {
    this.all.clear();
  }
}
