import { type Cluster, isKey, type PreparedStatement, type TableSchema } from '../cluster/index.js';
import type { Conversions } from '../mapping/index.js';
import { type ByteWriter, type CqlType, decodeValue, encoderFor } from '../protocol/index.js';
import {
  describeRow,
  type Draft,
  type EntryEncoder,
  type Failure,
  insertStatement,
  needsValue,
  PreparedEntries,
  type RowEncoder,
  statementNumber,
  type StatementPlan,
  staticPart,
  type Target,
  updateStatement,
  type WriteKind,
} from '../writer/index.js';
import { type CellTimes, groupByTimes, NO_TIMES } from './cell-times.js';
import type { CopyPlan, Transfer } from './copy-plan.js';
import { appendStaticCells, type SourceRow, splitStaticCells, staticRowOf } from './source-row.js';
import { transferEncoder } from './transfer.js';

interface Entries {
  readonly statics: EntryEncoder | undefined;
  /** For rows with the whole key, and then for each shorter key that a compact table takes. */
  readonly rows: readonly Readonly<Record<'row' | 'bareKey', EntryEncoder | undefined>>[];
}

/**
 * Encodes fetched rows for the target table. With times to keep, it writes UPDATEs: an INSERT would add
 * a row marker, which would outlive the cells and leave a row of only its key.
 */
export class CopyEncoder implements RowEncoder {
  readonly kind: WriteKind;
  readonly unmatched = [];
  private readonly keys: readonly Transfer[];
  private readonly cells: readonly Transfer[];
  /** A value for each transfer, then the TTL and the timestamp. A transfer's value is the cursor itself. */
  private readonly values: unknown[] = [];
  /** By the values of a failure. */
  private readonly staticRows = new WeakMap<object, SourceRow>();

  static async prepare(
    cluster: Cluster,
    table: TableSchema,
    plan: CopyPlan,
    conversions: Conversions,
    retries: number | undefined,
  ): Promise<CopyEncoder> {
    const { transfers, write } = plan;
    const options = {
      table,
      ignoreNulls: true,
      encoderFor: (marker: StatementPlan['markers'][number], type: CqlType) =>
        'time' in marker ? encoderFor(type) : transferEncoder(transfers[marker.source]!, type),
    };
    const prepared = new PreparedEntries(cluster.statements);
    const prepare = async (statement: StatementPlan | undefined): Promise<EntryEncoder | undefined> =>
      statement && prepared.add(statement, options, cluster.router.bulkRetryOptions('write', table, retries));

    const times = { ttl: plan.keepsTtl ? transfers.length : undefined, timestamp: transfers.length + 1 };
    const has = (kind: string): boolean => transfers.some(({ column }) => column.kind === kind);
    const hasBareKeys = !needsValue(table) && (has('clustering') || table.clusteringKey.length === 0);
    const rowStatements = (
      targets: readonly Target[],
      insert: StatementPlan,
    ): (StatementPlan | undefined)[] => {
      if (!keepsTimes(plan)) return [insert];
      const rowPart = targets.filter(({ column }) => column.kind !== 'static');
      const keyPart = targets.filter(({ column }) => isKey(column));
      return [
        has('regular') ? updateStatement(table, rowPart, times) : undefined,
        hasBareKeys ? insertStatement(table, keyPart, times) : undefined,
      ];
    };
    const staticStatement = keepsTimes(plan)
      ? updateStatement(table, staticPart(transfers), times)
      : write.partials[0]?.statement;
    const forms = [write, ...(table.isCompact ? write.partials : [])].map(async ({ targets, statement }) => {
      const [row, bareKey] = await Promise.all(rowStatements(targets, statement).map(prepare));
      return { row, bareKey };
    });
    const [statics, ...rows] = await Promise.all([
      prepare(has('static') ? staticStatement : undefined),
      ...forms,
    ]);
    return new CopyEncoder(
      table,
      plan,
      prepared.statements,
      prepared.encoders,
      { statics, rows },
      conversions,
    );
  }

  private constructor(
    readonly table: TableSchema,
    private readonly plan: CopyPlan,
    readonly statements: readonly PreparedStatement[],
    private readonly all: readonly EntryEncoder[],
    private readonly entries: Entries,
    private readonly conversions: Conversions,
  ) {
    this.kind = { ...plan.write.kind, hasTtlPerRow: plan.keepsTtl, hasTimestampPerRow: plan.keepsTimestamp };
    this.keys = plan.transfers.filter(({ column }) => isKey(column));
    this.cells = plan.transfers.filter(({ column }) => !isKey(column));
  }

