import { type Cluster, isKey, type PreparedStatement, type TableSchema } from '../cluster/index.js';
import type { Conversions } from '../mapping/index.js';
import { type ByteWriter, type CqlType, decodeValue, encoderFor, type RowCursor } from '../protocol/index.js';
import {
  describeRow,
  type Draft,
  EntryEncoder,
  insertStatement,
  type RowEncoder,
  type StatementPlan,
  staticPart,
  updateStatement,
  type WriteKind,
} from '../writer/index.js';
import { type CellTimes, groupByTimes, NO_TIMES } from './cell-times.js';
import type { CopyPlan, Transfer } from './copy-plan.js';
import { transferEncoder } from './transfer.js';

/** A row of a fetched page, still as bytes. */
export interface SourceRow {
  readonly cursor: RowCursor;
  readonly opensPartition: boolean;
  /** When its TTLs were true, on the monotonic clock. */
  readonly readAt: number;
}

/**
 * Encodes fetched rows for the target table. With times to keep, it writes UPDATEs: an INSERT would add
 * a row marker, which would outlive the cells and leave a row of only its key.
 */
export class CopyEncoder implements RowEncoder {
  readonly kind: WriteKind;
  readonly unmatched = [];
  private readonly all: readonly EntryEncoder[];
  private readonly keys: readonly Transfer[];
  private readonly cells: readonly Transfer[];
  /** A value for each transfer, then the TTL and the timestamp. A transfer's value is the cursor itself. */
  private readonly values: unknown[] = [];

  static async prepare(
    cluster: Cluster,
    table: TableSchema,
    plan: CopyPlan,
    conversions: Conversions,
    retries: number | undefined,
  ): Promise<CopyEncoder> {
    const { transfers, write } = plan;
    let count = 0;
    const options = {
      table,
      ignoreNulls: true,
      encoderFor: (marker: StatementPlan['markers'][number], type: CqlType) =>
        'time' in marker ? encoderFor(type) : transferEncoder(transfers[marker.source]!, type),
    };
    const prepared: PreparedStatement[] = [];
    const prepare = async (statement: StatementPlan | undefined): Promise<EntryEncoder | undefined> => {
      if (!statement) return undefined;
      const number = count++;
      prepared[number] = await cluster.prepare(statement.cql, cluster.bulkEffort('write', table, retries));
      return new EntryEncoder(number, statement, prepared[number].variables, options);
    };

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
    return new CopyEncoder(table, plan, prepared, { row, statics, bareKey }, conversions);
  }

  private constructor(
    readonly table: TableSchema,
    private readonly plan: CopyPlan,
    readonly statements: readonly PreparedStatement[],
    private readonly entries: Readonly<Record<'row' | 'statics' | 'bareKey', EntryEncoder | undefined>>,
    private readonly conversions: Conversions,
  ) {
    this.kind = { ...plan.write.kind, hasTtlPerRow: plan.keepsTtl, hasTimestampPerRow: plan.keepsTimestamp };
    this.all = Object.values(entries).filter((entry) => entry !== undefined);
    this.keys = plan.transfers.filter(({ column }) => isKey(column));
    this.cells = plan.transfers.filter(({ column }) => !isKey(column));
  }

  encode(input: unknown, index: number, draft: Draft): undefined {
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
    const { groups, rowTimes } = groupByTimes(this.plan, live, cursor);
    for (const group of groups) append(group.isStatic ? statics : row, group.transfers, group);
    const lacksRow = groups.every((group) => group.isStatic) && !(isRowless && statics);
    if (bareKey && lacksRow) append(bareKey, [], rowTimes);
    else if (groups.length === 0) append(statics, [], rowTimes);
  }

  /** Takes the time that a row has waited off its TTLs. It never reaches 0, which would mean no expiry. */
  amend(statement: number, out: ByteWriter, start: number, bornAt: number): void {
    if (!this.plan.keepsTtl) return;
    const at = this.all[statement]!.locateTime(out, start, 'ttl');
    const ttl = out.getInt32(at);
    if (ttl > 0) out.setInt32(at, Math.max(1, ttl - (Math.floor(performance.now() / 1000) - bornAt)));
  }

  locateTimestamp(statement: number, bytes: ByteWriter, start: number): number {
    return this.all[statement]!.locateTime(bytes, start, 'timestamp');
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
}

function keepsTimes({ keepsTtl, keepsTimestamp }: CopyPlan): boolean {
  return keepsTtl || keepsTimestamp;
}
