import { columnNames, type ColumnSchema, isKey, quoteTable, type TableSchema } from '../../cluster/index.js';
import { ArgumentError } from '../../errors.js';
import { type Mapper, propertiesFor } from '../../mapping/index.js';
import { quoteName } from '../../protocol/index.js';
import type { Selected } from '../options.js';
import { columnOf, type Operator, type Predicate } from './predicates.js';
import { planPushdown, type Pushdown } from './pushdown.js';

/** One cell of each fetched row: a column's value, or one of its times. */
export interface Output {
  readonly column: ColumnSchema;
  readonly time?: 'ttl' | 'writetime';
}

export interface ReadGoal {
  /** `count` asks only how many rows there are. */
  readonly outputs: readonly Output[] | 'count';
  readonly predicates: readonly Predicate[];
  readonly pushdown?: boolean;
  readonly limit?: number;
  readonly perPartitionLimit?: number;
  readonly emptyIsNull?: boolean;
}

export interface ReadPlan extends Pushdown {
  readonly table: TableSchema;
  /** Its markers take a token range, unless there is a partition key, and then the pushed values in order. */
  readonly cql: string;
  /** The goal's outputs, and after them what only the client's own filtering needs. */
  readonly fetched: readonly Output[];
  /** The query says `*`, which can come to mean other columns than those. */
  readonly selectsAll: boolean;
  readonly countsOnServer: boolean;
  readonly limit: number | undefined;
  /** Set if the client must apply it. */
  readonly perPartitionLimit: number | undefined;
  /** An IN has no values, so no row can match. */
  readonly isEmpty: boolean;
  readonly emptyIsNull: boolean;
}

export const SYMBOLS: Record<Operator, string> = {
  eq: '=',
  ne: '!=',
  in: 'IN',
  gt: '>',
  gte: '>=',
  lt: '<',
  lte: '<=',
  contains: 'CONTAINS',
  containsKey: 'CONTAINS KEY',
  isNull: 'IS NULL',
  notNull: 'IS NOT NULL',
};

const MAX_INT = 2 ** 31 - 1;

/** The outputs that `select` names, and the property that each is read into. */
export function resolveSelect(
  table: TableSchema,
  select: readonly Selected<object>[] | undefined,
  mapper: Mapper<unknown>,
): { outputs: Output[]; properties: string[] } {
  const chosen = select
    ? select.map((item): [string, Output] => {
        if (typeof item === 'string') return [item, { column: columnOf(table, mapper, item) }];
        const [time, property] =
          'ttl' in item ? (['ttl', item.ttl] as const) : (['writetime', item.writetime] as const);
        const column = columnOf(table, mapper, property);
        if (isKey(column)) {
          throw new ArgumentError(`"${column.name}" is in the primary key, and so has no ${time}.`);
        }
        return [item.as, { column, time }];
      })
    : propertiesFor(mapper, columnNames(table.columns)).flatMap((property, i): [string, Output][] =>
        property === undefined ? [] : [[property, { column: table.columns[i]! }]],
      );
  const properties = chosen.map(([property]) => property);
  const twice = properties.find((property, i) => properties.indexOf(property) < i);
  if (twice !== undefined) throw new ArgumentError(`Two selected values would both be read as "${twice}".`);
  return { outputs: chosen.map(([, output]) => output), properties };
}

export function planRead(table: TableSchema, goal: ReadGoal): ReadPlan {
  const pushdown = planPushdown(table, goal.predicates, goal.pushdown);
  const { pushed, local, partitionKey, usesIndex } = pushdown;
  // A limit counts the rows that pass every filter, so the server can apply it only if it has them all.
  const exact = local.length === 0;
  const perPartitionLimit = exact && !usesIndex ? undefined : goal.perPartitionLimit;
  const countsOnServer = goal.outputs === 'count' && exact;

  const fetched = goal.outputs === 'count' ? [] : [...goal.outputs];
  const need = (column: ColumnSchema): void => {
    if (cellOf(fetched, column) < 0) fetched.push({ column });
  };
  for (const { predicate } of local) need(predicate.column);
  if (perPartitionLimit !== undefined) table.partitionKey.forEach(need);
  if (fetched.length === 0 && !countsOnServer) need(table.partitionKey[0]!);
  // The server refuses to restrict rows when it is asked only for what belongs to the partition.
  const kinds = new Set(fetched.map(({ column }) => column.kind));
  if (kinds.has('static') && !kinds.has('clustering') && !kinds.has('regular')) need(table.clusteringKey[0]!);

  const token = `token(${table.partitionKey.map(({ name }) => quoteName(name)).join(', ')})`;
  const conditions = [
    ...(partitionKey ? [] : [`${token} > ?`, `${token} <= ?`]),
    // An IN on the partition key becomes one look-up for each key, sent to its own replicas.
    ...pushed.map(
      ({ predicate: { column, op } }) =>
        `${quoteName(column.name)} ${column.kind === 'partition_key' && op === 'in' ? '=' : SYMBOLS[op]} ?`,
    ),
  ];
  const limitClause = (name: string, rows: number | undefined): string =>
    rows && rows <= MAX_INT ? ` ${name} ${rows}` : '';
  // The server has a faster path for `*`, worth about 7% of a scan.
  const selectsAll =
    fetched.length === table.columns.length &&
    table.columns.every((column, i) => cellOf(fetched, column) === i);
  const selection = countsOnServer ? 'count(*)' : selectsAll ? '*' : fetched.map(outputText).join(', ');
  const cql =
    `SELECT ${selection} FROM ${quoteTable(table)}` +
    (conditions.length > 0 ? ` WHERE ${conditions.join(' AND ')}` : '') +
    limitClause('PER PARTITION LIMIT', perPartitionLimit === undefined ? goal.perPartitionLimit : undefined) +
    limitClause('LIMIT', exact && perPartitionLimit === undefined ? goal.limit : undefined) +
    (usesIndex || (!partitionKey && pushed.length > 0) ? ' ALLOW FILTERING' : '');

  const isEmpty =
    goal.limit === 0 || goal.predicates.some(({ op, values }) => op === 'in' && values.length === 0);
  return {
    ...pushdown,
    table,
    cql,
    fetched,
    selectsAll,
    countsOnServer,
    limit: goal.limit,
    perPartitionLimit,
    isEmpty,
    emptyIsNull: goal.emptyIsNull ?? false,
  };
}

/** The position of a column's value among the outputs, or -1. */
export function cellOf(outputs: readonly Output[], column: ColumnSchema): number {
  return outputs.findIndex((output) => output.column === column && !output.time);
}

function outputText({ column, time }: Output): string {
  return time ? `${time}(${quoteName(column.name)})` : quoteName(column.name);
}
