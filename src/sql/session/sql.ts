import {
  checks,
  Client,
  type Configurable,
  OPTION_GROUPS,
  type Table,
  type TableOptions,
} from '../../client/index.js';
import { abortable, MEGABYTE } from '../../cluster/index.js';
import { ArgumentError, closedError } from '../../errors.js';
import { isAsync, type ResultColumn, RowIterator, type Source } from '../../mapping/index.js';
import { isPlainObject } from '../../protocol/index.js';
import type { SaveReport } from '../../writer/index.js';
import type { Catalog } from '../catalog/catalog.js';
import type { SqlParams } from '../execution/query.js';
import { Run } from '../execution/run.js';
import { readRegisteredRows, type RegisterOptions } from '../sources/index.js';
import { SqlError } from '../sql-error.js';
import { parseStatement } from '../syntax/statements.js';
import { Tokens } from '../syntax/tokens.js';
import { CallContext } from './call-context.js';
import { clustersOf, type SqlOptions } from './clusters.js';
import { complete } from './completion.js';
import { dispatch } from './dispatch.js';
import { formOf } from './rows.js';
import {
  type Defaults,
  DEFAULTS_CHECKS,
  entriesOf,
  type Level,
  levelOf,
  SETTING_CHECKS,
  settingsOf,
  type SqlSettings,
} from './settings.js';
import { SessionState } from './state.js';
import { type OpenResult, Supervisor } from './supervisor.js';
import { Task } from './task.js';

export interface QueryOptions extends SqlSettings, Defaults, Configurable {
  readonly as?: 'object' | 'array';
  readonly signal?: AbortSignal;
}

export interface SqlResult<T> {
  readonly rows: T[];
  readonly columns: readonly ResultColumn[];
  /** For a statement that writes rows. */
  readonly report?: SaveReport;
  readonly warnings: readonly string[];
}

export type SqlTableOptions<T> = TableOptions<T> & Pick<SqlSettings, 'pushdown' | 'ttl' | 'writetime'>;

export interface TableAddress {
  /** Default: the cluster of `spark.cassandra.connection.host`, or else the current catalog. */
  readonly catalog?: string;
  readonly keyspace: string;
  readonly table: string;
}

type PlainRow = Record<string, unknown>;
type AsArrays = QueryOptions & { readonly as: 'array' };

const { callback, isRecord, oneOf, recordOf, shape, text: isText, mustWithoutEcho, whole } = checks;

const checkSqlOptions = shape({
  ...SETTING_CHECKS,
  catalogs: (value, path) => {
    mustWithoutEcho('an object of names and clusters', isPlainObject)(value, path);
    const isCluster = (each: unknown): boolean =>
      typeof each === 'string' || each instanceof URL || each instanceof Client || isPlainObject(each);
    recordOf(mustWithoutEcho('a URL, connect options or a Client', isCluster))(value, path);
  },
  defaultCatalog: isText,
  memoryBytes: whole(16 * MEGABYTE),
  onWarning: callback,
});
const checkQueryOptions = shape({
  ...SETTING_CHECKS,
  ...DEFAULTS_CHECKS,
  as: oneOf(['object', 'array']),
  signal: OPTION_GROUPS.reading.signal,
});

const COMPLETION_MS = 2000;

/** A session of Spark SQL. It connects to nothing until a statement needs it. */
export function openSql(options: SqlOptions = {}): Promise<Sql> {
  return new Promise((resolve) => {
    checkSqlOptions(options, '');
    resolve(new Sql(options));
  });
}

/** Catalogs, temporary views and settings, and the statements that use them. */
export class Sql implements AsyncDisposable {
  readonly #state: SessionState;
  readonly #memoryBytes: number;
  readonly #warn: (message: string) => void;
  readonly #closer = new AbortController();
  readonly #supervisor = new Supervisor();
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(options: SqlOptions) {
    this.#state = new SessionState(clustersOf(options));
    this.#memoryBytes = options.memoryBytes ?? 1024 * MEGABYTE;
    this.#warn = options.onWarning ?? ((message) => process.emitWarning(message, 'RingwireWarning'));
  }