  encode(input: unknown, index: number, draft: Draft): undefined {
    const source = input as SourceRow;
    this.appendEntries(source, index, draft);
    if (this.plan.writesStaticsOnce) appendStaticCells(draft.out, this.plan, source);
  }

  /** The static cells that a failed row would have written, as a row of their own. */
  staticsOf({ values }: Failure): SourceRow | undefined {
    return this.staticRows.get(values as object);
  }

  private appendEntries(source: SourceRow, index: number, draft: Draft): void {
    const { cursor, opensPartition, staticsOnly = false, readAt } = source;
    const isLive = ({ cell }: Transfer): boolean => cursor.lengths[cell]! >= 0;
    const live = this.cells.filter(
      (each) => isLive(each) && (each.oncePerPartition ? opensPartition : !staticsOnly),
    );
    const clustering = this.keys.filter(({ column }) => column.kind === 'clustering');
    // A partition with no rows reads as one row, with its static cells and no clustering values.
    const isRowless =
      staticsOnly ||
      (clustering.length > 0 &&
        !clustering.some(isLive) &&
        live.every(({ column }) => column.kind === 'static'));
    const { values } = this;
    const { statics, rows } = this.entries;
    for (const key of this.keys) values[key.source] = isLive(key) ? cursor : null;
    const { row, bareKey } = rows[rows.length > 1 ? statementNumber(this.plan.write, values) : 0]!;

    const append = (
      entry: EntryEncoder | undefined,
      transfers: readonly Transfer[],
      times: CellTimes,
    ): void => {
      const count = this.plan.transfers.length;
      for (const { source } of this.cells) values[source] = undefined;
      for (const { source } of transfers) values[source] = cursor;
      values[count] = times.ttl;
      values[count + 1] = times.writetime;
      entry!.append(draft, values, index);
    };

    if (!keepsTimes(this.plan)) {
      append(isRowless && statics ? statics : row, live, NO_TIMES);
      return;
    }
    draft.readAtSeconds = Math.floor(readAt / 1000);
    const { groups, rowTimes } = groupByTimes(this.plan, live, cursor);
    for (const group of groups) append(group.isStatic ? statics : row, group.transfers, group);
    const lacksRow = groups.every((group) => group.isStatic) && !(isRowless && statics);
    if (bareKey && lacksRow) append(bareKey, [], rowTimes);
    else if (groups.length === 0) append(statics ?? row, [], rowTimes);
  }

  /** Takes the time that a row has waited off its TTLs. It never reaches 0, which would mean no expiry. */
  patchOnSend(statement: number, out: ByteWriter, start: number, readAtSeconds: number): void {
    if (!this.plan.keepsTtl) return;
    const at = this.all[statement]!.locateTime(out, start, 'ttl');
    const ttl = out.getInt32(at);
    if (ttl > 0) out.setInt32(at, Math.max(1, ttl - (Math.floor(performance.now() / 1000) - readAtSeconds)));
  }

  locateTimestamp(statement: number, bytes: ByteWriter, start: number): number {
    return this.all[statement]!.locateTime(bytes, start, 'timestamp');
  }

  describe(bytes: Buffer): unknown {
    if (!this.plan.writesStaticsOnce) return describeRow(bytes, this.all, this.conversions);
    const { entries, statics } = splitStaticCells(bytes, this.plan);
    return this.remember(describeRow(entries, this.all, this.conversions) as object, statics);
  }

  describeInput(input: unknown): unknown {
    const source = input as SourceRow;
    const values = Object.fromEntries(
      this.plan.transfers.map(({ from, cell }) => [
        from.name,
        decodeValue(from.type, source.cursor.cell(cell)),
      ]),
    );
    return this.remember(values, staticRowOf(this.plan, source));
  }

  private remember(values: object, statics: SourceRow | undefined): object {
    if (statics) this.staticRows.set(values, statics);
    return values;
  }
}

function keepsTimes({ keepsTtl, keepsTimestamp }: CopyPlan): boolean {
  return keepsTtl || keepsTimestamp;
}
