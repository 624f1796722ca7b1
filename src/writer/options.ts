import type { Rate } from '../cluster/index.js';
import type { ColumnSelector, From, Mapper, RowWriterFactory } from '../mapping/index.js';
import type { Consistency, SerialConsistency } from '../protocol/index.js';
import type { Failure, SaveReport } from './report.js';

export interface BatchOptions {
  /** Which rows may share a request. */
  readonly grouping?: 'auto' | 'partition' | 'replica_set' | 'none';
  /** Rows a request. A number replaces the cap on bytes. */
  readonly rows?: number | 'auto';
  /** Bytes of values a request. */
  readonly bytes?: number | 'auto';
  /** How many batches may be filling at once. */
  readonly open?: number | 'auto';
}

/** The options of any write, whether it saves, deletes, loads or copies. */
export interface DeliveryOptions {
  readonly consistency?: Consistency;
  readonly serialConsistency?: SerialConsistency;
  readonly batch?: BatchOptions;
  /** Requests in flight, for the whole save. */
  readonly concurrency?: number | 'auto';
  /** The memory for encoded rows that wait or are in flight. */
  readonly bufferBytes?: number;
  readonly rate?: Rate;
  /** How often a request is sent again, where that is safe. By default, for as long as an outage may last. */
  readonly retries?: number;
  /** Hears of each row that was not written, and is awaited. With it, a bad row does not stop the save. */
  readonly onError?: (failure: Failure) => unknown;
  /** @internal `onError` itself remembers which failures a resume must send again, so `settledThrough` passes them. */
  readonly callerTracksResends?: boolean;
  readonly onProgress?: (report: SaveReport) => unknown;
  readonly signal?: AbortSignal;
}

export interface TimeSpan {
  readonly days?: number;
  readonly hours?: number;
  readonly minutes?: number;
  readonly seconds?: number;
}

/** A Date, or microseconds since 1970 as a bigint or a Long. */
export type WriteTime = Date | bigint | { readonly high: number; readonly low: number };

export interface WriteDefaults<T = object> extends DeliveryOptions {
  /** Seconds, where 0 means no expiry. `null` cancels a default from the client or the table. */
  readonly ttl?: number | TimeSpan | { readonly from: From<T> } | null;
  readonly timestamp?: WriteTime | { readonly from: From<T> } | null;
  readonly ifNotExists?: boolean;
  /** Treats null as `undefined`: the cell is left alone. */
  readonly ignoreNulls?: boolean;
}

export interface SaveOptions<T = object> extends WriteDefaults<T> {
  readonly columns?: readonly ColumnSelector<T>[];
  readonly mapper?: Mapper<T>;
  readonly rowWriter?: RowWriterFactory<T>;
}

export interface DeleteOptions<T = object>
  extends DeliveryOptions, Pick<SaveOptions<T>, 'timestamp' | 'mapper'> {
  /** What a key names. Default: a row, which takes the whole primary key. */
  readonly scope?: 'row' | 'partition';
  /** Deletes only these cells. */
  readonly columns?: readonly string[];
  /**
   * The key's columns, and where they are in each item. With the partition key and only the leading clustering
   * columns, a key deletes all rows that start with it.
   */
  readonly keyColumns?: readonly (string | { readonly column: string; readonly from: From<T> })[];
}
