// Option "create". Nothing is created until the server would take the table, and the table would take the rows.
import type { TableAccess } from '../../client/index.js';
import {
  type ColumnSchema,
  isKey,
  readUserTypes,
  type TableName,
  type TableSchema,
} from '../../cluster/index.js';
import { ArgumentError } from '../../errors.js';
import { schemaOf, type TableDefinition } from '../../mapping/index.js';
import { hint } from '../../near-match.js';
import {
  containsKind,
  type CqlType,
  formatType,
  innerTypes,
  isCollection,
  isMultiCell,
  schemaTypeParser,
} from '../../protocol/index.js';

const TABLE_NAME = /^\w{1,222}$/;

/** The schema that the table will have. Throws for one that the server would refuse. */
export async function plannedSchema(
  access: TableAccess,
  name: TableName,
  definition: TableDefinition,
): Promise<TableSchema> {
  if (!TABLE_NAME.test(name.name)) {
    throw new ArgumentError(
      `A table cannot be named "${name.name}". Use up to 222 ASCII letters, digits and underscores.`,
    );
  }
  const table = await withUserTypes(access, schemaOf(name, definition));
  const hasCounter = table.columns.some(({ type }) => type.kind === 'counter');
  for (const column of table.columns) {
    const problem = problemWith(column, hasCounter);
    if (problem) {
      throw new ArgumentError(`Column "${column.name}" would be ${formatType(column.type)}. ${problem}`);
    }
  }
  return table;
}

/** A definition has only the names of its user types. */
async function withUserTypes(access: TableAccess, table: TableSchema): Promise<TableSchema> {
  if (!table.columns.some(({ type }) => containsKind(type, 'udt'))) return table;
  const rows = await access.source.cluster.control.use((connection) =>
    readUserTypes(connection, table.keyspace),
  );
  const known = rows.map((row) => row.type_name);
  const check = (type: CqlType): void => {
    if (type.kind === 'udt' && !known.includes(type.name)) {
      throw new ArgumentError(
        `Option "types" names "${type.name}", which is no type in ${table.keyspace}.${hint(type.name, known)}`,
      );
    }
    innerTypes(type).forEach(check);
  };
  const parse = schemaTypeParser(table.keyspace, rows);
  const columns = table.columns.map((column) => {
    check(column.type);
    return { ...column, type: parse(formatType(column.type)) };
  });
  const named = (key: readonly ColumnSchema[]): ColumnSchema[] =>
    key.map(({ name }) => columns.find((each) => each.name === name)!);
  return {
    ...table,
    columns,
    partitionKey: named(table.partitionKey),
    clusteringKey: named(table.clusteringKey),
  };
}

function problemWith(column: ColumnSchema, hasCounter: boolean): string | undefined {
  const { type } = column;
  if (isKey(column)) {
    const advice = 'Choose another key with option "partitionKey"';
    if (isMultiCell(type)) {
      return `A key must be frozen. ${advice}, or make it frozen<${formatType(type)}> with option "types".`;
    }
    const unordered = (['counter', 'duration'] as const).find((kind) => containsKind(type, kind));
    if (unordered) return `A key cannot hold a ${unordered}. ${advice}.`;
  } else if (hasCounter && type.kind !== 'counter') {
    return 'Beside a counter, every column outside the key must be a counter.';
  }
  if (innerTypes(type).some((inner) => containsKind(inner, 'counter'))) {
    return 'A counter cannot be inside another type.';
  }
  if (isMultiCell(type) && isCollection(type) && innerTypes(type).some(isMultiCell)) {
    return 'What is inside a collection must be frozen.';
  }
  return ordersDurations(type) ? 'A duration cannot be in a set, or the key of a map.' : undefined;
}

function ordersDurations(type: CqlType): boolean {
  const ordered = type.kind === 'set' ? type.element : type.kind === 'map' ? type.key : undefined;
  return (
    (ordered !== undefined && containsKind(ordered, 'duration')) || innerTypes(type).some(ordersDurations)
  );
}
