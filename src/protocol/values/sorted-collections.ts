// The server stores a nested set or map as it arrives, so equal values have equal bytes only if they are sorted. It
// also sorts a partition key before hashing it, and our token must match.
import type { ByteWriter } from '../byte-writer.js';
import type { CqlType } from '../types/cql-type.js';
import { type Encoder, refuse } from './codec.js';
import { comparatorFor } from './compare.js';

/** Compares two cells of `out`, each given by the offset of its length. */
type CellComparator = (out: ByteWriter, a: number, b: number) => number;

// For the first byte of these, 0x80 flips the sign, after which all bytes compare as unsigned.
const SIGN_BITS: Partial<Record<CqlType['kind'], number>> = {
  ascii: 0,
  blob: 0,
  text: 0,
  tinyint: 0x80,
  smallint: 0x80,
  int: 0x80,
  bigint: 0x80,
  timestamp: 0x80,
};

// Up to this many entries, an insertion sort beats the call of Array's own.
const FEW_ENTRIES = 12;

/** Wraps the encoder of a set or a map, and puts the entries that it has written into the server's order. */
export function sorted(kind: 'set' | 'map', keyType: CqlType, encode: Encoder): Encoder {
  const compare = cellComparator(keyType);
  const cellEnd = (out: ByteWriter, at: number): number => at + 4 + out.getInt32(at);
  const entryEnd = kind === 'set' ? cellEnd : (out: ByteWriter, at: number) => cellEnd(out, cellEnd(out, at));

  return (out, value) => {
    const countAt = out.length;
    encode(out, value);
    const [start, end] = [countAt + 4, out.length];
    const entries: number[] = [];
    let isSorted = true;
    for (let at = start; at < end; at = entryEnd(out, at)) {
      isSorted &&= at === start || compare(out, entries[entries.length - 1]!, at) < 0;
      entries.push(at);
    }
    if (isSorted) return;

    sortEntries(out, entries, compare);
    // The entries are copied in order to after the end, and then back.
    let count = 0;
    for (let i = 0; i < entries.length; i++) {
      const at = entries[i]!;
      if (i > 0 && compare(out, entries[i - 1]!, at) === 0) {
        if (kind === 'map') refuse(value, 'has two keys that are equal in CQL.');
        continue;
      }
      out.append(out, at, entryEnd(out, at));
      count++;
    }
    const sortedEnd = out.length;
    out.length = start;
    out.append(out, end, sortedEnd);
    out.setInt32(countAt, count);
  };
}

function sortEntries(out: ByteWriter, entries: number[], compare: CellComparator): void {
  if (entries.length > FEW_ENTRIES) {
    entries.sort((a, b) => compare(out, a, b));
    return;
  }
  for (let i = 1; i < entries.length; i++) {
    const entry = entries[i]!;
    let to = i;
    for (; to > 0 && compare(out, entries[to - 1]!, entry) > 0; to--) entries[to] = entries[to - 1]!;
    entries[to] = entry;
  }
}

function cellComparator(type: CqlType): CellComparator {
  const signBit = SIGN_BITS[type.kind];
  if (signBit === undefined) {
    const compare = comparatorFor(type);
    const valueAt = (out: ByteWriter, at: number): Buffer =>
      out.buffer.subarray(at + 4, at + 4 + out.getInt32(at));
    return (out, a, b) => compare(valueAt(out, a), valueAt(out, b));
  }
  return (out, a, b) => {
    const { buffer } = out;
    const [lengthA, lengthB] = [out.getInt32(a), out.getInt32(b)];
    for (let i = 0, flip = signBit; i < lengthA && i < lengthB; i++, flip = 0) {
      const difference = (buffer[a + 4 + i]! ^ flip) - (buffer[b + 4 + i]! ^ flip);
      if (difference !== 0) return difference;
    }
    return lengthA - lengthB;
  };
}
