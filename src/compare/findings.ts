// What differs between a row of the source and its counterpart.
import { type CellTimes, elementTimes, latestOf } from '../copy/index.js';
import { decodeValue, encodeWith, isMultiCell, type RowCursor } from '../protocol/index.js';
import type { ColumnPair, Layout, Side, Unit } from './layout.js';
import type { ColumnDifference, Difference } from './options.js';

// A TTL is whole seconds, and a copy keeps an expiry to within a few of them.
const EXPIRY_TOLERANCE_SECONDS = 5;

export interface ReadRow {
  readonly cursor: RowCursor;
  /** When its TTLs were true, on the monotonic clock. */
  readonly readAt: number;
}

export type Rows = Readonly<Record<Side, ReadRow | undefined>>;

export interface Finding {
  readonly unit: Unit;
  readonly kind: Difference['kind'];
  readonly rows: Rows;
  readonly pairs: readonly ColumnPair[];
}

export class Examiner {
  private readonly cells: Readonly<Record<Unit, readonly ColumnPair[]>>;

  constructor(
    readonly layout: Layout,
    private readonly comparesTimes: boolean,
  ) {
    this.cells = { row: layout.cellsOf('row'), static: layout.cellsOf('static') };
  }

  /** `undefined` if there is no difference. Static cells that are all null are absent. */
  examine(unit: Unit, given: Rows): Finding | undefined {
    const cells = this.cells[unit];
    const has = (side: Side, pair: ColumnPair): boolean =>
      (given[side]?.cursor.lengths[pair[side].cell] ?? -1) >= 0;
    const present = (side: Side): ReadRow | undefined =>
      unit === 'row' || cells.some((pair) => has(side, pair)) ? given[side] : undefined;
    const rows = { source: present('source'), target: present('target') };
    const { source, target } = rows;
    if (source && target) {
      const pairs = cells.filter((pair) => !this.agrees(pair, source, target));
      return pairs.length > 0 ? { unit, kind: 'different', rows, pairs } : undefined;
    }
    if (!source && !target) return undefined;
    const pairs = cells.filter((pair) => has(source ? 'source' : 'target', pair));
    return { unit, kind: source ? 'missing' : 'extra', rows, pairs };
  }

  describe({ unit, kind, rows, pairs }: Finding): Difference {
    const valueOf = (side: Side, pair: ColumnPair): unknown =>
      decodeValue(pair[side].from.type, rows[side]?.cursor.cell(pair[side].cell) ?? null);
    const timesOf = (side: Side, pair: ColumnPair): object => {
      const row = rows[side];
      const { writetime, ttl } = row ? latestOf(elementTimes(row.cursor, pair[side])) : ({} as CellTimes);
      return this.comparesTimes && writetime !== undefined
        ? { [`${side}Writetime`]: writetime, [`${side}Ttl`]: ttl }
        : {};
    };
    const key = this.layout
      .keyColumns('target', unit)
      .map((column): [string, unknown] => [
        column.name,
        valueOf(rows.target ? 'target' : 'source', this.layout.pairOf('target', column)!),
      ]);
    const columns = pairs.map((pair): ColumnDifference => ({
      column: pair.target.from.name,
      source: valueOf('source', pair),
      target: valueOf('target', pair),
      ...timesOf('source', pair),
      ...timesOf('target', pair),
    }));
    return { kind, key: Object.fromEntries(key), columns };
  }

  private agrees(pair: ColumnPair, source: ReadRow, target: ReadRow): boolean {
    const [ours, theirs] = [converted(pair, source.cursor), target.cursor.cell(pair.target.cell)];
    if (!ours || !theirs) return ours === theirs;
    return ours.equals(theirs) && (!this.comparesTimes || hasSameTimes(pair, source, target));
  }
}

/** The source's cell in the target's type, or `undefined` if that cannot hold it. An empty unfrozen collection is null. */
export function converted({ source, convert }: ColumnPair, row: RowCursor): Buffer | null | undefined {
  if (row.lengths[source.cell]! < 0) return null;
  try {
    const bytes = encodeWith(convert, row)!;
    const { type } = source.column;
    return isMultiCell(type) && type.kind !== 'udt' && bytes.length === 4 ? null : bytes;
  } catch {
    return undefined;
  }
}

function hasSameTimes({ source: from, target: to }: ColumnPair, source: ReadRow, target: ReadRow): boolean {
  if (from.writetimeCell < 0 || to.writetimeCell < 0) return true;
  const timesOf = (times: CellTimes[]): CellTimes[] => ((from.op ?? from.fields) ? times : [latestOf(times)]);
  const [ours, theirs] = [
    timesOf(elementTimes(source.cursor, from)),
    timesOf(elementTimes(target.cursor, to)),
  ];
  // A copy may have had to write a list a microsecond later.
  const slack = to.from.type.kind === 'list' && isMultiCell(to.from.type) ? 1n : 0n;
  const secondsApart = (source.readAt - target.readAt) / 1000;
  return ours.every(({ writetime, ttl = 0 }, i) => {
    const { writetime: otherTime, ttl: otherTtl = 0 } = theirs[i] ?? {};
    const isSameWrite =
      writetime === otherTime || (writetime !== undefined && writetime + slack === otherTime);
    const isSameExpiry =
      ttl && otherTtl
        ? Math.abs(ttl + secondsApart - otherTtl) <= EXPIRY_TOLERANCE_SECONDS
        : ttl === otherTtl;
    return isSameWrite && isSameExpiry;
  });
}

/** Whether two readings of one row show the same difference, so that no write came between them. */
export function isSameFinding(a: Finding, b: Finding): boolean {
  const bytesOf = ({ rows, pairs }: Finding): (Buffer | null)[] =>
    pairs.flatMap((pair) =>
      (['source', 'target'] as const).map((side) => rows[side]?.cursor.cell(pair[side].cell) ?? null),
    );
  const [first, second] = [bytesOf(a), bytesOf(b)];
  return (
    a.kind === b.kind &&
    first.length === second.length &&
    first.every((bytes, i) => (bytes && second[i] ? bytes.equals(second[i]) : bytes === second[i]))
  );
}
