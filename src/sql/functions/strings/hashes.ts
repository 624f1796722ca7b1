import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { unsupported } from '../../sql-error.js';
import { cast } from '../../typing/casts.js';
import { type Expr, typed } from '../../typing/expr.js';
import { BIGINT, BINARY, INT, showType, STRING } from '../../typing/sql-type.js';
import { callUdf } from '../../typing/udf.js';
import { type Call, checkCount, type Definitions, scalar, simple } from '../definition.js';
import { overloaded, scalarUdf } from './builders.js';

function sha2(bytes: Buffer, bits: number): string | undefined {
  if (![0, 224, 256, 384, 512].includes(bits)) return undefined;
  return createHash(`sha${bits || 256}`)
    .update(bytes)
    .digest('hex');
}

const SEED = 42;

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/** Spark's variant of 32-bit Murmur3, which mixes each byte of the tail as a whole, signed word. */
function murmur3(seed: number, bytes: Buffer): number {
  let hash = seed;
  for (let at = 0; at < bytes.length;) {
    const size = bytes.length - at >= 4 ? 4 : 1;
    const word = Math.imul(rotate(Math.imul(bytes.readIntLE(at, size), 0xcc9e2d51), 15), 0x1b873593);
    hash = (Math.imul(rotate(hash ^ word, 13), 5) + 0xe6546b64) | 0;
    at += size;
  }
  hash ^= bytes.length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

const intBytes = (value: number | boolean): Buffer => Buffer.from(Int32Array.of(Number(value)).buffer);
const longBytes = (value: bigint): Buffer => Buffer.from(BigInt64Array.of(value).buffer);
// Spark hashes -0.0 as 0.0, and every NaN alike.
const canonical = (value: number): number => (Number.isNaN(value) ? NaN : value + 0);

const HASHED_BYTES: Partial<Record<string, (value: never) => Buffer>> = {
  boolean: intBytes,
  tinyint: intBytes,
  smallint: intBytes,
  int: intBytes,
  date: intBytes,
  bigint: longBytes,
  timestamp: longBytes,
  decimal: longBytes,
  float: (value: number) => Buffer.from(Float32Array.of(canonical(value)).buffer),
  double: (value: number) => Buffer.from(Float64Array.of(canonical(value)).buffer),
};

function hashedBytes(value: Expr): Expr {
  const { type } = value;
  if (['null', 'string', 'binary'].includes(type.kind)) return cast(value, BINARY);
  const toBytes = type.kind === 'decimal' && type.precision > 18 ? undefined : HASHED_BYTES[type.kind];
  return callUdf('hashed bytes', [value], BINARY, toBytes ?? unsupported(`hash() of ${showType(type)}`));
}

function hash(args: readonly Expr[], call: Call): Expr {
  checkCount(args, call, 1, Infinity);
  const list = typed(
    { kind: 'array', element: BINARY },
    `[${args.map((arg) => hashedBytes(arg).sql).join(', ')}]`,
  );
  return callUdf(call.name, [list], INT, (values: (Buffer | null)[]) =>
    values.reduce((seed, bytes) => (bytes ? murmur3(seed, bytes) : seed), SEED),
  );
}

export const HASHES: Definitions = {
  hash: scalar(hash),
  md5: simple(['binary'], STRING, (bytes) => `md5(${bytes})`),
  'sha sha1': simple(['binary'], STRING, (bytes) => `sha1(${bytes})`),
  sha2: overloaded(
    ([, bits]) => bits?.constant?.value === 256,
    simple(['binary', 'int'], STRING, (bytes) => `sha256(${bytes})`),
    scalarUdf(['binary', 'int'], STRING, sha2),
  ),
  crc32: scalarUdf(['binary'], BIGINT, (bytes: Buffer) => BigInt(crc32(bytes))),
};
