import {
  type Cluster,
  isKey,
  nextTimestamp,
  type PreparedStatement,
  type TableSchema,
} from '../cluster/index.js';
import type { Conversions, ResultColumn } from '../mapping/index.js';
import { type ByteWriter, decodeValue, encoderFor } from '../protocol/index.js';
import {
  describeRow,
  type Draft,
  EntryEncoder,
  type EntryOptions,
  type Failure,
  type RowEncoder,
  statementNumber,
  type WriteKind,
} from '../writer/index.js';
import { type CopyStatements, mapStatements } from './copy-statements.js';
import type { CopyPlan, Transfer } from './copy-plan.js';
import { rowWrites, wholeSeconds } from './row-writes.js';
import { appendStaticCells, type SourceRow, splitStaticCells, staticRowOf } from './source-row.js';
import { transferEncoder } from './transfer.js';

/** Encodes fetched rows for the target table. */
export class CopyEncoder implements RowEncoder {
  readonly kind: WriteKind;
  readonly unmatched = [];
  /** Empty unless the encoder comes from `prepare`. */
  statements: readonly PreparedStatement[] = [];
  /** By statement number. */
  private readonly all: EntryEncoder[] = [];
  private readonly entries: CopyStatements<EntryEncoder>;
  private readonly keys: readonly Transfer[];
  private readonly cells: readonly Transfer[];
  /** A value for each transfer, then the TTL and the timestamp, and then fields. A transfer's value is a piece. */
  private readonly values: unknown[] = [];
  /** By the values of a failure. */
  private readonly staticRows = new WeakMap<object, SourceRow>();

  static async prepare(
    cluster: Cluster,
    table: TableSchema,
    plan: CopyPlan,
    conversions: Conversions,
    retries: number | undefined,
    warnings: string[],
  ): Promise<CopyEncoder> {
    const retryOptions = cluster.router.bulkRetryOptions('write', table, retries);
    const preparing: Promise<PreparedStatement>[] = [];
    mapStatements(table, plan, ({ cql }) => preparing.push(cluster.statements.prepare(cql, retryOptions)));
    const statements = await Promise.all(preparing);
    const variables = statements.map((statement) => statement.variables);
    return Object.assign(new CopyEncoder(table, plan, variables, conversions, nextTimestamp), {
      statements,
      finalWarnings: () => warnings,
    });
  }

  /** `variables` are those of each statement. `clock` stamps the cells that have no write time to keep. */
  constructor(
    readonly table: TableSchema,
    private readonly plan: CopyPlan,
    variables: readonly (readonly ResultColumn[])[],
    private readonly conversions: Conversions,
    private readonly clock: () => number,
  ) {
    const { all } = this;
    const options: EntryOptions = {
      table,
      ignoreNulls: true,
      encoderFor: (marker, type) =>
        'time' in marker
          ? encoderFor(type)
          : transferEncoder(
              plan.transfers.find(({ column }) => column === marker.column)!,
              type,
            ),
    };
    this.entries = mapStatements(table, plan, (statement) => {
      const entry = new EntryEncoder(all.length, statement, variables[all.length]!, options);
      all.push(entry);
      return entry;
    });
    this.kind = { ...plan.write.kind, hasTtlPerRow: plan.keepsTtl, hasTimestampPerRow: plan.keepsTimestamp };
    this.keys = plan.transfers.filter(({ column }) => isKey(column));
    this.cells = plan.transfers.filter(({ column }) => !isKey(column));
  }

  encode(input: unknown, index: number, draft: Draft): undefined {
    const source = input as SourceRow;
    if (source.packed) {
      source.packed.unpack(draft);
      return;
    }
    this.appendEntries(source, index, draft);
    if (this.plan.writesStaticsOnce) appendStaticCells(draft.out, this.plan, source);
  }

  /** The static cells that a failed row would have written, as a row of their own. */
  staticsOf({ values }: Failure): SourceRow | undefined {
    return this.staticRows.get(values as object);
  }

  private appendEntries(source: SourceRow, index: number, draft: Draft): void {
    const { cursor, opensPartition, staticsOnly = false } = source;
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
    const { statics, rows, prepends } = this.entries;
    for (const key of this.keys) values[key.source] = isLive(key) ? cursor : null;
    const forms = rows[rows.length > 1 ? statementNumber(this.plan.write, values) : 0]!;

    const { plan } = this;
    for (const { entry, pieces, times } of rowWrites(
      plan,
      source,
      live,
      { forms, statics, prepends, isRowless },
      this.clock,
    )) {
      for (const cell of this.cells) values[cell.source] = undefined;
      values.fill(undefined, plan.transfers.length);
      times.forEach((time, i) => (values[plan.transfers.length + i] = time));
      for (const piece of pieces) values[piece.source] = piece.value ?? cursor;
      entry.append(draft, values, index);
      // Like a whole list, a prepended one must not be sent twice.
      if (prepends.includes(entry)) draft.holdsList = true;
    }
  }

  /** Turns an expiry back into a TTL. That never reaches 0, which would mean no expiry. */
  patchOnSend(statement: number, out: ByteWriter, start: number): void {
    if (!this.plan.keepsTtl) return;
    const at = this.all[statement]!.locateTime(out, start, 'ttl');
    const expiry = out.getInt32(at);
    if (expiry > 0) out.setInt32(at, Math.max(1, expiry - wholeSeconds(performance.now())));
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
