// The fast path, which encodes a field straight from its bytes. Each type has a closure of its own, so that V8
// inlines its parser.
import type { ByteWriter, Encoder } from '../../protocol/index.js';
import { unescapeCqlsh } from './cql-literals.js';
import { unambiguousFloat } from './numbers.js';
import {
  isPlainUuid,
  plainBoolean,
  plainDate,
  plainDouble,
  plainInteger,
  plainTimestamp,
  roleOfPoint,
  writePlainLong,
  writePlainUuid,
} from './plain-forms.js';
import type { ColumnSpelling } from './spelling.js';
import { checkUtf8, stringOf, type Text } from './text.js';
import { DATE_BIAS, isText, type Target } from './value-encoders.js';

type FieldEncoder = (out: ByteWriter, text: Text) => void;

const DIGIT_ONE = 0x31;
const BACKSLASH = 0x5c;
const UUID_VERSION_AT = 14;
/** For text of more bytes than this, the native copy and UTF-8 check are faster than a loop. */
const SHORT_TEXT = 128;

/** Returns an encoder that takes a Text. A value that is not in a plain form is passed to `encode` as a string. */
export function fieldEncoder(
  target: Target,
  spelling: ColumnSpelling,
  encode: Encoder,
  unescapesText: boolean,
): Encoder {
  const general: FieldEncoder = (out, text) => encode(out, stringOf(text));
  if (typeof target === 'string') return general as Encoder;
  if (!isText(target)) return (fastEncoder(target.kind, spelling, general) ?? general) as Encoder;

  const copy = textCopier(target.kind === 'ascii' ? general : undefined);
  const unescaping: FieldEncoder = (out, text) => {
    if (hasBackslash(text)) encode(out, unescapeCqlsh(stringOf(text)));
    else copy(out, text);
  };
  return (unescapesText ? unescaping : copy) as Encoder;
}

function hasBackslash({ bytes, start, end }: Text): boolean {
  for (let at = start; at < end; at++) if (bytes[at] === BACKSLASH) return true;
  return false;
}

/** Returns an encoder that copies text. If `onNonAscii` is given, it encodes any text that is not ASCII instead. */
function textCopier(onNonAscii: FieldEncoder | undefined): FieldEncoder {
  return (out, text) => {
    const { bytes, start, end } = text;
    if (end - start > SHORT_TEXT && !onNonAscii) {
      checkUtf8(text);
      out.raw(bytes, start, end);
      return;
    }
    const first = out.reserve(end - start);
    const { buffer } = out;
    let seen = 0;
    for (let from = start, to = first; from < end; from++, to++) {
      const byte = bytes[from]!;
      buffer[to] = byte;
      seen |= byte;
    }
    if (seen <= 0x7f) return;
    if (onNonAscii) {
      out.length = first;
      onNonAscii(out, text);
    } else checkUtf8(text);
  };
}

function fastEncoder(
  kind: string,
  spelling: ColumnSpelling,
  general: FieldEncoder,
): FieldEncoder | undefined {
  switch (kind) {
    case 'tinyint':
      return (out, text) => {
        const value = plainInteger(text);
        if ((value << 24) >> 24 === value) out.uint8(value);
        else general(out, text);
      };
    case 'smallint':
      return (out, text) => {
        const value = plainInteger(text);
        if ((value << 16) >> 16 === value) out.uint16(value);
        else general(out, text);
      };
    case 'int':
      return (out, text) => {
        const value = plainInteger(text);
        if ((value | 0) === value) out.int32(value);
        else general(out, text);
      };
    case 'bigint':
    case 'counter':
      return (out, text) => {
        const value = plainInteger(text);
        if (!Number.isNaN(value)) out.int64(value);
        else if (!writePlainLong(out, text)) general(out, text);
      };
    case 'varint':
      return (out, text) => {
        const value = plainInteger(text);
        if ((value | 0) !== value) {
          general(out, text);
          return;
        }
        // The fewest bytes that hold the value with its sign bit.
        const size = 5 - ((Math.clz32(value ^ (value >> 31)) + 7) >> 3);
        for (let shift = 8 * (size - 1); shift >= 0; shift -= 8) out.uint8(value >> shift);
      };
    case 'double':
      return (out, text) => {
        const value = plainDouble(text);
        if (!Number.isNaN(value) && pointIsDecimal(text, spelling)) out.float64(value);
        else general(out, text);
      };
    case 'float':
      return (out, text) => {
        const value = unambiguousFloat(plainDouble(text));
        if (!Number.isNaN(value) && pointIsDecimal(text, spelling)) out.float32(value);
        else general(out, text);
      };
    case 'timestamp':
      return (out, text) => {
        const millis = plainTimestamp(text, spelling);
        if (!Number.isNaN(millis)) out.int64(millis);
        else general(out, text);
      };
    case 'date':
      return (out, text) => {
        const days = plainDate(text, spelling);
        if (!Number.isNaN(days)) out.int32(days + DATE_BIAS);
        else general(out, text);
      };
    case 'boolean':
      return (out, text) => {
        const value = Number(plainBoolean(text) ?? (text.end - text.start === 1 ? plainInteger(text) : NaN));
        if (value <= 1) out.uint8(value);
        else general(out, text);
      };
    case 'uuid':
    case 'timeuuid':
      return (out, text) => {
        const fits = kind === 'uuid' || text.bytes[text.start + UUID_VERSION_AT] === DIGIT_ONE;
        if (fits && isPlainUuid(text)) writePlainUuid(out, text);
        else general(out, text);
      };
    default:
      return undefined;
  }
}

function pointIsDecimal(text: Text, { marks, prefersPoint: favoursPoint }: ColumnSpelling): boolean {
  const role = roleOfPoint(text);
  if (role === 'decimal') marks.observe(text, '.');
  return role !== 'either' || marks.resolve(text, favoursPoint ? '.' : undefined) === '.';
}
