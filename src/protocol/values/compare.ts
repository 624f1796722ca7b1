import { MAX_DECIMAL_SIZE } from '../limits.js';
import { type CqlType, innerTypes } from '../types/cql-type.js';
import { emptyOrMalformed } from './codec.js';
import { fixedSize, splitElements } from './elements.js';
import { readVarint } from './integers.js';
import { uuidVersion } from './uuid.js';

export type Comparator = (a: Buffer, b: Buffer) => number;

/** Orders encoded values as the server orders clustering keys, set elements and map keys. */
export function comparatorFor(type: CqlType): Comparator {
  const compare = nonEmptyComparator(type);
  const size = fixedSize(type);
  return (a, b) => {
    if (a.length === 0 || b.length === 0) return a.length - b.length;
    if (size !== undefined && (a.length !== size || b.length !== size)) {
      emptyOrMalformed(0, a.length === size ? b.length : a.length, type.kind);
    }
    return compare(a, b);
  };
}

function nonEmptyComparator(type: CqlType): Comparator {
  switch (type.kind) {
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
    case 'counter':
    case 'timestamp':
      return (a, b) => a.readInt8(0) - b.readInt8(0) || compareBytes(a, b);
    case 'varint':
      return (a, b) => order(readVarint(a, 0, a.length), readVarint(b, 0, b.length));
    case 'decimal':
      return compareDecimals;
    case 'float':
      return (a, b) => compareFloats(a.readFloatBE(0), b.readFloatBE(0));
    case 'double':
      return (a, b) => compareFloats(a.readDoubleBE(0), b.readDoubleBE(0));
    case 'boolean':
      return (a, b) => Math.sign(a[0]!) - Math.sign(b[0]!);
    case 'uuid':
      return compareUuids;
    case 'timeuuid':
      return compareTimeuuids;
    default:
      return innerTypes(type).length > 0 ? elementwise(type) : compareBytes;
  }
}

export function compareBytes(a: Buffer, b: Buffer): number {
  return a.compare(b);
}

function order<T extends number | bigint | string>(a: T, b: T): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Java's total order: -0 comes before 0, and NaN is equal to itself and above all else. */
function compareFloats(a: number, b: number): number {
  if (Number.isNaN(a) || Number.isNaN(b)) return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  return order(a, b) || Number(Object.is(b, -0)) - Number(Object.is(a, -0));
}

/** Compares magnitudes and then digits, because aligning two scales could need billions of digits. */
function compareDecimals(a: Buffer, b: Buffer): number {
  const parse = (bytes: Buffer): { sign: number; magnitude: number; digits: string } => {
    if (bytes.length < 5) emptyOrMalformed(0, bytes.length, 'decimal');
    const unscaled = readVarint(bytes, 4, bytes.length, MAX_DECIMAL_SIZE);
    const digits = String(unscaled).replace('-', '');
    return { sign: order(unscaled, 0n), magnitude: digits.length - bytes.readInt32BE(0), digits };
  };
  const [x, y] = [parse(a), parse(b)];
  if (x.sign !== y.sign || x.sign === 0) return x.sign - y.sign;
  const width = Math.max(x.digits.length, y.digits.length);
  return (
    x.sign * (x.magnitude - y.magnitude || order(x.digits.padEnd(width, '0'), y.digits.padEnd(width, '0')))
  );
}

/** A version 1 UUID stores the low part of its time first, so the parts are compared in reverse. */
function compareUuidTimes(a: Buffer, b: Buffer): number {
  return a.compare(b, 6, 8, 6, 8) || a.compare(b, 4, 6, 4, 6) || a.compare(b, 0, 4, 0, 4);
}

function compareUuids(a: Buffer, b: Buffer): number {
  const version = uuidVersion(a, 0);
  return version - uuidVersion(b, 0) || (version === 1 ? compareUuidTimes(a, b) : 0) || compareBytes(a, b);
}

/** Unlike uuid, timeuuid breaks ties by signed bytes. */
function compareTimeuuids(a: Buffer, b: Buffer): number {
  let result = compareUuidTimes(a, b);
  for (let i = 8; i < 16 && result === 0; i++) result = a.readInt8(i) - b.readInt8(i);
  return result;
}

/** A null or missing element comes first. */
function elementwise(type: CqlType): Comparator {
  const comparators = innerTypes(type).map(comparatorFor);
  return (a, b) => {
    const [left, right] = [splitElements(type, a), splitElements(type, b)];
    for (let i = 0; i < Math.max(left.length, right.length); i++) {
      const [x, y] = [left[i], right[i]];
      const result = x && y ? comparators[i % comparators.length]!(x, y) : Number(!!x) - Number(!!y);
      if (result !== 0) return result;
    }
    return 0;
  };
}
