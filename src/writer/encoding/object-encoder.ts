import {
  type Cluster,
  columnNames,
  type RetryOptions,
  type PreparedStatement,
  type TableSchema,
} from '../../cluster/index.js';
import { ValueError } from '../../errors.js';
import {
  type Conversions,
  type MapperChoice,
  RowExtractor,
  snapshotRow,
  type ValueSource,
} from '../../mapping/index.js';
import { type ByteWriter, type Encoder, showValue } from '../../protocol/index.js';
import type { SaveOptions } from '../options.js';
import type { WriteKind } from '../write-kinds.js';
import type { FieldLoop } from './cell-loop.js';
import type { Draft, RowEncoder } from './draft.js';
import { describeRow, type EntryEncoder, type EntryOptions } from './entry-encoder.js';
import { IdleColumns } from './idle-columns.js';
import { PreparedEntries } from './prepared-entries.js';
import { timestampMicros, ttlSeconds } from './times.js';
import { statementNumber, statementsOf, type WritePlan } from './write-plan.js';

export interface EncoderOptions extends Pick<SaveOptions<unknown>, 'rowWriter' | 'ignoreNulls' | 'retries'> {
  readonly mapperOf: MapperChoice;
  /** The user chose the columns, so an array may have more values than are saved. */
  readonly chosen: boolean;
  readonly deleting?: boolean;
}

export const TIME_ENCODERS: Record<'ttl' | 'timestamp', Encoder> = {
  ttl: (out, value) => out.int32(ttlSeconds(value)),
  timestamp: (out, value) => out.int64(timestampMicros(value)),
};

const ONE_TRY: RetryOptions = { operation: 'write', idempotent: true, retries: 0, outageMs: 0 };

/** What the encoders of one save share. It has several if its table gains columns. */
interface Shared {
  readonly cluster: Cluster;
  readonly entries: PreparedEntries;
  readonly conversions: Conversions;
  readonly options: EncoderOptions;
  /** Of the names that the user gave, those for which some row has had a value. */
  readonly namesSet: Set<string>;
  hasEncoded: boolean;
}

/** Encodes the user's rows: objects, instances, Maps and arrays. */
export class ObjectEncoder implements RowEncoder {
  readonly kind: WriteKind;
  readonly extractor: RowExtractor;
  private readonly idleColumns: IdleColumns;
  /** For rows that leave the idle columns alone, once its statement is prepared. */
  private narrow: EntryEncoder | undefined;
  private readonly rowWriter: ((row: unknown) => readonly unknown[]) | undefined;
  private readonly values: unknown[];
  /** The sources that the user named, and for which no row has had a value yet. */
  private neverSet: number[];
  /** Encodes a row of the usual shape in one step. `null` if that cannot be compiled. */
  private fieldLoop: FieldLoop | null | undefined = undefined;

  static prepare(
    cluster: Cluster,
    table: TableSchema,
    plan: WritePlan,
    conversions: Conversions,
    options: EncoderOptions,
  ): Promise<ObjectEncoder> {
    const entries = new PreparedEntries(cluster.statements);
    const shared = { cluster, entries, conversions, options, namesSet: new Set<string>(), hasEncoded: false };
    return ObjectEncoder.prepareWith(shared, table, plan);
  }

  private static async prepareWith(
    shared: Shared,
    table: TableSchema,
    plan: WritePlan,
  ): Promise<ObjectEncoder> {
    const { entries, conversions, options } = shared;
    const entryOptions: EntryOptions = {
      table,
      ignoreNulls: options.ignoreNulls ?? false,
      keyAdvice: options.deleting
        ? ' To delete all rows that share the columns before it, name only those in "keyColumns".'
        : undefined,
      encoderFor: (marker, type) =>
        'time' in marker ? TIME_ENCODERS[marker.time] : conversions.encoderFor(type),
      directWriterFor: (_, type) => conversions.directWriterFor(type),
      timeName: (source) => plan.sources[source]?.from?.toString(),
    };
    const retryOptions = shared.cluster.router.bulkRetryOptions('write', table, options.retries);
    const forms = await Promise.all(
      statementsOf(plan).map((each) => entries.add(each, entryOptions, retryOptions)),
    );
    return new ObjectEncoder(shared, table, plan, forms, entryOptions);
  }

