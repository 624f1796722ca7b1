import type { Table, TableOptions } from '../../client/index.js';
import { SchemaError } from '../../errors.js';
import { didYouMean, hint, nearMatches } from '../../near-match.js';
import { type Caller, Catalog, isAbsence } from '../catalog/catalog.js';
import type { CassandraTable } from '../planning/plan.js';
import { invalid, unsupported } from '../sql-error.js';
import type { CatalogEntry } from './clusters.js';
import { isCassandraKey, type Level, mergedConf, type Settings, settingsOf } from './settings.js';
import type { CurrentNamespace, SessionState } from './state.js';
import type { RelationRef, TableRef } from './views.js';

const OTHER_FORMATS = ['json', 'orc', 'text', 'avro', 'delta', 'binaryfile'];

/** Resolves table names and settings for one call, with the USE and SET that were in force when it began. */
export class CallContext {
  readonly current: CurrentNamespace;
  private readonly sessionLevel: Level;

  constructor(
    readonly state: SessionState,
    readonly caller: Caller,
    private readonly level: Level,
  ) {
    this.current = state.current;
    this.sessionLevel = state.sessionLevel;
  }

  catalog(catalogEntry: CatalogEntry, caller = this.caller): Catalog {
    return new Catalog(catalogEntry.name, catalogEntry.link, caller);
  }

  currentCatalogEntry(): CatalogEntry {
    const advice =
      this.state.clusters.catalogs.size > 0 ? 'Begin the name with one, or USE one.' : 'Give openSql() one.';
    return this.current.catalogEntry ?? invalid(`There is no current catalog. ${advice}`);
  }

  async currentNamespace(): Promise<string | undefined> {
    const { catalogEntry, namespace } = this.current;
    return namespace ?? (catalogEntry && (await this.catalog(catalogEntry).defaultNamespace()));
  }

  /** Resolves `catalog.keyspace` or `keyspace`. With no parts, it gives the current keyspace. */
  async namespace(parts: readonly string[]): Promise<{ catalogEntry: CatalogEntry; keyspace: string }> {
    const [first, second] = parts;
    if (parts.length > 2) {
      invalid(`${parts.join('.')} is no keyspace: a name is at most catalog.keyspace.table.`);
    }
    if (first === undefined) {
      const catalogEntry = this.currentCatalogEntry();
      const keyspace = await this.currentNamespace();
      return {
        catalogEntry,
        keyspace: keyspace ?? invalid('There is no current keyspace. Name one, or USE one.'),
      };
    }
    if (second !== undefined) return { catalogEntry: this.state.catalogEntry(first), keyspace: second };
    // Reading another catalog's name as a keyspace could reach a table of the wrong cluster.
    const named = this.state.findCatalogEntry(first);
    if (named && named !== this.current.catalogEntry) {
      invalid(`"${first}" is a catalog, so a keyspace must follow it.`);
    }
    return { catalogEntry: this.currentCatalogEntry(), keyspace: first };
  }

  /** Resolves the name of a Cassandra table, and ignores temporary views. */
  async resolveTableName(parts: readonly string[]): Promise<TableRef> {
    if (parts.includes('')) invalid('A name cannot be empty.');
    return { kind: 'table', ...(await this.namespace(parts.slice(0, -1))), table: parts.at(-1)! };
  }

  async resolveName(parts: readonly string[]): Promise<RelationRef> {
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
    if (format !== 'csv' && format !== 'parquet') return this.resolveTableName(parts);

    // As in Spark, a table of that name comes before a file.
    if (couldBeTable && this.current.catalogEntry) {
      try {
        await this.catalog(this.current.catalogEntry).describeTable(first, path);
        return await this.resolveTableName(parts);
      } catch (error) {
        if (!isAbsence(error)) throw error;
      }
    }
    return { kind: 'file', format, path };
  }

  /**
   * Resolves a name that must be a Cassandra table. With `throughView`, a view that is USING cassandra is
   * accepted too.
   */
  async resolveTable(parts: readonly string[], throughView = false): Promise<TableRef> {
    const ref = await this.resolveName(parts);
    const found = ref.kind === 'view' && throughView ? this.state.views.get(ref.name) : ref;
    if (found?.kind === 'table') return found;
    return invalid(
      `${parts.join('.')} is a ${ref.kind === 'view' ? 'temporary view' : 'file'}, and this needs a table.`,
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

  /** The levels of settings that apply, from the lowest precedence to the highest. */
  levels(catalogEntry = this.current.catalogEntry, view?: Level): Level[] {
    return [...(catalogEntry?.levels ?? [this.state.clusters.level]), ...this.overrides(view)];
  }

  settings({ catalogEntry, level }: TableRef): Settings {
    return settingsOf(this.levels(catalogEntry, level));
  }

  async cassandraTable(ref: TableRef): Promise<CassandraTable> {
    const catalog = this.catalog(ref.catalogEntry);
    const schema = await catalog.describeTable(ref.keyspace, ref.table);
    const { pushdown, directJoinSetting, directJoinSizeRatio } = this.settings(ref);
    const table = await catalog.handle(schema, this.tableOptions(ref) as TableOptions);
    const identity = JSON.stringify([
      ref.catalogEntry.name,
      schema.keyspace,
      schema.name,
      [...(ref.level?.conf ?? [])],
    ]);
    return { kind: 'cassandra', table, schema, identity, pushdown, directJoinSetting, directJoinSizeRatio };
  }

  /**
   * A table for the user. Saves through it have no statement to apply the TTL and the write time, so those
   * become its write options.
   */
  async handle<T>(ref: TableRef, form: TableOptions<T>): Promise<Table<T>> {
    const catalog = this.catalog(ref.catalogEntry);
    const { ttl, writetime } = this.settings(ref);
    const options = this.tableOptions(ref);
    const write = {
      ...options.write,
      ...(ttl !== undefined && { ttl: typeof ttl === 'string' ? { from: ttl } : ttl }),
      ...(writetime !== undefined && {
        timestamp: typeof writetime === 'string' ? { from: writetime } : writetime,
      }),
    };
    // The table need not exist yet, because `saveAsNew` can create it.
    const name = await catalog.describeTable(ref.keyspace, ref.table).catch(async (error: unknown) => {
      if (!isAbsence(error)) throw error;
      return { keyspace: await catalog.findNamespace(ref.keyspace), name: ref.table };
    });
    return catalog.handle(name, { ...form, ...options, write } as TableOptions<T>);
  }

  private tableOptions(ref: TableRef): Pick<TableOptions<object>, 'conf' | 'read' | 'write'> {
    const { catalogEntry, level } = ref;
    const conf = [...mergedConf([catalogEntry.tableConf, ...this.overrides(level)])].filter(([key]) =>
      isCassandraKey(key),
    );
    const isSet = mergedConf(this.levels(catalogEntry, level)).has('pushdown');
    const read = { ...this.level.read, ...(isSet && { pushdown: this.settings(ref).pushdown }) };
    return { conf: new Map(conf), read, write: this.level.write };
  }

  private overrides(view: Level | undefined): Level[] {
    return [this.sessionLevel, ...(view ? [view] : []), this.level];
  }
}
