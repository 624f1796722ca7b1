import { Table } from '../../client/index.js';
import { columnNames, type ColumnSchema, displayTable, type TableSchema } from '../../cluster/index.js';
import { RowIterator } from '../../mapping/index.js';
import { hint } from '../../near-match.js';
import { type CqlType, sharesEncoding } from '../../protocol/index.js';
import { Draft, type SaveOptions, type SaveReport, staticCounterWarning } from '../../writer/index.js';
import type { Context } from '../analysis/context.js';
import { analyzeValues } from '../analysis/relations.js';
import { isSameName } from '../analysis/scope.js';
import { invalid, SqlError, withSpan } from '../sql-error.js';
import type { Insert } from '../syntax/statements.js';
import { sqlTypeOf } from '../typing/cassandra-types.js';
import { cast } from '../typing/casts.js';
import { bindOnce, type Expr, stringSql, typed } from '../typing/expr.js';
import { innerTypes, isIntegral, type SqlType, type StructField } from '../typing/sql-type.js';
import { analyze, type AnalyzedQuery, asScanOnly, optimize, streamScan } from './query.js';
import type { Run } from './run.js';
import { stageAll } from './staging.js';
import { cellType } from './table-reads.js';
import { rowsToStore, VERBATIM } from './untouched-columns.js';

export interface Destination {
  readonly table: Table;
  readonly schema: TableSchema;
  /** The statement's list of columns. Without one, the query's columns are the table's, in order. */
  readonly columns?: readonly string[];
  /** A constant, or the name of a column of the query. The write time is in microseconds. */
  readonly ttl?: number | string;
  readonly writetime?: bigint | string;
  /** Given for INSERT OVERWRITE and REPLACE TABLE, and called once every row has been computed and checked. */
  readonly truncate?: () => Promise<void>;
  /** Given for REPLACE TABLE. The rows are checked by writing them all to this table, which has `schema`. */
  readonly draft?: Table;
}

/** What one column of the query is stored as. */
interface Target {
  readonly name: string;
  readonly type: CqlType;
  readonly column?: ColumnSchema;
}

const TIME_TYPES = { ttl: { kind: 'int' }, writetime: { kind: 'bigint' } } as const;

/** Casts a value to its column's type by Spark's ANSI store assignment rule, which allows no loss of meaning. */
function castForStore(value: Expr, { name, type }: Target): Expr {
  const wanted = sqlTypeOf(type);
  // CQL's decimal has no fixed scale, so it keeps that of the value.
  if (type.kind === 'decimal' && (value.type.kind === 'decimal' || isIntegral(value.type))) return value;
  try {
    checkFieldOrder(value.type, wanted);
    return cast(value, wanted, 'store');
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    throw new SqlError(error.code, `Column "${name}": ${error.message}`, undefined, { cause: error });
  }
}

/** Fields are stored by position, which would swap those that have the same names in another order. */
function checkFieldOrder(from: SqlType, to: SqlType): void {
  if (from.kind === 'struct' && to.kind === 'struct') {
    const names = to.fields.map(({ name }) => name);
    const isMisplaced = ({ name }: StructField, i: number): boolean =>
      !isSameName(name, names[i] ?? '') && names.some((each) => isSameName(each, name));
    if (from.fields.some(isMisplaced)) {
      invalid(`The struct has its fields in another order than the column (${names.join(', ')}).`);
    }
  }
  const targets = innerTypes(to);
  innerTypes(from).forEach((type, i) => checkFieldOrder(type, targets[i] ?? type));
}

/**
 * Fails the query on a fraction of a millisecond. The writer would refuse that too, but only after it had
 * written the earlier rows.
 */
function requireWholeMilliseconds(value: Expr, { name }: Target): Expr {
  const refusal = stringSql(
    `Column "${name}": a timestamp in Cassandra has no fraction of a millisecond. Use date_trunc('millisecond', …).`,
  );
  return typed(
    value.type,
    bindOnce(
      [value.sql],
      (time) => `CASE WHEN epoch_us(${time}) % 1000 <> 0 THEN error(${refusal}) ELSE ${time} END`,
    ),
  );
}

function targetsOf(destination: Destination, names: readonly string[]): Target[] {
  const { schema, columns: listed } = destination;
  const timeOf = (name: string): Target | undefined => {
    const time = (['ttl', 'writetime'] as const).find(
      (each) => typeof destination[each] === 'string' && isSameName(destination[each], name),
    );
    return time && { name, type: TIME_TYPES[time] };
  };
  const columnOf = (name: string): Target | undefined => {
    const alike = schema.columns.filter((each) => isSameName(each.name, name));
    const column = alike.length === 1 ? alike[0] : alike.find((each) => each.name === name);
    return column && { name: column.name, type: column.type, column };
  };
  const all = columnNames(schema.columns);
  if (listed) {
    if (listed.length !== names.length) {
      invalid(`The list names ${listed.length} columns, and the rows have ${names.length}.`);
    }
    return listed.map(
      (name) =>
        columnOf(name) ??
        timeOf(name) ??
        invalid(`${displayTable(schema)} has no column "${name}".${hint(name, all)}`),
    );
  }

  const stored = names.filter((name) => columnOf(name) ?? !timeOf(name));
  if (stored.length !== all.length) {
    invalid(
      `${displayTable(schema)} has ${all.length} columns (${all.join(', ')}), and the rows have ${stored.length}.`,
    );
  }
  // The Spark connector would match these by name, and SQL by position.
  if (
    all.every((name) => stored.some((each) => isSameName(each, name))) &&
    all.some((name, i) => !isSameName(name, stored[i]!))
  ) {
    invalid(
      `The rows have the columns of ${displayTable(schema)} in another order than its own (${all.join(', ')}). List the columns after the table's name.`,
    );
  }
  let next = 0;
  return names.map((name) => (stored.includes(name) ? columnOf(all[next++]!)! : timeOf(name)!));
}

