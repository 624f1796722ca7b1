import {
  type RetryOptions,
  MEGABYTE,
  type Page,
  RateLimiter,
  PagedQuery,
  pause,
  Throttle,
} from '../cluster/index.js';
import type { ReadDefaults } from './options.js';
import { PageSizer } from './page-sizer.js';
import { Projection } from './projection.js';
import type { Queries } from './queries.js';

const DEFAULT_BUFFER_BYTES = 16 * MEGABYTE;

/** Fetches the pages of one read, at the size and the pace that its rows, its options and the cluster allow. */
export class PageFetcher {
  readonly bufferBytes: number;
  private readonly limiter: RateLimiter;
  private readonly sizer: PageSizer;
  private readonly retryOptions: RetryOptions;
  private readonly projection: Projection;

  /** With `failsOnTimeout`, a page that times out is not asked for again, as the caller has a better remedy. */
  constructor(
    private readonly queries: Queries,
    options: ReadDefaults,
    private readonly signal: AbortSignal,
    { failsOnTimeout = false } = {},
  ) {
    this.projection = new Projection(queries.plan);
    this.limiter = new RateLimiter(options.rate);
    this.bufferBytes = options.bufferBytes ?? DEFAULT_BUFFER_BYTES;
    this.sizer = new PageSizer({
      pageSize: options.pageSize === 'auto' ? undefined : options.pageSize,
      bufferBytes: this.bufferBytes,
      concurrency: queries.concurrency,
      limiter: this.limiter,
    });
    this.retryOptions = {
      ...queries.retryOptions,
      signal,
      throttle: new Throttle(signal),
      shrink: (sendable, diagnosis) => {
        if (failsOnTimeout && diagnosis.isTimeout) return 'give-up';
        if (!(sendable instanceof PagedQuery)) return 'unchanged';
        return sendable.shrinkTo(this.sizer.shrinkBelow(sendable.pageSize!));
      },
    };
  }

  /** What to set aside for the next page of `query`, or without one, for the first page of a new query. */
  expectedBytes(query?: PagedQuery): number {
    return Math.ceil(this.sizer.expectedBytes(query?.isAtStart ?? true));
  }

  /** A failed page is asked for again from the same position, on another replica if there is one. */
  fetch(query: PagedQuery, done: (page: Page | Error) => void): void {
    const { isAtStart } = query;
    query.pageSize = this.sizer.rowsToAsk(isAtStart);
    query.fetch(this.retryOptions, (page) => {
      if (page instanceof Error) {
        done(page);
        return;
      }
      this.queries.warn(page.response.warnings);
      this.sizer.learn(page, query.pageSize!, isAtStart);
      done(this.projection.apply(page));
    });
  }

  /** Returns a promise if what was read may not be handed on yet. The read-ahead is bounded, so the server waits too. */
  pace(rows: number, bytes: number): Promise<void> | undefined {
    this.limiter.charge(rows, bytes);
    const delay = this.limiter.delay();
    return delay >= 1 ? pause(delay, this.signal) : undefined;
  }
}
