import { Table } from '../../client/index.js';
import { displayTable } from '../../cluster/index.js';
import type { RawRows } from '../../mapping/index.js';
import { count, lookUpRaw, scanRaw } from '../../reader/index.js';
import type { CompiledQuery, Stage } from '../planning/compiler.js';
import { equalStoredValues } from '../planning/key-values.js';
import type { Run } from './run.js';
import { cellName, cellsToRead, cellType, requestOf } from './table-reads.js';

type Read = Stage & { readonly kind: 'read' };

// A look-up costs the server about as much as scanning some dozens of rows.
// Above this many keys, a table of unknown size is scanned after all.
const MAX_LOOKUPS_WITHOUT_ESTIMATE = 50_000;

/** Fills the DuckDB tables that a compiled query reads. */
export async function stageAll(run: Run, { stages }: CompiledQuery): Promise<void> {
  for (const stage of stages) {
    if (stage.kind === 'materialize') await run.execute(`CREATE TABLE ${stage.table} AS ${stage.sql}`);
    else await (isCount(stage) ? stageCount(run, stage) : stageRows(run, stage));
  }
}

export function isCount({ cells, scan, keysSql }: Read): boolean {
  return cells.length === 0 && scan.limit === undefined && keysSql === undefined && scan.source.pushdown;
}

async function stageCount(run: Run, { table, scan }: Read): Promise<void> {
  const { source } = Table.access(scan.source.table);
  const [rows] = await Promise.all([
    count(source, { ...requestOf(scan, [], run.signal), select: undefined }),
    run.engine(),
  ]);
  await run.execute(`CREATE VIEW ${table} AS FROM range(${rows})`);
}

async function stageRows(run: Run, stage: Read): Promise<void> {
  const { table, scan } = stage;
  const cells = cellsToRead(scan, stage.cells);
  const describeColumn = (i: number): string =>
    `${displayTable(scan.source.schema)}, column "${cellName(cells[i]!)}"`;
  await run.stage(table, cells.map(cellType), await pagesOf(run, stage), describeColumn);
}

async function pagesOf(run: Run, { scan, cells, keysSql }: Read): Promise<AsyncIterable<RawRows>> {
  const { source } = Table.access(scan.source.table);
  const request = requestOf(scan, cells, run.signal);
  if (keysSql === undefined) return scanRaw(source, request);
  if (scan.lookup!.isOptional) {
    const result = await run.query(`SELECT count(*) FROM (${keysSql})`);
    const [row] = await result.toArray();
    if (Number(row?.[0]) > MAX_LOOKUPS_WITHOUT_ESTIMATE) return scanRaw(source, request);
  }
  const joined = [...scan.lookup!.values.keys()];
  // One value can equal several stored ones, so a row gives every combination of those.
  const keysOf = (row: readonly unknown[]): unknown[][] => {
    let prefixes: unknown[][] = [[]];
    for (const { name, type } of scan.source.schema.partitionKey) {
      const parts = joined.includes(name)
        ? equalStoredValues(type, row[joined.indexOf(name)])
        : [scan.where.get(name)!.eq];
      prefixes = prefixes.flatMap((prefix) => parts.map((part) => [...prefix, part]));
    }
    return prefixes;
  };
  async function* keys(sql: string): AsyncGenerator<unknown[][], void> {
    for await (const rows of (await run.query(sql)).rows()) yield rows.flatMap(keysOf);
  }
  return lookUpRaw(source, keys(keysSql), request);
}
