// Every option of every call, and what it may be.
import { parseAddress } from '../../cluster/index.js';
import { ArgumentError } from '../../errors.js';
import { COLLECTION_OPS } from '../../mapping/index.js';
import { BATCH_TYPES, CONSISTENCIES, isPlainObject } from '../../protocol/index.js';
import { timestampMicros, ttlSeconds } from '../../writer/index.js';
import {
  anything,
  callback,
  type Check,
  exclusive,
  flag,
  isRecord,
  listOf,
  must,
  nameOr,
  oneOf,
  or,
  parsedBy,
  positive,
  record,
  shape,
  text,
  mustWithoutEcho,
  whole,
} from './checks.js';

const MAX_INT = 2 ** 31 - 1;

const auto = (check: Check): Check => or('auto', check);
const milliseconds = whole(1, MAX_INT);
const consistency = oneOf(CONSISTENCIES);
const serialConsistency = oneOf(['SERIAL', 'LOCAL_SERIAL']);
const signal = must('an AbortSignal', (value) => value instanceof AbortSignal);
const from = nameOr(whole(0));
const column = nameOr(shape({ column: text, from }, ['column']));
const conf = mustWithoutEcho('an object or a Map', (value) => isRecord(value) || value instanceof Map);

const MAPPER_METHODS = ['column', 'property', 'properties', 'get', 'builder'];
const mapper = must(
  `a mapper, with the methods ${MAPPER_METHODS.join(', ')}`,
  (value) => isRecord(value) && MAPPER_METHODS.every((method) => typeof value[method] === 'function'),
);

function constantOrPerRow(parse: (value: unknown) => unknown): Check {
  const [perRow, constant] = [shape({ from }, ['from']), parsedBy(parse)];
  return or(null, (value, path) => (isRecord(value) && 'from' in value ? perRow : constant)(value, path));
}

const flow = {
  consistency,
  concurrency: auto(whole(1)),
  bufferBytes: whole(1, MAX_INT),
  rate: shape({ rowsPerSecond: positive, megabytesPerSecond: positive }),
  retries: or(Infinity, whole(0)),
};

const sending = {
  ...flow,
  serialConsistency,
  batch: shape({
    grouping: oneOf(['auto', 'partition', 'replica_set', 'none']),
    rows: auto(whole(1)),
    bytes: auto(whole(0)),
    open: auto(whole(1)),
  }),
};
const observers = { onError: callback, onProgress: callback, signal };
const timestamp = constantOrPerRow(timestampMicros);
const writing = {
  ...sending,
  ...observers,
  timestamp,
  ttl: constantOrPerRow(ttlSeconds),
  ifNotExists: flag,
  ignoreNulls: flag,
};
const saving = {
  ...writing,
  conf,
  mapper,
  rowWriter: callback,
  columns: listOf(nameOr(shape({ column: text, from, op: oneOf(COLLECTION_OPS) }, ['column']))),
};

const fetching = { ...flow, pageSize: auto(whole(1, MAX_INT)), splitBytes: positive, pushdown: flag };
const reading = { ...fetching, signal };
const as: Check = (value, path) =>
  typeof value === 'function' ? undefined : oneOf(['object', 'array'])(value, path);
const form = { as, mapper, rowReader: callback };
const FORM = Object.keys(form);

const shard: Check = (value, path) => {
  shape({ index: whole(0), count: whole(1) }, ['index', 'count'])(value, path);
  const { index, count } = value as { index: number; count: number };
  whole(0, count - 1)(index, `${path}.index`);
};
// An instance is refused, as its getters would be passed over and nothing would be filtered.
const where = must('a plain object', isPlainObject);
const scope = { where, split: record, shard };
const MAX_THREADS = 64;
const threads = or('auto', whole(1, MAX_THREADS));

const SCOPE = ['split', 'shard'];
const limits = { limit: whole(0), perPartitionLimit: whole(1) };
const timeOfColumn: Check = (value, path) => {
  exclusive(shape({ ttl: text, writetime: text, as: text }, ['as']), ['ttl', 'writetime'])(value, path);
  const { ttl, writetime } = value as Record<string, unknown>;
  if ((ttl ?? writetime) === undefined) {
    throw new ArgumentError(`Option "${path}" needs "ttl" or "writetime".`);
  }
};
const select = listOf(nameOr(timeOfColumn));

const statement = {
  ...form,
  consistency,
  serialConsistency,
  signal,
  idempotent: flag,
  retries: flow.retries,
  timestamp: parsedBy(timestampMicros),
  timeoutMs: milliseconds,
  trace: flag,
  customPayload: must(
    'a Map of Buffers',
    (value) => value instanceof Map && [...value.values()].every((each) => each instanceof Uint8Array),
  ),
};

