import {
  columnNames,
  type ColumnSchema,
  displayTable,
  MAX_KEY_BYTES,
  requireColumn,
  type TableSchema,
} from '../cluster/index.js';
import { ArgumentError, asError, ValueError } from '../errors.js';
import {
  type Conversions,
  locate,
  type MapperChoice,
  RowExtractor,
  type Selector,
  toSelector,
} from '../mapping/index.js';
import { type Encoder, encodeWith } from '../protocol/index.js';

type On = readonly (string | Selector)[] | undefined;

/** The columns that a join is on, in the order of the primary key. */
export function joinColumns(table: TableSchema, on: On): ColumnSchema[] {
  const chosen = on?.map((each) => requireColumn(table, toSelector(each).column)) ?? table.partitionKey;
  const primaryKey = [...table.partitionKey, ...table.clusteringKey];
  const prefix = primaryKey.slice(0, Math.max(chosen.length, table.partitionKey.length));
  if (prefix.length === chosen.length && prefix.every((column) => chosen.includes(column))) return prefix;
  throw new ArgumentError(
    `A join with ${displayTable(table)} must be on its whole partition key (${columnNames(table.partitionKey).join(', ')}) ` +
      `and any leading clustering columns, not on ${columnNames(chosen).join(', ') || 'nothing'}.`,
  );
}

/** Encodes the key that each item of a join's source holds. */
export class KeyEncoder {
  private readonly extractor: RowExtractor;
  private readonly parts: readonly { column: ColumnSchema; source: number; encode: Encoder }[];
  private readonly values: unknown[] = [];

  constructor(table: TableSchema, on: On, conversions: Conversions, mapperOf: MapperChoice) {
    const sources = (on ?? columnNames(table.partitionKey)).map(toSelector);
    this.extractor = new RowExtractor({
      sources,
      tableColumns: columnNames(table.columns),
      mapperOf,
      exactLength: on === undefined,
      bareValues: sources.length === 1 ? conversions : undefined,
    });
    this.parts = joinColumns(table, on).map((column) => ({
      column,
      source: sources.findIndex((each) => each.column === column.name),
      encode: conversions.encoderFor(column.type),
    }));
  }

  /** `undefined` if the key can match nothing: a part of it is null, missing, or longer than a key can be. */
  encode(item: unknown, index: number): Buffer[] | undefined {
    if (item === null || item === undefined) return undefined;
    try {
      this.extractor.extract(item, this.values);
    } catch (cause) {
      throw new ValueError(`Row ${index}: ${asError(cause).message}`, { cause, index });
    }
    const key = this.parts.map(({ column, source, encode }) => {
      try {
        return encodeWith(encode, this.values[source]);
      } catch (error) {
        throw locate(error, column, index);
      }
    });
    return key.every((part) => part !== null && part.length <= MAX_KEY_BYTES) ? (key as Buffer[]) : undefined;
  }
}
