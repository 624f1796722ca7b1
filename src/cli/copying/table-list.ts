// With --all-tables, a copy or a comparison runs once for each table of a keyspace.
import path from 'node:path';
import { type Client, Table } from '../../client/index.js';
import { type KeyspaceDefinition, displayTable, readKeyspaceDefinition } from '../../cluster/index.js';
import { NAME_PATTERN, unquoteName } from '../../protocol/index.js';
import type { Job, Result } from '../running/job.js';
import { printable } from '../running/screen.js';
import type { Clients } from './table-pair.js';

export interface Keyspaces {
  readonly definition: KeyspaceDefinition;
  readonly target: string;
}

/** One table's part of the job. */
export interface Part {
  readonly names: readonly [source: string, target: string];
  readonly hasCounters: boolean;
  /** Its own file in place of one that the user named for the job. */
  readonly fileFor: (given: string | undefined) => string | undefined;
  /** Takes what has been done so far. */
  readonly setResult: (result: Result) => void;
}

export function wholeJob(job: Job): Part {
  const names = job.operands as [string, string];
  return {
    names,
    hasCounters: false,
    fileFor: (given) => given,
    setResult: (result) => (job.result = result),
  };
}

export async function openKeyspaces(job: Job, clients: Clients): Promise<Keyspaces> {
  const [source, target] = job.operands.map((operand) =>
    new RegExp(`^(?:${NAME_PATTERN})$`).test(operand)
      ? unquoteName(operand)
      : job.refuse(`With --all-tables, ${operand} must be a keyspace.`),
  ) as [string, string];
  const { control } = accessTo(clients.source).source.cluster;
  return { definition: await job.unlessInterrupted(readKeyspaceDefinition(control, source)), target };
}

/** What lies behind a client, which any of its tables gives. */
export function accessTo(db: Client): ReturnType<typeof Table.access> {
  return Table.access(db.table('system.local'));
}

/** Tables with counters come last, so that a failure elsewhere, and a second run, do not add to them twice. */
export function tablesOf({ definition, target }: Keyspaces): Omit<Part, 'setResult'>[] {
  const tables = [...definition.tables.values()].map(({ name, columns }): Omit<Part, 'setResult'> => ({
    names: [displayTable({ keyspace: definition.name, name }), displayTable({ keyspace: target, name })],
    hasCounters: columns.some(({ type }) => type === 'counter'),
    fileFor(given) {
      if (given === undefined) return undefined;
      const { dir, name: stem, ext } = path.parse(given);
      return path.join(dir, `${stem}.${name}${ext}`);
    },
  }));
  return tables.sort((a, b) => Number(a.hasCounters) - Number(b.hasCounters));
}

/** Prints a line for each table as it ends. The job's result has the reports of all, and the sums of their counts. */
export async function forEachTable(
  job: Job,
  tables: ReturnType<typeof tablesOf>,
  run: (part: Part) => Promise<void>,
): Promise<void> {
  const results: Result[] = [];
  const sumUp = (lines: readonly string[] | undefined): Result => ({
    report: { ...sums(results.map(({ report }) => report)), tables: results.map(({ report }) => report) },
    lines,
    failedRows: results.reduce((sum, { failedRows = 0 }) => sum + failedRows, 0),
    checkpoint: job.options.checkpoint as string | undefined,
  });
  for (const [i, table] of tables.entries()) {
    await run({
      ...table,
      setResult(result) {
        results[i] = result;
        job.result = sumUp(result.lines);
      },
    });
    if (!job.has('--json')) for (const line of results[i]?.lines ?? []) job.screen.line(printable(line));
    job.result = sumUp([]);
  }
  job.result = sumUp([`Done with ${job.words.plural(tables.length, 'table')} of ${job.operands[0]!}.`]);
}

function sums(reports: readonly object[]): Record<string, number> {
  const totals: Record<string, number> = {};
  for (const [key, value] of reports.flatMap((report) => Object.entries<unknown>({ ...report }))) {
    if (typeof value === 'number') totals[key] = (totals[key] ?? 0) + value;
  }
  return totals;
}
