import { isUtf8 } from 'node:buffer';
import type { Vector } from '@duckdb/node-bindings';
import { ValueError } from '../../errors.js';
import { decoderFor, type Duration, EMPTY, int32At, refuse } from '../../protocol/index.js';
import { formatDuration } from '../duration-text.js';
import type { Native } from '../library.js';
import type { ScalarKind, TypeMapping } from './engine-types.js';
import { refuseEmpty, refuseLength, VectorBuilder } from './vector-builder.js';

const TWO_32 = 2 ** 32;
const SIGN_BIT = 1 << 31;
/** DuckDB keeps the ends of each range for its infinities. */
const MAX_DAYS = 2 ** 31 - 2;
const MAX_MILLISECONDS = 9_223_372_022_400_000n;
const MAX_INLINE_BYTES = 12;
const DECIMAL_DIGITS = 38;

/** Facts about the staged values that affect how they can be written. */
export interface ValueStats {
  hasNegativeZero: boolean;
}

const decodeDate = decoderFor({ kind: 'date' });
const decodeDecimal = decoderFor({ kind: 'decimal' });

class BooleanBuilder extends VectorBuilder {
  protected set(index: number, data: Buffer, start: number, length: number): void {
    if (length !== 1) refuseLength(length, 1);
    this.bytes[index] = data[start] === 0 ? 0 : 1;
  }
}

class SmallIntegerBuilder extends VectorBuilder {
  constructor(private readonly size: 1 | 2) {
    super(size);
  }

  protected set(index: number, data: Buffer, start: number, length: number): void {
    if (length !== this.size) refuseLength(length, this.size);
    for (let i = 0; i < length; i++) this.bytes[index * length + i] = data[start + length - 1 - i]!;
  }
}

/**
 * Values of 4 or 8 bytes. Only the byte order changes, so every NaN keeps its bits. `stats` is given for floating
 * point.
 */
class WordBuilder extends VectorBuilder {
  constructor(
    private readonly size: 4 | 8,
    private readonly stats?: ValueStats,
  ) {
    super(size);
  }

  protected set(index: number, data: Buffer, start: number, length: number): void {
    if (length !== this.size) refuseLength(length, this.size);
    const high = int32At(data, start);
    let low = 0;
    if (length === 4) {
      this.words[index] = high;
    } else {
      low = int32At(data, start + 4);
      this.words[index * 2] = low;
      this.words[index * 2 + 1] = high;
    }
    if (high === SIGN_BIT && low === 0 && this.stats) this.stats.hasNegativeZero = true;
  }
}

class DateBuilder extends VectorBuilder {
  protected set(index: number, data: Buffer, start: number, length: number): void {
    if (length !== 4) refuseLength(length, 4);
    const days = int32At(data, start) ^ SIGN_BIT;
    if (Math.abs(days) > MAX_DAYS) refuse(decodeDate(data, start, start + 4), "is beyond DuckDB's dates.");
    this.words[index] = days;
  }
}

class TimestampBuilder extends VectorBuilder {
  protected set(index: number, data: Buffer, start: number, length: number): void {
    if (length !== 8) refuseLength(length, 8);
    const high = int32At(data, start);
    // The range ends at a high word of 2147483.6, so only the values near it need a BigInt.
    if (Math.abs(high) > 2_147_000) {
      const milliseconds = data.readBigInt64BE(start);
      if (milliseconds > MAX_MILLISECONDS || milliseconds < -MAX_MILLISECONDS) {
        refuse(milliseconds, "ms from 1970 is beyond DuckDB's timestamps.");
      }
    }
    const lowMicroseconds = (int32At(data, start + 4) >>> 0) * 1000;
    this.words[index * 2] = lowMicroseconds;
    this.words[index * 2 + 1] = high * 1000 + Math.floor(lowMicroseconds / TWO_32);
  }
}

/** A 128-bit integer with its top bit flipped, so that it sorts as its text does. */
class UuidBuilder extends VectorBuilder {
  protected set(index: number, data: Buffer, start: number, length: number): void {
    if (length !== 16) refuseLength(length, 16);
    for (let i = 0; i < 4; i++) this.words[index * 4 + i] = int32At(data, start + 12 - i * 4);
    this.words[index * 4 + 3]! ^= SIGN_BIT;
  }
}

/** A decimal or a varint, as a 128-bit count of units of 10^-scale. */
class DecimalBuilder extends VectorBuilder {
  private static readonly limit = 10n ** BigInt(DECIMAL_DIGITS);
  private readonly decodeVarint = decoderFor({ kind: 'varint' });

  constructor(
    private readonly hasScale: boolean,
    private readonly scale: number,
  ) {
    super(16);
  }

