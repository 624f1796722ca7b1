// Which statements write a fetched row, with which of its cells and at which times.
import { Encoded } from '../mapping/index.js';
import { encodeWith, type RowCursor, splitElements } from '../protocol/index.js';
import {
  type CellTimes,
  groupCells,
  type Grouping,
  NO_TIMES,
  rowTimesOf,
  timedEntries,
} from './cell-times.js';
import type { CopyPlan, Transfer } from './copy-plan.js';
import { type CopyStatements, keepsTimes } from './copy-statements.js';
import { listWrite } from './list-writes.js';
import { collectionOf, type Piece, piecesOf } from './pieces.js';
import type { SourceRow } from './source-row.js';
import { transferEncoder } from './transfer.js';

export interface RowWrite<Entry> {
  readonly entry: Entry;
  readonly pieces: readonly Pick<Piece, 'source' | 'value'>[];
  /** The values of the statement's TTL and timestamp. */
  readonly times: readonly unknown[];
}

/** The statements that suit a row's key. A row `isRowless` if it is only its partition's static cells. */
export interface RowForm<Entry> extends Omit<CopyStatements<Entry>, 'rows'> {
  readonly forms: CopyStatements<Entry>['rows'][number];
  readonly isRowless: boolean;
}

/** `clock` stamps the cells that have no write time to keep. */
export function rowWrites<Entry>(
  plan: CopyPlan,
  { cursor, readAt, storedLists }: SourceRow,
  live: readonly Transfer[],
  { forms, statics, prepends, isRowless }: RowForm<Entry>,
  clock: () => number,
): RowWrite<Entry>[] {
  const { constants } = plan.write;
  const plain = (pieces: readonly Transfer[]): RowWrite<Entry>[] => [
    { entry: (isRowless && statics ? statics : forms.row)!, pieces, times: constants },
  ];
  if (!keepsTimes(plan) && !storedLists) return plain(live);

  const { ttl: rowTtl, writetime: rowTime } = keepsTimes(plan) ? rowTimesOf(plan, cursor) : NO_TIMES;
  const rowTimes = {
    ttl: rowTtl,
    writetime: rowTime !== undefined && plan.outranksCopy ? rowTime + 1n : rowTime,
  };
  // Among kept timestamps, a row without any gets that of its reading, so that a write since then wins.
  let now: number | bigint | undefined = plan.timestamp;
  const grouped = (transfers: readonly Transfer[]): Grouping<Piece> =>
    groupCells(
      plan,
      transfers.flatMap((each) => piecesOf(plan, each, cursor)),
      ({ times }) => times,
      rowTimes,
      () => (now ??= clock() - (plan.keepsTimestamp ? microsSince(readAt) : 0)),
    );
  // While a row waits, its TTL is kept as the second of its expiry.
  const timesOf = ({ ttl, writetime }: CellTimes): unknown[] => [
    plan.keepsTtl ? ttl && ttl + wholeSeconds(readAt) : plan.ttl,
    writetime,
  ];

  // A list that was looked up is written apart, if at all. Its row then needs no marker, but still an entry.
  const lists = live.filter((each) => storedLists?.has(each));
  const others = live.filter((each) => !lists.includes(each));
  const bareKey = lists.some(({ column }) => column.kind === 'regular') ? forms.row : forms.bareKey;
  const writes = keepsTimes(plan)
    ? timedEntries(grouped(others), { ...forms, bareKey }, statics, isRowless).map(
        ({ entry, group }): RowWrite<Entry> => ({ entry, pieces: group.cells, times: timesOf(group) }),
      )
    : plain(others);
  for (const list of lists) {
    const group = grouped([list]).groups[0]!;
    const elements = elementsOf(list, cursor);
    if (elements.length === 0) continue;
    const isShared = list.column.kind === 'static' ? !list.oncePerPartition : plan.lostKey.length > 0;
    const isExact = plan.keepsTimestamp && list.writetimeCell >= 0;
    const write = listWrite(
      { elements, writetime: group.writetime!, isExact, isShared },
      storedLists!.get(list)!,
    );
    if (write.kind === 'replace') {
      const { writetime } = write;
      const times = keepsTimes(plan) ? timesOf({ ...group, writetime }) : constants.with(-1, writetime);
      writes.push({
        entry: ((list.column.kind === 'static' && statics) || forms.row)!,
        pieces: group.cells,
        times,
      });
    } else if (write.kind === 'prepend') {
      const value = new Encoded(collectionOf(elements.slice(0, write.count)));
      const entry = prepends[plan.checkedLists.indexOf(list)]!;
      writes.push({ entry, pieces: [{ source: list.source, value }], times: timesOf(group) });
    }
  }
  return writes;
}

/** As the target's type has them. */
function elementsOf(list: Transfer, row: RowCursor): Buffer[] {
  const { type } = list.column;
  return splitElements(type, encodeWith(transferEncoder(list, type), row)!) as Buffer[];
}

function microsSince(milliseconds: number): number {
  return Math.round((performance.now() - milliseconds) * 1000);
}

export function wholeSeconds(milliseconds: number): number {
  return Math.floor(milliseconds / 1000);
}
