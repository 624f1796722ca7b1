import { abortable } from '../cluster/index.js';
import { abortError, asError, ValueError } from '../errors.js';
import { Cancellation } from '../reader/index.js';
import { Draft, type Failure, SaveError, type SaveReport } from '../writer/index.js';
import type { CopyJob } from './copy-job.js';
import { prepare } from './preparation.js';
import { sourcePages } from './source-rows.js';

/** Encodes each row, and sends none. The report counts as written the rows that would have been sent. */
export async function dryRun(job: CopyJob): Promise<SaveReport> {
  const { onError, onProgress, signal } = job.options;
  const prepared = await abortable(prepare(job), signal);
  const { encoder, progress, warnings } = prepared;
  const [draft, startedAt] = [new Draft(), performance.now()];
  const failures: Failure[] = [];
  let [taken, rejected] = [0, 0];
  const report = (): SaveReport => ({
    ...{ taken, written: taken - rejected, rejected, unknown: 0, notApplied: 0, notSent: 0 },
    ...{ settledThrough: taken, unmatched: [], warnings, requests: 0, retries: 0, bytes: 0 },
    seconds: (performance.now() - startedAt) / 1000,
  });
  try {
    for await (const next of sourcePages(
      { ...job, read: { ...job.read, signal } },
      prepared,
      new Cancellation(),
    )) {
      for (let row = next(); row; row = next()) {
        const index = taken++;
        try {
          draft.reset();
          encoder.encode(row, index, draft);
        } catch (error) {
          rejected++;
          const column = error instanceof ValueError ? error.column : undefined;
          const values = encoder.describeInput(row);
          const failure = { index, values, column, error: asError(error), outcome: 'rejected' } as const;
          if (!onError) {
            failures.push(failure);
            throw error;
          }
          await onError(failure);
          signal?.throwIfAborted();
        }
      }
      await onProgress?.({ ...report(), fraction: progress.fractionDone() });
    }
  } catch (error) {
    const cause = signal?.aborted ? abortError(signal) : error;
    throw new SaveError(asError(cause).message, cause, report(), failures);
  }
  return report();
}