  private constructor(
    private readonly shared: Shared,
    readonly table: TableSchema,
    private readonly plan: WritePlan,
    /** One for each of the plan's statements. */
    private readonly forms: readonly EntryEncoder[],
    entryOptions: EntryOptions,
  ) {
    const { mapperOf, rowWriter, chosen, deleting } = shared.options;
    const { sources, targets, constants } = plan;
    this.kind = plan.kind;
    this.idleColumns = new IdleColumns(targets, entryOptions.ignoreNulls, (rest) => {
      // If this cannot be prepared, the save goes on with the full statement.
      shared.entries.add(plan.statementFor!(rest), entryOptions, ONE_TRY).then(
        (entry) => (this.narrow = entry),
        () => undefined,
      );
    });
    this.rowWriter = rowWriter?.({ table, columns: targets.map((target) => target.column) });
    this.extractor = new RowExtractor({
      sources: rowWriter ? sources.slice(targets.length) : sources,
      tableColumns: columnNames(table.columns),
      mapperOf,
      exactLength: !chosen && !rowWriter,
      bareValues: deleting && targets.length === 1 ? shared.conversions : undefined,
      watchesUnmatched: savesAllColumns(shared.options),
    });
    this.values = [...sources.map(() => undefined), ...constants];
    this.neverSet = [...sources.keys()].filter((i) => chosen || i >= targets.length);
  }

  get cluster(): Cluster {
    return this.shared.cluster;
  }

  /** How long this save waits for a node when none is up. */
  get maxWaitMs(): number {
    return this.cluster.router.bulkOutageMs(this.shared.options.retries);
  }

  get statements(): readonly PreparedStatement[] {
    return this.shared.entries.statements;
  }

  get unmatched(): readonly string[] {
    return this.rowWriter ? [] : (this.extractor.unmatched ?? []);
  }

  /** Another encoder for the same save. Each can describe the other's rows. */
  forPlan(table: TableSchema, plan: WritePlan): Promise<ObjectEncoder> {
    return ObjectEncoder.prepareWith(this.shared, table, plan);
  }

  encode(input: unknown, index: number, draft: Draft): undefined {
    if (this.encodeIfUsual(input, index, draft)) return;
    this.extract(input);
    this.append(index, draft);
  }

  /** Returns false, having written nothing, unless the row has the same fields as many before it. */
  encodeIfUsual(input: unknown, index: number, draft: Draft): boolean {
    const { fieldLoop } = this;
    return fieldLoop ? this.forms[0]!.appendFields(draft, fieldLoop, input, this.values, index) : false;
  }

  /** The first half of `encode`: finds the row's values, and does not yet look into them. */
  extract(input: unknown): void {
    if (this.rowWriter) this.useRowWriter(this.rowWriter(input), input);
    else this.extractor.extract(input, this.values);
  }

  append(index: number, draft: Draft): void {
    const { values } = this;
    if (this.neverSet.length > 0) this.noteValues();
    this.entryFor(values).append(draft, values, index);
    this.shared.hasEncoded = true;
    if (this.fieldLoop === undefined) this.compileIfSettled();
  }

  snapshot(input: unknown): unknown {
    const { conversions, options } = this.shared;
    return snapshotRow(input, conversions, options.mapperOf, this.plan.sources.map(nameOf));
  }

  locateTimestamp(statement: number, bytes: ByteWriter, start: number): number {
    return this.shared.entries.encoders[statement]!.locateTime(bytes, start, 'timestamp');
  }

  describe(bytes: Buffer): unknown {
    return describeRow(bytes, this.shared.entries.encoders, this.shared.conversions);
  }

  finalWarnings(): string[] {
    const { namesSet, hasEncoded } = this.shared;
    const names = this.neverSet
      .map((i) => nameOf(this.plan.sources[i]!))
      .filter((name) => !namesSet.has(name));
    return hasEncoded ? names.map((name) => `No row had a value for "${name}".`) : [];
  }

  /** The compiled loop has one statement, and looks at no value beyond encoding it. */
  private compileIfSettled(): void {
    const { forms, extractor } = this;
    if (forms.length > 1 || this.rowWriter || this.neverSet.length > 0 || !this.idleColumns.hasNone) return;
    const shape = extractor.usualShape;
    if (shape) this.fieldLoop = forms[0]!.fieldLoopFor(shape) ?? null;
  }

  private entryFor(values: readonly unknown[]): EntryEncoder {
    const number = statementNumber(this.plan, values);
    return (
      (number === 0 && this.idleColumns.areIdleIn(values) ? this.narrow : undefined) ?? this.forms[number]!
    );
  }

  private noteValues(): void {
    for (const i of this.neverSet) {
      if (this.values[i] === undefined) continue;
      this.neverSet = this.neverSet.filter((other) => other !== i);
      this.shared.namesSet.add(nameOf(this.plan.sources[i]!));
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

function nameOf({ from, column }: ValueSource): string {
  return String(from ?? column);
}

export function savesAllColumns({ chosen, rowWriter, deleting }: EncoderOptions): boolean {
  return !chosen && !rowWriter && !deleting;
}
