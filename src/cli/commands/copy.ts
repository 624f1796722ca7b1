import type { Table } from '../../client/index.js';
import type { CopyOptions } from '../../copy/index.js';
import type { Failure, SaveReport } from '../../writer/index.js';
import {
  ACCESS,
  CONNECTION,
  LIMIT,
  MAX_ERRORS,
  PRESERVE,
  READING,
  REPORTING,
  SCOPE,
  THREADS,
  WRITING,
} from '../flags/shared.js';
import { type Flag, nested } from '../flags/spec.js';
import type { CommandSpec } from '../running/command.js';
import type { ConnectionFlags } from '../running/connecting.js';
import type { Job } from '../running/job.js';

const DEFAULT_MAX_ERRORS = 100;

// The keys of --conf that say where the source is, and how to log in there.
const SOURCE_KEY = /^spark\.cassandra\.(?:auth\.|connection\.(?:host|port|local))/;

const TARGET: readonly Flag[] = nested(ACCESS, 'target', 'to').map((flag, i) => ({
  ...flag,
  needs: flag.needs ?? '--to',
  help:
    flag.name === '--to-username'
      ? 'The password comes from RINGWIRE_TO_PASSWORD, or a prompt.'
      : `As ${ACCESS[i]!.name}.`,
}));

interface CopyFlags extends Omit<CopyOptions, 'columns'> {
  readonly columns?: readonly string[];
  readonly map?: Readonly<Record<string, string>>;
  readonly resend?: true;
  readonly maxErrors?: number;
  readonly target?: ConnectionFlags;
}

export const copy: CommandSpec = {
  name: 'copy',
  summary: 'Copy rows to another table, or another cluster',
  description: 'Copies rows into a table that exists, matching columns by name. A bad row fails alone.',
  operands: { '<source>': 'KEYSPACE.TABLE', '<target>': 'KEYSPACE.TABLE' },
  flags: {
    'Rows and columns': [
      { name: '--columns', value: 'a,b', kind: 'list', help: "The source's columns to copy. Default: all." },
      {
        name: '--map',
        value: 'source=target',
        kind: 'lastPairs',
        help: 'Copy a column to one of another name. Repeatable.',
      },
      ...SCOPE,
      LIMIT,
      {
        name: '--per-partition-limit',
        value: 'n',
        kind: 'whole',
        help: 'No more rows of each partition than this.',
      },
      PRESERVE,
      {
        name: '--counters',
        value: 'action',
        choices: ['add'],
        help: 'Copy counters, which a second run would double.',
      },
      {
        name: '--resend',
        needs: '--shard',
        help: 'Copy a share even where running it again would apply its rows twice.',
      },
      MAX_ERRORS,
    ],
    Reading: nested(READING, 'read', 'read'),
    Writing: [...nested(WRITING, 'write', 'write'), THREADS],
    Connection: CONNECTION,
    'Another cluster': [
      {
        name: '--to',
        value: 'url',
        sets: 'target.url',
        help: "The target's cluster. The --tls flags hold for it too, unless it is given its own.",
      },
      ...TARGET,
    ],
    Reporting: REPORTING,
  },
  examples: [
    ['Fill a table that has another key', 'ringwire copy shop.orders shop.orders_by_day'],
    [
      'Move some rows to another cluster, with their TTLs and write times',
      'ringwire copy shop.orders shop.orders --to cassandra://127.0.0.2 --where "year = 2024" --preserve ttl,timestamp',
    ],
  ],
  run,
};

