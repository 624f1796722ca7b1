// Everything that can be wrong with a comparison fails here, before any row is read.
import { type ColumnSchema, displayTable, isKey, type TableSchema } from '../cluster/index.js';
import { copyTimes, identifyJob, narrowerKeyWarning, planCopy } from '../copy/index.js';
import { ArgumentError } from '../errors.js';
import { isMultiCell, sharesEncoding } from '../protocol/index.js';
import {
  planRead,
  planRequest,
  type Predicate,
  Queries,
  type ReadRequest,
  weakReadWarning,
} from '../reader/index.js';
import { hasCounters } from '../writer/index.js';
import { type CompareCheckpoint, openCheckpoint } from './compare-checkpoint.js';
import type { CompareJob } from './compare-job.js';
import { Counterparts, type Reading } from './counterparts.js';
import { Examiner } from './findings.js';
import { Layout, type Side } from './layout.js';
import { Repairer } from './repair.js';

export interface PreparedComparison {
  readonly examiner: Examiner;
  readonly queries: Readonly<Record<Side, Queries>>;
  /** The tables whose ranges are gone through, in turn. */
  readonly passes: readonly Side[];
  /** For tables that cannot be walked side by side. */
  readonly searcher: Counterparts | undefined;
  readonly rereader: Counterparts;
  readonly repairer: Repairer | undefined;
  readonly checkpoint: CompareCheckpoint | undefined;
  readonly warnings: readonly string[];
}

export async function prepare(job: CompareJob): Promise<PreparedComparison> {
  const { source, target, read, readTarget, options } = job;
  const { times = false, repair = false, deleteExtra = false } = options;
  if (deleteExtra && !repair) {
    throw new ArgumentError('Option "deleteExtra" does nothing without option "repair".');
  }
  const tables = {
    source: await source.withSchema((table) => table, read.retries),
    target: await target.withSchema((table) => table, readTarget.retries),
  };
  if ((times || repair) && (hasCounters(tables.source) || hasCounters(tables.target))) {
    throw new ArgumentError(
      `Counters have no write times, which option "${times ? 'times' : 'repair'}" needs.`,
    );
  }
  const examinerOf = (withTimes: boolean): Examiner => {
    const plan = planCopy(tables.source, tables.target, {
      columns: options.columns,
      counters: 'add',
      times: copyTimes({ preserve: withTimes ? ['ttl', 'timestamp'] : [] }, {}, {}),
      elementTimes: source.cluster.oldestVersion >= 5,
      isComparison: true,
    });
    return new Examiner(new Layout(tables, plan, target.cluster.oldestVersion >= 5), times);
  };
  const [examiner, thorough] = [examinerOf(times), examinerOf(times || repair)];
  const { layout } = examiner;
  if (!layout.keyOf('source', 'target', 'row')) {
    throw new ArgumentError(
      `A comparison needs every column of the primary key of ${displayTable(tables.target)}.`,
    );
  }

  const sourcePlan = planRequest(source, tables.source, read, layout.outputs.source);
  const predicates = [
    ...new Set([...sourcePlan.pushed, ...sourcePlan.local].map(({ predicate }) => predicate)),
  ];
  const targetPlan = planRead(tables.target, {
    outputs: layout.outputs.target,
    predicates: predicates.map((predicate) => onTarget(layout, predicate)),
    pushdown: readTarget.pushdown,
  });
  const queries = {
    source: await Queries.prepare(source.cluster, sourcePlan, read),
    target: await Queries.prepare(target.cluster, targetPlan, readTarget),
  };

  const findsExtra = layout.keyOf('target', 'source', 'row') !== undefined;
  if (deleteExtra && !findsExtra) {
    throw new ArgumentError(`Option "deleteExtra" does nothing. ${noExtraWarning(tables)}`);
  }
  const passes: Side[] = layout.isAligned || !findsExtra ? ['source'] : ['source', 'target'];
  const readingAt = (level: (request: ReadRequest) => ReadRequest): Reading => ({
    source: { table: source, options: level(read) },
    target: { table: target, options: level(readTarget) },
  });
  const identity = (): ReturnType<typeof identifyJob> =>
    identifyJob(job, sourcePlan, tables.target, layout.plan, { times, repair, deleteExtra });
  const byKey = passes.map((side) => queries[side].plan.partitionKey !== undefined);
  return {
    examiner,
    queries,
    passes,
    searcher: layout.isAligned
      ? undefined
      : await Counterparts.prepare(
          examiner,
          readingAt((request) => request),
        ),
    rereader: await Counterparts.prepare(
      thorough,
      readingAt((request) => ({ ...request, consistency: request.consistency ?? 'LOCAL_QUORUM' })),
    ),
    repairer: repair ? await Repairer.prepare(job, thorough.layout) : undefined,
    checkpoint:
      options.checkpoint === undefined
        ? undefined
        : await openCheckpoint(options.checkpoint, await identity(), byKey),
    warnings: warningsOf(job, thorough.layout, findsExtra),
  };
}

/** The filter must choose the same rows of the target, or those that it leaves out of the source would seem extra. */
function onTarget(layout: Layout, predicate: Predicate): Predicate {
  const column = layout.pairOf('source', predicate.column)?.target.from;
  if (column && sharesEncoding(predicate.column.type, column.type)) return { ...predicate, column };
  throw new ArgumentError(
    `A comparison can filter only by columns that it compares, and that have one type in both tables, not by "${predicate.column.name}".`,
  );
}

function noExtraWarning({ source, target }: Readonly<Record<Side, TableSchema>>): string {
  return `Extra rows cannot be found, as ${displayTable(target)} lacks part of the key of ${displayTable(source)}.`;
}

function warningsOf(
  { source, target, read, readTarget }: CompareJob,
  layout: Layout,
  findsExtra: boolean,
): string[] {
  const { tables, pairs, plan } = layout;
  const hasTimes = (column: ColumnSchema): boolean =>
    plan.keepsTimestamp && !isKey(column) && isMultiCell(column.type);
  const timeless = pairs.filter((pair) =>
    [pair.source, pair.target].some((place) => hasTimes(place.from) && place.writetimeCell < 0),
  );
  const warnings = [
    weakReadWarning(source.cluster, tables.source.keyspace, read.consistency),
    weakReadWarning(target.cluster, tables.target.keyspace, readTarget.consistency),
    narrowerKeyWarning(tables.target, plan),
    !findsExtra && noExtraWarning(tables),
    timeless.length > 0 &&
      `Before Cassandra 5, the times of ${timeless.map(({ source: { from } }) => `"${from.name}"`).join(', ')} cannot be read, so they are neither compared nor kept.`,
  ];
  return [...new Set(warnings.filter((warning) => typeof warning === 'string'))];
}
