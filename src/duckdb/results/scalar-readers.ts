import type { DuckDBType } from '@duckdb/node-api';
import type { Vector } from '@duckdb/node-bindings';
import { ValueError } from '../../errors.js';
import { type CqlType, decoderFor } from '../../protocol/index.js';
import type { Library, Native } from '../library.js';
import type { ScalarKind } from '../staging/engine-types.js';
import { dateOf, instantOf, timeOf } from './times.js';

export const MAX_INLINE_BYTES = 12;

export interface ReadContext extends Library {
  readonly lossless: boolean;
  readonly column: string;
}

export interface VectorReader {
  readonly type: CqlType;
  readonly read: (vector: Vector, count: number) => unknown[];
}

/** Reads the slot at a byte offset. `view` and `bytes` are views of the same memory. */
type SlotReader = (view: DataView, at: number, bytes: Buffer) => unknown;

/** A bit for each row that is not null. There is no mask where nothing is null. */
export function validityOf(native: Native, vector: Vector, count: number): Uint8Array | null {
  return native.vector_get_validity(vector, Math.ceil(count / 64) * 8);
}

/** The bytes of a string that is too long for its slot, which is at `at`. */
export function readStoredText(native: Native, slots: Buffer, at: number, length: number): Buffer {
  return asBuffer(
    native.get_data_from_pointer(slots.buffer as ArrayBuffer, slots.byteOffset + at + 8, length),
  );
}

/** Calls `read` for each value that is not null. */
export function mapValid(
  native: Native,
  vector: Vector,
  count: number,
  read: (index: number) => unknown,
): unknown[] {
  const values = new Array<unknown>(count);
  if (count === 0) return values;
  const validity = validityOf(native, vector, count);
  for (let i = 0; i < count; i++) {
    values[i] = !validity || validity[i >> 3]! & (1 << (i & 7)) ? read(i) : null;
  }
  return values;
}

