import type {
  Class,
  Mapper,
  ResultForm,
  RowReaderFactory,
  RowWriterFactory,
  TableDefinition,
} from '../mapping/index.js';
import type { ReadDefaults, Selected } from '../reader/index.js';
import type { SaveOptions, WriteDefaults } from '../writer/index.js';
import type { Conf } from './options/conf.js';

export type PlainRow = Record<string, unknown>;

export interface Configurable {
  /** The Spark connector's `spark.cassandra.*` keys. */
  readonly conf?: Conf;
}

export interface TableOptions<T = PlainRow> extends ResultForm<T>, Configurable {
  readonly rowWriter?: RowWriterFactory<T>;
  readonly write?: WriteDefaults<T>;
  readonly read?: ReadDefaults;
}

export interface SaveAsNewOptions<T = object> extends SaveOptions<T> {
  /** The table to create, or a function that changes the inferred one. */
  readonly definition?: TableDefinition | ((inferred: TableDefinition) => TableDefinition);
  /** Column to CQL type, for columns that are not to be inferred. */
  readonly types?: Readonly<Record<string, string>>;
  /** How many rows of a source that is not an array are looked at. Default: 1000. */
  readonly sampleSize?: number;
}

/** What a `Table<T>` saves: any part of a `T`, where null deletes a cell, or an array of values. */
export type Input<T> = string extends keyof T
  ? object
  : T | { readonly [K in keyof T]?: T[K] | null } | readonly unknown[];

/** A key may also be the bare value of its one column. */
export type KeyInput<T> = Input<T> | string | number | bigint | boolean | Date | Uint8Array;

export interface AsArrays {
  readonly as: 'array';
}

export type ReadAs<R> = { readonly as: Class<R> } | { readonly mapper: Mapper<R> };

export interface ReadBy<R> {
  readonly rowReader: RowReaderFactory<R>;
}

export interface AsTable {
  readonly as?: 'object';
}

/** The row that a `select` gives. */
export type Projection<T, S extends Selected<T>> = string extends keyof T
  ? T
  : Pick<T, S & keyof T> & {
      [Time in Exclude<S, string> as Time extends { as: infer Name extends string } ? Name : never]:
        (Time extends { ttl: unknown } ? number : bigint) | null;
    };
