import { randomBytes } from 'node:crypto';
import { Table } from '../../client/index.js';
import { abortable, quoteTable, type Signals } from '../../cluster/index.js';
import { ArgumentError } from '../../errors.js';
import { refuseUrl } from '../../paths/index.js';
import { quoteName, quoteText, showValue } from '../../protocol/index.js';
import { openReadProgress } from '../../reader/index.js';
import { asksForWorkers } from '../../threads/index.js';
import { chooseStyle, type CsvStyle, type FileStyle } from './file-style.js';
import { identify } from './identity.js';
import { checkUnloadOptions, type UnloadOptions, type UnloadOutput } from './options.js';
import { FileDestination, kindOfPath } from './output/destination.js';
import { FolderDestination } from './output/folder-destination.js';
import { partOpener } from './output/part-opener.js';
import { PartSeries } from './output/part-series.js';
import { StreamSink } from './output/stream-sink.js';
import { type PreparedRead, prepareRead } from './reading.js';
import type { UnloadReport } from './report.js';
import { type PreparedUnload, UnloadRun } from './run.js';
import { type Position, UnloadCheckpoint } from './unload-checkpoint.js';
import { weakReadNote } from './weak-read.js';

const DEFAULT_PART_BYTES = 256 << 20;

/**
 * Writes a table's rows as CSV, JSON Lines or Parquet. A file gets its name only once it is complete.
 * Rejects with an UnloadError, which has the report, if it stops after it has begun to read.
 */
export async function unload<T>(
  table: Table<T>,
  output: UnloadOutput,
  options: UnloadOptions<T> = {},
): Promise<UnloadReport> {
  const startedAt = performance.now();
  checkUnloadOptions(options, '');
  checkOutput(output);
  const access = Table.access(table);
  const settings = options as UnloadOptions;
  const signals = [access.readOptions(settings).signal, access.source.cluster.closing];
  // The sink listens to the stream before any await, because an error with no listener would end the process.
  const target = typeof output === 'string' ? output : new StreamSink(output, signals);
  let prepared: PreparedUnload;
  try {
    prepared = await prepare(table, target, settings, signals);
  } catch (error) {
    if (target instanceof StreamSink) target.release();
    throw error;
  }
  return new UnloadRun(prepared, settings, startedAt).run();
}

function checkOutput(output: unknown): void {
  const isStream = ['write', 'end', 'on', 'destroy'].every(
    (method) => typeof (output as Record<string, unknown> | undefined)?.[method] === 'function',
  );
  if (!isStream && (typeof output !== 'string' || output === '')) {
    throw new ArgumentError(`${showValue(output)} is not a path or a writable stream.`);
  }
}

function checkKind(kind: string, { format }: FileStyle, { checkpoint, partBytes }: UnloadOptions): void {
  if (kind === 'folder') return;
  const advice = 'Name a folder, with "/" at its end.';
  if (partBytes !== undefined) throw new ArgumentError(`Option "partBytes" is for a folder. ${advice}`);
  if (checkpoint === undefined) return;
  if (kind !== 'file') {
    throw new ArgumentError(
      `Option "checkpoint" needs a file or a folder: what went to a ${kind} cannot be taken back.`,
    );
  }
  if (format === 'parquet') {
    throw new ArgumentError(`Option "checkpoint" cannot go on within one Parquet file. ${advice}`);
  }
}

/** cqlsh's COPY TO escapes twice and its COPY FROM unescapes once, so no file suits both. */
function cqlshAdvice({ columns, queries }: PreparedRead, csv: CsvStyle, file: string): string {
  const names = columns.map(({ name }) => quoteName(name)).join(', ');
  const delimiter = csv.delimiter === '\t' ? '\\t' : csv.delimiter;
  const settings = `HEADER = ${String(csv.header)} AND DELIMITER = ${quoteText(delimiter)} AND NULL = ${quoteText(csv.null)}`;
  return (
    'This file is for cqlsh alone: a load in that dialect expects COPY TO, and would alter its backslashes. ' +
    `In cqlsh, run COPY ${quoteTable(queries.plan.table)} (${names}) FROM ${quoteText(file)} WITH ${settings}; ` +
    'If any text has a line break, cqlsh stores all rows and then does not exit.'
  );
}

/** Makes every check that can refuse the unload, before anything is written. */
async function prepare<T>(
  table: Table<T>,
  output: string | StreamSink,
  options: UnloadOptions,
  signals: Signals,
): Promise<PreparedUnload> {
  const path = typeof output === 'string' ? output : '';
  refuseUrl(path, 'The output', 'out');
  refuseUrl(options.checkpoint ?? '', 'Option "checkpoint"');
  const kind = path ? await kindOfPath(path) : 'stream';
  const style = chooseStyle(kind === 'folder' ? `${path}/` : path, options);
  checkKind(kind, style, options);
  if (style.format === 'parquet' && asksForWorkers(options.threads)) {
    throw new ArgumentError(
      'Option "threads" is for CSV and JSON Lines. DuckDB writes Parquet on a thread of its own.',
    );
  }

  const access = Table.access(table);
  const request = access.readOptions(options);
  const reading = await abortable(
    prepareRead(access.source, request, options.onProgress !== undefined, options),
    signals,
  );
  const identity = identify(reading, style, options);
  const checkpoint =
    options.checkpoint === undefined
      ? undefined
      : new UnloadCheckpoint(options.checkpoint, path, identity, reading.queries.plan, options);
  const start: Position = (await checkpoint?.read()) ?? {
    state: 'reading',
    id: randomBytes(4).toString('hex'),
    rows: 0,
    written: { parts: [] },
  };
  const readProgress = await abortable(openReadProgress(reading.queries, request, start.left), signals);
  const note = start.state === 'reading' && (await abortable(weakReadNote(table, options), signals));
  if (note) options.onNote?.(note);
  if (style.csv?.dialect === 'cqlsh') {
    options.onNote?.(cqlshAdvice(reading, style.csv, kind === 'file' ? path : 'FILE'));
  }

  let target: PreparedUnload['target'];
  if (output instanceof StreamSink) target = output;
  else if (kind === 'folder') target = new FolderDestination(path, identity, options.shard?.index, start.id);
  else if (kind === 'file') target = await FileDestination.at(path, start.id);
  else target = await StreamSink.open(path, kind === 'pipe', signals);
  if (!(target instanceof StreamSink)) {
    await checkpoint?.verify(start, target);
    if (start.state !== 'done') await target.claim();
  }

  const maxBytes = kind === 'folder' ? (options.partBytes ?? DEFAULT_PART_BYTES) : Infinity;
  const parts = new PartSeries(partOpener(target, reading.columns, style, maxBytes), start.written);
  return { reading, style, request, readProgress, target, parts, checkpoint, start };
}
