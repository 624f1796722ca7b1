import { isKey } from '../cluster/index.js';
import { Conversions } from '../mapping/index.js';
import {
  comparatorFor,
  type CqlType,
  decoderFor,
  EMPTY,
  type Encoder,
  encodeWith,
  refuse,
  type RowCursor,
  sharesEncoding,
} from '../protocol/index.js';
import type { Transfer } from './copy-plan.js';

/** Writes a cell of the cursor's row. Bytes pass as they are where the types agree. */
export function transferEncoder(transfer: Transfer, type: CqlType): Encoder {
  const { from, cell } = transfer;
  const convert = sharesEncoding(from.type, type) ? undefined : converter(transfer, type);
  return (out, cursor) => {
    const { data, starts, lengths } = cursor as RowCursor;
    if (convert) convert(out, (cursor as RowCursor).cell(cell));
    else out.raw(data, starts[cell], starts[cell]! + lengths[cell]!);
  };
}

/** Encodes a cell's bytes as another type. A value that would not convert back to itself is refused. */
function converter({ from, column }: Transfer, type: CqlType): Encoder {
  const conversions = new Conversions();
  const [decode, encode] = [decoderFor(from.type), conversions.encoderFor(type)];
  const [decodeNew, encodeOld] = [decoderFor(type), conversions.encoderFor(from.type)];
  const compare = comparatorFor(from.type);
  // Text may lose its spelling when it is parsed, but not in a key, where '7' and '007' would become one row.
  const parses = (from.type.kind === 'text' || from.type.kind === 'ascii') && !isKey(column);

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
