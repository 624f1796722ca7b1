import {
  type Cluster,
  columnNames,
  type Effort,
  nextTimestamp,
  type PreparedStatement,
  type TableSchema,
} from '../../cluster/index.js';
import { ValueError } from '../../errors.js';
import { type Conversions, type MapperChoice, RowExtractor } from '../../mapping/index.js';
import { type ByteWriter, type Encoder, showValue } from '../../protocol/index.js';
import type { SaveOptions } from '../options.js';
import type { WriteKind } from '../write-kinds.js';
import type { Draft, RowEncoder } from './draft.js';
import { describeRow, EntryEncoder, type EntryOptions } from './entry-encoder.js';
import { IdleColumns } from './idle-columns.js';
import type { StatementPlan, Target } from './statements.js';
import { timestampMicros, ttlSeconds } from './times.js';
import type { WritePlan } from './write-plan.js';

export interface EncoderOptions extends Pick<SaveOptions<unknown>, 'rowWriter' | 'ignoreNulls'> {
  readonly mapperOf: MapperChoice;
  /** The user chose the columns, so an array may have values to spare. */
  readonly chosen: boolean;
  readonly deleting?: boolean;
}

export const TIME_ENCODERS: Record<'ttl' | 'timestamp', Encoder> = {
  ttl: (out, value) => out.int32(ttlSeconds(value)),
  timestamp: (out, value) => out.int64(timestampMicros(value)),
};

interface Bound {
  readonly statement: PreparedStatement;
  readonly entry: EntryEncoder;
}

/** Prepares a statement, whose entries will carry this number. */
type Binder = (number: number, plan: StatementPlan, effort: Effort) => Promise<Bound>;

const ONE_TRY: Effort = { operation: 'write', idempotent: true, retries: 0, outageMs: 0 };

/** Encodes the user's rows: objects, instances, Maps and arrays. */
export class ObjectEncoder implements RowEncoder {
  readonly keyspace: string;
  readonly kind: WriteKind;
  readonly amend: RowEncoder['amend'];
  /** Replaced when one is added, as a request keeps the list that it was made with. */
  statements: readonly PreparedStatement[];
  private readonly entries: EntryEncoder[];
  private readonly idleColumns: IdleColumns;
  /** For rows that leave the idle columns alone, once its statement is prepared. */
  private narrow: EntryEncoder | undefined;
  private readonly extractor: RowExtractor;
  private readonly rowWriter: ((row: unknown) => readonly unknown[]) | undefined;
  private readonly values: unknown[];
  /** The sources that the user named, for as long as no row has had a value for them. */
  private unfed: number[];
  private encodedAny = false;
  private readonly savesAll: boolean;

  static async prepare(
    cluster: Cluster,
    table: TableSchema,
    plan: WritePlan,
    conversions: Conversions,
    options: EncoderOptions,
  ): Promise<ObjectEncoder> {
    const entryOptions: EntryOptions = {
      table,
      ignoreNulls: options.ignoreNulls ?? false,
      listsRepeat: Boolean(plan.kind.restamped ?? plan.kind.conditional),
      keyAdvice: options.deleting ? " To delete whole partitions, pass scope: 'partition'." : undefined,
      encoderFor: (marker, type) =>
        'time' in marker ? TIME_ENCODERS[marker.time] : conversions.encoderFor(type),
      timeName: (source) => plan.sources[source]?.from?.toString(),
    };
    const bind: Binder = async (number, each, effort) => {
      const statement = await cluster.prepare(each.cql, effort);
      return { statement, entry: new EntryEncoder(number, each, statement.variables, entryOptions) };
    };
    const statements = plan.staticStatement ? [plan.statement, plan.staticStatement] : [plan.statement];
    const bound = await Promise.all(statements.map((each, i) => bind(i, each, cluster.bulkEffort('write'))));
    return new ObjectEncoder(table, plan, bound, bind, conversions, options);
  }

