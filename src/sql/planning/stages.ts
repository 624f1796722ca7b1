// The DuckDB tables that must be filled before a query can run, and their order.
import { isDeepStrictEqual } from 'node:util';
import { namesIn } from '../typing/expr.js';
import { hasPartitionKeyFilter } from './key-values.js';
import type { Cell, Scan } from './plan.js';

/** With no `cells`, only the number of rows is needed. */
export interface Read {
  readonly kind: 'read';
  readonly table: string;
  readonly scan: Scan;
  readonly cells: readonly Cell[];
  /** For a direct join, a query for the distinct keys of each part of its look-up. */
  keysSql?: readonly string[];
}

export interface Computation {
  readonly kind: 'materialize';
  readonly table: string;
  readonly sql: string;
  /** A read that is no stage of its own. It goes on only until `sql` gives this many rows. */
  readonly stop?: { readonly read: Read; readonly rows: number };
}

export type Stage = Read | Computation;

export function isCount({ cells, scan }: Read): boolean {
  return cells.length === 0 && scan.limit === undefined && !scan.lookup && scan.source.pushdown;
}

/** The staged tables that a stage reads. */
export function inputTables(stage: Stage): string[] {
  const queries =
    stage.kind === 'read' ? (stage.keysSql ?? []) : [stage.sql, ...(stage.stop?.read.keysSql ?? [])];
  return queries.flatMap((sql) => namesIn(sql, 't'));
}

/** Each stage after those that it reads. Scans go first, since one may also serve a direct join on its table. */
export function inRunningOrder(stages: readonly Stage[]): Stage[] {
  const byTable = new Map(stages.map((stage) => [stage.table, stage]));
  const ordered = new Set<Stage>(stages.filter((stage) => stage.kind === 'read' && !stage.keysSql));
  const add = (stage: Stage | undefined): void => {
    if (!stage || ordered.has(stage)) return;
    for (const table of inputTables(stage)) add(byTable.get(table));
    ordered.add(stage);
  };
  stages.forEach(add);
  return [...ordered];
}

/**
 * The other reads that a scan can serve as well, which is cheaper than asking Cassandra again. `isWhole` says that
 * the server applies none of its filters.
 */
export function servedBy(leader: Read, isWhole: boolean, stages: Iterable<Stage>): Read[] {
  const isShareable = (read: Read): boolean =>
    read.scan.limit === undefined && read.scan.lookup?.isOptional !== false && !isCount(read);
  if (!isShareable(leader)) return [];
  return [...stages].filter(
    (stage): stage is Read =>
      stage.kind === 'read' &&
      stage !== leader &&
      stage.scan.source.identity === leader.scan.source.identity &&
      isShareable(stage) &&
      (isWhole ? !hasPartitionKeyFilter(stage.scan) : isDeepStrictEqual(stage.scan.where, leader.scan.where)),
  );
}
