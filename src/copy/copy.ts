import { asksForWorkers, workAhead, WorkerPool } from '../threads/index.js';
import { pagePacker, type PagePackerSetup } from './page-packer.js';
import { ArgumentError, asError } from '../errors.js';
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
  PackedRows,
  type Pipeline,
  type RowEncoder,
  saveAll,
  type SaveReport,
} from '../writer/index.js';
import { CopyEncoder } from './copy-encoder.js';
import { type CopyPlan, isCopied, planCopy } from './copy-plan.js';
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
  readonly setup: PagePackerSetup;
}

async function prepare({ source, target, options, read }: CopyJob): Promise<PreparedCopy> {
  const from = await source.withSchema((table) => table, read.retries);
  const elementTimes = source.cluster.oldestVersion >= 5;
  const [to, plan] = await target.withSchema(
    (table) => [table, planCopy(from, table, options, elementTimes)] as const,
    options.write?.retries,
  );
  if (stampsEachRow(plan) && asksForWorkers(options.threads)) {
    throw new ArgumentError(
      'Option "threads" does nothing for a copy that preserves TTLs and not timestamps.',
    );
  }
  const queries = await Queries.prepare(source.cluster, planRequest(source, from, read, plan.outputs), read);
  const encoder = await CopyEncoder.prepare(
    target.cluster,
    to,
    plan,
    target.conversions,
    options.write?.retries,
  );
  const { columns, preserve, counters } = options;
  const variables = encoder.statements.map((statement) => statement.variables);
  const setup = { from, to, options: { columns, preserve, counters }, elementTimes, variables };
  return { plan, queries, tasks: await queries.tasks(read), encoder, setup };
}

/** Such a copy reads the clock while it encodes, which a worker thread cannot do. */
function stampsEachRow({ keepsTtl, keepsTimestamp }: CopyPlan): boolean {
  return keepsTtl && !keepsTimestamp;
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
  const { plan, queries, tasks, setup } = await preparing;

  const run = new Cancellation();
  void pipeline.stopped.then(run.end);
  const partitions = new WeakMap<Task, PartitionTracker>();

  const pool = new WorkerPool(stampsEachRow(plan) ? 1 : job.options.threads);
  const pages = workAhead(pool, readAhead(queries, tasks, job.read, run), {
    name: 'copy',
    factory: pagePacker,
    setup,
    blockOf: ({ data, rowCount, columnCount, askedAt }) => ({
      input: data,
      args: { rowCount, columnCount, readAt: askedAt },
    }),
  });

  return drive(pipeline, async (feeder) => {
    for await (const { item: page, input, output } of pages) {
      const cursor = new RowCursor({ ...page, data: input });
      const partition = partitions.get(page.task) ?? new PartitionTracker(plan.keyCells);
      partitions.set(page.task, partition);
      const packedRows = output && new PackedRows(output.bytes);
      for (let isFirst = true; pipeline.accepting && cursor.next();) {
        if (!isCopied(plan, cursor)) continue;
        const opensPartition = plan.writesStaticsOnce && partition.isNew(cursor);
        // The packer took the page's first row for the first of its partition.
        const isPacked = packedRows?.next() && !(isFirst && plan.writesStaticsOnce);
        const row: SourceRow = {
          cursor,
          opensPartition,
          readAt: page.askedAt,
          packed: isPacked ? packedRows : undefined,
        };
        const wait = feeder.feed(row, !isFirst);
        isFirst = false;
        if (wait) await wait;
      }
    }
  }).finally(() => pool.close());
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
