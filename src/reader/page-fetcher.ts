import { classify, MEGABYTE, type Page, Pacer, PagedQuery, pause, type Effort } from '../cluster/index.js';
import type { ReadDefaults } from './options.js';
import { Projection } from './projection.js';
import type { Queries } from './queries.js';

const DEFAULT_BUFFER_BYTES = 16 * MEGABYTE;

// Nothing is known of the rows at first, and they could be a megabyte each.
const FIRST_PAGE_ROWS = 8;
const GROWTH = 8;
const MAX_PAGE_ROWS = 5000;
const PAGE_BYTES = MEGABYTE;

// A node's trouble passes, and must not leave the rest of a long read with pages of one row.
// After this many pages in a row without a failure, a lowered ceiling doubles.
const CALM_PAGES = 32;

/** Fetches the pages of one read, sizing them to its rows and its troubles, and keeps its pace. */
export class PageFetcher {
  readonly bufferBytes: number;
  private readonly pacer: Pacer;
  private readonly effort: Effort;
  private readonly projection: Projection;
  private readonly adaptive: boolean;
  private readonly highestCeiling: number;
  /** The most rows a page may have. A timeout lowers it. */
  private ceiling: number;
  private calmPages = 0;
  private rows: number;
  private rowBytes: number | undefined;
  private emptyPages = 0;

  constructor(
    private readonly queries: Queries,
    options: ReadDefaults,
    private readonly signal: AbortSignal,
  ) {
    const fixed = options.pageSize === 'auto' ? undefined : options.pageSize;
    this.effort = queries.effort(
      signal,
      (error, query) => query instanceof PagedQuery && this.beforeRetry(error, query),
    );
    this.projection = new Projection(queries.plan);
    this.pacer = new Pacer(options.rate);
    this.bufferBytes = options.bufferBytes ?? DEFAULT_BUFFER_BYTES;
    this.adaptive = fixed === undefined;
    this.ceiling = this.highestCeiling = fixed ?? Math.min(MAX_PAGE_ROWS, this.pacer.portionRows);
    this.rows = fixed ?? FIRST_PAGE_ROWS;
  }

  /** What to set aside for a page that is yet to come. Until a row has been seen, a generous guess that each empty page lowers. */
  get expectedBytes(): number {
    return this.rowBytes === undefined
      ? this.bufferBytes / (4 + this.emptyPages)
      : this.pageSize * this.rowBytes;
  }

  /** A failed page is asked for again from the same position, on another replica if there is one. */
  fetch(query: PagedQuery, done: (page: Page | Error) => void): void {
    query.pageSize = this.pageSize;
    query.fetch(this.effort, (page) => {
      if (page instanceof Error) {
        done(page);
        return;
      }
      this.queries.warn(page.response.warnings);
      if (page.rowCount > 0) this.learn(page, query.pageSize!);
      else this.emptyPages++;
      if (++this.calmPages % CALM_PAGES === 0) this.ceiling = Math.min(this.ceiling * 2, this.highestCeiling);
      done(this.projection.apply(page));
    });
  }

  /** Returns a promise if what was read may not be handed on yet. The read-ahead is bounded, so the server waits too. */
  pace(rows: number, bytes: number): Promise<void> | undefined {
    this.pacer.charge(rows, bytes);
    const delay = this.pacer.delay();
    return delay >= 1 ? pause(delay, this.signal) : undefined;
  }

  private get pageSize(): number {
    return Math.min(this.rows, this.ceiling);
  }

  private beforeRetry(error: Error, query: PagedQuery): boolean {
    // A read failure is most often too many tombstones in one page, which a smaller page cures too.
    const tooHeavy = classify(error) === 'overloaded' || ('code' in error && error.code === 'READ_FAILURE');
    if (tooHeavy) this.ceiling = Math.min(this.ceiling, Math.ceil(query.pageSize! / 2));
    this.calmPages = 0;
    query.pageSize = this.pageSize;
    return true;
  }

  private learn({ data, rowCount, pagingState }: Page, asked: number): void {
    // Large rows count at once, and are forgotten slowly.
    this.rowBytes = Math.max(data.length / rowCount, (this.rowBytes ?? 0) * 0.9);
    if (!this.adaptive) return;
    const budget = Math.min(PAGE_BYTES, this.bufferBytes / 4, this.pacer.portionBytes);
    const wanted = pagingState ? Math.max(this.rows, asked * GROWTH) : this.rows;
    this.rows = Math.max(1, Math.min(wanted, Math.floor(budget / this.rowBytes)));
  }
}
