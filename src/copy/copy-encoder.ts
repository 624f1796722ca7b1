import {
  type Cluster,
  isKey,
  nextTimestamp,
  type PreparedStatement,
  type TableSchema,
} from '../cluster/index.js';
import { Conversions } from '../mapping/index.js';
import {
  type ByteWriter,
  type CqlType,
  decoderFor,
  decodeValue,
  EMPTY,
  type Encoder,
  encoderFor,
  isMultiCell,
  type RowCursor,
  sharesEncoding,
  splitElements,
} from '../protocol/index.js';
import {
  describeRow,
  type Draft,
  EntryEncoder,
  insertStatement,
  restamper,
  type RowEncoder,
  type StatementPlan,
  staticPart,
  updateStatement,
  type WriteKind,
} from '../writer/index.js';
import { type CellTimes, latest, readTimes } from './cell-times.js';
import type { CopyPlan, Transfer } from './copy-plan.js';

/** A row of a fetched page, still as bytes. */
export interface SourceRow {
  readonly cursor: RowCursor;
  readonly opensPartition: boolean;
  /** When its TTLs were true, on the monotonic clock. */
  readonly readAt: number;
}

/** Cells that share their times, and so can share a statement. */
interface CellGroup extends CellTimes {
  readonly isStatic: boolean;
  readonly transfers: Transfer[];
}

const NO_TIMES: CellTimes = { ttl: undefined, writetime: undefined };

/**
 * Encodes fetched rows for the target table. With times to keep, it writes UPDATEs: an INSERT would add
 * a row marker, which would outlive the cells and leave a row of only its key.
 */
export class CopyEncoder implements RowEncoder {
  readonly keyspace: string;
  readonly kind: WriteKind;
  readonly statements: readonly PreparedStatement[];
  readonly unmatched = [];
  private readonly all: readonly EntryEncoder[];
  private readonly keys: readonly Transfer[];
  private readonly cells: readonly Transfer[];
  private readonly restamp: RowEncoder['amend'];
  /** A value for each transfer, then the TTL and the timestamp. A transfer's value is the cursor itself. */
  private readonly values: unknown[] = [];

  static async prepare(
    cluster: Cluster,
    table: TableSchema,
    plan: CopyPlan,
    conversions: Conversions,
  ): Promise<CopyEncoder> {
    const { transfers, write } = plan;
    let count = 0;
    const options = {
      table,
      ignoreNulls: true,
      listsRepeat: !plan.keepsTimestamp,
      encoderFor: (marker: StatementPlan['markers'][number], type: CqlType) =>
        'time' in marker ? encoderFor(type) : transferEncoder(transfers[marker.source]!, type),
    };
    const prepare = async (statement: StatementPlan | undefined): Promise<EntryEncoder | undefined> =>
      statement && new EntryEncoder(count++, statement, await cluster.prepare(statement.cql), options);

    const times = { ttl: plan.keepsTtl ? transfers.length : undefined, timestamp: transfers.length + 1 };
    const has = (kind: string): boolean => transfers.some(({ column }) => column.kind === kind);
    const rowPart = transfers.filter(({ column }) => column.kind !== 'static');
    const keyPart = transfers.filter(({ column }) => isKey(column));
    const statements = keepsTimes(plan)
      ? [
          has('regular') ? updateStatement(table, rowPart, times) : undefined,
          has('static') ? updateStatement(table, staticPart(transfers), times) : undefined,
          has('clustering') || table.clusteringKey.length === 0
            ? insertStatement(table, keyPart, times)
            : undefined,
        ]
      : [write.statement, write.staticStatement];
    const [row, statics, bareKey] = await Promise.all(statements.map(prepare));
    return new CopyEncoder(table, plan, { row, statics, bareKey }, conversions);
  }

  private constructor(
    table: TableSchema,
    private readonly plan: CopyPlan,
    private readonly entries: Readonly<Record<'row' | 'statics' | 'bareKey', EntryEncoder | undefined>>,
    private readonly conversions: Conversions,
  ) {
    this.keyspace = table.keyspace;
    this.kind = plan.write.kind;
    this.all = Object.values(entries).filter((entry) => entry !== undefined);
    this.statements = this.all.map((entry) => entry.prepared);
    this.keys = plan.transfers.filter(({ column }) => isKey(column));
    this.cells = plan.transfers.filter(({ column }) => !isKey(column));
    this.restamp = this.kind.restamped ? restamper(this.all) : undefined;
  }

