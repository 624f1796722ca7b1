import type { Configurable } from '../../client/index.js';
import { readKeyspaceDefinition } from '../../cluster/index.js';
import { type CopyOptions, createLike, createRest } from '../../copy/index.js';
import { RingwireError } from '../../errors.js';
import { displayName } from '../../protocol/index.js';
import { type Failure, SaveError, type SaveReport } from '../../writer/index.js';
import type { ConnectionFlags } from '../running/connecting.js';
import type { Job, Result } from '../running/job.js';
import { CopyRejects } from './copy-rejects.js';
import { accessTo, forEachTable, openKeyspaces, type Part, tablesOf, wholeJob } from './table-list.js';
import { type Clients, connectBoth, openPair, type PairFlags } from './table-pair.js';

const DEFAULT_MAX_ERRORS = 100;

interface CopyFlags extends Omit<CopyOptions, 'columns'>, PairFlags {
  readonly rejects?: string;
  readonly maxErrors?: number;
}

export async function runCopy(job: Job): Promise<void> {
  const { target: access, allTables, create, ...flags } = job.options as CopyFlags;
  if (flags.checkpoint === undefined && !flags.shard) {
    job.refuseFlags(['--resend'], 'without --checkpoint or --shard');
  }
  if (!allTables && job.options.counters === 'skip') {
    job.refuse('--counters skip has no effect without --all-tables.');
  }
  const clients = await connectBoth(job, access);
  if (allTables) return copyKeyspace(job, clients, flags, create);
  const part = wholeJob(job);
  if (create) await createTarget(job, clients, part.names);
  await copyTable(job, clients, part, flags);
}

async function copyKeyspace(
  job: Job,
  clients: Clients,
  flags: CopyFlags,
  create: boolean | undefined,
): Promise<void> {
  const keyspaces = await openKeyspaces(job, clients);
  const all = tablesOf(keyspaces);
  const skips = job.options.counters === 'skip';
  for (const { names } of all.filter(({ hasCounters }) => hasCounters)) {
    checkCounters(job, names[0], flags, skips);
  }
  if (create) for (const { names } of all) await createTarget(job, clients, names);
  const tables = all.filter(({ hasCounters }) => !(hasCounters && skips));
  const flagsFor = ({ hasCounters }: Pick<Part, 'hasCounters'>): CopyFlags =>
    hasCounters ? { ...flags, preserve: undefined } : { ...flags, counters: undefined };

  // What is wrong with any table must show before a row has moved.
  for (const table of tables) {
    const { source, target } = await openPair(job, clients, table.names, {}, 'copied onto');
    const { preserve, counters, timestamp, ttl, ifNotExists, writtenAfter, writtenBefore } = flagsFor(table);
    const times = {
      preserve,
      timestamp,
      ttl,
      ifNotExists,
      writtenAfter,
      writtenBefore,
      conf: outputKeys(job.connection),
    };
    await job.unlessInterrupted(source.copyTo(target, { ...times, counters, dryRun: true, limit: 0 }));
  }
  await forEachTable(job, tables, (part) => copyTable(job, clients, part, flagsFor(part)));

  const { definition, target } = keyspaces;
  if (create) await job.unlessInterrupted(createRest(definition, destinationOf(clients), target));
  const views = [...definition.views.keys()].map(
    (name) =>
      `The view ${displayName(name)} ${create ? 'is there, and Cassandra fills it' : 'is not copied. Give --create to have it created'}.`,
  );
  job.result = { ...job.result!, lines: [...views, ...job.result!.lines!] };
}

function checkCounters(
  job: Job,
  table: string,
  { counters, checkpoint, shard, resend, preserve }: CopyFlags,
  skips: boolean,
): void {
  const advice = 'To leave such tables out, give --counters skip.';
  if (skips) job.warn(`${table} has counters, and is left out.`);
  else if (!counters) {
    job.refuse(
      `${table} has counters, which a second run would double. To copy them, give --counters add. ${advice}`,
    );
  } else if (job.has('--written-after') || job.has('--written-before')) {
    job.refuse(`${table} has counters, which have no write time. ${advice}`);
  } else if ((checkpoint ?? shard) && !resend) {
    job.refuse(
      `${table} has counters, which rows that are sent again would add to twice. To allow that, give --resend. ${advice}`,
    );
  } else if (preserve) job.warn(`${table} has counters, which have no times to preserve.`);
}

async function createTarget(job: Job, clients: Clients, [from, to]: Part['names']): Promise<void> {
  const { keyspace, name } = clients.source.table(from);
  const definition = await readKeyspaceDefinition(accessTo(clients.source).source.cluster.control, keyspace);
  await job.unlessInterrupted(createLike(definition, name, destinationOf(clients), clients.target.table(to)));
}