  /** Runs one statement, and returns all its rows. */
  query(text: string, params: SqlParams | undefined, options: AsArrays): Promise<SqlResult<unknown[]>>;
  query<T = PlainRow>(text: string, params?: SqlParams, options?: QueryOptions): Promise<SqlResult<T>>;
  async query(text: string, params?: SqlParams, options: QueryOptions = {}): Promise<SqlResult<unknown>> {
    const result = await this.open(text, params, options);
    try {
      const { columns, shape } = formOf(result.columns, options.as);
      const rows: unknown[] = [];
      for await (const page of result.pages) for (const row of shape(page)) rows.push(row);
      const { report, warnings } = result;
      return { rows, columns, warnings, ...(report && { report }) };
    } finally {
      await result.close();
    }
  }

  /** The rows of one statement, which starts when the first is asked for. Leaving the loop ends it. */
  stream(text: string, params: SqlParams | undefined, options: AsArrays): AsyncIterableIterator<unknown[]>;
  stream<T = PlainRow>(text: string, params?: SqlParams, options?: QueryOptions): AsyncIterableIterator<T>;
  stream(text: string, params?: SqlParams, options: QueryOptions = {}): AsyncIterableIterator<unknown> {
    const consumerExit = new AbortController();
    const start = this.#prepare(text, params, options, consumerExit.signal);
    const warn = this.#warn;
    async function* pages(): AsyncGenerator<unknown[], void> {
      let result: OpenResult | undefined;
      try {
        result = await start();
        for (const warning of result.warnings) warn(warning);
        const { shape } = formOf(result.columns, options.as);
        for await (const page of result.pages) yield shape(page);
      } catch (error) {
        if (!consumerExit.signal.aborted || options.signal?.aborted) throw error;
      } finally {
        await result?.close();
      }
    }
    return new RowIterator(pages(), options.signal, () => consumerExit.abort());
  }

  /**
   * Makes rows a temporary view, replacing any of that name. The rows are read once, and a query of the view
   * waits for that.
   */
  register(name: string, rows: Source<object>, options: RegisterOptions = {}): Promise<void> {
    this.#assertOpen();
    isText(name, 'name');
    shape({ types: recordOf(isText) })(options, '');
    const { signal } = this.#closer;
    const registered = abortable(
      readRegisteredRows(isAsync(rows) ? until(signal, rows) : rows, options),
      signal,
    );
    this.#state.views.define(name, { kind: 'rows', rows: registered }, true);
    const done = registered.then(() => undefined);
    // A caller that does not await this promise gets its error from each query that reads the view.
    done.catch(() => undefined);
    return done;
  }

