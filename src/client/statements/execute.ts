import {
  abortable,
  diagnose,
  type RetryOptions,
  isWorthPreparing,
  leadingKeyword,
  type Page,
  PagedQuery,
  type PreparedStatement,
  type Sendable,
} from '../../cluster/index.js';
import { ArgumentError, asError, ServerError } from '../../errors.js';
import { RowDecoder, RowIterator } from '../../mapping/index.js';
import { showValue } from '../../protocol/index.js';
import type { Session } from '../session.js';
import { type ExecuteOptions, type Settings, settingsOf } from './options.js';
import { invalidPageState, parsePageState } from './page-state.js';
import { retryOnSchemaChange, BoundValues, copyParams, hasValues, type Params } from './parameters.js';
import { type Result, ResultBuilder, tableOf } from './results.js';

const DEFAULT_PAGE_SIZE = 5000;

export async function execute<T>(
  session: Session,
  cql: string,
  params: unknown,
  options: ExecuteOptions,
): Promise<Result<T>> {
  const execution = new Execution(session, cql, params, options);
  let page = await execution.firstPage();
  if (hasEffects(page)) page = await applyEffects(session, page);
  const table = options.rowReader && (await tableOf(session, page));
  const result = new ResultBuilder<T>(session, options, table, execution.statement);
  result.add(page);
  while (page.pagingState && options.pageSize === undefined) result.add((page = await execution.nextPage()));
  return result.finish(page);
}

export function stream<T>(
  session: Session,
  cql: string,
  params: unknown,
  options: ExecuteOptions,
): AsyncIterableIterator<T> {
  const execution = new Execution(session, cql, params, options);
  async function* decoded(): AsyncGenerator<T[], void> {
    const warn = session.cluster.warnings.limitedEmitter();
    let page = await applyEffects(session, await execution.firstPage());
    const table = options.rowReader && (await tableOf(session, page));
    const decoder = new RowDecoder<T>(session.conversions, options, table);
    for (; ; page = await execution.nextPage()) {
      warn(page.response.warnings);
      yield* decoder.portions(page);
      if (!page.pagingState) return;
    }
  }
  return new RowIterator(decoded(), options.signal);
}

/** One call of a statement. All that the caller gave is taken when it is made, and nothing is sent until a page is asked for. */
class Execution {
  statement: PreparedStatement | undefined;
  private query!: PagedQuery;
  private readonly params: Params;
  private readonly prepares: boolean;
  private readonly retryOptions: RetryOptions;
  private readonly settings: Settings;

  constructor(
    private readonly session: Session,
    private readonly cql: string,
    params: unknown,
    options: ExecuteOptions,
  ) {
    if (typeof cql !== 'string') {
      throw new ArgumentError(`A statement must be a string, not ${showValue(cql)}.`);
    }
    const keyword = leadingKeyword(cql);
    this.params = copyParams(params, session.conversions);
    this.prepares = hasValues(this.params) || (options.prepare ?? isWorthPreparing(keyword));
    const retryOptions = session.cluster.router.statementRetryOptions(
      options.idempotent ?? keyword === 'SELECT',
      options,
    );
    // A caller who sets the page size may rely on full pages, so only the default size shrinks.
    const mayShrink = keyword === 'SELECT' && options.pageSize === undefined;
    this.retryOptions = mayShrink ? { ...retryOptions, shrink: halvePage } : retryOptions;
    this.settings = settingsOf(session, options, keyword === 'SELECT');
    this.settings.pageSize = options.pageSize ?? DEFAULT_PAGE_SIZE;
    if (options.pageState) this.settings.pagingState = parsePageState(options.pageState);
  }

  firstPage(): Promise<Page> {
    return abortable(
      retryOnSchemaChange(this.session.cluster.schemas, () => this.start()),
      this.retryOptions.signal,
    );
  }

  nextPage(): Promise<Page> {
    return abortable(this.query.next(this.retryOptions), this.retryOptions.signal);
  }

  private async start(): Promise<Page> {
    const { cql, retryOptions, settings } = this;
    const { cluster, conversions } = this.session;
    if (this.prepares) {
      const statement = (this.statement = await cluster.statements.prepare(cql, retryOptions));
      const values = (settings.values = new BoundValues(statement, this.params, conversions));
      this.query = new PagedQuery(
        cluster.router,
        statement,
        settings,
        cluster.router.replicasFor(statement, values.bytes),
      );
    } else {
      this.query = new PagedQuery(cluster.router, cql, settings);
    }
    try {
      return await this.query.next(retryOptions);
    } catch (error) {
      throw (await this.isPageStateAtFault(asError(error))) ? invalidPageState(asError(error)) : error;
    }
  }

  private async isPageStateAtFault(error: Error): Promise<boolean> {
    const { cql, statement, settings, retryOptions } = this;
    if (!settings.pagingState || !(error instanceof ServerError)) return false;
    if (diagnose(error).fault === 'call') return true;
    const hasThrown =
      error.code === 'SERVER_ERROR' || (error.code === 'READ_FAILURE' && error.message.includes('UNKNOWN'));
    if (!hasThrown || !settings.isRead) return false;
    // A state that is damaged inside makes the coordinator or a replica throw. That was the cause if the query works without it.
    const fromStart = { ...settings, pageSize: 1, pagingState: undefined };
    const query = new PagedQuery(this.session.cluster.router, statement ?? cql, fromStart);
    return query.next({ ...retryOptions, retries: 0 }).then(
      () => true,
      () => false,
    );
  }
}

function halvePage(query: Sendable): 'smaller' | 'unchanged' {
  return query instanceof PagedQuery ? query.shrinkTo(query.pageSize! / 2) : 'unchanged';
}

function hasEffects({ response: { message } }: Page): boolean {
  return message.kind === 'keyspace' || message.kind === 'schema-change';
}

async function applyEffects({ cluster }: Session, page: Page): Promise<Page> {
  const { response, node } = page;
  const { message } = response;
  if (message.kind === 'keyspace') await cluster.switchKeyspace(message.keyspace);
  if (message.kind !== 'schema-change' || (await cluster.awaitSchemaAgreement(message, node))) return page;
  const warnings = [
    ...response.warnings,
    'The schema was changed, but not every live node has confirmed it yet.',
  ];
  return { ...page, response: { ...response, warnings } };
}
