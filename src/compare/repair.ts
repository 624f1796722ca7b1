import PQueue from 'p-queue';
import { nextTimestamp } from '../cluster/index.js';
import { CopyEncoder, ListLookup, type SourceRow } from '../copy/index.js';
import { saveAll } from '../writer/index.js';
import type { CompareJob } from './compare-job.js';
import { deletionsFor } from './deletions.js';
import type { Finding } from './findings.js';
import type { Layout } from './layout.js';

const DELETIONS_AT_ONCE = 32;

/** Copies the source's rows of some findings with their times, and may delete what only the target has. */
export class Repairer {
  static async prepare(job: CompareJob, layout: Layout): Promise<Repairer> {
    const { target, write } = job;
    const [table, { plan }] = [layout.tables.target, layout];
    const encoder = await CopyEncoder.prepare(
      target.cluster,
      table,
      plan,
      target.conversions,
      write.retries,
      [],
    );
    return new Repairer(job, layout, encoder, await ListLookup.prepare(target, table, plan, write));
  }

  private constructor(
    private readonly job: CompareJob,
    private readonly layout: Layout,
    private readonly encoder: CopyEncoder,
    private readonly lists: ListLookup | undefined,
  ) {}

  /** `warn` hears why a row was not written. Whether a difference is gone is for another reading to tell. */
  async repair(findings: readonly Finding[], warn: (message: string) => void): Promise<void> {
    const { job, layout } = this;
    const copied = findings.filter(({ rows }) => rows.source);
    const stored = await this.lists?.find(() => copied.map(({ rows }) => rows.source!.cursor));
    const rows = copied.map(({ unit, rows: { source } }, i): SourceRow => {
      const isStatic = unit === 'static';
      return { ...source!, opensPartition: isStatic, staticsOnly: isStatic, storedLists: stored?.[i] };
    });
    const pipeline = await job.openPipeline(Promise.resolve(this.encoder), {
      ...job.write,
      onProgress: undefined,
      onError: ({ error }) =>
        warn(`A row could not be repaired: ${error.message.replace(/^Row \d+\W+/, '')}`),
    });
    await saveAll(pipeline, rows);
    if (!job.options.deleteExtra) return;
    const deletions = findings.flatMap((finding) => deletionsFor(layout, finding, BigInt(nextTimestamp())));
    const queue = new PQueue({ concurrency: DELETIONS_AT_ONCE });
    await queue
      .addAll(
        deletions.map(
          ({ cql, values }) =>
            () =>
              job.execute(cql, values),
        ),
      )
      .finally(() => queue.clear());
  }
}
