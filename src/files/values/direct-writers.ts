// The commonest values of files, written with no checks of capacity and no errors. Each gives the same bytes as the
// column's encoder, which takes every value that is declined here. None depends on what earlier rows have shown.
import {
  DECLINED,
  type DirectWriter,
  directWriterFor,
  MAX_DIRECT_BYTES,
  putLongCell,
} from '../../protocol/index.js';
import { plainInteger, plainTimestamp } from './plain-forms.js';
import type { ColumnSpelling } from './spelling.js';
import { Instant } from './instant.js';
import { Text } from './text.js';
import type { Target } from './value-encoders.js';

/** Adds the digits of a file to what the writer of an integer type takes. */
function withDigits(kind: 'int' | 'bigint'): DirectWriter {
  const direct = directWriterFor({ kind })!;
  const write: DirectWriter = (view, at, value) =>
    direct(view, at, value instanceof Text ? plainInteger(value) : value);
  return Object.assign(write, { inline: direct.inline });
}

const int = withDigits('int');
const bigint = withDigits('bigint');
const numberAsFloat = directWriterFor({ kind: 'float' })!;

/** Any other number is rounded by its digits, and not by the double that is nearest to them. */
const float: DirectWriter = (view, at, value) =>
  typeof value === 'number' && Math.fround(value) === value ? numberAsFloat(view, at, value) : DECLINED;

const asciiText: DirectWriter = (view, at, value) => {
  if (!(value instanceof Text)) return DECLINED;
  const { bytes, start, end } = value;
  if (end - start > MAX_DIRECT_BYTES - 4) return DECLINED;
  for (let from = start, to = at + 4; from < end; from++, to++) {
    const byte = bytes[from]!;
    if (byte > 0x7f) return DECLINED;
    view.setUint8(to, byte);
  }
  view.setInt32(at, end - start);
  return at + 4 + end - start;
};

function timestamp(spelling: ColumnSpelling): DirectWriter {
  const { zone } = spelling;
  return (view, at, value) => {
    let millis = NaN;
    if (value instanceof Text) millis = plainTimestamp(value, spelling);
    else if (value instanceof Instant) {
      millis = value.millis - (value.isUtc ? 0 : zone.offsetOfLocal(value.millis));
    }
    return Number.isNaN(millis) ? DECLINED : putLongCell(view, at, millis);
  };
}

/** `unescapesText` is for a dialect in which a field's bytes are not yet its text. */
export function directWriter(
  target: Target,
  spelling: ColumnSpelling,
  unescapesText: boolean,
): DirectWriter | undefined {
  if (typeof target === 'string') return undefined;
  switch (target.kind) {
    case 'int':
      return int;
    case 'bigint':
    case 'counter':
      return bigint;
    case 'float':
      return float;
    case 'double':
    case 'boolean':
      return directWriterFor(target);
    case 'text':
    case 'ascii':
      return unescapesText ? undefined : asciiText;
    case 'timestamp':
      return timestamp(spelling);
    default:
      return undefined;
  }
}
