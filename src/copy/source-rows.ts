import { RowCursor } from '../protocol/index.js';
import { type Cancellation, PartitionTracker, readAhead, type Task } from '../reader/index.js';
import { workAhead, WorkerPool } from '../threads/index.js';
import { PackedRows } from '../writer/index.js';
import { pagePacker } from './page-packer.js';
import type { CopyJob } from './copy-job.js';
import { type PreparedCopy, stampsEachRow } from './preparation.js';
import { isCopied } from './row-choice.js';
import type { SourceRow } from './source-row.js';

/** Gives the next row of a page that is copied. The row is valid until the next call. */
export type NextRow = () => SourceRow | undefined;

/** The source's rows, a page at a time. A page counts as read once the consumer asks for the next. */
export async function* sourcePages(
  job: CopyJob,
  prepared: PreparedCopy,
  run: Cancellation,
): AsyncGenerator<NextRow, void> {
  const { plan, queries, progress, setup } = prepared;
  const lists = job.options.dryRun ? undefined : prepared.lists;
  const partitions = new WeakMap<Task, PartitionTracker>();
  const pool = new WorkerPool(stampsEachRow(plan) ? 1 : job.options.threads);
  const pages = workAhead(pool, readAhead(queries, progress.tasks, job.read, run, { emptyPages: true }), {
    name: 'copy',
    factory: pagePacker,
    setup,
    blockOf: ({ data, rowCount, columnCount, askedAt }) => ({
      input: data,
      args: { rowCount, columnCount, readAt: askedAt },
    }),
  });
  try {
    for await (const { item, input, output } of pages) {
      const page = { ...item, data: input };
      const stored = await lists?.find(function* () {
        for (const row = new RowCursor(page); row.next();) if (isCopied(plan, row)) yield row;
      });
      const cursor = new RowCursor(page);
      const partition = partitions.get(page.task) ?? new PartitionTracker(plan.keyCells);
      partitions.set(page.task, partition);
      const packedRows = output && new PackedRows(output.bytes);
      let position = 0;
      yield () => {
        do {
          if (!cursor.next()) return undefined;
        } while (!isCopied(plan, cursor));
        const isFirst = position === 0;
        const storedLists = stored?.[position];
        position++;
        // The packer took the page's first row for the first of its partition, and knew nothing of the target.
        const isPacked = packedRows?.next() && !(isFirst && plan.writesStaticsOnce) && !storedLists;
        return {
          cursor,
          opensPartition: plan.writesStaticsOnce && partition.isNew(cursor),
          readAt: page.askedAt,
          storedLists,
          packed: isPacked ? packedRows : undefined,
        };
      };
      progress.record(page);
    }
  } finally {
    pool.close();
  }
}
