// Everything that can be wrong with a copy fails here, before any row is read.
import { type TableSchema } from '../cluster/index.js';
import { ArgumentError } from '../errors.js';
import { openReadProgress, planRequest, Queries, type ReadProgress } from '../reader/index.js';
import { asksForWorkers } from '../threads/index.js';
import { hasCounters } from '../writer/index.js';
import { CopyCheckpoint } from './copy-checkpoint.js';
import { CopyEncoder } from './copy-encoder.js';
import type { CopyJob } from './copy-job.js';
import { type CopyPlan, planCopy } from './copy-plan.js';
import { copyWarnings } from './copy-warnings.js';
import { identifyJob } from './job-identity.js';
import type { CopyOptions } from './options.js';
import type { PagePackerSetup } from './page-packer.js';
import { ListLookup } from './stored-lists.js';

export interface PreparedCopy {
  readonly plan: CopyPlan;
  readonly queries: Queries;
  readonly progress: ReadProgress;
  readonly encoder: CopyEncoder;
  readonly setup: PagePackerSetup;
  readonly warnings: readonly string[];
  readonly lists: ListLookup | undefined;
  readonly checkpoint: CopyCheckpoint | undefined;
}

export async function prepare(job: CopyJob): Promise<PreparedCopy> {
  const { source, target, options, times, read, write } = job;
  const from = await source.withSchema((table) => table, read.retries);
  const { columns, counters } = options;
  const choices = { columns, counters, times, elementTimes: source.cluster.oldestVersion >= 5 };
  const [to, plan] = await target.withSchema(
    (table) => [table, planCopy(from, table, choices, write.consistency)] as const,
    write.retries,
  );
  checkCombination(options, to, plan);
  const queries = await Queries.prepare(source.cluster, planRequest(source, from, read, plan.outputs), read);
  const warnings = copyWarnings(to, plan, choices.elementTimes);
  const encoder = await CopyEncoder.prepare(
    target.cluster,
    to,
    plan,
    target.conversions,
    write.retries,
    warnings,
  );
  const lists = await ListLookup.prepare(target, to, plan, write);
  const checkpoint =
    options.checkpoint === undefined
      ? undefined
      : await CopyCheckpoint.open(options.checkpoint, await identifyJob(job, queries.plan, to, plan, times));
  const progress = await openReadProgress(queries, read, checkpoint?.earlier);
  for (const warning of warnings) target.cluster.warnings.emit(warning);
  const variables = encoder.statements.map((statement) => statement.variables);
  return {
    plan,
    queries,
    progress,
    encoder,
    setup: { from, to, choices, variables },
    warnings,
    lists,
    checkpoint,
  };
}

/** Such a copy reads the clock while it encodes, which a worker thread cannot do. */
export function stampsEachRow({ keepsTtl, keepsTimestamp, timestamp }: CopyPlan): boolean {
  return keepsTtl && !keepsTimestamp && timestamp === undefined;
}

function checkCombination(options: CopyOptions, target: TableSchema, plan: CopyPlan): void {
  const { threads, shard, checkpoint, resend, dryRun, limit, perPartitionLimit } = options;
  if (stampsEachRow(plan) && asksForWorkers(threads)) {
    throw new ArgumentError(
      'Option "threads" does nothing for a copy that preserves TTLs and not timestamps.',
    );
  }
  if (hasCounters(target) && !resend && (shard ?? checkpoint) !== undefined) {
    const cause = shard
      ? 'A share may be run again'
      : 'A copy that goes on from a checkpoint sends some rows again';
    throw new ArgumentError(
      `${cause}, which would add to its counters twice. To copy it all the same, set option "resend".`,
    );
  }
  const [conflict] = Object.entries({ dryRun, limit, perPartitionLimit }).filter(
    ([, value]) => value !== undefined && value !== false,
  );
  if (checkpoint !== undefined && conflict) {
    throw new ArgumentError(`Option "checkpoint" cannot be combined with option "${conflict[0]}".`);
  }
}
