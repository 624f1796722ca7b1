import { RowCursor } from '../protocol/index.js';
import {
  Cancellation,
  PartitionWatch,
  planRequest,
  Queries,
  readAhead,
  type ReadRequest,
  type TableSource,
  type Task,
} from '../reader/index.js';
import { drive, type Pipeline, type RowEncoder, type SaveReport } from '../writer/index.js';
import { CopyEncoder, type SourceRow } from './copy-encoder.js';
import { type CopyPlan, planCopy } from './copy-plan.js';
import type { CopyOptions } from './options.js';

export interface CopyJob {
  readonly source: TableSource;
  readonly target: TableSource;
  readonly options: CopyOptions;
  readonly read: ReadRequest;
  openPipeline(encoder: Promise<RowEncoder>): Promise<Pipeline>;
}

interface PreparedCopy {
  readonly plan: CopyPlan;
  readonly queries: Queries;
  readonly tasks: Iterator<Task>;
  readonly encoder: RowEncoder;
}

async function prepare({ source, target, options, read }: CopyJob): Promise<PreparedCopy> {
  const from = await source.withSchema((table) => table, read.retries);
  const [to, plan] = await target.withSchema(
    (table) => [table, planCopy(from, table, options, source.cluster.oldestVersion >= 5)] as const,
    options.write?.retries,
  );
  const queries = await Queries.prepare(source.cluster, planRequest(source, from, read, plan.outputs), read);
  const encoder = await CopyEncoder.prepare(
    target.cluster,
    to,
    plan,
    target.conversions,
    options.write?.retries,
  );
  return { plan, queries, tasks: await queries.tasks(read), encoder };
}

export async function copy(job: CopyJob): Promise<SaveReport> {
  const preparing = prepare(job);
  const pipeline = await job.openPipeline(preparing.then(({ encoder }) => encoder));
  const { plan, queries, tasks } = await preparing;

  const run = new Cancellation();
  void pipeline.stopped.then(run.end);
  const partitions = new WeakMap<Task, PartitionWatch>();
  const watchesPartitions = plan.transfers.some((transfer) => transfer.oncePerPartition);

  return drive(pipeline, async (feeder) => {
    for await (const page of readAhead(queries, tasks, job.read, run)) {
      const cursor = new RowCursor(page);
      const partition = partitions.get(page.task) ?? new PartitionWatch(plan.keyCells);
      partitions.set(page.task, partition);
      while (pipeline.accepting && cursor.next()) {
        if (plan.skipWithout !== undefined && cursor.lengths[plan.skipWithout]! < 0) continue;
        const row: SourceRow = {
          cursor,
          opensPartition: watchesPartitions && partition.isNew(cursor),
          readAt: page.askedAt,
        };
        const wait = feeder.feed(row);
        if (wait) await wait;
      }
    }
  });
}