function destinationOf({ target }: Clients): Parameters<typeof createRest>[1] {
  return { cluster: accessTo(target).source.cluster, execute: (cql) => target.execute(cql) };
}

async function copyTable(job: Job, clients: Clients, part: Part, flags: CopyFlags): Promise<void> {
  const { columns, map, maxErrors = DEFAULT_MAX_ERRORS, rejects: rejectsFlag, ...given } = flags;
  const options = { ...given, checkpoint: part.fileFor(given.checkpoint) };
  const rejectsPath = part.fileFor(rejectsFlag);
  const pair = await openPair(job, clients, part.names, { columns, map }, 'copied onto');
  const { source, target, targetSchema, selectors } = pair;
  const progress = job.showProgress();
  const where = await job.filterFor(source);
  await job.warnOfMissedWrites(source, options.read ?? {});

  const key = [...targetSchema.partitionKey, ...targetSchema.clusteringKey].map(({ name }) => name);
  const rejects = rejectsPath === undefined ? undefined : new CopyRejects(rejectsPath, pair.columns);
  const tooMany = new AbortController();
  let failures = 0;
  function onError(failure: Failure): void {
    if (failure.outcome === 'not-sent' || failure.outcome === 'not-applied') return;
    rejects?.add(failure);
    if (tooMany.signal.aborted) return;
    job.showReject(describeFailure(job, failure, key));
    if (++failures > maxErrors) tooMany.abort();
  }
  try {
    const report = await source.copyTo(target, {
      ...options,
      conf: outputKeys(job.connection),
      where,
      columns: selectors,
      signal: AbortSignal.any([job.signal, tooMany.signal]),
      onError,
      onProgress: ({ written, notApplied, rejected, unknown, fraction }) =>
        progress.update({
          rows: written + notApplied + rejected + unknown,
          errors: rejected + unknown,
          // A limit ends the copy somewhere in the table.
          share: options.limit === undefined ? fraction : undefined,
        }),
    });
    part.setResult(resultOf(job, part, report, options, rejects));
  } catch (error) {
    if (!(error instanceof SaveError)) throw error;
    part.setResult(resultOf(job, part, error.report, options, rejects));
    if (!tooMany.signal.aborted) throw error.cause;
    throw new RingwireError(
      'TOO_MANY_ERRORS',
      `More than ${maxErrors} rows have failed. To let more fail, raise --max-errors.`,
    );
  } finally {
    progress.stop();
    rejects?.close();
  }
}

/** As keys of the call, these are refused if they contradict a flag, where a client's would yield to it. */
function outputKeys({ conf = {} }: ConnectionFlags): Configurable['conf'] {
  return Object.fromEntries(
    Object.entries(conf).filter(([key]) => /\.output\.(?:ttl|timestamp|ifNotExists)$/.test(key)),
  );
}

function describeFailure(
  job: Job,
  { values, column, error, outcome }: Failure,
  key: readonly string[],
): string {
  const row = values as Record<string, unknown>;
  const shown = key.every((name) => name in row) ? key : Object.keys(row);
  const place = shown.map((name) => `${name} = ${job.words.value(row[name])}`).join(', ');
  // A value's error begins with the row's position in the scan, which is of no use to the user, so its cause is shown.
  const reason =
    column !== undefined && error.cause instanceof Error
      ? `, column "${column}": ${error.cause.message}`
      : `: ${error.message}`;
  return `Row ${place}${reason}${outcome === 'unknown' ? ' The row may be stored all the same.' : ''}`;
}

function resultOf(
  job: Job,
  { names: [source, target] }: Part,
  report: SaveReport,
  { dryRun, checkpoint }: Pick<CopyOptions, 'dryRun' | 'checkpoint'>,
  rejects: CopyRejects | undefined,
): Result {
  const { taken, written, rejected, unknown, notApplied, notSent } = report;
  const { warnings, requests, retries, bytes, seconds } = report;
  const { rows, timeAndRate, unwrittenRows } = job.words;
  for (const warning of warnings) job.warn(warning);
  const counts = { taken, written, rejected, unknown, notApplied, notSent };
  const summary = `${dryRun ? 'Dry run: would copy' : 'Copied'} ${rows(written)} from ${source} to ${target}`;
  return {
    report: {
      source,
      target,
      ...(dryRun && { dryRun }),
      ...counts,
      warnings,
      requests,
      retries,
      bytes,
      seconds,
    },
    lines: [
      `${summary} ${timeAndRate(written, seconds)}${unwrittenRows(report)}.`,
      ...(rejects?.count ? [`The failed rows are in ${rejects.path}.`] : []),
    ],
    failedRows: rejected + unknown,
    checkpoint,
  };
}
