import type { Table, TableOptions } from '../../client/index.js';
import { SchemaError } from '../../errors.js';
import { didYouMean, hint, nearMatches } from '../../near-match.js';
import { type Caller, Catalog, isAbsence } from '../catalog/catalog.js';
import type { StoredTable } from '../planning/plan.js';
import { invalid, unsupported } from '../sql-error.js';
import type { Site } from './clusters.js';
import { isCassandraKey, type Level, mergedConf, type Settings, settingsOf } from './settings.js';
import type { Position, State } from './state.js';
import type { Place, TablePlace } from './views.js';

const OTHER_FORMATS = ['json', 'orc', 'text', 'avro', 'delta', 'binaryfile'];

/** What names and settings mean for one call. */
export class Call {
  readonly position: Position;
  private readonly set: Level;

  constructor(
    readonly state: State,
    readonly caller: Caller,
    private readonly level: Level,
  ) {
    this.position = state.position;
    this.set = state.set;
  }

  catalog(site: Site, caller = this.caller): Catalog {
    return new Catalog(site.name, site.link, caller);
  }

  currentSite(): Site {
    const advice =
      this.state.clusters.catalogs.size > 0 ? 'Begin the name with one, or USE one.' : 'Give openSql() one.';
    return this.position.site ?? invalid(`There is no current catalog. ${advice}`);
  }

  async currentNamespace(): Promise<string | undefined> {
    const { site, namespace } = this.position;
    return namespace ?? (site && (await this.catalog(site).defaultNamespace()));
  }

  /** For `catalog.keyspace`, `keyspace` or nothing. */
  async namespace(parts: readonly string[]): Promise<{ site: Site; keyspace: string }> {
    const [first, second] = parts;
    if (parts.length > 2) {
      invalid(`${parts.join('.')} is no keyspace: a name is at most catalog.keyspace.table.`);
    }
    if (first === undefined) {
      const site = this.currentSite();
      const keyspace = await this.currentNamespace();
      return { site, keyspace: keyspace ?? invalid('There is no current keyspace. Name one, or USE one.') };
    }
    if (second !== undefined) return { site: this.state.site(first), keyspace: second };
    // To take it for a keyspace could reach a table of the wrong cluster.
    const named = this.state.findSite(first);
    if (named && named !== this.position.site) {
      invalid(`"${first}" is a catalog, so a keyspace must follow it.`);
    }
    return { site: this.currentSite(), keyspace: first };
  }

  /** Temporary views are not looked at. */
  async tablePlace(parts: readonly string[]): Promise<TablePlace> {
    if (parts.includes('')) invalid('A name cannot be empty.');
    return { kind: 'table', ...(await this.namespace(parts.slice(0, -1))), table: parts.at(-1)! };
  }

  async place(parts: readonly string[]): Promise<Place> {
    const [first = '', path = ''] = parts;
    if (parts.length === 1) {
      if (this.state.views.get(first)) return { kind: 'view', name: first };
      if ((await this.currentNamespace()) === undefined) {
        const advice =
          hint(first, this.state.views.names) || ' Write catalog.keyspace.table, or USE a keyspace.';
        invalid(`There is no temporary view ${first}, and no current keyspace.${advice}`);
      }
    }
    const format = parts.length === 2 ? first.toLowerCase() : '';
    const couldBeTable = /^\w+$/.test(path);
    if (OTHER_FORMATS.includes(format) && !couldBeTable) unsupported(`Reading ${format} files`);
    if (format !== 'csv' && format !== 'parquet') return this.tablePlace(parts);

    // As in Spark, a table of that name comes before a file.
    if (couldBeTable && this.position.site) {
      try {
        await this.catalog(this.position.site).describeTable(first, path);
        return await this.tablePlace(parts);
      } catch (error) {
        if (!isAbsence(error)) throw error;
      }
    }
    return { kind: 'file', format, path };
  }

  /** For a statement that needs a table of Cassandra's. A view that is USING cassandra will do if `throughView`. */
  async target(parts: readonly string[], throughView = false): Promise<TablePlace> {
    const place = await this.place(parts);
    const found = place.kind === 'view' && throughView ? this.state.views.get(place.name) : place;
    if (found?.kind === 'table') return found;
    return invalid(
      `${parts.join('.')} is a ${place.kind === 'view' ? 'temporary view' : 'file'}, and this needs a table.`,
    );
  }

  noSuchView(name: string): SchemaError {
    const suggestions = nearMatches(name, this.state.views.names);
    return new SchemaError(
      'NO_SUCH_TABLE',
      `There is no temporary view ${name}.${didYouMean(suggestions)}`,
      suggestions,
    );
  }

  /** From the farthest to the nearest. */
  levels(site = this.position.site, view?: Level): Level[] {
    return [...(site?.levels ?? [this.state.clusters.level]), ...this.near(view)];
  }

  settings({ site, level }: TablePlace): Settings {
    return settingsOf(this.levels(site, level));
  }

  async stored(place: TablePlace): Promise<StoredTable> {
    const catalog = this.catalog(place.site);
    const schema = await catalog.describeTable(place.keyspace, place.table);
    const { pushdown, directJoinSetting, directJoinSizeRatio } = this.settings(place);
    const table = await catalog.handle(schema, this.tableOptions(place) as TableOptions);
    return { kind: 'stored', table, schema, pushdown, directJoinSetting, directJoinSizeRatio };
  }

  /** For the user, who saves through it with no statement to apply the TTL and the write time. */
  async handle<T>(place: TablePlace, form: TableOptions<T>): Promise<Table<T>> {
    const catalog = this.catalog(place.site);
    const { ttl, writetime } = this.settings(place);
    const options = this.tableOptions(place);
    const write = {
      ...options.write,
      ...(ttl !== undefined && { ttl: typeof ttl === 'string' ? { from: ttl } : ttl }),
      ...(writetime !== undefined && {
        timestamp: typeof writetime === 'string' ? { from: writetime } : writetime,
      }),
    };
    // One that does not exist yet can be made by `saveAsNew`.
    const name = await catalog.describeTable(place.keyspace, place.table).catch(async (error: unknown) => {
      if (!isAbsence(error)) throw error;
      return { keyspace: await catalog.findNamespace(place.keyspace), name: place.table };
    });
    return catalog.handle(name, { ...form, ...options, write } as TableOptions<T>);
  }

  private tableOptions(place: TablePlace): Pick<TableOptions<object>, 'conf' | 'read' | 'write'> {
    const { site, level } = place;
    const conf = [...mergedConf([site.tableConf, ...this.near(level)])].filter(([key]) =>
      isCassandraKey(key),
    );
    const isSet = mergedConf(this.levels(site, level)).has('pushdown');
    const read = { ...this.level.read, ...(isSet && { pushdown: this.settings(place).pushdown }) };
    return { conf: new Map(conf), read, write: this.level.write };
  }

  private near(view: Level | undefined): Level[] {
    return [this.set, ...(view ? [view] : []), this.level];
  }
}
