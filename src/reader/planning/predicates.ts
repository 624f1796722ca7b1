import {
  columnNames,
  type ColumnSchema,
  displayTable,
  requireColumn,
  type TableSchema,
} from '../../cluster/index.js';
import { ArgumentError } from '../../errors.js';
import { type Conversions, locate, type Mapper } from '../../mapping/index.js';
import { hint, noSuchColumn } from '../../near-match.js';
import {
  type Comparator,
  comparatorFor,
  compareBytes,
  containsKind,
  type CqlType,
  encodeWith,
  formatType,
  isPlainObject,
  refuse,
} from '../../protocol/index.js';
import type { Operators } from '../options.js';

export const OPERATORS = ['eq', 'ne', 'in', 'gt', 'gte', 'lt', 'lte', 'contains', 'containsKey'] as const;

export type Operator = (typeof OPERATORS)[number] | 'isNull' | 'notNull';

export interface Predicate {
  readonly column: ColumnSchema;
  readonly op: Operator;
  /** Encoded. One for most operators; for `in`, sorted and distinct. */
  readonly values: readonly Buffer[];
  /** An equality whose value comes from each key of a join. */
  readonly joined?: boolean;
}

export const isLowerBound = ({ op }: Predicate): boolean => op === 'gt' || op === 'gte';
export const isUpperBound = ({ op }: Predicate): boolean => op === 'lt' || op === 'lte';
export const isRange = (predicate: Predicate): boolean => isLowerBound(predicate) || isUpperBound(predicate);

export function columnOf(table: TableSchema, mapper: Mapper<unknown>, property: string): ColumnSchema {
  const names = columnNames(table.columns);
  const name = mapper.column(property, names);
  if (name === undefined) throw noSuchColumn(displayTable(table), property, names);
  return requireColumn(table, name);
}

/** The server finds a partition by the hash of its bytes, so there 1.0 and 1.00 are different keys. */
export function equalityOf(column: ColumnSchema): Comparator {
  return column.kind === 'partition_key' ? compareBytes : comparatorFor(column.type);
}

/** The type of the value that an operator takes. */
export function operandType({ type }: ColumnSchema, op: Operator): CqlType | undefined {
  if (op === 'containsKey') return type.kind === 'map' ? type.key : undefined;
  if (op !== 'contains') return type;
  return type.kind === 'map'
    ? type.value
    : type.kind === 'list' || type.kind === 'set'
      ? type.element
      : undefined;
}

/** A scan reads its filter late, and on each use. The caller may reuse the object, or have given an iterator. */
export function copyWhere(where: Readonly<Record<string, unknown>> = {}): Record<string, Operators> {
  const copy = (condition: unknown): unknown => {
    if (!isPlainObject(condition)) return condition;
    return isList(condition.in) ? { ...condition, in: [...condition.in] } : { ...condition };
  };
  return Object.fromEntries(
    Object.entries(where).map(([property, condition]) => [property, copy(condition) as Operators]),
  );
}

function isList(value: unknown): value is Iterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.iterator in value && !Buffer.isBuffer(value);
}

export function parseWhere(
  table: TableSchema,
  where: Readonly<Record<string, unknown>>,
  mapper: Mapper<unknown>,
  conversions: Conversions,
): Predicate[] {
  return Object.entries(where).flatMap(([property, condition]) => {
    const column = columnOf(table, mapper, property);
    return operandsOf(column, condition).map(([op, operand]) =>
      toPredicate(column, op, operand, conversions),
    );
  });
}

function operandsOf(column: ColumnSchema, condition: unknown): [Operator, unknown][] {
  if (!isPlainObject(condition)) return [['eq', condition]];
  const entries = Object.entries(condition);
  const isOperator = ([key]: [string, unknown]): boolean => OPERATORS.some((op) => op === key);
  // For these types, an object may be the value itself.
  if (
    ['udt', 'map', 'duration'].includes(column.type.kind) &&
    entries.length > 0 &&
    !entries.some(isOperator)
  ) {
    return [['eq', condition]];
  }
  const stray = entries.find((entry) => !isOperator(entry))?.[0];
  if (stray === undefined && entries.length > 0) return entries as [Operator, unknown][];
  const problem = stray === undefined ? 'has no operator' : `has no operator "${stray}"`;
  const advice = hint(stray ?? '', stray ? OPERATORS : []) || ` Use one of ${OPERATORS.join(', ')}.`;
  throw new ArgumentError(`The filter on "${column.name}" ${problem}.${advice}`);
}

function toPredicate(
  column: ColumnSchema,
  op: Operator,
  operand: unknown,
  conversions: Conversions,
): Predicate {
  if (operand === undefined) {
    throw new ArgumentError(
      `The filter on "${column.name}" is undefined. Leave it out, or pass null to find nulls.`,
    );
  }
  if (operand === null && (op === 'eq' || op === 'ne')) {
    return { column, op: op === 'eq' ? 'isNull' : 'notNull', values: [] };
  }
  const type = operandType(column, op);
  if (!type || (isRange({ column, op, values: [] }) && containsKind(type, 'duration'))) {
    throw new ArgumentError(`Cannot use "${op}" on column "${column.name}" (${formatType(column.type)}).`);
  }

  const encoder = conversions.encoderFor(type);
  const encode = (value: unknown): Buffer =>
    encodeWith(encoder, value) ?? refuse(value, `cannot be used with "${op}".`);
  try {
    if (op !== 'in') return { column, op, values: [encode(operand)] };
    if (!isList(operand)) refuse(operand, 'is not an array, which "in" takes.');
    const compare = equalityOf(column);
    const sorted = Array.from(operand, encode).sort(compare);
    return {
      column,
      op,
      values: sorted.filter((value, i) => i === 0 || compare(sorted[i - 1]!, value) !== 0),
    };
  } catch (error) {
    throw locate(error, column);
  }
}
