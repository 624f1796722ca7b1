import { checkBytes, checkChoice, checkObject } from '../arguments.js';
import { ByteWriter } from '../byte-writer.js';
import { type CqlType, innerTypes, type ScalarKind } from '../types/cql-type.js';
import { checkType } from '../types/type-check.js';
import { boolean } from './boolean.js';
import { type Codec, type Decoder, type Encoder, writeCell } from './codec.js';
import * as decoders from './composite-decoders.js';
import * as encoders from './composite-encoders.js';
import { duration } from './duration.js';
import { decimal, double, float } from './fractions.js';
import { inet } from './inet.js';
import { bigint, decodeLong, int, smallint, tinyint, varint } from './integers.js';
import { ascii, blob, text } from './strings.js';
import { date, time, timestamp } from './temporal.js';
import { timeuuid, uuid } from './uuid.js';

const SCALAR_CODECS: Record<ScalarKind | 'custom', Codec> = {
  ascii,
  bigint,
  blob,
  boolean,
  counter: bigint,
  custom: blob,
  date,
  decimal,
  double,
  duration,
  float,
  inet,
  int,
  smallint,
  text,
  time,
  timestamp,
  timeuuid,
  tinyint,
  uuid,
  varint,
};

export interface DecodeOptions {
  /** What bigint and counter values are read as. */
  readonly bigintAs?: 'bigint' | 'long';
}

export function checkDecodeOptions(options: DecodeOptions): void {
  checkObject('The options', options);
  checkChoice('bigintAs', options.bigintAs ?? 'bigint', ['bigint', 'long']);
}

/** `wrap` may replace the encoder at every level of the type, which is how converters reach nested values. */
export function encoderFor(type: CqlType, wrap?: (type: CqlType, encode: Encoder) => Encoder): Encoder {
  const inner = innerTypes(type).map((each) => encoderFor(each, wrap));
  const encode = assembleEncoder(type, inner);
  return wrap ? wrap(type, encode) : encode;
}

function assembleEncoder(type: CqlType, inner: Encoder[]): Encoder {
  switch (type.kind) {
    case 'list':
      return encoders.listEncoder(inner[0]!);
    case 'set':
      return encoders.setEncoder(type, inner[0]!);
    case 'map':
      return encoders.mapEncoder(type, inner[0]!, inner[1]!);
    case 'tuple':
      return encoders.tupleEncoder(inner);
    case 'udt':
      return encoders.userTypeEncoder(type, inner);
    case 'vector':
      return encoders.vectorEncoder(type.element, type.dimensions, inner[0]!);
    default:
      return SCALAR_CODECS[type.kind].encode;
  }
}

export function decoderFor(type: CqlType, options: DecodeOptions = {}): Decoder {
  const inner = innerTypes(type).map((each) => decoderFor(each, options));
  switch (type.kind) {
    case 'list':
      return decoders.listDecoder(inner[0]!);
    case 'set':
      return decoders.setDecoder(inner[0]!);
    case 'map':
      return decoders.mapDecoder(inner[0]!, inner[1]!);
    case 'tuple':
      return decoders.tupleDecoder(inner);
    case 'udt':
      return decoders.userTypeDecoder(
        type.fields.map((field) => field.name),
        inner,
      );
    case 'vector':
      return decoders.vectorDecoder(type.element, type.dimensions, inner[0]!);
    case 'bigint':
    case 'counter':
      return options.bigintAs === 'long' ? decodeLong : bigint.decode;
    default:
      return SCALAR_CODECS[type.kind].decode;
  }
}

// This is `undefined` while in use, because an encoder can run the user's code, which may encode a value too.
let spareWriter: ByteWriter | undefined;

/** Encodes one value into a buffer of its own. */
export function encodeWith(encode: Encoder, value: unknown): Buffer | null {
  if (value === null || value === undefined) return null;
  const out = spareWriter ?? new ByteWriter();
  spareWriter = undefined;
  writeCell(out, encode, value);
  const bytes = out.toBuffer(4);
  out.reset();
  spareWriter = out;
  return bytes;
}

/** The bytes of one value, or `null` for null. Throws a ValueError if it does not fit the type. */
export function encodeValue(type: CqlType, value: unknown): Buffer | null {
  checkType(type);
  return encodeWith(encoderFor(type), value);
}

export function decodeValue(type: CqlType, bytes: Uint8Array | null, options: DecodeOptions = {}): unknown {
  checkType(type);
  checkDecodeOptions(options);
  return bytes === null
    ? null
    : decoderFor(type, options)(checkBytes('An encoded value', bytes), 0, bytes.length);
}