  private constructor(
    table: TableSchema,
    private readonly plan: WritePlan,
    bound: readonly Bound[],
    bind: Binder,
    private readonly conversions: Conversions,
    { mapperOf, rowWriter, chosen, deleting, ignoreNulls = false }: EncoderOptions,
  ) {
    const { sources, targets, constants } = plan;
    this.keyspace = table.keyspace;
    this.kind = plan.kind;
    this.statements = bound.map(({ statement }) => statement);
    this.entries = bound.map(({ entry }) => entry);
    this.idleColumns = new IdleColumns(targets, ignoreNulls, (rest) => {
      // The full statement serves just as well, so a failure here is none of the save's.
      bind(bound.length, plan.statementFor!(rest), ONE_TRY).then(
        ({ statement, entry }) => {
          this.statements = [...this.statements, statement];
          this.entries.push((this.narrow = entry));
        },
        () => undefined,
      );
    });
    this.amend = plan.kind.restamped ? restamper(this.entries) : undefined;
    this.rowWriter = rowWriter?.({ table, columns: targets.map((target) => target.column) });
    this.extractor = new RowExtractor({
      sources: rowWriter ? sources.slice(targets.length) : sources,
      tableColumns: columnNames(table.columns),
      mapperOf,
      exactLength: !chosen && !rowWriter,
      bareValues: deleting && targets.length === 1 ? conversions : undefined,
    });
    this.savesAll = !chosen && !rowWriter && !deleting;
    this.values = [...sources.map(() => undefined), ...constants];
    this.unfed = [...sources.keys()].filter((i) => chosen || i >= targets.length);
  }

  get unmatched(): readonly string[] {
    return this.rowWriter ? [] : (this.extractor.unmatched ?? []);
  }

  encode(input: unknown, index: number, draft: Draft): void {
    const { values } = this;
    if (this.rowWriter) this.useRowWriter(this.rowWriter(input), input);
    else this.extractor.extract(input, values);
    if (this.unfed.length > 0) this.noteFed();
    this.entryFor(values).append(draft, values, index);
    this.encodedAny = true;
  }

  describe(bytes: Buffer): unknown {
    return describeRow(bytes, this.entries, this.conversions);
  }

  remarks(): string[] {
    const names = this.unfed.map((i) => this.plan.sources[i]!).map(({ from, column }) => from ?? column!);
    const strays = this.savesAll ? this.extractor.laterUnmatched : [];
    return [
      ...(this.encodedAny ? names.map((name) => `No row had a value for "${name}".`) : []),
      ...strays.map((name) => `Property "${name}" of a later row matched no column, and was not saved.`),
    ];
  }

  private entryFor(values: readonly unknown[]): EntryEncoder {
    const { plan, entries } = this;
    if (plan.staticStatement && isStaticOnly(plan.targets, values)) return entries[1]!;
    return (this.idleColumns.areIdleIn(values) ? this.narrow : undefined) ?? entries[0]!;
  }

  private noteFed(): void {
    for (const i of this.unfed) {
      if (this.values[i] !== undefined) this.unfed = this.unfed.filter((other) => other !== i);
    }
  }

  private useRowWriter(written: readonly unknown[], input: unknown): void {
    const { values } = this;
    const { targets, sources } = this.plan;
    if (!Array.isArray(written) || written.length !== targets.length) {
      throw new ValueError(
        `the row writer gave ${showValue(written)}, not an array of ${targets.length} values.`,
      );
    }
    if (sources.length > targets.length) {
      this.extractor.extract(input, values);
      values.copyWithin(targets.length, 0, sources.length - targets.length);
    }
    for (let i = 0; i < targets.length; i++) values[i] = written[i];
  }
}

export function restamper(
  entries: readonly EntryEncoder[],
): (statement: number, out: ByteWriter, start: number) => void {
  return (statement, out, start) =>
    out.setInt64(entries[statement]!.locateTime(out, start, 'timestamp'), nextTimestamp());
}

/**
 * A partition with no rows reads as one row of its static columns, with nulls for the rest. A row of
 * nothing but nulls is no such thing, and must not be taken as an order to delete the static cells.
 */
export function isStaticOnly(targets: readonly Target[], values: readonly unknown[]): boolean {
  let hasValue = false;
  let hasNull = false;
  let nullKey = false;
  for (const { column, source } of targets) {
    const value = values[source];
    if (column.kind === 'partition_key' || value === undefined) continue;
    if (column.kind !== 'static') {
      if (value !== null) return false;
      nullKey ||= column.kind === 'clustering';
    } else if (value === null) hasNull = true;
    else hasValue = true;
  }
  return hasValue || (hasNull && !nullKey);
}
