import { asError, ProtocolError } from '../../errors.js';
import type { ColumnSpec, QueryParameters, Request } from '../../protocol/index.js';
import { ANY_NODE, type ReplicaSet } from '../ring/topology.js';
import { fromCallback } from '../waiting.js';
import type { Sendable } from './dispatch.js';
import type { PreparedStatement, ResultShape } from './prepared-statement.js';
import type { Answer, RetryOptions } from './routed-request.js';
import type { Router } from './router.js';

/** A result whose rows are still bytes. A statement that returns no rows gives an empty one. */
export interface Page extends Answer {
  readonly columns: readonly ColumnSpec[];
  readonly columnCount: number;
  readonly rowCount: number;
  readonly data: Buffer;
  readonly pagingState: Buffer | undefined;
}

export interface QuerySettings extends QueryParameters, Pick<Request, 'tracing' | 'customPayload'> {
  readonly timeoutMs?: number;
  readonly isRead?: boolean;
}

const NO_ROWS = { columns: [], columnCount: 0, rowCount: 0, data: Buffer.alloc(0), pagingState: undefined };

/** A statement with its values, and a position in its result. */
export class PagedQuery implements Sendable {
  readonly statements: readonly PreparedStatement[];
  readonly timeoutMs: number | undefined;
  readonly isRead: boolean | undefined;
  isBulk = false;
  /** May be changed between pages, and between attempts at one. */
  pageSize: number | undefined;
  private pagingState: Uint8Array | undefined;
  private sentShape: ResultShape | undefined;

  constructor(
    private readonly router: Router,
    private readonly statement: PreparedStatement | string,
    private readonly settings: QuerySettings,
    private readonly replicas: ReplicaSet = ANY_NODE,
  ) {
    this.statements = typeof statement === 'string' ? [] : [statement];
    this.timeoutMs = settings.timeoutMs;
    this.isRead = settings.isRead;
    this.pageSize = settings.pageSize;
    this.pagingState = settings.pagingState;
  }

  get isAtStart(): boolean {
    return this.pagingState === undefined;
  }

  next(retryOptions: RetryOptions): Promise<Page> {
    return fromCallback((done) => this.fetch(retryOptions, done));
  }

  fetch(retryOptions: RetryOptions, done: (page: Page | Error) => void): void {
    this.isBulk = retryOptions.operation !== 'statement';
    this.router.send(this, retryOptions, this.replicas, (answer) =>
      done(answer instanceof Error ? answer : this.advance(answer)),
    );
  }

  shrinkTo(rows: number): 'smaller' | 'unchanged' {
    const before = this.pageSize ?? Infinity;
    this.pageSize = Math.min(before, Math.ceil(rows));
    return this.pageSize < before ? 'smaller' : 'unchanged';
  }

  request(asText: boolean): Request {
    const { statement, pageSize, pagingState } = this;
    if (typeof statement === 'string' || asText) {
      const cql = typeof statement === 'string' ? statement : statement.cql;
      return { ...this.settings, kind: 'query', cql, pageSize, pagingState };
    }
    const { values, consistency, serialConsistency, timestamp, tracing, customPayload } = this.settings;
    const shape = (this.sentShape = statement.result);
    return {
      kind: 'execute',
      id: statement.id,
      resultMetadataId: shape.id,
      // Only v5 tells us when the columns have changed. On v4 every page must name its own.
      skipMetadata: shape.id !== undefined && shape.columns !== undefined,
      values,
      consistency,
      serialConsistency,
      timestamp,
      tracing,
      customPayload,
      pageSize,
      pagingState,
    };
  }

  /** The position moves only when a page has arrived, so a retry neither skips nor repeats a row. */
  private advance(answer: Answer): Page | Error {
    const { message } = answer.response;
    let page: Page;
    try {
      page = toPage(answer, this.sentShape?.columns);
    } catch (error) {
      return asError(error);
    }
    if (message.kind === 'rows' && message.newMetadataId && typeof this.statement !== 'string') {
      this.statement.result = { id: message.newMetadataId, columns: page.columns };
    }
    this.pagingState = page.pagingState;
    return page;
  }
}

export function toPage({ response, node }: Answer, knownColumns?: readonly ColumnSpec[]): Page {
  const { message } = response;
  if (message.kind !== 'rows') return { response, node, ...NO_ROWS };
  const { columnCount, rowCount, data, pagingState } = message;
  const columns = message.columns ?? knownColumns;
  if (columns?.length !== columnCount) {
    throw new ProtocolError(`${node.address} sent rows without their columns.`);
  }
  return { response, node, columns, columnCount, rowCount, data, pagingState };
}