async function run(job: Job): Promise<void> {
  const [from, to] = job.operands as [string, string];
  const {
    columns,
    map = {},
    maxErrors = DEFAULT_MAX_ERRORS,
    target: access,
    ...options
  } = job.options as CopyFlags;
  const { RingwireError } = await import('../../errors.js');
  const { defaultColumns, SaveError } = await import('../../writer/index.js');

  const db = await job.connect();
  const targetDb = access
    ? await job.connect(targetFlags(job.connection, access), 'RINGWIRE_TO_PASSWORD')
    : db;
  const [source, target] = [db.table(from), targetDb.table(to)];
  const progress = job.showProgress();
  const [schema, targetSchema] = await job.unlessInterrupted(Promise.all([source.schema(), target.schema()]));
  if (
    source.keyspace === target.keyspace &&
    source.name === target.name &&
    (await isOneCluster(source, target))
  ) {
    job.refuse(`${from} cannot be copied onto itself.`);
  }
  const chosen = columns ?? defaultColumns(schema);
  const renamed = new Map(Object.entries(map));
  const unknownColumn = [...renamed.keys()].find((column) => !chosen.includes(column));
  if (unknownColumn !== undefined) {
    job.refuse(`--map names "${unknownColumn}", which is not among the columns that are copied.`);
  }
  const selectors = chosen.map((column) => ({ column: renamed.get(column) ?? column, from: column }));
  const where = await job.filterFor(source);
  await job.warnOfMissedWrites(source, options.read ?? {});

  const key = [...targetSchema.partitionKey, ...targetSchema.clusteringKey].map(({ name }) => name);
  const tooMany = new AbortController();
  let failures = 0;
  function onError(failure: Failure): void {
    if (failure.outcome === 'not-sent' || tooMany.signal.aborted) return;
    job.showReject(describeFailure(job, failure, key));
    if (++failures > maxErrors) tooMany.abort();
  }
  try {
    const report = await source.copyTo(target, {
      ...options,
      where,
      columns: selectors,
      signal: AbortSignal.any([job.signal, tooMany.signal]),
      onError,
      onProgress: ({ written, rejected, unknown }) =>
        progress.update({ rows: written + rejected + unknown, errors: rejected + unknown }),
    });
    setResult(job, report);
  } catch (error) {
    if (!(error instanceof SaveError)) throw error;
    setResult(job, error.report);
    if (!tooMany.signal.aborted) throw error.cause;
    throw new RingwireError(
      'TOO_MANY_ERRORS',
      `More than ${maxErrors} rows have failed. To let more fail, raise --max-errors.`,
    );
  }
}

/**
 * The source's login is never sent to the target. Its TLS settings are inherited, so that a password is not sent
 * unencrypted by mistake.
 */
function targetFlags(source: ConnectionFlags, own: ConnectionFlags): ConnectionFlags {
  const { compression, connectTimeoutMs, requestTimeoutMs, outageTimeoutMs, useTls, tls, conf = {} } = source;
  const hasOwnTls = own.useTls ?? own.tls ?? /[?&]tls=/.test(own.url!);
  return {
    ...{ compression, connectTimeoutMs, requestTimeoutMs, outageTimeoutMs },
    ...(!hasOwnTls && { useTls, tls }),
    conf: Object.fromEntries(Object.entries(conf).filter(([key]) => !SOURCE_KEY.test(key))),
    ...own,
  };
}

async function isOneCluster(...tables: [Table, Table]): Promise<boolean> {
  const { Table } = await import('../../client/index.js');
  const hostIds = tables.flatMap((table) =>
    Table.access(table).source.cluster.topology.nodes.map(({ identity }) => identity.hostId),
  );
  return new Set(hostIds).size < hostIds.length;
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

function setResult(job: Job, report: SaveReport): void {
  const [source, target] = job.operands as [string, string];
  const { taken, written, rejected, unknown, notSent, warnings, requests, retries, bytes, seconds } = report;
  const { rows, timeAndRate, unwrittenRows } = job.words;
  for (const warning of warnings) job.warn(warning);
  job.result = {
    report: {
      source,
      target,
      taken,
      written,
      rejected,
      unknown,
      notSent,
      warnings,
      requests,
      retries,
      bytes,
      seconds,
    },
    lines: [
      `Copied ${rows(written)} from ${source} to ${target} ${timeAndRate(written, seconds)}${unwrittenRows(report)}.`,
    ],
    failedRows: rejected + unknown,
  };
}
