import type { Writable } from 'node:stream';
import { checks, type Configurable, OPTION_GROUPS } from '../../client/index.js';
import type { ScanOptions } from '../../reader/index.js';
import type { UnloadReport } from './report.js';

/** A stream, or the path of a file, or of a folder: one that exists, or a path that ends in a separator. */
export type UnloadOutput = string | Writable;

export interface CsvOptions {
  /** Default: a comma, or a tab for `tsv`. */
  readonly delimiter?: string;
  /** Default: true. */
  readonly header?: boolean;
  /** The text for null. Default: an empty field. */
  readonly null?: string;
  /** Keeps text from being taken for a formula. Such a file does not load back exactly. */
  readonly spreadsheet?: boolean;
  /** `cqlsh` writes for that tool's COPY FROM, and with no header by default. */
  readonly dialect?: 'standard' | 'cqlsh';
}

export interface UnloadOptions<T = object>
  extends Omit<ScanOptions<T>, 'split' | 'perPartitionLimit'>, CsvOptions, Configurable {
  /** Default: what the path's extension says, or else `csv`. */
  readonly format?: 'csv' | 'tsv' | 'jsonl' | 'parquet';
  /** Default: whether the path ends in `.gz`. */
  readonly gzip?: boolean;
  /** Which of each cell's times to write, in fields such as `ttl(v)` and `writetime(v)`. */
  readonly preserve?: readonly ('ttl' | 'timestamp')[];
  /** The size of a folder's part files, before compression. Default: 256 MiB. */
  readonly partBytes?: number;
  /** The file that records how far the unload has come. If it exists, the unload goes on from there. */
  readonly checkpoint?: string;
  /** How many threads share the work, counting the main one. By default that depends on the cores and the job's size. */
  readonly threads?: number | 'auto';
  readonly onNote?: (message: string) => void;
  readonly onProgress?: (report: UnloadReport) => void;
}

const { callback, flag, listOf, must, oneOf, shape, text, whole } = checks;

export const checkUnloadOptions = shape({
  ...OPTION_GROUPS.reading,
  select: OPTION_GROUPS.select,
  where: OPTION_GROUPS.scope.where,
  shard: OPTION_GROUPS.scope.shard,
  limit: OPTION_GROUPS.limits.limit,
  conf: OPTION_GROUPS.conf,
  format: oneOf(['csv', 'tsv', 'jsonl', 'parquet']),
  gzip: flag,
  delimiter: must(
    'one ASCII character other than a line end, a quote or a backslash',
    (value) =>
      typeof value === 'string' && value.length === 1 && value < '\x80' && !'\r\n"\\'.includes(value),
  ),
  header: flag,
  null: text,
  spreadsheet: flag,
  dialect: oneOf(['standard', 'cqlsh']),
  preserve: listOf(oneOf(['ttl', 'timestamp'])),
  partBytes: whole(1),
  checkpoint: must('a path', (value) => typeof value === 'string' && value !== ''),
  threads: OPTION_GROUPS.threads,
  onNote: callback,
  onProgress: callback,
});
