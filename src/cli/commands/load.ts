import type { LoadOptions, LoadReport, Reject } from '../../files/index.js';
import { CONNECTION, MAX_ERRORS, PRESERVE, REPORTING, SHARD, THREADS, WRITING } from '../flags/shared.js';
import type { Flag } from '../flags/spec.js';
import type { CommandSpec } from '../running/command.js';
import type { Job } from '../running/job.js';
import type { ProgressState } from '../running/progress.js';

const CSV: readonly Flag[] = [
  { name: '--delimiter', value: 'char', kind: 'character', help: 'One character, or \\t or "tab".' },
  { name: '--quote', value: 'char', help: 'One character, or "none".' },
  { name: '--header', excludes: ['--no-header'], help: 'The first line names the fields.' },
  { name: '--no-header', help: 'The first line is a row.' },
  {
    name: '--fields',
    value: 'a,b',
    kind: 'list',
    help: "The fields' names, if there is no header. Default: the table's columns.",
  },
  {
    name: '--skip-lines',
    value: 'n',
    kind: 'whole',
    help: 'The lines above the header, or above the first row.',
  },
  { name: '--trim', help: 'Drop the spaces around a field.' },
];

export const load: CommandSpec = {
  name: 'load',
  summary: 'Load CSV, JSON or Parquet files into a table',
  description:
    'Loads CSV, TSV, JSON Lines, JSON arrays or Parquet, gzipped or not. How a file is written is detected and said, and a flag overrides each guess. A bad row fails alone, and goes to a rejects file.',
  operands: { '<table>': 'KEYSPACE.TABLE', '[files...]': 'Files or folders. With none, or -, stdin.' },
  flags: {
    Input: [
      {
        name: '--format',
        value: 'name',
        choices: ['csv', 'tsv', 'json', 'jsonl', 'parquet'],
        help: 'Default: detected.',
      },
      {
        name: '--dialect',
        value: 'name',
        choices: ['standard', 'cqlsh', 'dsbulk', 'postgres', 'mysql'],
        help: "The tool that wrote the file. Spark's CSV is as dsbulk's.",
      },
      { name: '--encoding', value: 'name', help: 'Such as utf-8, utf-16le or windows-1252.' },
      {
        name: '--json-path',
        value: 'path',
        help: 'Where the rows are in a JSON document, such as data or result.items.',
      },
      { name: '--comment', value: 'char', help: 'Skip the lines that start with this character.' },
      { ...SHARD, help: 'Only one of N shares of the files. I counts from 0.' },
    ],
    CSV,
    Values: [
      {
        name: '--null',
        value: 'text',
        kind: 'repeated',
        help: 'A spelling of no value, such as NA. Repeatable.',
      },
      {
        name: '--empty',
        value: 'action',
        choices: ['leave', 'delete'],
        help: 'What no value does to its cell. Default: leave.',
      },
      { name: '--decimal-mark', value: 'char', choices: ['.', ','], help: 'As in 1.5 or 1,5.' },
      { name: '--date-order', value: 'order', choices: ['dmy', 'mdy'], help: 'How to read 03/04/2024.' },
      { name: '--date-format', value: 'pattern', help: 'Such as "dd/MM/yy HH:mm" or "%d/%m/%y %H:%M".' },
      {
        name: '--epoch',
        value: 'unit',
        choices: ['seconds', 'millis', 'micros', 'nanos'],
        help: 'What a number for a timestamp or a date counts since 1970.',
      },
      { name: '--truncate-times', help: 'Cut times to the milliseconds that a timestamp keeps.' },
      {
        name: '--timezone',
        value: 'zone',
        help: 'For times without one, such as Europe/Oslo or +02:00. Default: UTC.',
      },
    ],
    Columns: [
      {
        name: '--map',
        value: 'field=column',
        kind: 'lastPairs',
        help: 'Send a field, by name or position from 1, to a column. Repeatable.',
      },
      { name: '--ignore', value: 'a,b', kind: 'list', help: 'Leave these fields out. Repeatable.' },
      { name: '--ignore-unknown', help: 'Leave out the fields that match no column.' },
      {
        name: '--set',
        value: 'column=value',
        kind: 'pairs',
        help: 'For every row: a constant, uuid(), timeuuid(), now(), line() or file(). Repeatable.',
      },
      {
        ...PRESERVE,
        help: "Take each cell's TTL, write time or both from fields such as ttl(v) and writetime(v).",
      },
      {
        name: '--op',
        value: 'column=op',
        kind: 'lastPairs',
        help: 'Change a collection: append, add, prepend, remove or removeKeys. Repeatable.',
      },
      {
        name: '--ttl',
        value: 'time',
        kind: 'ttl',
        excludes: ['--ttl-field'],
        help: 'Seconds to live, or such as 90m, 12h or 30d.',
      },
      {
        name: '--ttl-field',
        value: 'field',
        sets: 'ttl',
        kind: 'field',
        help: "The field with each row's TTL.",
      },
      {
        name: '--timestamp',
        value: 'time',
        kind: 'timestamp',
        excludes: ['--timestamp-field'],
        help: 'The write time: 2024-01-05T08:00:00Z, or microseconds since 1970.',
      },
      {
        name: '--timestamp-field',
        value: 'field',
        sets: 'timestamp',
        kind: 'field',
        help: "The field with each row's write time.",
      },
      { name: '--if-not-exists', help: 'Leave alone the rows that exist.' },
      {
        name: '--serial-consistency',
        value: 'level',
        choices: ['SERIAL', 'LOCAL_SERIAL'],
        needs: '--if-not-exists',
        help: 'Of that check. Default: LOCAL_SERIAL.',
      },
    ],
    'A new table': [
      { name: '--create', sets: 'creates', help: 'Create the table from the files, unless it exists.' },
      {
        name: '--partition-key',
        value: 'a,b',
        sets: 'create.partitionKey',
        kind: 'list',
        needs: '--create',
        help: 'Default: the first field, if no two rows share its value.',
      },
      {
        name: '--clustering-key',
        value: 'c,d:desc',
        sets: 'create.clusteringKey',
        kind: 'clusteringKey',
        needs: '--create',
        help: 'The columns that order the rows of a partition.',
      },
      {
        name: '--type',
        value: 'column=type',
        sets: 'create.types',
        kind: 'lastPairs',
        needs: '--create',
        help: 'A CQL type in place of the inferred one. Repeatable.',
      },
    ],
    Failures: [
      {
        name: '--dry-run',
        excludes: ['--checkpoint'],
        help: 'Read and check every row, and change nothing.',
      },
      {
        name: '--rejects',
        value: 'file',
        help: 'Where failed rows go. Default: TABLE.rejects.csv or .jsonl.',
      },
      MAX_ERRORS,
      {
        name: '--checkpoint',
        value: 'file',
        help: 'Record how far the load has come, and go on from there.',
      },
      {
        name: '--resend',
        help: 'Go on from a checkpoint, or load a share, even where that may apply some rows twice.',
      },
    ],
    Writing: [...WRITING, THREADS],
    Connection: CONNECTION,
    Reporting: REPORTING,
  },
  examples: [
    ['Load a file into a table that exists', 'ringwire load shop.orders orders.csv'],
    [
      'Create the table, and read NA as no value',
      'ringwire load air.weather weather.csv --null NA --create --partition-key origin --clustering-key time_hour:desc',
    ],
    [
      'Load a folder so that the same command can go on after a crash',
      'ringwire load shop.orders exports/ --checkpoint orders.checkpoint --url cassandra://127.0.0.1:9042',
    ],
    [
      'Load the first of four shares, as one of four machines',
      'ringwire load shop.orders exports/ --shard 0/4',
    ],
    [
      "Load what PostgreSQL's COPY wrote",
      'ringwire load shop.orders orders.txt --dialect postgres --fields id,customer,placed --truncate-times',
    ],
    [
      'Load what cqlsh COPY TO wrote, from a pipe',
      'zstdcat orders.csv.zst | ringwire load shop.orders --dialect cqlsh',
    ],
  ],
  run,
};

