import {
  abortable,
  displayTable,
  readKeyspaceDefinition,
  type TableName,
  type TableSchema,
} from '../cluster/index.js';
import { compare, type CompareOptions, type CompareReport } from '../compare/index.js';
import { copy, copyTimes, createLike, type CopyOptions } from '../copy/index.js';
import { ArgumentError } from '../errors.js';
import {
  adoptSource,
  chooseMapper,
  type Mapper,
  type MapperChoice,
  mapperOfForm,
  type ResultForm,
  Row,
  type Selector,
  type Source,
} from '../mapping/index.js';
import { showValue } from '../protocol/index.js';
import {
  copyWhere,
  count,
  type CountOptions,
  join,
  type JoinOptions,
  type ReadRequest,
  type Results,
  Scan,
  type ScanOptions,
  type Selected,
  type Split,
  type SplitOptions,
  splitTable,
  type TableSource,
} from '../reader/index.js';
import {
  AllColumnsEncoder,
  type DeleteOptions,
  type DeliveryOptions,
  type Pipeline,
  type RowEncoder,
  type EncoderOptions,
  ObjectEncoder,
  planDelete,
  planSave,
  saveAll,
  savesAllColumns,
  type SaveOptions,
  type SaveReport,
  type WritePlan,
  type Writer,
} from '../writer/index.js';
import { checkOptions } from './options/option-rules.js';
import { chooseResultForm, OptionLevels } from './options/levels.js';
import { createTable } from './save-as-new.js';
import type { Session } from './session.js';
import { execute } from './statements/execute.js';
import type {
  AsArrays,
  AsTable,
  Configurable,
  Input,
  KeyInput,
  PlainRow,
  Projection,
  ReadAs,
  ReadBy,
  SaveAsNewOptions,
  TableOptions,
} from './table-options.js';

type Saving<T> = SaveOptions<T> & Configurable;
type Scanning<T> = ScanOptions<T> & Configurable;
type Joining<T, K, Type> = JoinOptions<T, K> & Configurable & { readonly type?: Type };
type Joined<K, R, Type> = Results<[K, Type extends 'left' ? R | null : R]>;
type JoinType = 'inner' | 'left';

/** @internal The parts of a table that the layers above need. They are not for users. */
export interface TableAccess {
  readonly source: TableSource;
  /** With the defaults of the table and the client filled in. */
  writeOptions<Options extends Configurable>(options: Options): Options;
  readOptions(options: Configurable & ReadRequest): ReadRequest;
  saveEncoder(options: SaveOptions): Promise<RowEncoder>;
  openSave(encoder: Promise<RowEncoder>, options: DeliveryOptions): Promise<Pipeline>;
  execute(cql: string): Promise<unknown>;
}

/** One table or view, whose rows are of type `T`. */
export class Table<T = PlainRow> {
  readonly keyspace: string;
  readonly name: string;
  readonly #session: Session;
  readonly #source: TableSource;
  readonly #levels: OptionLevels;
  readonly #form: ResultForm;
  readonly #saving: SaveOptions<unknown>;

  /** @internal */
  constructor(session: Session, name: TableName, options: TableOptions<T>) {
    this.keyspace = name.keyspace;
    this.name = name.name;
    this.#session = session;
    this.#source = session.source(name);
    this.#levels = session.levels.overriddenBy(options);
    this.#form = chooseResultForm({}, options);
    this.#saving = { mapper: options.mapper, rowWriter: options.rowWriter } as SaveOptions<unknown>;
  }

  /** @internal */
  static access<T>(table: Table<T>): TableAccess {
    if (!(table instanceof Table)) {
      throw new ArgumentError(`Expected a db.table(…), not ${showValue(table)}.`);
    }
    const session = table.#session;
    return {
      source: table.#source,
      writeOptions: (options) =>
        table.#levels.overriddenBy({ conf: options.conf, write: options }).write as typeof options,
      readOptions: (options) => table.#readOptions(options),
      saveEncoder: (options) => table.#saveEncoder(table.#saveOptions(options)),
      openSave: (encoder, options) => session.openSave(encoder, options),
      execute: (cql) => session.track(() => execute(session, cql, [], {})),
    };
  }

  schema(): Promise<TableSchema> {
    return this.#source.withSchema((table) => table);
  }

  /** Writes every row of the source. Rejects with a SaveError if the save stops early. */
  async save(source: Source<Input<T>>, options: Saving<T> = {}): Promise<SaveReport> {
    checkOptions('save', options);
    return this.#save(adoptSource(source), this.#saveOptions(options));
  }

