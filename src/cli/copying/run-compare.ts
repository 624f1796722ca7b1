import type { CompareOptions, CompareReport } from '../../compare/index.js';
import type { Job } from '../running/job.js';
import { toStdout } from '../running/stdout.js';
import { DifferencePrinter } from './difference-printer.js';
import { openPair, type PairFlags } from './table-pair.js';

export async function runCompare(job: Job): Promise<void> {
  const {
    columns,
    map,
    target: access,
    ...options
  } = job.options as PairFlags & Omit<CompareOptions, 'columns'>;
  const pair = await openPair(job, { columns, map, target: access }, 'compared with');
  const where = await job.filterFor(pair.source);
  const printer = new DifferencePrinter(pair);
  job.stdoutHasData = true;
  const progress = job.showProgress();
  const report = await pair.source.compareTo(pair.target, {
    ...options,
    where,
    columns: pair.selectors,
    signal: job.signal,
    onDifference: (difference) =>
      toStdout(process.stdout.isTTY ? printer.text(difference) : printer.json(difference)),
    onProgress: (sofar) => {
      // A run that stops early still says what it found.
      setResult(job, sofar, options);
      progress.update({ rows: sofar.compared, errors: sofar.compared - sofar.equal, share: sofar.fraction });
    },
  });
  setResult(job, report, options);
}

function setResult(
  job: Job,
  report: CompareReport,
  { repair, checkpoint }: Pick<CompareOptions, 'repair' | 'checkpoint'>,
): void {
  const [source, target] = job.operands as [string, string];
  const { compared, equal, missing, extra, different, repaired, warnings, seconds } = report;
  const { rows, timeAndRate, withCommas } = job.words;
  for (const warning of warnings) job.warn(warning);
  const kinds = Object.entries({ missing, extra, different }).flatMap(([kind, count]) =>
    count > 0 ? `${withCommas(count)} ${kind}` : [],
  );
  const left = compared - equal - repaired;
  const outcome =
    repair && kinds.length > 0 ? `; ${withCommas(repaired)} repaired, ${withCommas(left)} left` : '';
  job.result = {
    report: { source, target, compared, equal, missing, extra, different, repaired, warnings, seconds },
    lines: [
      `Compared ${rows(compared)} of ${source} and ${target} ${timeAndRate(compared, seconds)}: ${kinds.join(', ') || 'no difference'}${outcome}.`,
    ],
    failedRows: left,
    checkpoint,
  };
}
