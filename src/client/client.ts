import { Cluster, describeSchema, type NodeInfo, parseTableName } from '../cluster/index.js';
import { Conversions } from '../mapping/index.js';
import type { ProtocolVersion } from '../protocol/index.js';
import { type Metrics, readMetrics } from './metrics.js';
import { checkOptions } from './options/option-rules.js';
import { type ConnectOptions, resolveConnectOptions } from './options/connect-options.js';
import { OptionLevels } from './options/levels.js';
import { readRing, type Ring } from './ring.js';
import { Session } from './session.js';
import { batch, type BatchStatement } from './statements/batch.js';
import { execute, stream } from './statements/execute.js';
import type { BatchOptions, ExecuteOptions } from './statements/options.js';
import type { Params } from './statements/parameters.js';
import type { Result } from './statements/results.js';
import { Table } from './table.js';
import type { AsArrays, PlainRow, TableOptions } from './table-options.js';
import { readTrace, type Trace } from './trace.js';

/** Connects to `cassandra://[user:password@]host[:port][,host…][/keyspace][?option=value]`, or by options. */
export function connect(url: string | URL, options?: ConnectOptions): Promise<Client>;
export function connect(options: ConnectOptions): Promise<Client>;
export async function connect(target: unknown, extra?: unknown): Promise<Client> {
  const { conf, options, settings } = resolveConnectOptions(target, extra);
  const levels = OptionLevels.none.overriddenBy({ ...options, conf }, true);
  const conversions = new Conversions([...(options.converters ?? [])], { bigintAs: options.bigintAs });
  return new Client(new Session(await Cluster.connect(settings), conversions, levels));
}

/** The connections to one cluster. One client serves a whole process. */
export class Client implements AsyncDisposable {
  readonly #session: Session;

  /** @internal */
  constructor(session: Session) {
    this.#session = session;
  }

  get protocolVersion(): ProtocolVersion {
    return this.#session.cluster.control.version!;
  }

  /** @internal The keyspace of the URL, or of the last USE. */
  get keyspace(): string | undefined {
    return this.#session.cluster.keyspace;
  }

  /** The cluster's nodes, as far as they are known now. */
  get nodes(): NodeInfo[] {
    return this.#session.cluster.topology.nodes.map((node) => node.info);
  }

  /** The nodes of all data centres, each asked whether it is up, with their shares of the tokens or of a keyspace's data. */
  ring(keyspace?: string): Promise<Ring> {
    return this.#session.track(() => readRing(this.#session.cluster, keyspace));
  }

  /** The CQL that recreates `keyspace`, or `keyspace.table` with its types, indexes and views. Names are quoted as in CQL. */
  describe(name: string): Promise<string> {
    const { control, keyspace } = this.#session.cluster;
    return this.#session.track(() => describeSchema(control, name, keyspace));
  }

  metrics(): Metrics {
    return readMetrics(this.#session);
  }

  /** Prepares and runs a statement. Returns all its rows, or one page if `pageSize` is given. */
  execute(
    cql: string,
    params: Params | undefined,
    options: ExecuteOptions & AsArrays,
  ): Promise<Result<unknown[]>>;
  execute<T = PlainRow>(cql: string, params?: Params, options?: ExecuteOptions<T>): Promise<Result<T>>;
  async execute(cql: string, params?: Params, options: ExecuteOptions = {}): Promise<Result<unknown>> {
    checkOptions('execute', options);
    return this.#session.track(() => execute(this.#session, cql, params, options));
  }

  /** The rows of a statement. Each page is fetched when the one before it has been consumed. */
  stream(
    cql: string,
    params: Params | undefined,
    options: ExecuteOptions & AsArrays,
  ): AsyncIterableIterator<unknown[]>;
  stream<T = PlainRow>(cql: string, params?: Params, options?: ExecuteOptions<T>): AsyncIterableIterator<T>;
  stream(cql: string, params?: Params, options: ExecuteOptions = {}): AsyncIterableIterator<unknown> {
    checkOptions('execute', options);
    this.#session.assertOpen();
    return stream(this.#session, cql, params, options);
  }

  /** Runs statements as one batch. For loading rows, `table(name).save` is faster and accounts for each. */
  async batch<T = PlainRow>(
    statements: readonly BatchStatement[],
    options: BatchOptions<T> = {},
  ): Promise<Result<T>> {
    checkOptions('statements', statements, 'statements');
    checkOptions('batch', options);
    return this.#session.track(() => batch<T>(this.#session, statements, options));
  }

  /** Reads the trace of a statement that was run with `trace: true`, waiting until the nodes have written it. */
  trace(traceId: string): Promise<Trace> {
    return this.#session.track(() => readTrace(this.#session, traceId));
  }

  /** A handle for `keyspace.name`, quoted as in CQL. The schema is read on first use. */
  table(name: string, options: TableOptions<unknown[]> & AsArrays): Table<unknown[]>;
  table<T = PlainRow>(name: string, options?: TableOptions<T>): Table<T>;
  table<T>(name: string, options: TableOptions<T> = {}): Table<T> {
    checkOptions('table', options);
    return new Table(this.#session, parseTableName(name, this.#session.cluster.keyspace), options);
  }

  /**
   * Lets running statements finish, and sends the rows that saves and writers have already taken.
   * Rejects if a writer that was left open has lost rows. Once `signal` fires, what has not finished fails.
   */
  close(options: { readonly signal?: AbortSignal } = {}): Promise<void> {
    // `close` is often passed as a listener, and then gets some other argument.
    return this.#session.close((options as typeof options | null)?.signal);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
