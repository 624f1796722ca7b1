import { RingwireError } from '../../errors.js';
import type { RegisteredRows } from '../sources/index.js';
import { invalid } from '../sql-error.js';
import type { Properties } from '../syntax/clauses.js';
import type { Query } from '../syntax/tree.js';
import type { CatalogEntry } from './clusters.js';
import type { Level } from './settings.js';

/** A table of a cluster, with the options of the view that leads to it, if one does. */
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

/** Where a name leads. */
export type RelationRef = TableRef | FileRef | { readonly kind: 'view'; readonly name: string };

export type TemporaryView =
  | TableRef
  | FileRef
  | { readonly kind: 'rows'; readonly rows: Promise<RegisteredRows> }
  | {
      readonly kind: 'query';
      readonly query: Query;
      readonly columns: readonly string[];
      /** Where its names led when it was created, which a later USE does not change. */
      readonly refs: ReadonlyMap<string, RelationRef>;
    };

/** The temporary views of a session. Case does not count in their names. */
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
    // A Set's loop also visits what is added on the way.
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
