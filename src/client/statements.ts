import {
  abortable,
  isWorthPreparing,
  leadingKeyword,
  nextTimestamp,
  type Page,
  PagedQuery,
  type QuerySettings,
  route,
  toPage,
} from '../cluster/index.js';
import { ArgumentError, SchemaError } from '../errors.js';
import { type ResultColumn, type ResultForm, RowDecoder, RowIterator } from '../mapping/index.js';
import { type BatchType, type Consistency, type SerialConsistency, showValue } from '../protocol/index.js';
import { timestampMicros, type WriteTime } from '../writer/index.js';
import { copyParams, encodeParams, hasValues, type Params } from './parameters.js';
import type { Session } from './session.js';

interface StatementOptions<T> extends ResultForm<T> {
  readonly consistency?: Consistency;
  readonly serialConsistency?: SerialConsistency;
  /** Whether it is safe to send again after a timeout. Default: only SELECT is. */
  readonly idempotent?: boolean;
  /** How often it is sent again, where that is safe. Default: 3. */
  readonly retries?: number;
  readonly timestamp?: WriteTime;
  readonly timeoutMs?: number;
  readonly trace?: boolean;
  readonly customPayload?: ReadonlyMap<string, Uint8Array>;
  readonly signal?: AbortSignal;
}

export interface ExecuteOptions<T = unknown> extends StatementOptions<T> {
  /** With it, `execute` returns one page and a `pageState`. */
  readonly pageSize?: number;
  /** Goes on from an earlier result. */
  readonly pageState?: string;
  /** With false, a statement without parameters is sent as text. */
  readonly prepare?: boolean;
}

export interface BatchOptions<T = unknown> extends StatementOptions<T> {
  /** Default: logged. */
  readonly type?: BatchType;
}

export type BatchStatement = string | { readonly cql: string; readonly params?: Params };

export interface Result<T> {
  readonly rows: T[];
  readonly columns: readonly ResultColumn[];
  /** Present if more pages remain. */
  readonly pageState?: string;
  readonly warnings: readonly string[];
  /** The address of the node that answered. */
  readonly coordinator: string;
  readonly traceId?: string;
  readonly customPayload?: ReadonlyMap<string, Buffer | null>;
}

const DEFAULT_PAGE_SIZE = 5000;

export function execute<T>(
  session: Session,
  cql: string,
  params: unknown,
  options: ExecuteOptions,
): Promise<Result<T>> {
  return collect<T>(session, pagesOf(session, cql, params, options), options, options.pageSize !== undefined);
}

export function stream<T>(
  session: Session,
  cql: string,
  params: unknown,
  options: ExecuteOptions,
): AsyncIterableIterator<T> {
  const pages = pagesOf(session, cql, params, options);
  async function* decoded(): AsyncGenerator<T[], void> {
    let decoder: RowDecoder<T> | undefined;
    const warn = session.cluster.warnings.relay();
    for await (const page of pages) {
      warn(page.response.warnings);
      yield* (decoder ??= await decoderOf<T>(session, page, options)).portions(page);
    }
  }
  return new RowIterator(decoded(), options.signal);
}

export function batch<T>(
  session: Session,
  statements: readonly BatchStatement[],
  options: BatchOptions,
): Promise<Result<T>> {
  const { cluster, conversions } = session;
  const settings = settingsOf(session, options, false);
  const items = statements.map((each) =>
    typeof each === 'string'
      ? { cql: each, params: [] }
      : { cql: each.cql, params: copyParams(each.params, conversions) },
  );

  async function send(): Promise<Page> {
    const bound = await Promise.all(
      items.map(async ({ cql, params }) => {
        const statement = await cluster.prepare(cql, cluster.statementEffort(true, options));
        return { statement, values: encodeParams(statement, params, conversions) };
      }),
    );
    const sendable = {
      statements: [...new Set(bound.map(({ statement }) => statement))],
      timeoutMs: options.timeoutMs,
      request: (asText: boolean) => {
        const entries = bound.map(({ statement, values }) => ({
          statement: asText ? statement.cql : statement.id,
          values,
        }));
        return { ...settings, kind: 'batch', type: options.type ?? 'logged', entries } as const;
      },
    };
    const replicas = bound[0] && cluster.replicasFor(bound[0].statement, bound[0].values);
    return toPage(
      await route(cluster, sendable, cluster.statementEffort(options.idempotent ?? false, options), replicas),
    );
  }
  async function* pages(): AsyncGenerator<Page, void> {
    yield await abortable(afresh(session, send), options.signal);
  }
  return collect<T>(session, pages(), options, false);
}

