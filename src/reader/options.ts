import type { Rate } from '../cluster/index.js';
import type { From, PropertyName, ResultForm } from '../mapping/index.js';
import type { Consistency } from '../protocol/index.js';

/** The options of any read, whether it scans, counts or joins. */
export interface ReadDefaults {
  readonly consistency?: Consistency;
  /** Rows a request. By default it adapts to the size of the rows. */
  readonly pageSize?: number | 'auto';
  /** Requests in flight. */
  readonly concurrency?: number | 'auto';
  /** The memory for pages that are read ahead. */
  readonly bufferBytes?: number;
  /** About how much of the table one token range covers. */
  readonly splitBytes?: number;
  readonly rate?: Rate;
  /** How often a failed page is asked for again. */
  readonly retries?: number;
  /** With false, every filter is applied in the client. */
  readonly pushdown?: boolean;
  readonly signal?: AbortSignal;
}

export interface Operators {
  readonly eq?: unknown;
  readonly ne?: unknown;
  readonly in?: Iterable<unknown>;
  readonly gt?: unknown;
  readonly gte?: unknown;
  readonly lt?: unknown;
  readonly lte?: unknown;
  readonly contains?: unknown;
  readonly containsKey?: unknown;
}

/** What a column may be compared with besides a value of its property's own type. */
type Convertible =
  string | number | bigint | boolean | symbol | null | Date | readonly unknown[] | Uint8Array;

/** For each property, a value that it equals, or operators. All must hold. */
export type Where<T> = {
  readonly [P in PropertyName<T>]?: Operators | Convertible | (P extends keyof T ? T[P] : object);
} & object;

export type Selected<T> =
  | PropertyName<T>
  | { readonly ttl: PropertyName<T>; readonly as: string }
  | { readonly writetime: PropertyName<T>; readonly as: string };

export interface CountOptions<T = object> extends ReadDefaults {
  readonly where?: Where<T>;
  /** Reads one of the table's `splits()`. */
  readonly split?: Split;
  /** Reads one of `count` equal shares of the token space, whatever the ring is. `index` counts from 0. */
  readonly shard?: { readonly index: number; readonly count: number };
}

export interface ScanOptions<T = object> extends CountOptions<T> {
  readonly select?: readonly Selected<T>[];
  readonly limit?: number;
  readonly perPartitionLimit?: number;
}

export interface JoinOptions<T = object, K = object> extends ReadDefaults {
  /** `left` gives `[key, null]` for a key that matches nothing. Default: inner. */
  readonly type?: 'inner' | 'left';
  /** The whole partition key, and any leading clustering columns. Default: the partition key. */
  readonly on?: readonly (string | { readonly column: string; readonly from: From<K> })[];
  readonly select?: readonly Selected<T>[];
  readonly where?: Where<T>;
  readonly perPartitionLimit?: number;
}

/** A part of a table, as plain JSON that any process can read with `scan({ split })`. */
export interface Split {
  readonly version: 1;
  /** Each has the tokens above `start`, up to and including `end`, as decimal text. */
  readonly ranges: readonly { readonly start: string; readonly end: string }[];
  /** The addresses of the nodes that held it when it was made. It is read from whichever nodes hold it at the time. */
  readonly replicas: readonly string[];
}

export interface SplitOptions extends Pick<ReadDefaults, 'splitBytes'> {
  /** About how many. Each split has one set of replicas, so there are at least as many as there are sets. */
  readonly count?: number;
}

/** A read's options as the reader takes them: without the row's type, and with the form of the result. */
export type ReadRequest = ScanOptions &
  ResultForm & {
    /** Whether the filters that the client applies take EMPTY for null. */
    readonly emptyIsNull?: boolean;
  };
