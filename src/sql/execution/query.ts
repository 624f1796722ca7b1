import { Table } from '../../client/index.js';
import { ArgumentError, ValueError } from '../../errors.js';
import { Conversions, locate, type ResultColumn } from '../../mapping/index.js';
import { Scan as TableScan } from '../../reader/index.js';
import type { Context, StatementState, TableResolver } from '../analysis/context.js';
import { analyzeQuery } from '../analysis/query.js';
import { compile, type CompiledQuery } from '../planning/compiler.js';
import { bareScan } from '../planning/limits.js';
import { optimized } from '../planning/optimizer.js';
import type { Cell, QueryPlan, Scan } from '../planning/plan.js';
import { invalid } from '../sql-error.js';
import type { Query } from '../syntax/tree.js';
import { type Convert, cqlTypeOf, toComputed, toScanValue } from '../typing/cassandra-types.js';
import type { Expr } from '../typing/expr.js';
import { parameterOf } from '../typing/parameters.js';
import type { Run } from './run.js';
import { scanValueInSql } from './scan-values.js';
import { stageAll } from './staging.js';
import { distinctCells, positionOf, requestOf } from './table-reads.js';

/** Values for `?` in order, or for `:name`. */
export type SqlParams = readonly unknown[] | Readonly<Record<string, unknown>>;

/** A query whose names and types are known. Nothing has been read. */
export interface AnalyzedQuery extends QueryPlan {
  readonly origins: StatementState['origins'];
}

/** The rows of a result, as arrays, a page at a time. */
export interface Cursor {
  readonly columns: readonly ResultColumn[];
  readonly pages: AsyncIterable<unknown[][]> | Iterable<unknown[][]>;
}

/** A plan that is only a scan, and the cell behind each of its values. */
export interface ScanOnlyQuery {
  readonly scan: Scan;
  readonly cells: readonly Cell[];
}

const PLAIN_CONVERSIONS = new Conversions();

/** `markers` is the number of `?` in the statement. */
export function contextOf(tables: TableResolver, params: SqlParams, markers: number): Context {
  const isList = Array.isArray(params);
  if (isList ? params.length !== markers : markers > 0) {
    throw new ArgumentError(
      `The statement has ${markers} markers "?", but ${isList ? params.length : 'no'} values were given in an array.`,
    );
  }
  const parameter = (key: string | number): Expr => {
    const value =
      Object.hasOwn(params, key) && isList === (typeof key === 'number')
        ? (params as Record<string, unknown>)[key]
        : undefined;
    return value === undefined
      ? invalid("No value was given for this parameter. For SQL's NULL, pass null.")
      : parameterOf(value);
  };
  const statement = {
    subqueries: new Map(),
    origins: new Map(),
    now: Date.now(),
    parameter,
    relationCount: 0,
    randomCalls: 0,
  };
  return { statement, tables, commonTables: new Map(), depth: 0 };
}

export function analyze(context: Context, query: Query): AnalyzedQuery {
  const { plan, attributes } = analyzeQuery(context, query);
  const { subqueries, origins } = context.statement;
  return {
    plan,
    subqueries,
    origins,
    names: attributes.map(({ name }) => name),
    values: attributes.map(({ column }) => column),
  };
}

export async function optimize(run: Run, query: QueryPlan): Promise<CompiledQuery> {
  const evaluate = async (constants: readonly string[]): Promise<unknown[]> => {
    const [row] = await (await run.query(`SELECT ${constants.join(', ')}`)).toArray();
    return row!;
  };
  return compile(await optimized(query, evaluate, run.sizes));
}

/** The query as a single scan, if it is nothing more. */
export function asScanOnly({ query: { plan, values } }: CompiledQuery): ScanOnlyQuery | undefined {
  const isPushedLimit =
    plan.kind === 'limit' && plan.offset === 0 && bareScan(plan.input)?.limit === plan.limit;
  const scan = bareScan(isPushedLimit ? plan.input : plan);
  const cells = values.map(({ sql }) => scan?.cells.get(sql));
  return scan && cells.every((cell) => cell !== undefined) ? { scan, cells } : undefined;
}

/** Streams rows straight from the reader, without staging them in DuckDB. */
export async function* streamScan(
  run: Run,
  { scan, cells }: ScanOnlyQuery,
  // A client's own conversions would make these values differ from those that pass through the engine.
  conversions = PLAIN_CONVERSIONS,
): AsyncGenerator<unknown[][], void> {
  const distinct = distinctCells(scan, cells);
  const positions = cells.map((cell) => positionOf(distinct, cell));
  const { source } = Table.access(scan.source.table);
  const pages = new TableScan<unknown[]>(
    { ...source, conversions },
    requestOf(scan, distinct, run.signal),
  ).pages();
  for await (const rows of pages) {
    yield distinct.length === cells.length ? rows : rows.map((row) => positions.map((i) => row[i]));
  }
}

export async function* readStaged(run: Run, compiled: CompiledQuery): AsyncGenerator<unknown[][], void> {
  await stageAll(run, compiled);
  yield* (await run.query(compiled.sql)).rows();
}

export async function* converted(
  pages: AsyncIterable<unknown[][]>,
  converts: readonly (Convert | undefined)[],
): AsyncGenerator<unknown[][], void> {
  for await (const rows of pages) {
    converts.forEach((convert, i) => {
      if (convert) for (const row of rows) row[i] = convert(row[i]);
    });
    yield rows;
  }
}

/** A column that comes straight from a table has the type and the JS values that a scan gives it. */
export function resultColumns({ names, values, origins }: AnalyzedQuery): ResultColumn[] {
  return values.map(({ sql, type }, i) => ({
    name: names[i]!,
    type: origins.get(sql)?.column.type ?? cqlTypeOf(type),
  }));
}

export async function openQuery(run: Run, query: AnalyzedQuery): Promise<Cursor> {
  const compiled = await optimize(run, query);
  const columns = resultColumns(query);
  const scanOnly = asScanOnly(compiled);
  if (scanOnly) return { columns, pages: converted(streamScan(run, scanOnly), columns.map(scanValueInSql)) };
  const converts = query.values.map(({ sql, type }, i) =>
    query.origins.has(sql) ? toScanValue(columns[i]!.type) : toComputed(type),
  );
  return { columns, pages: converted(withColumnNamesInErrors(readStaged(run, compiled), columns), converts) };
}

/** Puts the user's column name in a value's error, where the engine has `r0`, `r1`…. */
async function* withColumnNamesInErrors(
  pages: AsyncIterable<unknown[][]>,
  columns: readonly ResultColumn[],
): AsyncGenerator<unknown[][], void> {
  try {
    yield* pages;
  } catch (error) {
    if (!(error instanceof ValueError && error.cause instanceof ValueError)) throw error;
    const column = /^r\d+$/.test(error.column ?? '') ? columns[Number(error.column!.slice(1))] : undefined;
    throw column ? locate(error.cause, column) : error;
  }
}
