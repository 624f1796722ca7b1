import { MEGABYTE, type Page, type RateLimiter } from '../cluster/index.js';

// Nothing is known of the rows at first, and they could be a megabyte each.
const FIRST_PAGE_ROWS = 8;
const GROWTH = 8;
const MAX_PAGE_ROWS = 5000;
const PAGE_BYTES = MEGABYTE;

// The estimates rise at once for large rows and wide partitions, and fall by this factor with each page.
const DECAY = 0.9;

// A passing fault must not leave the rest of a long read with pages of one row.
// After this many pages in a row without a failure, a lowered ceiling doubles.
const CALM_PAGES = 32;

export interface PageBudget {
  /** Set if the user chose it. */
  readonly pageSize: number | undefined;
  readonly bufferBytes: number;
  readonly concurrency: number;
  readonly limiter: RateLimiter;
}

/**
 * Chooses the size of each page of one read. The first page of a range or a partition is sized by what recent first
 * pages held, so that one wide partition does not make every later look-up set aside room for a full page.
 */
export class PageSizer {
  private readonly highestCeiling: number;
  /** The most rows a page may have. A page that was too large for the server lowers it. */
  private ceiling: number;
  private calmPages = 0;
  private fullPageRows: number;
  private firstPageRows = 0;
  private rowBytes: number | undefined;
  private emptyPages = 0;

  constructor(private readonly budget: PageBudget) {
    this.ceiling = this.highestCeiling =
      budget.pageSize ?? Math.min(MAX_PAGE_ROWS, budget.limiter.rowsPerRequest);
    this.fullPageRows = budget.pageSize ?? FIRST_PAGE_ROWS;
  }

  rowsToAsk(isFirst: boolean): number {
    return this.expectedRows(isFirst && this.budget.pageSize === undefined);
  }

  /** What to set aside for a page that is yet to come. Until a row has been seen, a generous guess that each empty page lowers. */
  expectedBytes(isFirst: boolean): number {
    if (this.rowBytes === undefined) return this.budget.bufferBytes / (4 + this.emptyPages);
    return this.expectedRows(isFirst) * this.rowBytes;
  }

  learn({ data, rowCount, pagingState }: Page, asked: number, isFirst: boolean): void {
    if (++this.calmPages % CALM_PAGES === 0) this.ceiling = Math.min(this.ceiling * 2, this.highestCeiling);
    // Twice the rows, as a page that is just full costs one more request to find that nothing follows.
    if (isFirst) {
      this.firstPageRows = Math.max(pagingState ? asked * GROWTH : rowCount * 2, this.firstPageRows * DECAY);
    }
    if (rowCount === 0 && this.rowBytes === undefined) {
      this.emptyPages++;
      return;
    }
    this.rowBytes = Math.max(rowCount && data.length / rowCount, (this.rowBytes ?? 0) * DECAY);

    const { pageSize, bufferBytes, limiter } = this.budget;
    if (pageSize !== undefined || rowCount === 0) return;
    const pageBytes = Math.min(PAGE_BYTES, bufferBytes / 4, limiter.bytesPerRequest);
    const wanted = pagingState ? Math.max(this.fullPageRows, asked * GROWTH) : this.fullPageRows;
    this.fullPageRows = Math.max(1, Math.min(wanted, Math.floor(pageBytes / this.rowBytes)));
  }

  /** A page of this many rows was too large for the server. Returns how many to ask for instead. */
  shrinkBelow(rows: number): number {
    this.calmPages = 0;
    return (this.ceiling = Math.min(this.ceiling, Math.ceil(rows / 2)));
  }

  private expectedRows(isFirst: boolean): number {
    const full = Math.min(this.fullPageRows, this.ceiling);
    if (!isFirst || this.rowBytes === undefined) return full;
    // Below an equal share of the buffer, a smaller page would let no more requests run at once.
    const share = this.budget.bufferBytes / this.budget.concurrency / this.rowBytes;
    return Math.max(1, Math.min(full, Math.floor(Math.max(share, this.firstPageRows))));
  }
}