  protected set(index: number, data: Buffer, start: number, length: number): void {
    if (length < (this.hasScale ? 5 : 1)) refuseLength(length, 5);
    const end = start + length;
    const unscaled = this.decodeVarint(data, this.hasScale ? start + 4 : start, end) as bigint;
    let units = rescale(unscaled, this.scale - (this.hasScale ? int32At(data, start) : 0));
    if (units === undefined || units >= DecimalBuilder.limit || units <= -DecimalBuilder.limit) {
      const value = this.hasScale ? decodeDecimal(data, start, end) : unscaled;
      refuse(value, `does not fit DECIMAL(${DECIMAL_DIGITS},${this.scale}).`);
    }
    for (let i = 0; i < 4; i++, units >>= 32n) this.words[index * 4 + i] = Number(BigInt.asIntN(32, units));
  }
}

/** `value` × 10^`shift`, unless that is no integer or plainly too large. A shift can be in the billions. */
function rescale(value: bigint, shift: number): bigint | undefined {
  if (value === 0n || shift === 0) return value;
  if (shift > 0) return shift > DECIMAL_DIGITS ? undefined : value * 10n ** BigInt(shift);
  if (-shift > String(value).length) return undefined;
  const divisor = 10n ** BigInt(-shift);
  return value % divisor === 0n ? value / divisor : undefined;
}

/** A slot is a length, then the bytes themselves if they fit. DuckDB stores longer values and fills their slots. */
class StringBuilder extends VectorBuilder {
  private readonly longIndexes: number[] = [];
  private readonly longValues: Uint8Array[] = [];

  constructor(private readonly isText: boolean) {
    super(16);
  }

  override moveTo(native: Native, vector: Vector): void {
    super.moveTo(native, vector);
    const { longIndexes, longValues } = this;
    longIndexes.forEach((index, i) => native.vector_assign_string_element_len(vector, index, longValues[i]!));
    longIndexes.length = longValues.length = 0;
  }

  protected set(index: number, data: Buffer, start: number, length: number): void {
    if (length > MAX_INLINE_BYTES) {
      const value = new Uint8Array(data.buffer, data.byteOffset + start, length);
      this.check(value);
      this.longIndexes.push(index);
      this.longValues.push(value);
      return;
    }
    const { bytes } = this;
    let seen = 0;
    this.words[index * 4] = length;
    for (let i = 0, at = index * 16 + 4; i < length; i++) {
      const byte = data[start + i]!;
      bytes[at + i] = byte;
      seen |= byte;
    }
    if (seen > 0x7f) this.check(data.subarray(start, start + length));
  }

  private check(value: Uint8Array): void {
    if (this.isText && !isUtf8(value)) throw new ValueError('the text is not valid UTF-8.');
  }
}

/** A cell as a row has it, with its length in front. So it is never null. */
export class RawCellBuilder extends StringBuilder {
  constructor() {
    super(false);
  }

  override add(data: Buffer, start: number, length: number): void {
    super.add(data, start - 4, Math.max(length, 0) + 4);
  }
}

/** A value of another type, as text. */
class FormattedStringBuilder extends StringBuilder {
  private readonly format: (data: Buffer, start: number, end: number) => string;

  constructor(kind: Exclude<ScalarKind, 'custom'>, { emptyText, spellings }: TypeMapping) {
    super(false);
    const decode = decoderFor({ kind });
    this.format = (data, start, end) => {
      const value = decode(data, start, end);
      if (value === EMPTY) return emptyText ?? refuseEmpty();
      return (
        spellings?.[kind]?.(value) ??
        (kind === 'duration' ? formatDuration(value as Duration) : String(value))
      );
    };
  }

  protected override set(index: number, data: Buffer, start: number, length: number): void {
    const text = Buffer.from(this.format(data, start, start + length), 'latin1');
    super.set(index, text, 0, text.length);
  }
}

export function scalarBuilder(kind: ScalarKind, mapping: TypeMapping, stats: ValueStats): VectorBuilder {
  const target = mapping.scalars[kind];
  switch (target) {
    case 'BOOLEAN':
      return new BooleanBuilder(1);
    case 'TINYINT':
      return new SmallIntegerBuilder(1);
    case 'SMALLINT':
      return new SmallIntegerBuilder(2);
    case 'INTEGER':
      return new WordBuilder(4);
    case 'BIGINT':
    case 'TIME_NS':
      return new WordBuilder(8);
    case 'FLOAT':
      return new WordBuilder(4, stats);
    case 'DOUBLE':
      return new WordBuilder(8, stats);
    case 'DATE':
      return new DateBuilder(4);
    case 'TIMESTAMP':
    case 'TIMESTAMPTZ':
      return new TimestampBuilder(8);
    case 'UUID':
      return new UuidBuilder(16);
    case 'BLOB':
      return new StringBuilder(false);
    case 'VARCHAR':
      return kind === 'text' || kind === 'ascii' || kind === 'custom'
        ? new StringBuilder(true)
        : new FormattedStringBuilder(kind, mapping);
    default:
      return new DecimalBuilder(kind === 'decimal', Number(/,(\d+)/.exec(target)![1]));
  }
}
