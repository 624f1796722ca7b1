// The statements that change a cluster: its schema or its rows.
import { columnNames, displayTable } from '../../cluster/index.js';
import { asError } from '../../errors.js';
import { unlessAbsent } from '../catalog/catalog.js';
import { declareType, storedType } from '../catalog/column-types.js';
import { assertDistinct, matchName } from '../catalog/names.js';
import { definitionOf } from '../catalog/table-properties.js';
import { analyzeInsert, insert } from '../execution/insert.js';
import type { AnalyzedQuery } from '../execution/query.js';
import { invalid, SqlError, unsupported } from '../sql-error.js';
import type { ColumnDefinition, CreateTable, SchemaStatement } from '../syntax/schema-statements.js';
import type { Insert } from '../syntax/statements.js';
import type { CallContext } from './call-context.js';
import { Replacement } from './replacement.js';
import { NO_ROWS, type StatementResult, type Task } from './task.js';

export async function changeSchema(
  call: CallContext,
  statement: Exclude<SchemaStatement, CreateTable>,
): Promise<unknown> {
  const { parts } = statement.name;
  if (
    statement.kind === 'create-namespace' ||
    statement.kind === 'alter-namespace' ||
    statement.kind === 'drop-namespace'
  ) {
    const { catalogEntry, keyspace } = await call.namespace(parts);
    const catalog = call.catalog(catalogEntry);
    switch (statement.kind) {
      case 'create-namespace':
        return catalog.createNamespace(keyspace, statement.properties, {
          ifNotExists: statement.ifNotExists,
        });
      case 'drop-namespace':
        return catalog.dropNamespace(keyspace, { ifExists: statement.ifExists, cascade: statement.cascade });
      default:
        return catalog.alterNamespace(keyspace, statement.properties);
    }
  }
  if (statement.kind === 'drop-table' && parts.length === 1) {
    // As in Spark, DROP TABLE on a temporary view drops the view, and not a table that the view hides or reads.
    if (call.state.views.drop(parts[0]!)) return;
    if (statement.ifExists && (await call.currentNamespace()) === undefined) return;
  }

  const { catalogEntry, keyspace, table } = await call.resolveTable(parts);
  const catalog = call.catalog(catalogEntry);
  switch (statement.kind) {
    case 'drop-table':
      return catalog.dropTable(keyspace, table, { ifExists: statement.ifExists });
    case 'truncate':
      return catalog.truncateTable(keyspace, table);
    case 'set-properties':
      return catalog.alterTable(keyspace, table, { properties: statement.properties });
    case 'add-columns': {
      const { columns } = statement;
      assertDistinct(columnNames(columns));
      if (columns.some(({ notNull }) => notNull)) unsupported('NOT NULL on a column that is not in the key');
      warnOfComments(call, columns);
      const addColumns = Object.fromEntries(columns.map(({ name, type }) => [name, declareType(type)]));
      return catalog.alterTable(keyspace, table, { addColumns });
    }
    case 'drop-columns': {
      const present = columnNames((await catalog.describeTable(keyspace, table)).columns);
      const dropColumns = statement.columns.filter((name) => !statement.ifExists || matchName(name, present));
      return catalog.alterTable(keyspace, table, { dropColumns });
    }
  }
}

export async function createTable(task: Task, statement: CreateTable): Promise<StatementResult> {
  const { call } = task;
  const query = statement.query && (await task.analyze(statement.query));
  const columns = query ? columnsFor(query) : statement.columns;
  const definition = definitionOf({ ...statement, columns }, call.caller.warn);
  const ref = await call.resolveTableName(statement.name.parts);
  const { catalogEntry, keyspace, table } = ref;
  const { ifNotExists, replace } = statement;
  const catalog = call.catalog(catalogEntry);
  const old =
    replace && (await unlessAbsent(catalog.describeTable(keyspace, table), replace === 'or-create'));
  // Once the table exists, an abort must not stop the statement from reporting that, or from dropping it again.
  const uncancellable = call.catalog(catalogEntry, { ...call.caller, signal: new AbortController().signal });
  if (old) {
    const report = await new Replacement(task, ref, old, definition).run(query);
    if (report) return { ...NO_ROWS, report };
  } else if (!(await catalog.createTable(keyspace, table, definition, { ifNotExists }))) {
    return NO_ROWS;
  }

  if (!query) {
    warnOfComments(call, columns);
    const order = columnNames((await uncancellable.describeTable(keyspace, table)).columns);
    if (order.some((name, i) => name !== columns[i]?.name)) {
      call.caller.warn(
        `Cassandra orders the columns of ${table} as (${order.join(', ')}). SELECT * and INSERT by position follow that order.`,
      );
    }
    return NO_ROWS;
  }
  try {
    const { ttl, writetime } = call.settings(ref);
    const destination = { ...(await call.cassandraTable(ref)), columns: query.names, ttl, writetime };
    return { ...NO_ROWS, report: await insert(task.run, query, destination) };
  } catch (error) {
    await uncancellable.dropTable(keyspace, table, { ifExists: true }).catch((cause: unknown) => {
      const message = `Table ${table} could not be filled (${asError(error).message}), nor dropped again (${asError(cause).message}). It may hold some of the rows.`;
      throw new SqlError('SQL_FAILED', message, undefined, { cause: error });
    });
    throw error;
  }
}

export async function insertInto(task: Task, statement: Insert): Promise<StatementResult> {
  const { call } = task;
  const ref = await call.resolveTable(statement.table.parts, true);
  const { table, schema } = await call.cassandraTable(ref);
  const { ttl, writetime, confirmTruncate } = call.settings(ref);
  if (statement.overwrite && !confirmTruncate) {
    invalid(
      `INSERT OVERWRITE removes every row of ${displayTable(schema)}. To allow that, set confirm.truncate=true.`,
      statement.table,
    );
  }
  const truncate = statement.overwrite
    ? () => call.catalog(ref.catalogEntry).truncateTable(schema.keyspace, schema.name)
    : undefined;
  const [query, destination] = await task.withContext((context) =>
    analyzeInsert(context, statement, { table, schema, ttl, writetime, truncate }),
  );
  return { ...NO_ROWS, report: await insert(task.run, query, destination) };
}

function columnsFor({ names, values }: AnalyzedQuery): ColumnDefinition[] {
  return names.map((name, i) => {
    try {
      return { name, type: storedType(values[i]!.type) };
    } catch (cause) {
      throw new SqlError('SQL_UNSUPPORTED', `Column "${name}": ${asError(cause).message}`, undefined, {
        cause,
      });
    }
  });
}

function warnOfComments({ caller }: CallContext, columns: readonly ColumnDefinition[]): void {
  if (columns.some(({ comment }) => comment)) {
    caller.warn('Cassandra keeps no comment for a column, so it is left out.');
  }
}