  /** The schema statements as methods. Default: the current catalog. */
  catalog(name?: string): Catalog {
    const call = this.#call({});
    if (name !== undefined) isText(name, 'name');
    return call.catalog(name === undefined ? call.currentCatalogEntry() : this.#state.catalogEntry(name));
  }

  /** A handle for a table, named as in SQL, with the options that it inherits. */
  table<T = PlainRow>(name: string, options?: SqlTableOptions<T>): Promise<Table<T>>;
  table<T = PlainRow>(options: TableAddress & SqlTableOptions<T>): Promise<Table<T>>;
  async table(
    target: string | (TableAddress & SqlTableOptions<unknown>),
    more: SqlTableOptions<unknown> = {},
  ): Promise<Table<unknown>> {
    const given = (typeof target === 'string' ? more : target) as Partial<TableAddress> &
      SqlTableOptions<unknown>;
    const { anything } = checks;
    const { pushdown, ttl, writetime, conf } = SETTING_CHECKS;
    const address =
      typeof target === 'string' ? undefined : { catalog: isText, keyspace: isText, table: isText };
    const forms = { as: anything, mapper: anything, rowReader: anything, rowWriter: anything };
    shape(
      { ...address, ...forms, ...DEFAULTS_CHECKS, pushdown, ttl, writetime, conf },
      address && ['keyspace', 'table'],
    )(given, '');

    const call = this.#call(given as QueryOptions);
    const ref =
      typeof target === 'string'
        ? await call.resolveTable(parseName(target), true)
        : this.#state.tableRef(target.catalog, target.keyspace, target.table);
    const { as, mapper, rowReader, rowWriter } = given;
    return call.handle(ref, { as, mapper, rowReader, rowWriter });
  }

  /** Cancels the running statements, and closes the connections that it made. */
  close(): Promise<void> {
    return (this.#closing ??= this.#shutDown());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal For a caller that needs the columns before the rows. */
  async open(text: string, params?: SqlParams, options: QueryOptions = {}): Promise<OpenResult> {
    return this.#prepare(text, params, options)();
  }

  /** @internal The completions of `word` in an unfinished statement. */
  completions(statement: string, word: string): Promise<string[]> {
    const caller = { signal: AbortSignal.timeout(COMPLETION_MS), warn: this.#warn };
    return complete(new CallContext(this.#state, caller, levelOf({}, [])), statement, word);
  }

  /** @internal What USE has chosen. */
  get current(): { readonly catalog?: string; readonly namespace?: string } {
    const { catalogEntry, namespace } = this.#state.current;
    return { catalog: catalogEntry?.name, namespace };
  }

  #assertOpen(): void {
    if (this.#closer.signal.aborted) throw closedError();
  }

  #call(options: QueryOptions): CallContext {
    this.#assertOpen();
    return this.#callAt(levelOf(options, entriesOf(options.conf)));
  }

  #callAt(level: Level): CallContext {
    return new CallContext(this.#state, { signal: this.#closer.signal, warn: this.#warn }, level);
  }

  /** Checks the arguments now, and gives the function that starts the statement. */
  #prepare(
    text: string,
    given: SqlParams = [],
    options: QueryOptions,
    consumerExit?: AbortSignal,
  ): () => Promise<OpenResult> {
    this.#assertOpen();
    if (typeof text !== 'string') throw new ArgumentError('A statement must be a string.');
    if (!Array.isArray(given) && !isRecord(given)) {
      throw new ArgumentError('Parameters must be an array or an object.');
    }
    checkQueryOptions(options, '');
    const params = Array.isArray(given) ? [...(given as unknown[])] : { ...given };
    const level = levelOf(options, entriesOf(options.conf));

    return () => {
      const run = new Run({
        memoryBytes: this.#memoryBytes,
        spillBytes: settingsOf(this.#callAt(level).levels()).spillBytes,
        signals: [options.signal, consumerExit, this.#closer.signal],
      });
      const warnings: string[] = [];
      const call = new CallContext(
        this.#state,
        { signal: run.signal, warn: (message) => warnings.push(message) },
        level,
      );
      return this.#supervisor.watch(run, text, warnings, async () => {
        run.signal.throwIfAborted();
        const { statement, markers } = parseStatement(text);
        return dispatch(new Task(call, run, params, markers), statement);
      });
    };
  }

  async #shutDown(): Promise<void> {
    this.#closer.abort(closedError());
    await this.#supervisor.endAll();
    this.#state.views.clear();
    const { catalogs, defaultCluster } = this.#state.clusters;
    await Promise.all(
      [...catalogs.values(), ...(defaultCluster ? [defaultCluster] : [])].map(({ link }) => link.close()),
    );
  }
}

function parseName(text: string): readonly string[] {
  try {
    const tokens = new Tokens(text);
    const { parts } = tokens.dottedName('a table');
    return tokens.peek().kind === 'end' ? parts : tokens.expected('the end of the name');
  } catch (error) {
    throw error instanceof SqlError ? error.locate(text) : error;
  }
}

async function* until<T>(signal: AbortSignal, source: AsyncIterable<T>): AsyncGenerator<T, void> {
  for await (const item of source) {
    signal.throwIfAborted();
    yield item;
  }
}
