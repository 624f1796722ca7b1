import { type Check, checks, type Configurable, OPTION_GROUPS } from '../../client/index.js';
import { COLLECTION_OPS, type CollectionOp, type TableDefinition } from '../../mapping/index.js';
import type { WriteDefaults } from '../../writer/index.js';
import { checkTimezone, compileDatePattern, DIALECTS, type Spelling } from '../values/index.js';
import { parseJsonPath } from './json-path.js';
import type { LoadReport, Reject } from './report.js';

/** The path of a file or a folder, or a stream of one file's bytes. */
export type LoadInput = string | AsyncIterable<Uint8Array>;

/** Options that override detection. A field is given by its name, or by its position from 1. */
export interface ReadingOptions extends Spelling {
  /** `json` covers JSON Lines and JSON arrays, which are told apart by their content. */
  readonly format?: 'csv' | 'tsv' | 'json' | 'jsonl' | 'parquet';
  readonly encoding?: string;
  readonly delimiter?: string;
  /** One character, or `'none'`. */
  readonly quote?: string;
  readonly header?: boolean;
  /** The lines above the header, or above the first row. */
  readonly skipLines?: number;
  /** Whether spaces around a field are dropped. Those inside quotes never are. */
  readonly trim?: boolean;
  /** One character. A line that starts with it is skipped. */
  readonly comment?: string;
  /** The keys that lead to the array of rows in a JSON document, such as `data` or `result.items`. */
  readonly jsonPath?: string;
}

export interface MappingOptions {
  /** The names of a CSV file's fields, if it has no header. Default: the table's columns. */
  readonly fields?: readonly string[];
  /** From field to column, where their names do not match. */
  readonly map?: Readonly<Record<string, string>>;
  readonly ignore?: readonly string[];
  /** Leaves out every field that matches no column. */
  readonly ignoreUnknown?: boolean;
  /** From column to a value for every row: a constant, `uuid()`, `timeuuid()`, `now()`, `line()` or `file()`. */
  readonly set?: Readonly<Record<string, string>>;
  /** Which of each cell's times to take from fields such as `ttl(v)` and `writetime(v)`. */
  readonly preserve?: readonly ('ttl' | 'timestamp')[];
  /** From column to the way in which its collection is changed. */
  readonly op?: Readonly<Record<string, CollectionOp>>;
  /** What an empty field does to its cell. Default: `leave`. */
  readonly empty?: 'leave' | 'delete';
}

export interface CreateOptions {
  /** Default: the first field, if no two rows share its value. */
  readonly partitionKey?: readonly string[];
  readonly clusteringKey?: TableDefinition['clusteringKey'];
  /** From column to CQL type, for those that are not to be inferred. */
  readonly types?: Readonly<Record<string, string>>;
}

export interface LoadOptions
  extends
    ReadingOptions,
    MappingOptions,
    Configurable,
    Omit<WriteDefaults, 'onError' | 'onProgress' | 'ignoreNulls'> {
  /** Creates the table from the files, unless it exists. */
  readonly create?: CreateOptions;
  /** Reads and checks every row, and changes nothing. */
  readonly dryRun?: boolean;
  /** Where failed rows go. Default: `TABLE.rejects.csv` or `.jsonl` in the working folder, under a name that is free. */
  readonly rejects?: string;
  /** The load stops when more rows than this have failed. Default: 100. */
  readonly maxErrors?: number;
  /** The file that records how far the load has come. If it exists, the load goes on from there. */
  readonly checkpoint?: string;
  /** Loads only one of `count` shares of the files, counted from 0. Each share must be given the same files. */
  readonly shard?: { readonly index: number; readonly count: number };
  /** Goes on from a checkpoint, or loads a share, even where that may apply some rows twice. */
  readonly resend?: boolean;
  /** How many threads share the work, counting the main one. By default that depends on the cores and the job's size. */
  readonly threads?: number | 'auto';
  /** Takes no more rows, and finishes those already taken. */
  readonly signal?: AbortSignal;
  /** Called with a message about what was detected or created, or about data that looks wrong. */
  readonly onNote?: (message: string) => void;
  readonly onReject?: (reject: Reject) => void;
  readonly onProgress?: (report: LoadReport) => void;
}

const { callback, flag, listOf, must, nameOr, oneOf, or, parsedBy, recordOf, shape, text, whole } = checks;

const character: Check = must(
  'one ASCII character other than a line end or a backslash',
  (value) => typeof value === 'string' && value.length === 1 && value < '\x80' && !'\r\n\\'.includes(value),
);
const { ttl, timestamp, ifNotExists, signal } = OPTION_GROUPS.writing;

export const checkLoadOptions = shape({
  ...OPTION_GROUPS.sending,
  ttl,
  timestamp,
  ifNotExists,
  signal,
  conf: OPTION_GROUPS.conf,
  format: oneOf(['csv', 'tsv', 'json', 'jsonl', 'parquet']),
  dialect: oneOf(Object.keys(DIALECTS)),
  encoding: text,
  delimiter: character,
  quote: or('none', character),
  header: flag,
  skipLines: whole(0),
  trim: flag,
  comment: character,
  jsonPath: parsedBy((value) => parseJsonPath(String(value))),
  decimalMark: oneOf(['.', ',']),
  dateOrder: oneOf(['dmy', 'mdy']),
  timezone: parsedBy((value) => checkTimezone(String(value))),
  dateFormat: parsedBy((value) => compileDatePattern(String(value))),
  epoch: oneOf(['seconds', 'millis', 'micros', 'nanos']),
  truncateTimes: flag,
  fields: listOf(text),
  map: recordOf(text),
  ignore: listOf(text),
  ignoreUnknown: flag,
  set: recordOf(text),
  preserve: listOf(oneOf(['ttl', 'timestamp'])),
  op: recordOf(oneOf(COLLECTION_OPS)),
  null: listOf(text),
  empty: oneOf(['leave', 'delete']),
  create: shape({
    partitionKey: listOf(text),
    clusteringKey: listOf(nameOr(shape({ column: text, order: oneOf(['asc', 'desc']) }, ['column']))),
    types: recordOf(text),
  }),
  dryRun: flag,
  rejects: text,
  maxErrors: or(Infinity, whole(0)),
  checkpoint: text,
  shard: OPTION_GROUPS.scope.shard,
  resend: flag,
  threads: OPTION_GROUPS.threads,
  onNote: callback,
  onReject: callback,
  onProgress: callback,
});
