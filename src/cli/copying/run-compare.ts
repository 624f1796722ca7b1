import type { CompareOptions, CompareReport } from '../../compare/index.js';
import { FileError } from '../../disk/index.js';
import type { Job, Result } from '../running/job.js';
import { toStdout } from '../running/stdout.js';
import { DifferencePrinter } from './difference-printer.js';
import { forEachTable, openKeyspaces, type Part, tablesOf, wholeJob } from './table-list.js';
import { type Clients, connectBoth, openPair, type PairFlags } from './table-pair.js';

type CompareFlags = PairFlags & Omit<CompareOptions, 'columns'>;

export async function runCompare(job: Job): Promise<void> {
  const { target: access, allTables, ...flags } = job.options as CompareFlags;
  const clients = await connectBoth(job, access);
  if (!allTables) return compareTable(job, clients, wholeJob(job), flags);
  await forEachTable(job, tablesOf(await openKeyspaces(job, clients)), (part) => {
    if (!part.hasCounters || !(flags.times ?? flags.repair)) return compareTable(job, clients, part, flags);
    job.warn(`${part.names[0]} has counters, so only its values are compared, and nothing is repaired.`);
    return compareTable(job, clients, part, { ...flags, times: false, repair: false, deleteExtra: false });
  });
}

async function compareTable(
  job: Job,
  clients: Clients,
  part: Part,
  { columns, map, ...given }: CompareFlags,
): Promise<void> {
  const options = { ...given, checkpoint: part.fileFor(given.checkpoint) };
  const pair = await openPair(job, clients, part.names, { columns, map }, 'compared with');
  const where = await job.filterFor(pair.source);
  const printer = new DifferencePrinter(pair, job.has('--all-tables') ? part.names[1] : undefined);
  job.stdoutHasData = true;
  const progress = job.showProgress();
  const comparing = pair.source.compareTo(pair.target, {
    ...options,
    where,
    columns: pair.selectors,
    signal: job.signal,
    onDifference: (difference) =>
      toStdout(process.stdout.isTTY ? printer.text(difference) : printer.json(difference)),
    onProgress: (sofar) => {
      // A run that stops early still says what it found.
      part.setResult(resultOf(job, part, sofar, options, false));
      progress.update({ rows: sofar.compared, errors: sofar.compared - sofar.equal, share: sofar.fraction });
    },
  });
  const report = await comparing.catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
    throw new FileError(
      'FILE_ACCESS',
      { file: 'stdout' },
      'its reader has left, so the comparison is not finished.',
      { cause: error },
    );
  });
  progress.stop();
  part.setResult(resultOf(job, part, report, options, true));
}

function resultOf(
  job: Job,
  { names: [source, target] }: Part,
  report: CompareReport,
  { repair, checkpoint }: Pick<CompareOptions, 'repair' | 'checkpoint'>,
  isDone: boolean,
): Result {
  const { compared, equal, missing, extra, different, repaired, warnings, seconds } = report;
  const { rows, timeAndRate, withCommas } = job.words;
  for (const warning of warnings) job.warn(warning);
  const kinds = Object.entries({ missing, extra, different }).flatMap(([kind, count]) =>
    count > 0 ? `${withCommas(count)} ${kind}` : [],
  );
  const left = compared - equal - repaired;
  const outcome =
    repair && kinds.length > 0 ? `; ${withCommas(repaired)} repaired, ${withCommas(left)} left` : '';
  return {
    report: { source, target, compared, equal, missing, extra, different, repaired, warnings, seconds },
    lines: [
      `${isDone ? 'Compared' : 'Stopped after'} ${rows(compared)} of ${source} and ${target} ${timeAndRate(compared, seconds)}: ${kinds.join(', ') || (isDone ? 'no difference' : 'no difference so far')}${outcome}.`,
    ],
    failedRows: left,
    checkpoint,
  };
}
