import { type ColumnSchema, isKey, quoteTable, type TableSchema } from '../../cluster/index.js';
import type { CollectionOp } from '../../mapping/index.js';
import { quoteName } from '../../protocol/index.js';

/** A column that is written, and where its value is among a row's values. */
export interface Target {
  readonly column: ColumnSchema;
  readonly source: number;
  readonly op?: CollectionOp;
  /** Set if only this field of a user type is written. */
  readonly field?: string;
}

/** Which of TTL and timestamp are bound, and where they are among a row's values. */
export interface Times {
  readonly ttl?: number;
  readonly timestamp?: number;
}

export type Marker = Target | { readonly time: 'ttl' | 'timestamp'; readonly source: number };

/** A statement, and what each of its markers takes. Users' values never enter the text. */
export interface StatementPlan {
  readonly cql: string;
  readonly markers: readonly Marker[];
}

const nameOf = ({ column }: Target): string => quoteName(column.name);

function using(times: Times): { text: string; markers: Marker[] } {
  const markers = (['ttl', 'timestamp'] as const).flatMap((time) => {
    const source = times[time];
    return source === undefined ? [] : { time, source };
  });
  const clauses = markers.map(({ time }) => `${time.toUpperCase()} ?`);
  return { text: clauses.length > 0 ? ` USING ${clauses.join(' AND ')}` : '', markers };
}

function where(keys: readonly Target[]): string {
  return ` WHERE ${keys.map((key) => `${nameOf(key)} = ?`).join(' AND ')}`;
}

function assignment(target: Target): string {
  const name = nameOf(target);
  if (target.field !== undefined) return `${name}.${quoteName(target.field)} = ?`;
  switch (target.column.type.kind === 'counter' ? 'add' : target.op) {
    case 'add':
    case 'append':
      return `${name} = ${name} + ?`;
    case 'prepend':
      return `${name} = ? + ${name}`;
    case 'remove':
    case 'removeKeys':
      return `${name} = ${name} - ?`;
    default:
      return `${name} = ?`;
  }
}

export function insertStatement(
  table: TableSchema,
  targets: readonly Target[],
  times: Times,
  ifNotExists = false,
): StatementPlan {
  const { text, markers } = using(times);
  const values = `(${targets.map(nameOf).join(', ')}) VALUES (${targets.map(() => '?').join(', ')})`;
  return {
    cql: `INSERT INTO ${quoteTable(table)} ${values}${ifNotExists ? ' IF NOT EXISTS' : ''}${text}`,
    markers: [...targets, ...markers],
  };
}

export function updateStatement(table: TableSchema, targets: readonly Target[], times: Times): StatementPlan {
  const { text, markers } = using(times);
  const keys = targets.filter(({ column }) => isKey(column));
  const cells = targets.filter(({ column }) => !isKey(column));
  return {
    cql: `UPDATE ${quoteTable(table)}${text} SET ${cells.map(assignment).join(', ')}${where(keys)}`,
    markers: [...markers, ...cells, ...keys],
  };
}

export function deleteStatement(
  table: TableSchema,
  keys: readonly Target[],
  cells: readonly ColumnSchema[],
  times: Times,
): StatementPlan {
  const { text, markers } = using(times);
  const names = cells.map((cell) => `${quoteName(cell.name)} `).join(', ');
  return {
    cql: `DELETE ${names}FROM ${quoteTable(table)}${text}${where(keys)}`,
    markers: [...markers, ...keys],
  };
}

/** The part of a row that belongs to its partition. */
export function staticPart(targets: readonly Target[]): Target[] {
  return targets.filter(({ column }) => column.kind === 'partition_key' || column.kind === 'static');
}
