import { formatDuration } from '../../../duckdb/index.js';
import {
  type ByteWriter,
  type CqlType,
  decoderFor,
  type Duration,
  int32At,
} from '../../../protocol/index.js';
import { shortestFloat, writeDouble, writeInt64, writeInteger } from './numbers.js';
import { writeDate, writeTimestamp } from './times.js';

/** Appends a value, given as its bytes on the wire, as UTF-8. */
export type Formatter = (out: ByteWriter, bytes: Buffer, start: number, end: number) => void;

type Kind = CqlType['kind'];

const HEX = Buffer.from('0123456789abcdef');
const DASH = 0x2d;
/** On the wire, 1970-01-01 is the middle of the unsigned range. */
const DATE_BIAS = 2 ** 31;

const NUMBERS = new Set<Kind>([
  'tinyint',
  'smallint',
  'int',
  'bigint',
  'counter',
  'varint',
  'decimal',
  'float',
  'double',
]);

export const isNumber = ({ kind }: CqlType): boolean => NUMBERS.has(kind);
export const isText = ({ kind }: CqlType): boolean => kind === 'text' || kind === 'ascii';

function writeHex(out: ByteWriter, bytes: Buffer, start: number, end: number): void {
  let at = out.reserve(2 * (end - start));
  const { buffer } = out;
  for (let i = start; i < end; i++) {
    buffer[at++] = HEX[bytes[i]! >> 4]!;
    buffer[at++] = HEX[bytes[i]! & 15]!;
  }
}

function writeUuid(out: ByteWriter, bytes: Buffer, at: number): void {
  writeHex(out, bytes, at, at + 4);
  for (let from = at + 4; from <= at + 10; from += 2) {
    out.uint8(DASH);
    writeHex(out, bytes, from, from + 2);
  }
  writeHex(out, bytes, at + 12, at + 16);
}

const formatBlob: Formatter = (out, bytes, start, end) => {
  out.utf8('0x');
  writeHex(out, bytes, start, end);
};

/** The types that are formatted straight from their bytes, each with its size. */
const DIRECT: Partial<Record<Kind, readonly [size: number, spell: Formatter]>> = {
  boolean: [1, (out, bytes, at) => out.utf8(bytes[at] ? 'true' : 'false')],
  tinyint: [1, (out, bytes, at) => writeInteger(out, bytes.readInt8(at))],
  smallint: [2, (out, bytes, at) => writeInteger(out, bytes.readInt16BE(at))],
  int: [4, (out, bytes, at) => writeInteger(out, int32At(bytes, at))],
  bigint: [8, writeInt64],
  counter: [8, writeInt64],
  float: [4, (out, bytes, at) => writeDouble(out, shortestFloat(bytes.readFloatBE(at)))],
  double: [8, (out, bytes, at) => writeDouble(out, bytes.readDoubleBE(at))],
  timestamp: [8, writeTimestamp],
  date: [4, (out, bytes, at) => writeDate(out, bytes.readUInt32BE(at) - DATE_BIAS)],
  uuid: [16, writeUuid],
  timeuuid: [16, writeUuid],
};

/** Formats a scalar without quotes or escapes. */
export function scalarFormatter(type: CqlType): Formatter {
  if (isText(type)) return (out, bytes, start, end) => out.raw(bytes, start, end);
  if (type.kind === 'blob' || type.kind === 'custom') return formatBlob;
  const decode = decoderFor(type);
  const [size, direct] = DIRECT[type.kind] ?? [];
  return (out, bytes, start, end) => {
    if (end - start === size) direct!(out, bytes, start, end);
    else if (start === end) out.utf8('0x');
    else {
      // The decoder also refuses a value of the wrong size.
      const value = decode(bytes, start, end);
      out.utf8(type.kind === 'duration' ? formatDuration(value as Duration) : String(value));
    }
  };
}