export function mapSlots(
  native: Native,
  vector: Vector,
  count: number,
  width: number,
  read: SlotReader,
): unknown[] {
  if (count === 0) return [];
  const bytes = asBuffer(native.vector_get_data(vector, count * width));
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return mapValid(native, vector, count, (index) => read(view, index * width, bytes));
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

const int16 = (view: DataView, at: number): number => view.getInt16(at, true);
const int32 = (view: DataView, at: number): number => view.getInt32(at, true);
const int64 = (view: DataView, at: number): bigint => view.getBigInt64(at, true);
const uint64 = (view: DataView, at: number): bigint => view.getBigUint64(at, true);
const int128 = (view: DataView, at: number): bigint => (int64(view, at + 8) << 64n) | uint64(view, at);

function scaled(units: number | bigint, scale: number): string {
  if (scale === 0) return String(units);
  const digits = String(units < 0 ? -units : units).padStart(scale + 1, '0');
  return `${units < 0 ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

const uuidBytes = Buffer.alloc(16);
const decodeUuid = decoderFor({ kind: 'uuid' });

function uuid(view: DataView, at: number): unknown {
  for (let i = 0; i < 16; i++) uuidBytes[i] = view.getUint8(at + 15 - i);
  uuidBytes[0]! ^= 0x80;
  return decodeUuid(uuidBytes, 0, 16);
}

/**
 * A BIGNUM is a three-byte header and then the magnitude. For a negative number, the header's top bit is clear and the
 * magnitude is inverted.
 */
function bignum(bytes: Buffer, start: number, end: number): bigint {
  const digits = BigInt(`0x${bytes.toString('hex', start + 3, end)}`);
  return bytes[start]! & 0x80 ? digits : digits + 1n - (1n << BigInt((end - start - 3) * 8));
}

/**
 * A TIME_TZ has microseconds in its upper 40 bits, and below them 57599 minus the offset in seconds. It is read as UTC.
 */
function zonedTime(view: DataView, at: number): string {
  const bits = uint64(view, at);
  const offset = 57_599 - Number(bits & 0xff_ffffn);
  return timeOf(((Number(bits >> 24n) - offset * 1e6 + 86_400e6) % 86_400e6) * 1000);
}

export function scalarReader(type: DuckDBType, { api, native, lossless, column }: ReadContext): VectorReader {
  const Id = api.DuckDBTypeId;
  const slots = (kind: ScalarKind, width: number, read: SlotReader): VectorReader => ({
    type: { kind } as CqlType,
    read: (vector, count) => mapSlots(native, vector, count, width, read),
  });
  const strings = (kind: Exclude<ScalarKind, 'custom'>, decode = decoderFor({ kind })): VectorReader =>
    slots(kind, 16, (view, at, bytes) => {
      const length = view.getUint32(at, true);
      if (length <= MAX_INLINE_BYTES) return decode(bytes, at + 4, at + 4 + length);
      return decode(readStoredText(native, bytes, at, length), 0, length);
    });
  const instants = (digits: number, zone = ''): VectorReader => {
    const convert = instantOf(digits, lossless ? zone : undefined);
    return slots('timestamp', 8, (view, at) => convert(int64(view, at)));
  };

  switch (type.typeId) {
    case Id.BOOLEAN:
      return slots('boolean', 1, (view, at) => view.getUint8(at) !== 0);
    case Id.TINYINT:
      return slots('tinyint', 1, (view, at) => view.getInt8(at));
    case Id.SMALLINT:
      return slots('smallint', 2, int16);
    case Id.INTEGER:
      return slots('int', 4, int32);
    case Id.BIGINT:
      return slots('bigint', 8, int64);
    case Id.HUGEINT:
      return slots('varint', 16, int128);
    case Id.UTINYINT:
      return slots('smallint', 1, (view, at) => view.getUint8(at));
    case Id.USMALLINT:
      return slots('int', 2, (view, at) => view.getUint16(at, true));
    case Id.UINTEGER:
      return slots('bigint', 4, (view, at) => BigInt(view.getUint32(at, true)));
    case Id.UBIGINT:
      return slots('varint', 8, uint64);
    case Id.UHUGEINT:
      return slots('varint', 16, (view, at) => BigInt.asUintN(128, int128(view, at)));
    case Id.BIGNUM:
      return strings('varint', bignum);
    case Id.FLOAT:
      return slots('float', 4, (view, at) => view.getFloat32(at, true));
    case Id.DOUBLE:
      return slots('double', 8, (view, at) => view.getFloat64(at, true));
    case Id.DECIMAL: {
      const { width: digits, scale } = type;
      const [width, units] =
        digits <= 4 ? [2, int16] : digits <= 9 ? [4, int32] : digits <= 18 ? [8, int64] : [16, int128];
      return slots('decimal', width, (view, at) => scaled(units(view, at), scale));
    }
    case Id.VARCHAR:
      return strings('text');
    case Id.BLOB:
    case Id.GEOMETRY:
      return strings('blob');
    case Id.UUID:
      return slots('uuid', 16, uuid);
    case Id.ENUM: {
      const width = type.internalTypeId === Id.UTINYINT ? 1 : type.internalTypeId === Id.USMALLINT ? 2 : 4;
      return slots('text', width, (_, at, bytes) => type.values[bytes.readUIntLE(at, width)]);
    }
    case Id.DATE:
      return slots('date', 4, (view, at) => dateOf(int32(view, at), lossless));
    case Id.TIME:
      return slots('time', 8, (view, at) => timeOf(Number(int64(view, at)) * 1000));
    case Id.TIME_NS:
      return slots('time', 8, (view, at) => timeOf(Number(int64(view, at))));
    case Id.TIME_TZ:
      return slots('time', 8, zonedTime);
    case Id.TIMESTAMP_S:
      return instants(0);
    case Id.TIMESTAMP_MS:
      return instants(3);
    case Id.TIMESTAMP:
      return instants(6);
    case Id.TIMESTAMP_TZ:
      return instants(6, 'Z');
    case Id.TIMESTAMP_NS:
      return instants(9);
    case Id.INTERVAL:
      return slots('duration', 16, (view, at) => ({
        months: int32(view, at),
        days: int32(view, at + 4),
        nanoseconds: int64(view, at + 8) * 1000n,
      }));
    case Id.SQLNULL:
      return { type: { kind: 'text' }, read: (_, count) => new Array<null>(count).fill(null) };
    default:
      throw new ValueError(
        `Column ${JSON.stringify(column)} holds ${type.toString()}, which has no CQL type.`,
        { column },
      );
  }
}
