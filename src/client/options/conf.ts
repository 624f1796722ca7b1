// The Spark Cassandra Connector's configuration keys, translated to our options.
import { MEGABYTE } from '../../cluster/index.js';
import { ArgumentError, asError } from '../../errors.js';
import { didYouMean, nearMatches } from '../../near-match.js';
import { checkOptions } from './option-rules.js';
import { merge, type Options } from './merge.js';

type ConfValue = string | number | bigint | boolean;

/** Keys such as `spark.cassandra.output.batch.size.rows`. */
export type Conf = Readonly<Record<string, ConfValue>> | ReadonlyMap<string, ConfValue>;

/** Options by what they apply to. `join` holds what the connector applies to joins alone. */
export type ConfOptions = Partial<Record<'connect' | 'write' | 'read' | 'join', Options>> & {
  port?: number;
  username?: string;
  password?: string;
};

const PREFIX = 'spark.cassandra.';

const number = (text: string): unknown =>
  text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : text.toLowerCase();
const boolean = (text: string): unknown =>
  /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : text;
const retries = (text: string): Options => ({ retries: text === '-1' ? Infinity : number(text) });
const megabytes = (text: string): Options => ({ rate: { megabytesPerSecond: number(text) } });

/** Each key's present spelling comes first. */
const KEYS: readonly (readonly [spellings: string, translate: (text: string) => ConfOptions])[] = [
  ['output.consistency.level', (text) => ({ write: { consistency: text.toUpperCase() } })],
  ['output.batch.size.rows', (text) => ({ write: { batch: { rows: number(text) } } })],
  ['output.batch.size.bytes', (text) => ({ write: { batch: { bytes: number(text) } } })],
  ['output.batch.grouping.key', (text) => ({ write: { batch: { grouping: text.toLowerCase() } } })],
  [
    'output.batch.grouping.buffer.size output.batch.buffer.size',
    (text) => ({ write: { batch: { open: number(text) } } }),
  ],
  ['output.concurrent.writes', (text) => ({ write: { concurrency: number(text) } })],
  ['output.throughputMBPerSec output.throughput_mb_per_sec', (text) => ({ write: megabytes(text) })],
  ['output.ifNotExists', (text) => ({ write: { ifNotExists: boolean(text) } })],
  ['output.ignoreNulls', (text) => ({ write: { ignoreNulls: boolean(text) } })],
  // For the connector, 0 means "not set".
  ['output.ttl', (text) => ({ write: { ttl: text === '0' ? null : number(text) } })],
  ['output.timestamp', (text) => ({ write: { timestamp: text === '0' ? null : BigInt(text) } })],
  // These switch Spark's task metrics. Our reports are always kept.
  ['output.metrics input.metrics', () => ({})],
  ['input.consistency.level', (text) => ({ read: { consistency: text.toUpperCase() } })],
  ['input.fetch.sizeInRows input.fetch.size_in_rows', (text) => ({ read: { pageSize: number(text) } })],
  [
    'input.split.sizeInMB input.split.size_in_mb',
    (text) => ({ read: { splitBytes: Number(text) * MEGABYTE } }),
  ],
  ['input.throughputMBPerSec', (text) => ({ read: megabytes(text) })],
  ['input.readsPerSec input.reads_per_sec', (text) => ({ join: { rate: { rowsPerSecond: number(text) } } })],
  ['concurrent.reads', (text) => ({ join: { concurrency: number(text) } })],
  ['query.retry.count', (text) => ({ write: retries(text), read: retries(text) })],
  ['connection.host', (text) => ({ connect: { contactPoints: text.split(',').map((host) => host.trim()) } })],
  ['connection.port', (text) => ({ connect: {}, port: Number(text) })],
  ['connection.localDC connection.local_dc', (text) => ({ connect: { localDataCenter: text } })],
  ['connection.compression', (text) => ({ connect: { compression: text.toLowerCase() } })],
  ['connection.timeoutMS connection.timeout_ms', (text) => ({ connect: { connectTimeoutMs: number(text) } })],
  ['read.timeoutMS read.timeout_ms', (text) => ({ connect: { requestTimeoutMs: number(text) } })],
  ['auth.username', (text) => ({ connect: {}, username: text })],
  ['auth.password', (text) => ({ connect: {}, password: text })],
];

const TRANSLATORS = new Map(
  KEYS.flatMap(([spellings, translate]) => spellings.split(' ').map((key) => [key, translate] as const)),
);

/** Keys about the connection are refused unless `connecting`. */
export function translateConf(conf: Conf = {}, connecting = false): ConfOptions {
  const result: ConfOptions = {};
  for (const [key, value] of conf instanceof Map
    ? (conf as ReadonlyMap<string, unknown>)
    : Object.entries(conf)) {
    const { connect, write, read, join, ...rest } = translateKey(key, String(value));
    if (connect && !connecting) throw new ArgumentError(`conf key "${key}" can be given only to connect().`);
    Object.assign(result, rest, {
      connect: merge(result.connect, connect),
      write: merge(result.write, write),
      read: merge(result.read, read),
      join: merge(result.join, join),
    });
  }
  return result;
}

function translateKey(key: string, text: string): ConfOptions {
  const translate = key.startsWith(PREFIX) ? TRANSLATORS.get(key.slice(PREFIX.length)) : undefined;
  if (!translate) {
    const matches = nearMatches(key.replace(/^spark\.\w+\./, ''), TRANSLATORS.keys());
    throw new ArgumentError(
      `There is no conf key "${key}".${didYouMean(matches.map((match) => `"${PREFIX}${match}"`))}`,
    );
  }
  try {
    const options = translate(text);
    checkOptions('connect', { ...options.connect, write: options.write, read: options.read ?? options.join });
    return options;
  } catch (cause) {
    throw new ArgumentError(`conf key "${key}": ${asError(cause).message}`, { cause });
  }
}