/** The timestamp is taken now, so that of two calls the later wins even if the first has to be prepared. */
function settingsOf({ levels }: Session, options: StatementOptions<unknown>, reads: boolean): QuerySettings {
  return {
    consistency: options.consistency ?? (reads ? levels.read : levels.write).consistency ?? 'LOCAL_ONE',
    serialConsistency: options.serialConsistency ?? levels.write.serialConsistency ?? 'LOCAL_SERIAL',
    timestamp: options.timestamp === undefined ? nextTimestamp() : timestampMicros(options.timestamp),
    tracing: options.trace,
    customPayload: options.customPayload,
    timeoutMs: options.timeoutMs,
  };
}

function pagesOf(
  session: Session,
  cql: unknown,
  given: unknown,
  options: ExecuteOptions,
): AsyncGenerator<Page, void> {
  if (typeof cql !== 'string') {
    throw new ArgumentError(`A statement must be a string, not ${showValue(cql)}.`);
  }
  const { cluster, conversions } = session;
  const { signal, pageState } = options;
  const params = copyParams(given, conversions);
  const keyword = leadingKeyword(cql);
  const effort = cluster.statementEffort(options.idempotent ?? keyword === 'SELECT', options);
  const settings = {
    ...settingsOf(session, options, keyword === 'SELECT'),
    pageSize: options.pageSize ?? DEFAULT_PAGE_SIZE,
    pagingState: pageState ? Buffer.from(pageState, 'base64url') : undefined,
  };

  const start = async (): Promise<[PagedQuery, Page]> => {
    const prepares = hasValues(params) || (options.prepare ?? isWorthPreparing(keyword));
    const statement = prepares ? await cluster.prepare(cql, effort) : undefined;
    const values = statement && encodeParams(statement, params, conversions);
    const replicas = statement && values && cluster.replicasFor(statement, values);
    const query = new PagedQuery(cluster, statement ?? cql, { ...settings, values }, replicas);
    return [query, await query.next(effort)];
  };
  return (async function* () {
    const [query, first] = await abortable(afresh(session, start), signal);
    let page = await applyEffects(session, first);
    for (yield page; page.pagingState; yield page) page = await abortable(query.next(effort), signal);
  })();
}

/** A cached statement can predate a change of its column types. It did not run, so it is bound again. */
async function afresh<R>({ cluster }: Session, attempt: () => Promise<R>): Promise<R> {
  try {
    return await attempt();
  } catch (error) {
    if (!(error instanceof SchemaError && error.code === 'SCHEMA_CHANGED')) throw error;
    cluster.forgetSchema();
    return attempt();
  }
}

async function applyEffects({ cluster }: Session, page: Page): Promise<Page> {
  const { response, node } = page;
  const { message } = response;
  if (message.kind === 'keyspace') await cluster.switchKeyspace(message.keyspace);
  if (message.kind !== 'schema-change' || (await cluster.settleSchema(message, node))) return page;
  const warnings = [
    ...response.warnings,
    'The schema was changed, but not every live node has confirmed it yet.',
  ];
  return { ...page, response: { ...response, warnings } };
}

async function decoderOf<T>(
  { cluster, conversions }: Session,
  { columns: [first] }: Page,
  form: ResultForm,
): Promise<RowDecoder<T>> {
  const isStored = first && cluster.topology.keyspaces.has(first.keyspace);
  const table =
    form.rowReader && isStored
      ? await cluster.table({ keyspace: first.keyspace, name: first.table })
      : undefined;
  return new RowDecoder(conversions, form, table);
}

async function collect<T>(
  session: Session,
  pages: AsyncIterable<Page>,
  form: ResultForm,
  onePage: boolean,
): Promise<Result<T>> {
  const rows: T[] = [];
  const warnings: string[] = [];
  let decoder: RowDecoder<T> | undefined;
  let last!: Page;
  for await (last of pages) {
    (decoder ??= await decoderOf<T>(session, last, form)).decode(last, rows);
    warnings.push(...last.response.warnings);
    if (onePage) break;
  }
  const { traceId, customPayload } = last.response;
  return {
    rows,
    columns: last.columns.map(({ name, type }) => ({ name, type })),
    warnings,
    coordinator: last.node.address,
    ...(last.pagingState && { pageState: last.pagingState.toString('base64url') }),
    ...(traceId && { traceId }),
    ...(customPayload && { customPayload }),
  };
}
