import {
  type Cluster,
  nextTimestamp,
  type PreparedStatement,
  type TableSchema,
} from '../../cluster/index.js';
import { Conversions } from '../../mapping/index.js';
import { type ByteWriter, type CqlType, int32At } from '../../protocol/index.js';
import {
  type Draft,
  EntryEncoder,
  type PackedRows,
  type RowEncoder,
  statementNumber,
  type StatementPlan,
  statementsOf,
  TIME_ENCODERS,
  type WriteKind,
  type WritePlan,
} from '../../writer/index.js';
import type { Route } from './field-matcher.js';
import { isVerbatim, type Slot } from './field-reader.js';
import { type Preserved, PreservedTimes } from './preserved-times.js';
import type { Cursor } from './cursor.js';
import type { ColumnWriter } from '../values/index.js';

/** A record as it stood in its file. */
export interface Origin {
  /** The index of the file among the sources of the load. */
  readonly file: number;
  readonly line: number;
  readonly raw: Buffer;
}

/** A cursor, with the index of its file and the encoders for that file's values. */
export interface BoundCursor extends Cursor {
  readonly file: number;
  readonly writers: readonly ColumnWriter[];
  readonly entries: readonly EntryEncoder[];
}

/** A record that was encoded ahead, in a block whose line 1 follows `linesBefore`. */
export interface PackedRecord {
  readonly rows: PackedRows;
  readonly linesBefore: number;
}

// Each row carries its record, so that it can go to the rejects file whenever it fails, within the
// writer's bound on memory. After the row's entry come:
//
//   the record's bytes, their length (4), the file's number (4), the line (8, a double)
const TRAILER_BYTES = 16;

/** Encodes records straight from a scanner's bytes. */
export class RecordEncoder implements RowEncoder {
  readonly kind: WriteKind;
  readonly unmatched = [];
  /** Empty until `prepare` is called. A dry run never calls it. */
  statements: readonly PreparedStatement[] = [];
  /** What each slot holds. */
  readonly slots: readonly { readonly name: string; readonly type: CqlType | 'ttl' | 'writetime' }[];
  private readonly plans: readonly StatementPlan[];
  private readonly values: unknown[];
  private readonly times: PreservedTimes | undefined;
  /** Used only to locate cells in an encoded row, which does not depend on the file that the row came from. */
  private readonly layouts: readonly EntryEncoder[];

  constructor(
    readonly table: TableSchema,
    private readonly plan: WritePlan,
    preserve: Preserved = [],
    clock = nextTimestamp,
  ) {
    const times = (this.times =
      preserve.length > 0 ? new PreservedTimes(table, plan, preserve, clock) : undefined);
    this.kind = times
      ? { ...plan.kind, hasTtlPerRow: times.keeps.keepsTtl, hasTimestampPerRow: times.keeps.keepsTimestamp }
      : plan.kind;
    this.plans = times?.statements ?? statementsOf(plan);
    this.values = [...plan.sources.map(() => undefined), ...plan.constants];
    const slots = plan.sources.map(({ from }, source): RecordEncoder['slots'][number] => {
      const isTtl = plan.statement.markers.some(
        (each) => each.source === source && 'time' in each && each.time === 'ttl',
      );
      return plan.targets[source]?.column ?? { name: String(from), type: isTtl ? 'ttl' : 'writetime' };
    });
    this.slots = [...slots, ...(times?.slots ?? [])];
    this.layouts = this.entriesFor([]);
  }

  async prepare(cluster: Cluster, retries: number | undefined): Promise<this> {
    const retryOptions = cluster.router.bulkRetryOptions('write', this.table, retries);
    this.statements = await Promise.all(
      this.plans.map(({ cql }) => cluster.statements.prepare(cql, retryOptions)),
    );
    this.plans.forEach((plan, i) => this.statements[i]!.expectTypes(variablesOf(plan)));
    return this;
  }