const converter = must(
  'a converter: { type, toCql, fromCql }',
  (value) =>
    isRecord(value) && [value.type, value.toCql, value.fromCql].every((each) => typeof each === 'function'),
);

const credentials = mustWithoutEcho(
  '{ username, password }, both strings',
  (value) => isRecord(value) && typeof value.username === 'string' && typeof value.password === 'string',
);

const contactPoints: Check = (value, path) => {
  mustWithoutEcho('an array', Array.isArray)(value, path);
  listOf(parsedBy((each) => parseAddress(String(each))))(value, path);
};

/** For the options of the layers above. */
export const OPTION_GROUPS = {
  threads,
  sending,
  writing,
  reading,
  scope,
  limits,
  select,
  conf,
};

const CHECKS = {
  connect: shape({
    contactPoints,
    localDataCenter: text,
    keyspace: text,
    credentials,
    sasl: mustWithoutEcho('a function', (value) => typeof value === 'function'),
    tls: mustWithoutEcho(
      'true, false or an object',
      (value) => typeof value === 'boolean' || isRecord(value),
    ),
    translateAddress: callback,
    protocolVersion: oneOf([4, 5]),
    compression: oneOf(['lz4', 'none']),
    bigintAs: oneOf(['bigint', 'long']),
    converters: listOf(converter),
    connectionsPerNode: whole(1, 64),
    maxRequestsPerConnection: whole(1, 16384),
    writeMergeBytes: whole(0, 16 << 20),
    connectTimeoutMs: milliseconds,
    requestTimeoutMs: milliseconds,
    outageTimeoutMs: whole(0, MAX_INT),
    heartbeatMs: whole(100, MAX_INT),
    retryPolicy: callback,
    routingPolicy: callback,
    speculation: shape({ delayMs: whole(0, MAX_INT), copies: whole(1) }, ['delayMs']),
    onWarning: callback,
    write: shape(writing),
    read: shape(reading),
    conf,
  }),
  table: exclusive(
    shape({ ...form, rowWriter: callback, write: shape(writing), read: shape(reading), conf }),
    FORM,
  ),
  execute: exclusive(
    shape({ ...statement, pageSize: whole(1, MAX_INT), pageState: text, prepare: flag }),
    FORM,
  ),
  batch: exclusive(shape({ ...statement, type: oneOf(BATCH_TYPES) }), FORM),
  statements: listOf(nameOr(shape({ cql: text, params: anything }, ['cql']))),
  save: shape(saving),
  saveAsNew: shape({
    ...saving,
    definition: must(
      'a table definition or a function',
      (value) => isRecord(value) || typeof value === 'function',
    ),
    types: record,
    sampleSize: whole(1),
  }),
  delete: shape({
    ...sending,
    ...observers,
    conf,
    timestamp,
    mapper,
    scope: oneOf(['row', 'partition']),
    columns: listOf(text),
    keyColumns: listOf(column),
  }),
  scan: exclusive(shape({ ...reading, ...form, ...scope, ...limits, select, conf }), FORM, SCOPE),
  count: exclusive(shape({ ...reading, ...scope, conf }), SCOPE),
  splits: shape({ count: whole(1, 1_000_000), splitBytes: positive, conf }),
  join: exclusive(
    shape({
      ...reading,
      ...form,
      conf,
      select,
      where,
      perPartitionLimit: limits.perPartitionLimit,
      type: oneOf(['inner', 'left']),
      on: listOf(column),
    }),
    FORM,
  ),
  copyTo: exclusive(
    shape({
      ...scope,
      ...limits,
      ...observers,
      conf,
      columns: listOf(column),
      preserve: listOf(oneOf(['ttl', 'timestamp'])),
      timestamp: parsedBy(timestampMicros),
      ttl: parsedBy(ttlSeconds),
      ifNotExists: flag,
      writtenAfter: parsedBy(timestampMicros),
      writtenBefore: parsedBy(timestampMicros),
      checkpoint: text,
      dryRun: flag,
      create: flag,
      counters: oneOf(['add']),
      resend: flag,
      threads,
      read: shape(fetching),
      write: shape(sending),
    }),
    SCOPE,
  ),
  compareTo: exclusive(
    shape({
      ...scope,
      conf,
      signal,
      columns: listOf(column),
      times: flag,
      repair: flag,
      deleteExtra: flag,
      checkpoint: text,
      onDifference: callback,
      onProgress: callback,
      read: shape(fetching),
      write: shape(sending),
    }),
    SCOPE,
  ),
};

export function checkOptions(call: keyof typeof CHECKS, options: unknown, path = ''): void {
  CHECKS[call](options, path);
}