async function run(job: Job): Promise<void> {
  const [name, ...paths] = job.operands;
  const { creates, ...options } = job.options as LoadOptions & { creates?: true };
  checkInputs(job, paths, options);

  const { load, LoadError } = await import('../../files/index.js');
  const table = (await job.connect()).table(name!);
  const inputs = (paths.length > 0 ? paths : ['-']).map((path) => (path === '-' ? process.stdin : path));
  const progress = job.showProgress();
  try {
    const report = await load(table, inputs, {
      ...options,
      ...(creates && { create: options.create ?? {} }),
      signal: job.signal,
      onNote: (message) => job.note(message),
      onReject: (reject) => job.showReject(describeReject(reject)),
      onProgress: (report) => progress.update(progressOf(report)),
    });
    setResult(job, name!, report, options);
  } catch (error) {
    if (error instanceof LoadError) setResult(job, name!, error.report, options);
    throw error;
  }
}

function checkInputs(job: Job, paths: readonly string[], { format, checkpoint, shard }: LoadOptions): void {
  if (checkpoint === undefined && !shard) job.refuseFlags(['--resend'], 'without --checkpoint or --shard');
  if (paths.length === 0 && process.stdin.isTTY) job.refuse('Name a file to load, or pipe one in.');
  if (paths.filter((path) => path === '-').length > 1) job.refuse('Stdin can be read only once.');

  const allEnd = (ending: RegExp): boolean => paths.length > 0 && paths.every((path) => ending.test(path));
  const csvFlags = CSV.map(({ name }) => name);
  if (format ? format === 'parquet' : allEnd(/\.parquet$/i)) {
    job.refuseFlags([...csvFlags, '--encoding', '--dialect'], 'on Parquet');
  } else if (format ? format.startsWith('json') : allEnd(/\.(?:json|jsonl|ndjson)(?:\.gz)?$/i)) {
    job.refuseFlags(csvFlags, 'on JSON');
  }
}