  readonly slotsOf = ({ column, times, cellTime }: Route): Slot[] =>
    this.slots.flatMap(({ name, type }, index) => {
      if (typeof type === 'string') {
        const isFed = name === cellTime || times.includes(type === 'ttl' ? type : 'timestamp');
        return isFed ? { index, isVerbatim: false } : [];
      }
      return name === column ? { index, isVerbatim: isVerbatim(type), kind: type.kind } : [];
    });

  bind({ scanner, fields }: Cursor, file: number, writers: readonly ColumnWriter[]): BoundCursor {
    return {
      scanner,
      fields,
      file,
      writers,
      entries: this.entriesFor(writers.slice(0, this.plan.sources.length)),
    };
  }

  /** Returns an entry encoder for each statement. `writers` has one for each of the plan's sources. */
  private entriesFor(writers: readonly ColumnWriter[]): EntryEncoder[] {
    const { table, plan, kind } = this;
    const conversions = new Conversions();
    return this.plans.map(
      (each, i) =>
        new EntryEncoder(i, each, variablesOf(each), {
          table,
          // A counter cannot be deleted by a write.
          ignoreNulls: kind.counter ?? false,
          encoderFor: (marker, type) =>
            writers[marker.source]?.encode ??
            ('time' in marker ? TIME_ENCODERS[marker.time] : conversions.encoderFor(type)),
          directWriterFor: (marker) => writers[marker.source]?.direct,
          timeName: (source) => plan.sources[source]?.from?.toString(),
        }),
    );
  }

  encode(input: unknown, index: number, draft: Draft): undefined {
    const record = input as BoundCursor | PackedRecord;
    if ('rows' in record) unpack(record, draft);
    else this.encodeRecord(record, index, draft);
  }

  private encodeRecord(
    { fields, scanner, entries, writers, file }: BoundCursor,
    index: number,
    draft: Draft,
  ): void {
    const { values, plan, times, slots } = this;
    for (let i = 0; i < slots.length; i++) values[i] = undefined;
    fields.fill(values);
    // An empty field is how a file spells the null at the end of a compact table's key.
    if (this.table.isCompact) {
      for (const { column, source } of plan.targets) {
        if (column.kind === 'clustering') values[source] ??= null;
      }
    }
    if (times) times.append(draft, entries, writers, values, index);
    else entries[statementNumber(plan, values)]!.append(draft, values, index);

    const { out } = draft;
    out.append(scanner.window, scanner.start, scanner.end);
    const at = out.reserve(TRAILER_BYTES);
    out.view.setInt32(at, scanner.end - scanner.start);
    out.view.setInt32(at + 4, file);
    out.view.setFloat64(at + 8, scanner.line);
  }

  locateTimestamp(statement: number, bytes: ByteWriter, start: number): number {
    return this.layouts[statement]!.locateTime(bytes, start, 'timestamp');
  }

  describe(bytes: Buffer): Origin {
    const at = bytes.length - TRAILER_BYTES;
    const raw = Buffer.from(bytes.subarray(at - int32At(bytes, at), at));
    return { raw, file: int32At(bytes, at + 4), line: bytes.readDoubleBE(at + 8) };
  }

  describeInput(input: unknown): Origin {
    const { scanner, file } = input as BoundCursor;
    return { raw: Buffer.from(scanner.bytes.subarray(scanner.start, scanner.end)), file, line: scanner.line };
  }
}

function unpack({ rows, linesBefore }: PackedRecord, draft: Draft): void {
  rows.unpack(draft);
  const { view, length } = draft.out;
  view.setFloat64(length - 8, view.getFloat64(length - 8) + linesBefore);
}

function variablesOf({ markers }: StatementPlan): { name: string; type: CqlType }[] {
  return markers.map((marker) => {
    if ('time' in marker) {
      return { name: marker.time, type: { kind: marker.time === 'ttl' ? 'int' : 'bigint' } };
    }
    const { name, type } = marker.column;
    return {
      name,
      type: marker.op === 'removeKeys' && type.kind === 'map' ? { kind: 'set', element: type.key } : type,
    };
  });
}
