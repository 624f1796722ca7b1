import { isKey } from '../cluster/index.js';
import { Encoded } from '../mapping/index.js';
import {
  type CqlType,
  type Encoder,
  encodeWith,
  innerTypes,
  isByteString,
  isCollection,
  RowCursor,
  sharesEncoding,
} from '../protocol/index.js';
import { converter } from './conversion.js';
import type { Transfer } from './copy-plan.js';

type Cell = Pick<Transfer, 'from' | 'column' | 'cell' | 'fields'>;

/** `undefined` for a row whose key the other table cannot have. */
export type KeyOf = (row: RowCursor) => Buffer[] | undefined;

/**
 * Writes the transfer's cell of a cursor's row, or a piece of that cell. Bytes pass as they are where the types agree.
 * A field has its own type on both sides.
 */
export function transferEncoder({ from, column, cell, fields }: Cell, type: CqlType): Encoder {
  const convert =
    fields || passesAsBytes(from.type, type) ? undefined : converter(from.type, type, isKey(column));
  return (out, value) => {
    if (value instanceof Encoded) out.raw(value.bytes);
    else if (convert) convert(out, value instanceof RowCursor ? value.cell(cell) : value);
    else if (!(value instanceof RowCursor)) out.raw(value as Buffer);
    else out.raw(value.data, value.starts[cell], value.starts[cell]! + value.lengths[cell]!);
  };
}

export function keyEncoder(parts: readonly Cell[]): KeyOf {
  const encoders = parts.map((part) => transferEncoder(part, part.column.type));
  return (row) => {
    if (parts.some(({ cell }) => row.lengths[cell]! < 0)) return undefined;
    try {
      return encoders.map((encode) => encodeWith(encode, row)!);
    } catch {
      return undefined;
    }
  };
}

/** Text goes to a blob as its bytes, also as the element of a collection. */
function passesAsBytes(from: CqlType, to: CqlType): boolean {
  if (isByteString(from) && to.kind === 'blob') return true;
  if (!isCollection(from) || from.kind !== to.kind) return sharesEncoding(from, to);
  return innerTypes(from).every((inner, i) => passesAsBytes(inner, innerTypes(to)[i]!));
}