function describeReject({ file, line, column, reason, outcome }: Reject): string {
  const place = `${file}, line ${line}${column === undefined ? '' : `, column "${column}"`}`;
  return `${place}: ${reason}${outcome === 'unknown' ? ' The row may be stored all the same.' : ''}`;
}

function progressOf(report: LoadReport): ProgressState {
  const { taken, written, rejected, unknown, notApplied, earlier, bytesRead, totalBytes } = report;
  const rows = written + rejected + unknown + notApplied;
  // Reading runs ahead of the server by a whole buffer, so the bytes read are scaled by the rows that are settled.
  const settled = (earlier.rows + rows) / (earlier.rows + taken || 1);
  return {
    rows,
    errors: rejected + unknown,
    share: totalBytes ? (settled * bytesRead) / totalBytes : undefined,
  };
}

function setResult(job: Job, table: string, report: LoadReport, { dryRun, checkpoint }: LoadOptions): void {
  const { earlier, rejectsFiles } = report;
  const { rows, unwrittenRows, timeAndRate } = job.words;
  for (const warning of report.warnings) job.warn(warning);
  const summary = dryRun ? `Dry run: would load ${rows(report.written)}` : `Loaded ${rows(report.written)}`;
  const lines = [
    `${summary} into ${table} ${timeAndRate(report.written, report.seconds)}${unwrittenRows(report)}.`,
  ];
  if (earlier.rows > 0) {
    lines.push(
      `Earlier runs took ${rows(earlier.rows)}${earlier.failed > 0 ? `, of which ${earlier.failed} failed` : ''}.`,
    );
  }
  if (rejectsFiles.length > 0) lines.push(`The failed rows are in ${rejectsFiles.join(' and ')}.`);
  job.result = {
    report: { table, ...(dryRun && { dryRun }), ...report },
    lines,
    failedRows: report.rejected + report.unknown + earlier.failed,
    checkpoint,
  };
}
