import { type CqlType, type RowCursor, splitElements } from '../protocol/index.js';

/** A TTL of 0 means no expiry. `undefined` means not known, or not kept. */
export interface CellTimes {
  readonly ttl: number | undefined;
  readonly writetime: bigint | undefined;
}

const LIST: CqlType = { kind: 'list', element: { kind: 'blob' } };

/** The later expiry, and the later write. */
export function latest(a: CellTimes, b: CellTimes): CellTimes {
  const ttl =
    a.ttl === undefined || b.ttl === undefined ? (a.ttl ?? b.ttl) : a.ttl && b.ttl && Math.max(a.ttl, b.ttl);
  const isLater = b.writetime !== undefined && (a.writetime === undefined || b.writetime > a.writetime);
  return { ttl, writetime: isLater ? b.writetime : a.writetime };
}

/**
 * The times of a live cell. An unfrozen collection or user type has them for each element, as a list,
 * and is written whole: it takes the latest, so that no element expires early.
 */
export function readTimes(
  row: RowCursor,
  ttlCell: number,
  writetimeCell: number,
  fields?: readonly (Buffer | null)[],
): CellTimes {
  const parts = (position: number): (Buffer | null)[] => {
    const cell = position < 0 ? null : row.cell(position);
    return cell && fields ? splitElements(LIST, cell) : [cell];
  };
  const [ttls, writetimes] = [parts(ttlCell), parts(writetimeCell)];
  let times: CellTimes = { ttl: undefined, writetime: undefined };
  for (let i = 0; i < Math.max(ttls.length, writetimes.length); i++) {
    // A user type's null field has no cell, and its missing TTL does not mean "for ever".
    if (fields && fields.length > 0 && !fields[i]) continue;
    const ttl = ttlCell < 0 ? undefined : (ttls[i]?.readInt32BE(0) ?? 0);
    times = latest(times, { ttl, writetime: writetimes[i]?.readBigInt64BE(0) });
  }
  return times;
}