  encode(input: unknown, index: number, draft: Draft): void {
    const { cursor, opensPartition, readAt } = input as SourceRow;
    const isLive = ({ cell }: Transfer): boolean => cursor.lengths[cell]! >= 0;
    const live = this.cells.filter((each) => isLive(each) && (opensPartition || !each.oncePerPartition));
    const clustering = this.keys.filter(({ column }) => column.kind === 'clustering');
    // A partition with no rows reads as one row, with its static cells and no clustering values.
    const isRowless =
      clustering.length > 0 &&
      !clustering.some(isLive) &&
      live.every(({ column }) => column.kind === 'static');
    const { row, statics, bareKey } = this.entries;

    const append = (
      entry: EntryEncoder | undefined,
      transfers: readonly Transfer[],
      times: CellTimes,
    ): void => {
      const { values } = this;
      const count = this.plan.transfers.length;
      values.fill(undefined);
      for (const key of this.keys) values[key.source] = isLive(key) ? cursor : null;
      for (const { source } of transfers) values[source] = cursor;
      values[count] = times.ttl;
      values[count + 1] = times.writetime;
      entry!.append(draft, values, index);
    };

    if (!keepsTimes(this.plan)) {
      append(isRowless && statics ? statics : row, live, NO_TIMES);
      return;
    }
    draft.bornAt = Math.floor(readAt / 1000);
    const { groups, rowTimes } = this.group(live, cursor);
    for (const group of groups) append(group.isStatic ? statics : row, group.transfers, group);
    const lacksRow = groups.every((group) => group.isStatic) && !(isRowless && statics);
    if (bareKey && lacksRow) append(bareKey, [], rowTimes);
    else if (groups.length === 0) append(statics, [], rowTimes);
  }

  /** Takes the time that a row has waited off its TTLs. It never reaches 0, which would mean no expiry. */
  amend(statement: number, out: ByteWriter, start: number, bornAt: number): void {
    this.restamp?.(statement, out, start, bornAt);
    if (!this.plan.keepsTtl) return;
    const at = this.all[statement]!.locateTime(out, start, 'ttl');
    const ttl = out.getInt32(at);
    if (ttl > 0) out.setInt32(at, Math.max(1, ttl - (Math.floor(performance.now() / 1000) - bornAt)));
  }

  describe(bytes: Buffer): unknown {
    return describeRow(bytes, this.all, this.conversions);
  }

  describeInput(input: unknown): unknown {
    const { cursor } = input as SourceRow;
    return Object.fromEntries(
      this.plan.transfers.map(({ from, cell }) => [from.name, decodeValue(from.type, cursor.cell(cell))]),
    );
  }

  /** A value with no times of its own, as a key column's in the source, takes the latest of its row. */
  private group(live: readonly Transfer[], cursor: RowCursor): { groups: CellGroup[]; rowTimes: CellTimes } {
    const timesOf = ({ from, cell, ttlCell, writetimeCell }: Transfer): CellTimes => {
      const fields = !isMultiCell(from.type)
        ? undefined
        : from.type.kind === 'udt'
          ? splitElements(from.type, cursor.cell(cell)!)
          : [];
      return readTimes(cursor, ttlCell, writetimeCell, fields);
    };
    const ownCells = this.plan.transfers.filter(
      ({ from, cell }) => from.kind === 'regular' && cursor.lengths[cell]! >= 0,
    );
    const known = new Map(ownCells.map((each) => [each, timesOf(each)]));
    const newest = [...known.values()].reduce(latest, NO_TIMES);
    const rowTimes = {
      ttl: this.plan.keepsTtl ? (newest.ttl ?? 0) : undefined,
      writetime: newest.writetime ?? BigInt(nextTimestamp()),
    };

    const groups: CellGroup[] = [];
    for (const transfer of live) {
      const { ttl = rowTimes.ttl, writetime = rowTimes.writetime } = known.get(transfer) ?? timesOf(transfer);
      const isStatic = transfer.column.kind === 'static';
      const group = groups.find(
        (each) => each.ttl === ttl && each.writetime === writetime && each.isStatic === isStatic,
      );
      if (group) group.transfers.push(transfer);
      else groups.push({ ttl, writetime, isStatic, transfers: [transfer] });
    }
    return { groups, rowTimes };
  }
}

function keepsTimes({ keepsTtl, keepsTimestamp }: CopyPlan): boolean {
  return keepsTtl || keepsTimestamp;
}

/** Passes the bytes on where the types agree. Otherwise the value is converted, without loss or not at all. */
function transferEncoder({ from, cell }: Transfer, type: CqlType): Encoder {
  const [decode, encode] = [decoderFor(from.type), new Conversions().encoderFor(type)];
  const asBytes = sharesEncoding(from.type, type);
  return (out, cursor) => {
    const { data, starts, lengths } = cursor as RowCursor;
    const [start, end] = [starts[cell]!, starts[cell]! + lengths[cell]!];
    if (asBytes) {
      out.raw(data, start, end);
    } else {
      const value = decode(data, start, end);
      if (value !== EMPTY) encode(out, value);
    }
  };
}
