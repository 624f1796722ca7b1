// Fills the DuckDB tables that a compiled query reads.
import { isDeepStrictEqual } from 'node:util';
import { Table } from '../../client/index.js';
import { displayTable } from '../../cluster/index.js';
import type { RawRows } from '../../mapping/index.js';
import { count, explainFilters, pageFilterFor, type ReadRequest, scanRaw } from '../../reader/index.js';
import type { CompiledQuery } from '../planning/compiler.js';
import type { Cell } from '../planning/plan.js';
import { type Computation, isCount, type Read, servedBy, type Stage } from '../planning/stages.js';
import { CELL_STAGING } from '../typing/cassandra-types.js';
import { isWorthLookingUp, lookUp } from './look-ups.js';
import type { Run, Staging } from './run.js';
import { cellName, cellsToRead, cellType, distinctCells, positionOf, requestOf } from './table-reads.js';

export async function stageAll(run: Run, { stages }: CompiledQuery): Promise<void> {
  const pending = new Set(stages);
  for (const stage of pending) {
    pending.delete(stage);
    if (stage.kind === 'materialize') await compute(run, stage);
    else if (isCount(stage)) await stageCount(run, stage);
    else {
      const isLookup = await isWorthLookingUp(run, stage);
      const others = isLookup ? [] : await sharersOf(run, stage, pending);
      for (const other of others) pending.delete(other);
      await (others.length > 0 ? stageShared(run, [stage, ...others]) : stageRows(run, stage, isLookup));
    }
  }
}

/** The reads among `stages` that the scan for `read` serves too. */
export async function sharersOf(run: Run, read: Read, stages: Iterable<Stage>): Promise<Read[]> {
  const { source } = Table.access(read.scan.source.table);
  const { pushed } = await explainFilters(source, requestOf(read.scan, [], run.signal), false);
  return servedBy(read, pushed.length === 0, stages);
}

async function compute(run: Run, { table, sql, stop }: Computation): Promise<void> {
  const create = (): Promise<void> => run.execute(`CREATE OR REPLACE TABLE ${table} AS ${sql}`);
  if (!stop) return create();
  const { read, rows } = stop;
  const staging = await openStaging(run, read, read.cells);
  // Each try takes all the rows so far, so they are twice as many each time.
  let [taken, nextTry] = [0, rows];
  for await (const page of pagesOf(run, read, await isWorthLookingUp(run, read))) {
    staging.append(page);
    if ((taken += page.rowCount) < nextTry) continue;
    staging.flush();
    await create();
    if ((await run.count(table)) >= rows) return staging.finish();
    nextTry = taken * 2;
  }
  await staging.finish();
  await create();
}

async function stageCount(run: Run, { table, scan }: Read): Promise<void> {
  const { source } = Table.access(scan.source.table);
  const [rows] = await Promise.all([
    count(source, { ...requestOf(scan, [], run.signal), select: undefined }),
    run.engine(),
  ]);
  await run.execute(`CREATE VIEW ${table} AS FROM range(${rows})`);
}

async function stageRows(run: Run, read: Read, isLookup: boolean): Promise<void> {
  const staging = await openStaging(run, read, read.cells);
  for await (const page of pagesOf(run, read, isLookup)) staging.append(page);
  await staging.finish();
}

function pagesOf(run: Run, read: Read, isLookup: boolean): AsyncIterable<RawRows> {
  const request = requestOf(read.scan, read.cells, run.signal);
  return isLookup
    ? lookUp(run, read, request)
    : scanRaw(Table.access(read.scan.source.table).source, request);
}

/** One scan for several uses of a table. It has the filters that they share, and each then applies its own. */
async function stageShared(run: Run, reads: readonly Read[]): Promise<void> {
  const { scan } = reads[0]!;
  const { source } = Table.access(scan.source.table);
  const fetched = reads.flatMap((read): Cell[] => [
    ...cellsToRead(read.scan, read.cells),
    ...scan.source.schema.columns.flatMap((column) => (read.scan.where.has(column.name) ? { column } : [])),
  ]);
  const requestFor = (where: Read['scan']['where']): ReadRequest =>
    requestOf({ ...scan, where }, fetched, run.signal);
  const shared = [...scan.where].filter(([name, operators]) =>
    reads.every((read) => isDeepStrictEqual(read.scan.where.get(name), operators)),
  );
  const targets = [];
  for (const read of reads) {
    const filter = await pageFilterFor(source, requestFor(read.scan.where));
    targets.push({ filter, staging: await openStaging(run, read, fetched) });
  }
  for await (const page of scanRaw(source, requestFor(new Map(shared)))) {
    for (const { filter, staging } of targets) staging.append(filter(page));
  }
  for (const { staging } of targets) await staging.finish();
}

/** `fetched` are the cells that the reader was asked for. */
function openStaging(run: Run, { table, scan, cells }: Read, fetched: readonly Cell[]): Promise<Staging> {
  const row = distinctCells(scan, fetched);
  const columns = cellsToRead(scan, cells).map((cell) => ({
    label: `${displayTable(scan.source.schema)}, column "${cellName(cell)}"`,
    type: cellType(cell),
    position: positionOf(row, cell),
    // A column that only stands for its rows must not fail on a value that SQL cannot hold.
    isRaw: cell.isRaw ?? cells.length === 0,
  }));
  return run.openStaging(table, columns, CELL_STAGING);
}
