import { RowCursor } from '../protocol/index.js';
import {
  Cancellation,
  detachRow,
  type Queries,
  readAhead,
  type ReadRequest,
  type Task,
} from '../reader/index.js';
import type { ReadRow } from './findings.js';

/** The rows of one task, in their order, with at most a few pages in memory. */
export class RowStream implements ReadRow {
  cursor = new RowCursor({ data: Buffer.alloc(0), rowCount: 0, columnCount: 0 });
  readAt = 0;
  isDone = false;
  private readonly run = new Cancellation();
  private readonly pages: ReturnType<typeof readAhead>;

  constructor(queries: Queries, task: Task, options: ReadRequest) {
    this.pages = readAhead(queries, [task].values(), options, this.run);
  }

  /** Returns a promise if the next row has yet to be fetched. */
  advance(): Promise<void> | undefined {
    return this.cursor.next() ? undefined : this.turnPage();
  }

  /** The present row, so that it outlasts its page. */
  detach(): ReadRow {
    return { cursor: detachRow(this.cursor), readAt: this.readAt };
  }

  close(): void {
    this.run.end();
  }

  private async turnPage(): Promise<void> {
    const page = await this.pages.next();
    if (page.done) {
      this.isDone = true;
      return;
    }
    this.cursor = new RowCursor(page.value);
    this.cursor.next();
    this.readAt = page.value.askedAt;
  }
}
