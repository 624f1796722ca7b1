// Copying a value to a column of another type.
import { Conversions } from '../mapping/index.js';
import {
  comparatorFor,
  type CqlType,
  decoderFor,
  EMPTY,
  type Encoder,
  encodeValue,
  encodeWith,
  innerTypes,
  isCollection,
  refuse,
  sharesEncoding,
} from '../protocol/index.js';

const TIMEUUID = '00000000-0000-1000-8000-000000000001';

// Of each type, values that the most other types can take.
const SAMPLES: Partial<Record<CqlType['kind'], readonly unknown[]>> = {
  blob: [Buffer.from(TIMEUUID.replaceAll('-', ''), 'hex'), Buffer.from('a')],
  boolean: [true],
  date: ['1970-01-01'],
  duration: ['1s'],
  inet: ['127.0.0.1'],
  time: ['00:00:00'],
  timestamp: [0],
  timeuuid: [TIMEUUID],
  uuid: [TIMEUUID],
};

/** Whether any value can be converted. For scalars the encoders themselves are asked, with samples. */
export function isConvertible(from: CqlType, to: CqlType): boolean {
  if (sharesEncoding(from, to)) return true;
  const [parts, targets] = [innerTypes(from), innerTypes(to)];
  if (parts.length > 0 !== targets.length > 0) return false;
  if (parts.length === 0) return from.kind === 'text' || from.kind === 'ascii' || convertsSample(from, to);
  const isSequence = (type: CqlType): boolean =>
    type.kind === 'vector' || (isCollection(type) && type.kind !== 'map');
  // Between other shapes, such as a map and a user type, it depends on each value.
  const linesUp = (isSequence(from) && isSequence(to)) || (from.kind === 'map' && to.kind === 'map');
  return !linesUp || parts.every((part, i) => isConvertible(part, targets[i]!));
}

function convertsSample(from: CqlType, to: CqlType): boolean {
  const convert = converter(from, to, false);
  return (SAMPLES[from.kind === 'custom' ? 'blob' : from.kind] ?? [1]).some((sample) => {
    try {
      encodeWith(convert, encodeValue(from, sample));
      return true;
    } catch {
      return false;
    }
  });
}

/** Encodes a cell's bytes as another type. A value that would not convert back to itself is refused. */
export function converter(from: CqlType, type: CqlType, isInKey: boolean): Encoder {
  const conversions = new Conversions();
  const [decode, encode] = [decoderFor(from), conversions.encoderFor(type)];
  const [decodeNew, encodeOld] = [decoderFor(type), conversions.encoderFor(from)];
  const compare = comparatorFor(from);
  // Text may lose its spelling when it is parsed, but not in a key, where '7' and '007' would become one row.
  const parses = (from.kind === 'text' || from.kind === 'ascii') && !isInKey;

  function isAltered(original: Buffer, converted: unknown): boolean {
    // An encoder refuses a number beyond 2^53 as inexact, but this one is exactly what would be stored.
    const exact =
      Number.isInteger(converted) && !Number.isSafeInteger(converted)
        ? BigInt(converted as number)
        : converted;
    try {
      return compare(original, encodeWith(encodeOld, exact)!) !== 0;
    } catch {
      // Some values cannot be converted back, such as a timestamp to a bigint. The encoder's own checks then suffice.
      return false;
    }
  }

  return (out, cell) => {
    const bytes = cell as Buffer;
    const value = decode(bytes, 0, bytes.length);
    if (value === EMPTY) return;
    const start = out.length;
    encode(out, value);
    if (!parses && isAltered(bytes, decodeNew(out.buffer, start, out.length))) {
      refuse(value, 'would be altered by this type.');
    }
  };
}
