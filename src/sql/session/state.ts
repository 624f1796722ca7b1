import { ArgumentError } from '../../errors.js';
import { hint } from '../../near-match.js';
import { matchName } from '../catalog/names.js';
import { invalid } from '../sql-error.js';
import type { Clusters, Site } from './clusters.js';
import type { Level } from './settings.js';
import { type TablePlace, Views } from './views.js';

/** Without a `namespace`, the current one is the catalog's own default. */
export interface Position {
  readonly site: Site | undefined;
  readonly namespace?: string;
}

/** What lasts from one statement to the next. */
export class State {
  readonly views = new Views();
  /** These two are replaced whole, so that a running statement keeps those it began with. */
  position: Position;
  set: Level = { conf: new Map() };

  constructor(readonly clusters: Clusters) {
    this.position = { site: clusters.defaultCatalog };
  }

  findSite(name: string): Site | undefined {
    const found = matchName(name, this.clusters.catalogs.keys());
    return found === undefined ? undefined : this.clusters.catalogs.get(found);
  }

  site(name: string): Site {
    const names = [...this.clusters.catalogs.keys()];
    const others = names.length > 0 ? ` The catalogs are ${names.join(', ')}.` : '';
    return this.findSite(name) ?? invalid(`There is no catalog "${name}".${hint(name, names) || others}`);
  }

  /** For a table that is named by options. */
  placeOf(catalog: string | undefined, keyspace: string, table: string): TablePlace {
    const site = catalog === undefined ? (this.clusters.unnamed ?? this.position.site) : this.site(catalog);
    if (!site) {
      throw new ArgumentError(
        'No cluster is chosen. Give the option "catalog", or set spark.cassandra.connection.host.',
      );
    }
    return { kind: 'table', site, keyspace, table };
  }
}