  /** A save that is handed its rows one by one. */
  async writer(options: Saving<T> = {}): Promise<Writer<Input<T>>> {
    checkOptions('save', options);
    const settings = this.#saveOptions(options);
    return this.#session.openWriter(this.#saveEncoder(settings), settings);
  }

  /** Creates the table, which must not exist, and saves the source into it. */
  async saveAsNew(
    source: Source<Input<T>>,
    options: SaveAsNewOptions<T> & Configurable = {},
  ): Promise<SaveReport> {
    checkOptions('saveAsNew', options);
    const settings = this.#saveOptions(options);
    const { rows, columns } = await createTable(
      this.#session,
      this,
      adoptSource(source),
      settings,
      this.#mapperOf(settings),
    );
    return this.#save(rows, settings, columns);
  }

  /** Deletes the rows, partitions or cells that the keys name. The report counts them as written. */
  async delete(
    keys: Source<KeyInput<T>>,
    options: DeleteOptions<T> & Configurable = {},
  ): Promise<SaveReport> {
    checkOptions('delete', options);
    const source = adoptSource(keys);
    const settings = this.#saveOptions(options) as DeleteOptions<unknown>;
    const encoding = {
      mapperOf: this.#mapperOf(settings),
      chosen: settings.keyColumns !== undefined,
      deleting: true,
      retries: settings.retries,
    };
    const encoder = this.#encoder((table) => planDelete(table, settings), encoding);
    return saveAll(await this.#session.openSave(encoder, settings), source);
  }

  /** Reads the table, or the part that matches `where`, in parallel. */
  scan(options: Scanning<T> & AsArrays): Scan<unknown[]>;
  scan<R>(options: (Scanning<NoInfer<R>> & ReadAs<R>) | (Scanning<T> & ReadBy<R>)): Scan<R>;
  scan<const S extends Selected<T>>(
    options: Scanning<T> & AsTable & { select: readonly S[] },
  ): Scan<Projection<T, S>>;
  scan(options?: Scanning<T> & AsTable): Scan<T>;
  scan(options: object = {}): Scan<unknown> {
    checkOptions('scan', options);
    return new Scan(this.#source, this.#readOptions(options));
  }

  /** Counts on the server, range by range. */
  async count(options: CountOptions<T> & Configurable = {}): Promise<number> {
    checkOptions('count', options);
    const request = this.#readOptions(options);
    return abortable(count(this.#source, request), request.signal);
  }

  /** Divides the table into parts that other processes can read. */
  async splits(options: SplitOptions & Configurable = {}): Promise<Split[]> {
    checkOptions('splits', options);
    return splitTable(this.#session.cluster, await this.schema(), this.#readOptions(options));
  }

  /** Looks up each key, and yields `[key, row]` for each match, in the order of the keys. */
  join<K, Type extends JoinType = 'inner'>(
    keys: Source<K>,
    options: Joining<T, K, Type> & AsArrays,
  ): Joined<K, unknown[], Type>;

  join<K, R, Type extends JoinType = 'inner'>(
    keys: Source<K>,
    options: (Joining<NoInfer<R>, K, Type> & ReadAs<R>) | (Joining<T, K, Type> & ReadBy<R>),
  ): Joined<K, R, Type>;
  join<K, const S extends Selected<T>, Type extends JoinType = 'inner'>(
    keys: Source<K>,
    options: Joining<T, K, Type> & AsTable & { select: readonly S[] },
  ): Joined<K, Projection<T, S>, Type>;
  join<K, Type extends JoinType = 'inner'>(
    keys: Source<K>,
    options?: Joining<T, K, Type> & AsTable,
  ): Joined<K, T, Type>;
  join(keys: Source<unknown>, options: object = {}): Results<unknown> {
    checkOptions('join', options);
    return join(this.#source, adoptSource(keys), {
      ...this.#readOptions(options, 'join'),
      keyMapperOf: this.#mapperOf(),
    });
  }

  /** Copies rows into another table, of this client or of another. */
  async copyTo<U>(target: Table<U>, options: CopyOptions<T> & Configurable = {}): Promise<SaveReport> {
    checkOptions('copyTo', options);
    this.#requireOther(target, 'copied onto');
    if (options.create) await abortable(this.#createCopy(target, options), options.signal);
    const { where, split, shard, limit, perPartitionLimit, onError, signal, conf } = options;
    const { write } = target.#levels.overriddenBy({
      conf,
      write: { ...options.write, onError, signal },
    });
    return copy({
      source: this.#source,
      target: target.#source,
      options: { ...options, onError: write.onError, signal: write.signal },
      times: copyTimes(options, OptionLevels.none.overriddenBy({ conf }).writeConf, target.#levels.writeConf),
      read: this.#readOptions({ ...options.read, conf, where, split, shard, limit, perPartitionLimit }),
      write,
      openPipeline: (encoder, delivery) => target.#session.openSave(encoder, delivery),
    });
  }

  /** Finds the rows in which another table, of this client or of another, differs from this one. */
  async compareTo<U>(
    target: Table<U>,
    options: CompareOptions<T> & Configurable = {},
  ): Promise<CompareReport> {
    checkOptions('compareTo', options);
    this.#requireOther(target, 'compared with');
    const { where, split, shard, signal, conf } = options;
    const session = target.#session;
    const { write } = target.#levels.overriddenBy({ conf, write: { ...options.write, signal } });
    const { consistency, retries } = write;
    return compare({
      source: this.#source,
      target: target.#source,
      options,
      read: this.#readOptions({ ...options.read, conf, where, split, shard }),
      readTarget: target.#readOptions({ ...options.read, conf }),
      write,
      openPipeline: (encoder, delivery) => session.openSave(encoder, delivery),
      execute: (cql, values) =>
        session.track(() =>
          execute(session, cql, values, { consistency, retries, signal, idempotent: true }),
        ),
    });
  }

  async #createCopy<U>(target: Table<U>, { columns, dryRun, shard, split }: CopyOptions<T>): Promise<void> {
    // Shares run at once, and Cassandra can give a table that is created twice at once two different ids.
    const [conflict] = Object.entries({ columns, dryRun, shard, split }).filter(([, value]) => value);
    if (conflict) throw new ArgumentError(`Option "create" cannot be combined with option "${conflict[0]}".`);
    const definition = await readKeyspaceDefinition(this.#session.cluster.control, this.keyspace);
    const { cluster } = target.#session;
    await createLike(
      definition,
      this.name,
      { cluster, execute: (cql) => Table.access(target).execute(cql) },
      target,
    );
  }

  #requireOther<U>(target: Table<U>, action: string): void {
    if (!(target instanceof Table)) {
      throw new ArgumentError(`The target must be a db.table(…), not ${showValue(target)}.`);
    }
    if (target.#session === this.#session && displayTable(target) === displayTable(this)) {
      throw new ArgumentError(`${displayTable(this)} cannot be ${action} itself.`);
    }
  }

  /** `order` is that of an array row's values, if the columns are not chosen and not in the table's order. */
  async #save(
    source: Source<unknown>,
    settings: SaveOptions<unknown>,
    order?: readonly Selector[],
  ): Promise<SaveReport> {
    return saveAll(await this.#session.openSave(this.#saveEncoder(settings, order), settings), source);
  }

  async #saveEncoder(settings: SaveOptions<unknown>, order?: readonly Selector[]): Promise<RowEncoder> {
    const { columns = order } = settings;
    const encoding = {
      ...settings,
      mapperOf: this.#mapperOf(settings),
      chosen: settings.columns !== undefined,
    };
    const encoder = await this.#encoder((table) => planSave(table, { ...settings, columns }), encoding);
    if (!savesAllColumns(encoding)) return encoder;
    return new AllColumnsEncoder(encoder, (table) => planSave(table, settings));
  }

  async #encoder(
    planFor: (table: TableSchema) => WritePlan,
    options: EncoderOptions,
  ): Promise<ObjectEncoder> {
    const { cluster, conversions } = this.#source;
    const [table, plan] = await this.#source.withSchema(
      (schema) => [schema, planFor(schema)] as const,
      options.retries,
    );
    return ObjectEncoder.prepare(cluster, table, plan, conversions, options);
  }

  #mapperOf({ mapper }: { readonly mapper?: Mapper<unknown> } = {}): MapperChoice {
    return chooseMapper(mapper, mapperOfForm(this.#form));
  }

  #saveOptions(options: Configurable & { mapper?: unknown; rowWriter?: unknown }): SaveOptions<unknown> {
    const own = (options.mapper ?? options.rowWriter) ? {} : this.#saving;
    return { ...own, ...this.#levels.overriddenBy({ conf: options.conf, write: options }).write };
  }

  #readOptions(options: Configurable & ReadRequest, kind: 'read' | 'join' = 'read'): ReadRequest {
    const form = chooseResultForm(this.#form, options);
    // Arrays, generic rows and row readers have no names of their own, so `select` and `where` keep the table's.
    const mapper =
      form.mapper ??
      (form.as === 'array' || form.as === Row || form.rowReader ? mapperOfForm(this.#form) : undefined);
    return {
      ...this.#levels.overriddenBy({ conf: options.conf, read: options })[kind],
      ...form,
      mapper,
      where: copyWhere(options.where),
    };
  }
}
