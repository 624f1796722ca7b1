import { ArgumentError } from '../../errors.js';
import { hint } from '../../near-match.js';
import { matchName } from '../catalog/names.js';
import { invalid } from '../sql-error.js';
import type { CatalogEntry, Clusters } from './clusters.js';
import type { Level } from './settings.js';
import { type TableRef, Views } from './views.js';

/** What USE has chosen. Without a `namespace`, the catalog's own default applies. */
export interface CurrentNamespace {
  readonly catalogEntry: CatalogEntry | undefined;
  readonly namespace?: string;
}

/** What lasts from one statement to the next. */
export class SessionState {
  readonly views = new Views();
  /**
   * `current` and `sessionLevel` are replaced, never changed, so a running statement keeps the values that it
   * began with.
   */
  current: CurrentNamespace;
  sessionLevel: Level = { conf: new Map() };

  constructor(readonly clusters: Clusters) {
    this.current = { catalogEntry: clusters.defaultCatalog };
  }

  findCatalogEntry(name: string): CatalogEntry | undefined {
    const found = matchName(name, this.clusters.catalogs.keys());
    return found === undefined ? undefined : this.clusters.catalogs.get(found);
  }

  catalogEntry(name: string): CatalogEntry {
    const names = [...this.clusters.catalogs.keys()];
    const others = names.length > 0 ? ` The catalogs are ${names.join(', ')}.` : '';
    return (
      this.findCatalogEntry(name) ?? invalid(`There is no catalog "${name}".${hint(name, names) || others}`)
    );
  }

  /** Refers to a table that is named by options, not by SQL text. */
  tableRef(catalog: string | undefined, keyspace: string, table: string): TableRef {
    const catalogEntry =
      catalog === undefined
        ? (this.clusters.defaultCluster ?? this.current.catalogEntry)
        : this.catalogEntry(catalog);
    if (!catalogEntry) {
      throw new ArgumentError(
        'No cluster is chosen. Give the option "catalog", or set spark.cassandra.connection.host.',
      );
    }
    return { kind: 'table', catalogEntry, keyspace, table };
  }
}
