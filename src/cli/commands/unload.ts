import type { UnloadOptions, UnloadReport } from '../../files/index.js';
import { CONNECTION, LIMIT, PRESERVE, READING, REPORTING, SCOPE, THREADS } from '../flags/shared.js';
import type { CommandSpec } from '../running/command.js';
import type { Job } from '../running/job.js';

const STDOUT = ['-', '/dev/stdout', '/dev/fd/1'];

export const unload: CommandSpec = {
  name: 'unload',
  summary: "Write a table's rows as CSV, JSON Lines or Parquet",
  description:
    'Writes rows to stdout, a file or a folder, so that load reads back exactly the same values. A file gets its name only once it is complete.',
  operands: { '<table>': 'KEYSPACE.TABLE' },
  flags: {
    Output: [
      {
        name: '--output',
        short: '-o',
        value: 'path',
        help: 'A file, or a folder if it is one or ends in /. Default: stdout.',
      },
      {
        name: '--format',
        value: 'name',
        choices: ['csv', 'tsv', 'jsonl', 'parquet'],
        help: "Default: by the path's extension, or else csv.",
      },
      { name: '--gzip', help: 'Compress. Default: if the path ends in .gz.' },
      {
        name: '--part-bytes',
        value: 'size',
        kind: 'bytes',
        needs: '--output',
        help: "The size of a folder's files. Default: 256M.",
      },
      {
        name: '--checkpoint',
        value: 'file',
        needs: '--output',
        help: 'Record how far the unload has come, and go on from there.',
      },
    ],
    CSV: [
      { name: '--delimiter', value: 'char', kind: 'character', help: 'One character, or \\t or "tab".' },
      { name: '--no-header', help: 'Write no header.' },
      {
        name: '--dialect',
        value: 'name',
        choices: ['standard', 'cqlsh'],
        help: "With cqlsh, write for that tool's COPY FROM.",
      },
      { name: '--null', value: 'text', kind: 'text', help: 'How to spell null. Default: an empty field.' },
      {
        name: '--spreadsheet',
        help: 'Let no text become a formula. Such a file does not load back exactly.',
      },
    ],
    'Rows and columns': [
      {
        name: '--columns',
        value: 'a,b',
        sets: 'select',
        kind: 'selection',
        help: 'In this order. Also ttl(a) and writetime(a), each perhaps "AS name". Default: all.',
      },
      { ...PRESERVE, help: "Add each cell's TTL, write time or both, for a load with the same flag." },
      ...SCOPE,
      LIMIT,
    ],
    Reading: [...READING, THREADS],
    Connection: CONNECTION,
    Reporting: REPORTING,
  },
  examples: [
    ['Write a table to a file', 'ringwire unload shop.orders -o orders.csv'],
    [
      'Look at some rows',
      `ringwire unload air.flights --columns carrier,flight --where "origin = 'JFK'" | head`,
    ],
    [
      'Write the first of four shares to a folder, and go on after a crash',
      'ringwire unload shop.orders -o orders/ --format parquet --shard 0/4 --checkpoint orders-0.checkpoint',
    ],
  ],
  run,
};

async function run(job: Job): Promise<void> {
  const { output = '-', ...options } = job.options as UnloadOptions<Record<string, unknown>> & {
    output?: string;
  };
  const toStdout = STDOUT.includes(output);
  job.stdoutHasData = toStdout;
  const toTerminal = toStdout && process.stdout.isTTY;
  if (toTerminal && (options.gzip || options.format === 'parquet')) {
    job.refuse('That output is not text. Name a file with --output, or pipe it on.');
  }

  const { unload, UnloadError } = await import('../../files/index.js');
  const table = (await job.connect()).table(job.operands[0]!);
  const progress = job.showProgress();
  const where = await job.filterFor(table);
  const destination = toTerminal ? job.screen.escapedStdout() : toStdout ? process.stdout : output;
  try {
    const report = await unload(table, destination, {
      ...options,
      where,
      signal: job.signal,
      onNote: (message) => job.note(message),
      onProgress: ({ rows, share }) => progress.update({ rows, share, errors: 0 }),
    });
    setResult(job, report, toStdout ? '' : ` to ${output}`);
  } catch (error) {
    if (error instanceof UnloadError) setResult(job, error.report, ' (unfinished)');
    throw error;
  }
}

function setResult(job: Job, report: UnloadReport, ending: string): void {
  const table = job.operands[0]!;
  const { rows, plural, timeAndRate } = job.words;
  const { files, earlier, closedEarly } = report;
  const parts = files.length > 1 ? ` (${plural(files.length, 'file')})` : '';
  const lines = [
    `Unloaded ${rows(report.rows)} from ${table}${ending}${parts} ${timeAndRate(report.rows, report.seconds)}.`,
  ];
  if (earlier.rows > 0) lines.push(`Earlier runs wrote ${rows(earlier.rows)}.`);
  job.result = {
    report: { table, ...report },
    lines: closedEarly ? [] : lines,
    checkpoint: (job.options as UnloadOptions).checkpoint,
  };
}
