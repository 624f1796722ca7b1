// Walks one range of two tables that have the same key, side by side.
import { RoutingKey, tokenValue } from '../cluster/index.js';
import { comparatorFor, compareBytes, type RowCursor } from '../protocol/index.js';
import { PartitionTracker } from '../reader/index.js';
import type { Examiner, Finding } from './findings.js';
import type { Layout, Side, Unit } from './layout.js';
import type { RowStream } from './row-stream.js';

/** Takes what a walk or a search finds. */
export interface Sink {
  equal: number;
  /** Returns a promise if the finder must wait. */
  suspect(finding: Finding): Promise<void> | undefined;
}

const SOURCE_FIRST = ['source', 'target'] as const;
const TARGET_FIRST = ['target', 'source'] as const;

export async function walk(
  examiner: Examiner,
  source: RowStream,
  target: RowStream,
  sink: Sink,
): Promise<void> {
  const { layout } = examiner;
  const [orderOf, isRow] = [rowOrder(layout), rowTest(layout)];
  const trackers = { source: trackerOf(layout, 'source'), target: trackerOf(layout, 'target') };
  const streams = { source, target };

  await Promise.all([source.advance(), target.advance()]);
  while (!source.isDone || !target.isDone) {
    const isPaired = !source.isDone && !target.isDone;
    const isSame = isPaired && layout.isUniform && hasSameBytes(source.cursor, target.cursor);
    const { order, isOnePartition } = isSame
      ? SAME_ROW
      : isPaired
        ? orderOf(source.cursor, target.cursor)
        : { order: source.isDone ? 1 : -1, isOnePartition: false };
    const [first, second] = order <= 0 ? SOURCE_FIRST : TARGET_FIRST;

    if (layout.hasStatics && trackers[first].isNew(streams[first].cursor)) {
      if (isOnePartition) trackers[second].isNew(streams[second].cursor);
      await examine('static', isSame, order <= 0 || isOnePartition, order >= 0 || isOnePartition);
    }
    if (isRow(first, streams[first].cursor)) {
      const wait = examine('row', isSame, order <= 0, order >= 0);
      if (wait) await wait;
    }
    const ours = order <= 0 ? source.advance() : undefined;
    const theirs = order >= 0 ? target.advance() : undefined;
    if (ours ?? theirs) await Promise.all([ours, theirs]);
  }

  function examine(
    unit: Unit,
    isSame: boolean,
    inSource: boolean,
    inTarget: boolean,
  ): Promise<void> | undefined {
    const rows = { source: inSource ? source : undefined, target: inTarget ? target : undefined };
    const finding = isSame ? undefined : examiner.examine(unit, rows);
    if (finding) {
      const kept = {
        source: finding.rows.source && source.detach(),
        target: finding.rows.target && target.detach(),
      };
      return sink.suspect({ ...finding, rows: kept });
    }
    // Static cells count as a row only where they stand for one.
    const side = inSource ? 'source' : 'target';
    if (unit === 'row' || !isRow(side, streams[side].cursor)) sink.equal++;
    return undefined;
  }
}

interface Order {
  readonly order: number;
  readonly isOnePartition: boolean;
}

const SAME_ROW: Order = { order: 0, isOnePartition: true };

function hasSameBytes(a: RowCursor, b: RowCursor): boolean {
  const [start, otherStart] = [a.starts[0]! - 4, b.starts[0]! - 4];
  return (
    a.position - start === b.position - otherStart &&
    a.data.compare(b.data, otherStart, b.position, start, a.position) === 0
  );
}

function cellsOfKey(layout: Layout, side: Side, kind: 'partitionKey' | 'clusteringKey'): number[] {
  return layout.tables[side][kind].map((column) =>
    layout.outputs[side].findIndex((each) => each.column === column),
  );
}

export function trackerOf(layout: Layout, side: Side): PartitionTracker {
  return new PartitionTracker(cellsOfKey(layout, side, 'partitionKey'));
}

/** A partition that has only static cells is read as one row without clustering values, which is no row. */
export function rowTest(layout: Layout): (side: Side, row: RowCursor) => boolean {
  const cells = {
    source: cellsOfKey(layout, 'source', 'clusteringKey')[0],
    target: cellsOfKey(layout, 'target', 'clusteringKey')[0],
  };
  return (side, row) => cells[side] === undefined || row.lengths[cells[side]]! >= 0;
}

/** The order in which the server gives rows: by token, by the partition key's bytes, and by clustering values. */
function rowOrder(layout: Layout): (source: RowCursor, target: RowCursor) => Order {
  const [ourKey, theirKey] = [
    cellsOfKey(layout, 'source', 'partitionKey'),
    cellsOfKey(layout, 'target', 'partitionKey'),
  ];
  const [ours, theirs] = [
    cellsOfKey(layout, 'source', 'clusteringKey'),
    cellsOfKey(layout, 'target', 'clusteringKey'),
  ];
  const { clusteringKey } = layout.tables.source;
  const comparators = clusteringKey.map(({ type }) => comparatorFor(type));
  const routingKey = new RoutingKey();
  const tokenOf = (key: readonly Buffer[]): bigint => tokenValue(routingKey.of(key).token());
  // Partitions with one token are in the order of their keys, in which each part of several has its length in front.
  const compareParts = (a: Buffer, b: Buffer): number =>
    (ourKey.length > 1 && a.length - b.length) || compareBytes(a, b);

  return (source, target) => {
    const [a, b] = [ourKey.map((cell) => source.cell(cell)!), theirKey.map((cell) => target.cell(cell)!)];
    const differing = a.findIndex((part, i) => !part.equals(b[i]!));
    if (differing >= 0) {
      const order = Math.sign(Number(tokenOf(a) - tokenOf(b))) || compareParts(a[differing]!, b[differing]!);
      return { order, isOnePartition: false };
    }
    for (const [i, compare] of comparators.entries()) {
      const [x, y] = [source.cell(ours[i]!), target.cell(theirs[i]!)];
      // An absent value comes first in either direction.
      const direction = clusteringKey[i]!.order === 'desc' ? -1 : 1;
      const order = x && y ? compare(x, y) * direction : Number(x !== null) - Number(y !== null);
      if (order !== 0) return { order, isOnePartition: true };
    }
    return SAME_ROW;
  };
}