/** In a bare VALUES, each value is cast straight to its target column's type, so a string can be stored as a date. */
export function analyzeInsert(
  context: Context,
  { table, columns, query }: Insert,
  base: Omit<Destination, 'columns'>,
): [AnalyzedQuery, Destination] {
  const { body } = query;
  const isBare =
    body.kind === 'values' &&
    !body.alias &&
    columns !== 'by-name' &&
    query.with.length === 0 &&
    query.orderBy.length === 0 &&
    !query.limit &&
    !query.offset;
  if (!isBare) {
    const analyzed = analyze(context, query);
    const destination = { ...base, columns: columns === 'by-name' ? analyzed.names : columns };
    withSpan(table, () => targetsOf(destination, analyzed.names));
    return [analyzed, destination];
  }
  const destination = { ...base, columns };
  const names = body.rows[0]!.map((_, i) => `col${i + 1}`);
  const targets = withSpan(body, () => targetsOf(destination, names));
  const { plan, attributes } = analyzeValues(context, body, (value, i) => castForStore(value, targets[i]!));
  return [{ ...context.statement, plan, names, values: attributes.map(({ column }) => column) }, destination];
}

export async function insert(
  run: Run,
  analyzed: AnalyzedQuery,
  destination: Destination,
): Promise<SaveReport> {
  const { table, schema, truncate } = destination;
  const targets = targetsOf(destination, analyzed.names);
  const options = saveOptions(destination, targets);
  const { query, toRow } = rowsToStore(
    { ...analyzed, values: analyzed.values.map((value, i) => castForStore(value, targets[i]!)) },
    targets.map(({ type }) => type),
    (value, i) => (value.type.kind === 'timestamp' ? requireWholeMilliseconds(value, targets[i]!) : value),
  );
  const compiled = await optimize(run, query);
  const warning = staticCounterWarning(targets.flatMap(({ column }) => column ?? []));
  if (warning) Table.access(table).source.cluster.warnings.emit(warning);

  const scanOnly = truncate ? undefined : asScanOnly(compiled);
  const streams =
    scanOnly?.cells.every((cell, i) => sharesEncoding(cellType(cell), targets[i]!.type)) &&
    !mayChange(schema, scanOnly.scan.source.schema);
  let pages: AsyncGenerator<unknown[][], void>;
  if (scanOnly && streams) {
    pages = streamScan(run, scanOnly, VERBATIM);
  } else {
    // The whole result is computed first, so that a bad value fails the statement before anything has changed.
    await stageAll(run, compiled);
    await run.execute(`CREATE TABLE result AS ${compiled.sql}`);
    const read = async function* (): typeof pages {
      for await (const rows of (await run.query('FROM result')).rows()) yield rows.map(toRow);
    };
    if (truncate) {
      const { draft } = destination;
      if (draft) {
        await draft.save(new RowIterator(read(), undefined), { ...options, signal: run.signal });
      } else await dryRun(table, read(), options);
      await truncate();
    }
    pages = read();
  }
  try {
    return await table.save(new RowIterator(pages, undefined), { ...options, signal: run.signal });
  } catch (error) {
    if (truncate && !destination.draft && error instanceof Error) {
      error.message += `\n${displayTable(schema)} had been truncated, and now has only the rows that were written.`;
    }
    throw error;
  }
}

/** Encodes every row and sends none, so that a table is not truncated for rows that it cannot store. */
async function dryRun(table: Table, pages: AsyncIterable<unknown[][]>, options: SaveOptions): Promise<void> {
  const encoder = await Table.access(table).saveEncoder(options);
  const draft = new Draft();
  let index = 0;
  for await (const rows of pages) {
    for (const row of rows) {
      draft.reset();
      // These rows are arrays, for which an encoder never has to wait.
      void encoder.encode(row, index++, draft);
    }
  }
}

/**
 * Whether the write could change the rows being read. Catalogs are not compared, because two can be the same
 * cluster. A materialized view changes with its base table.
 */
function mayChange(written: TableSchema, read: TableSchema): boolean {
  return written.keyspace === read.keyspace && (written.name === read.name || read.isView);
}

function saveOptions(
  { ttl, writetime }: Destination,
  targets: readonly Target[],
): Pick<SaveOptions, 'columns' | 'ttl' | 'timestamp'> {
  const from = (option: string, name: string): { from: number } => {
    const position = targets.findIndex((target) => isSameName(target.name, name));
    return position >= 0
      ? { from: position }
      : invalid(`Option ${option} names "${name}", and the rows have no such column.`);
  };
  return {
    columns: targets.flatMap(({ column }, i) => (column ? { column: column.name, from: i } : [])),
    ttl: typeof ttl === 'string' ? from('ttl', ttl) : ttl,
    timestamp: typeof writetime === 'string' ? from('writetime', writetime) : writetime,
  };
}
