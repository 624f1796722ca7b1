import { asError } from '../errors.js';
import { Cancellation } from '../reader/index.js';
import { drive, type Failure, type Pipeline, saveAll, type SaveReport } from '../writer/index.js';
import type { CopyEncoder } from './copy-encoder.js';
import { dryRun } from './dry-run.js';
import type { CopyJob } from './copy-job.js';
import { prepare } from './preparation.js';
import { sourcePages } from './source-rows.js';

export async function copy(job: CopyJob): Promise<SaveReport> {
  if (job.options.dryRun) return dryRun(job);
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
    // The last call comes when every row has its outcome, however the copy ends.
    onProgress: async (report) => {
      const { checkpoint, progress } = await preparing;
      await checkpoint?.save(report.settledThrough).catch((error: unknown) => pipeline.interrupt(error));
      await (job.options.onProgress ?? job.write.onProgress)?.({
        ...report,
        fraction: progress.fractionDone(),
      });
    },
  });
  const prepared = await preparing;
  const { checkpoint, progress } = prepared;

  const run = new Cancellation();
  void pipeline.stopped.then(run.end);
  return drive(pipeline, async (feeder) => {
    let taken = 0;
    // A path that cannot be written fails before any row is sent.
    checkpoint?.mark(progress, taken, true);
    await checkpoint?.save(taken);
    for await (const next of sourcePages(job, prepared, run)) {
      checkpoint?.mark(progress, taken);
      for (let row = next(), isFirst = true; row; row = next(), isFirst = false) {
        if (!pipeline.accepting) return;
        const wait = feeder.feed(row, !isFirst);
        taken++;
        if (wait) await wait;
      }
    }
    if (pipeline.accepting) checkpoint?.mark(progress, taken, true);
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
