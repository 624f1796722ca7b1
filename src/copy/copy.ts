import { asError } from '../errors.js';
import { RowCursor } from '../protocol/index.js';
import {
  Cancellation,
  PartitionTracker,
  planRequest,
  Queries,
  readAhead,
  type ReadRequest,
  type TableSource,
  type Task,
} from '../reader/index.js';
import {
  type DeliveryOptions,
  drive,
  type Failure,
  type Pipeline,
  type RowEncoder,
  saveAll,
  type SaveReport,
} from '../writer/index.js';
import { CopyEncoder } from './copy-encoder.js';
import { type CopyPlan, planCopy } from './copy-plan.js';
import type { CopyOptions } from './options.js';
import type { SourceRow } from './source-row.js';

export interface CopyJob {
  readonly source: TableSource;
  readonly target: TableSource;
  readonly options: CopyOptions;
  readonly read: ReadRequest;
  readonly write: DeliveryOptions;
  openPipeline(encoder: Promise<RowEncoder>, options: DeliveryOptions): Promise<Pipeline>;
}

interface PreparedCopy {
  readonly plan: CopyPlan;
  readonly queries: Queries;
  readonly tasks: Iterator<Task>;
  readonly encoder: CopyEncoder;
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
  const encoder = preparing.then((prepared) => prepared.encoder);
  const { onError } = job.write;
  const pipeline: Pipeline = await job.openPipeline(encoder, {
    ...job.write,
    // Without a callback, the copy ends at the first row that fails.
    onError:
      onError &&
      (async (failure) => {
        await onError(failure);
        await saveStatics(job, await encoder, failure).catch((error: unknown) => {
          const reason = `The static cells of row ${failure.index} were not written: ${asError(error).message}`;
          pipeline.interrupt(error, reason);
        });
      }),
  });
  const { plan, queries, tasks } = await preparing;

  const run = new Cancellation();
  void pipeline.stopped.then(run.end);
  const partitions = new WeakMap<Task, PartitionTracker>();

  return drive(pipeline, async (feeder) => {
    for await (const page of readAhead(queries, tasks, job.read, run)) {
      const cursor = new RowCursor(page);
      const partition = partitions.get(page.task) ?? new PartitionTracker(plan.keyCells);
      partitions.set(page.task, partition);
      while (pipeline.accepting && cursor.next()) {
        if (plan.skipWithout !== undefined && cursor.lengths[plan.skipWithout]! < 0) continue;
        const row: SourceRow = {
          cursor,
          opensPartition: plan.writesStaticsOnce && partition.isNew(cursor),
          readAt: page.askedAt,
        };
        const wait = feeder.feed(row);
        if (wait) await wait;
      }
    }
  });
}

/**
 * Writes the static cells that a rejected row carried for its partition. They are a save of their own, so that
 * the copy's report counts only the source's rows. If they are rejected too, the row's failure has told of them.
 */
async function saveStatics(job: CopyJob, encoder: CopyEncoder, failure: Failure): Promise<void> {
  const statics = failure.outcome === 'rejected' && encoder.staticsOf(failure);
  if (!statics) return;
  let problem: Error | undefined;
  const pipeline = await job.openPipeline(Promise.resolve(encoder), {
    ...job.write,
    onProgress: undefined,
    onError: ({ outcome, error }) => (problem = outcome === 'rejected' ? undefined : error),
  });
  await saveAll(pipeline, [statics]);
  if (problem) throw problem;
}
