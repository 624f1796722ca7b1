import type { TableSchema } from '../cluster/index.js';
import { Conversions, type RawRows, type ResultColumn } from '../mapping/index.js';
import { RowCursor } from '../protocol/index.js';
import { PartitionTracker } from '../reader/index.js';
import type { TaskFactory } from '../threads/index.js';
import { RowPacker } from '../writer/index.js';
import { CopyEncoder } from './copy-encoder.js';
import { type CopyChoices, planCopy } from './copy-plan.js';
import { isCopied } from './row-choice.js';

export interface PagePackerSetup {
  readonly from: TableSchema;
  readonly to: TableSchema;
  readonly choices: CopyChoices;
  /** Those of each of the copy's statements. */
  readonly variables: readonly (readonly ResultColumn[])[];
}

export type PageShape = Pick<RawRows, 'rowCount' | 'columnCount'> & { readonly readAt: number };

/**
 * The task that encodes a page's rows for the target, as if a partition began with the page. It stops before the
 * first row that is bad, or that needs the present time, which only the main thread's clock may give.
 */
export const pagePacker: TaskFactory<PagePackerSetup, PageShape, void> = (setup) => {
  const { from, to, choices, variables } = setup;
  const plan = planCopy(from, to, choices);
  const encoder = new CopyEncoder(to, plan, variables, new Conversions(), () => {
    throw new Error('This row needs a timestamp.');
  });

  return ({ input, args: { readAt, ...shape } }, out) => {
    const cursor = new RowCursor({ ...shape, data: input });
    const partition = new PartitionTracker(plan.keyCells);
    const packer = new RowPacker(out);
    while (cursor.next()) {
      if (!isCopied(plan, cursor)) continue;
      const opensPartition = plan.writesStaticsOnce && partition.isNew(cursor);
      try {
        encoder.encode({ cursor, opensPartition, readAt }, 0, packer.begin());
      } catch {
        packer.discard();
        return;
      }
      packer.add();
    }
  };
};
