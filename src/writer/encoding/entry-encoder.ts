import { MAX_KEY_BYTES, RoutingKey, type TableSchema } from '../../cluster/index.js';
import { ValueError } from '../../errors.js';
import { type Conversions, type FieldShape, locate, type ResultColumn } from '../../mapping/index.js';
import {
  ByteReader,
  type ByteWriter,
  type CqlType,
  DECLINED,
  type DirectWriter,
  type Encoder,
  isMultiCell,
  isPlainObject,
  NULL_LENGTH,
  UNSET_LENGTH,
  writeCell,
} from '../../protocol/index.js';
import {
  type CellLoop,
  cellLoop,
  type CellSource,
  type CellWriter,
  type FieldLoop,
  unrolledCellLoop,
  unrolledFieldLoop,
} from './cell-loop.js';
import { type Draft, ENTRY_HEADER, entryEnd } from './draft.js';
import type { Marker, StatementPlan } from './statements.js';
import { isWholeList } from './write-plan.js';

// What the server counts besides the values (its `dataSize`). A cell has a timestamp, a TTL and an expiry;
// an element has a path of up to 16 bytes too; a row and its partition each have liveness and deletion marks.
const CELL_WEIGHT = 20;
const ELEMENT_WEIGHT = CELL_WEIGHT + 16;
const ROW_WEIGHT = 64;

type Role =
  'cell' | 'elements' | 'list' | 'operand' | 'counter' | 'partition' | 'clustering' | 'ttl' | 'timestamp';

// Compiling pays for itself after about this many rows.
const COMPILE_AFTER_ROWS = 500;

/** What one of the statement's markers takes. */
interface Binding extends CellSource {
  readonly role: Role;
  readonly name: string;
  readonly field: string | undefined;
  readonly type: CqlType;
  readonly encode: Encoder;
}

export interface EntryOptions {
  readonly table: TableSchema;
  readonly ignoreNulls: boolean;
  /** Added to the message for a missing clustering value. */
  readonly keyAdvice?: string;
  encoderFor(marker: Marker, type: CqlType): Encoder;
  /** A shortcut for a column of a plain type, which is tried before its encoder. */
  directWriterFor?(marker: Marker, type: CqlType): DirectWriter | undefined;
  /** The name under which a failure reports a row's own TTL or timestamp. */
  timeName?(source: number): string | undefined;
}

const STAMP_BYTES = 8;

/** A row without a timestamp of its own is stamped once its partition is known. */
const leaveRoomForStamp: DirectWriter = (view, at, value) => {
  if (value !== undefined && value !== null) return DECLINED;
  view.setInt32(at, STAMP_BYTES);
  return at + 4 + STAMP_BYTES;
};

function roleOf(marker: Marker): Role {
  if ('time' in marker) return marker.time;
  const { kind, type } = marker.column;
  if (kind === 'partition_key') return 'partition';
  if (kind === 'clustering') return 'clustering';
  if (type.kind === 'counter') return 'counter';
  if (marker.field !== undefined) return 'cell';
  if (marker.op !== undefined && marker.op !== 'overwrite') return 'operand';
  return isWholeList(marker) ? 'list' : isMultiCell(type) ? 'elements' : 'cell';
}

/** Encodes values for one prepared statement, with each marker's encoder chosen beforehand. */
export class EntryEncoder implements CellWriter {
  private readonly bindings: readonly Binding[];
  /** These three are positions among the bindings. The timestamp's is -1 if there is none. */
  private readonly partitionKey: readonly number[];
  private readonly clusteringKey: readonly number[];
  private readonly timestamp: number;
  /** In a compact table, a row that leaves all of these alone would not be stored. */
  private readonly neededCells: readonly Binding[];
  /** The weight of an entry that sets every plain cell, without that of its values. */
  private readonly baseWeight: number;
  private readonly routingKey = new RoutingKey();
  private writeCells: CellLoop;
  private rowsUntilCompiling = COMPILE_AFTER_ROWS;

  // The entry that is being written. Direct writers leave these alone, so each is a correction to the usual case.
  readonly starts: Int32Array;
  private index = 0;
  private extraWeight = 0;
  private timeBytes = 0;
  private holdsList = false;
  private needsStamp = false;

  constructor(
    private readonly number: number,
    { markers }: StatementPlan,
    variables: readonly ResultColumn[],
    private readonly options: EntryOptions,
  ) {
    const bindings = (this.bindings = markers.map((marker, i): Binding => {
      const { type, name } = variables[i]!;
      const role = roleOf(marker);
      return {
        role,
        name: 'time' in marker ? (options.timeName?.(marker.source) ?? name) : marker.column.name,
        field: 'time' in marker ? undefined : marker.field,
        type,
        source: marker.source,
        encode: options.encoderFor(marker, type),
        direct:
          role === 'timestamp'
            ? leaveRoomForStamp
            : 'time' in marker
              ? undefined
              : options.directWriterFor?.(marker, type),
        isLocated: role === 'partition' || role === 'clustering' || role === 'timestamp',
        takesNull: role === 'cell' && !options.ignoreNulls,
      };
    }));
    const withRole = (role: Role): Binding[] => bindings.filter((each) => each.role === role);
    this.partitionKey = options.table.partitionKey.map(({ name }) =>
      bindings.findIndex((each) => each.role === 'partition' && each.name === name),
    );
    this.clusteringKey = withRole('clustering').map((each) => bindings.indexOf(each));
    this.timestamp = bindings.findIndex(({ role }) => role === 'timestamp');
    this.neededCells = options.table.isCompact ? [...withRole('cell'), ...withRole('counter')] : [];
    this.baseWeight = ROW_WEIGHT + withRole('cell').length * CELL_WEIGHT;
    this.starts = new Int32Array(bindings.length);
    this.writeCells = cellLoop(bindings);
  }

  /** A row's first entry may lack its timestamp. It then gets room for one, which `draft.stampAt` points to. */
  append(draft: Draft, values: readonly unknown[], index: number): void {
    if (this.rowsUntilCompiling > 0 && --this.rowsUntilCompiling === 0) {
      this.writeCells = unrolledCellLoop(this.bindings) ?? this.writeCells;
    }
    const entry = this.open(draft, index);
    this.writeCells(draft.out, values, this);
    if (this.neededCells.length > 0) this.requireCell(values);
    this.close(draft, entry);
  }

  /** For `appendFields`. A compact table has none, as its rows need a further check. */
  fieldLoopFor(shape: FieldShape): FieldLoop | undefined {
    return this.neededCells.length > 0 ? undefined : unrolledFieldLoop(this.bindings, shape);
  }

  /** Appends a row's only entry, straight from its fields. Returns false for a row that is not of the loop's shape. */
  appendFields(
    draft: Draft,
    loop: FieldLoop,
    row: unknown,
    constants: readonly unknown[],
    index: number,
  ): boolean {
    const entry = this.open(draft, index);
    const isOfShape = loop(draft.out, constants, this, row);
    if (isOfShape) this.close(draft, entry);
    else draft.reset();
    return isOfShape;
  }

  /** Where the value of a TTL or a timestamp is, among cells that start at `start`. */
  locateTime(out: ByteWriter, start: number, time: 'ttl' | 'timestamp'): number {
    let at = start;
    for (let i = 0; this.bindings[i]!.role !== time; i++) at += 4 + Math.max(0, out.getInt32(at));
    return at + 4;
  }

  /** The columns that the entry at `entry` sets. */
  describe(bytes: Buffer, entry: number, conversions: Conversions): [string, unknown][] {
    const reader = new ByteReader(bytes, entry + ENTRY_HEADER, entryEnd(bytes, entry));
    return this.bindings.flatMap(({ role, name, field, type, source }): [string, unknown][] => {
      const length = reader.int32();
      const start = reader.skip(Math.max(length, 0));
      const isOurs =
        (role === 'ttl' || role === 'timestamp') && this.options.timeName?.(source) === undefined;
      if (length === UNSET_LENGTH || isOurs) return [];
      const value = length < 0 ? null : conversions.decoderFor(type)(bytes, start, start + length);
      return [[name, field === undefined ? value : { [field]: value }]];
    });
  }

  private requireCell(values: readonly unknown[]): void {
    const isSet = ({ source }: Binding): boolean =>
      values[source] !== undefined && !(values[source] === null && this.options.ignoreNulls);
    if (!this.neededCells.some(isSet)) {
      throw new ValueError('it has only its key, and a table with compact storage cannot hold such a row.');
    }
  }

  /** Returns where the entry starts. */
  private open(draft: Draft, index: number): number {
    this.index = index;
    this.extraWeight = this.timeBytes = 0;
    this.holdsList = false;
    this.needsStamp = this.timestamp >= 0;
    return draft.out.reserve(ENTRY_HEADER);
  }

  private close(draft: Draft, entry: number): void {
    const { out } = draft;
    const timeBytes = this.timeBytes + (this.needsStamp ? STAMP_BYTES : 0);
    const size = out.length - entry - ENTRY_HEADER - 4 * this.bindings.length - timeBytes;
    // Only a large row can have a clustering key that is too long.
    if (size > MAX_KEY_BYTES) this.checkClusteringKey(out);
    const keyBytes = this.assembleKey(out);
    draft.size += size;
    draft.weight += this.baseWeight + this.extraWeight + size - keyBytes;
    if (this.holdsList) draft.holdsList = true;
    draft.closeEntry(entry, this.number);
    if (draft.entries > 1) return;

    if (this.needsStamp) draft.stampAt = this.starts[this.timestamp]! + 4;
    const { high, low } = this.routingKey.token();
    draft.token.high = high;
    draft.token.low = low;
  }

  writeCell(out: ByteWriter, cell: number, value: unknown): void {
    const binding = this.bindings[cell]!;
    try {
      if (value === undefined || value === null) {
        this.writeAbsent(out, binding, value);
        return;
      }
      const start = out.length + 4;
      writeCell(out, binding.encode, value);
      this.account(out, binding, start);
    } catch (error) {
      throw locate(error, binding, this.index);
    }
  }

  private writeAbsent(out: ByteWriter, { role }: Binding, value: null | undefined): void {
    if (role === 'partition' || role === 'clustering') {
      const advice = role === 'clustering' ? (this.options.keyAdvice ?? '') : '';
      throw new ValueError(
        `it is in the primary key, and cannot be ${value === null ? 'null' : 'missing'}.${advice}`,
      );
    } else if (role === 'operand') {
      // Null adds and removes nothing. Unset would make a list append fail inside the server.
      out.int32(NULL_LENGTH);
    } else if (value === undefined || role === 'ttl' || this.options.ignoreNulls) {
      // An unset TTL means the table's default. A null one would mean no expiry.
      out.int32(UNSET_LENGTH);
      if (role === 'cell') this.extraWeight -= CELL_WEIGHT;
    } else if (role === 'counter') {
      throw new ValueError('null cannot be added to a counter. Leave it undefined, or pass ignoreNulls.');
    } else {
      out.int32(NULL_LENGTH);
      if (role !== 'cell') this.extraWeight += CELL_WEIGHT;
    }
  }

  private account(out: ByteWriter, { role, type }: Binding, start: number): void {
    const size = out.length - start;
    if (role === 'ttl' || role === 'timestamp') {
      this.timeBytes += size;
      if (role === 'timestamp') this.needsStamp = false;
    } else if ((role === 'elements' || role === 'list' || role === 'operand') && size > 0) {
      const elements = type.kind === 'udt' ? type.fields.length : out.getInt32(start);
      this.extraWeight += CELL_WEIGHT + elements * ELEMENT_WEIGHT;
      if (role === 'list' && elements > 0) this.holdsList = true;
    }
  }

  private checkClusteringKey(out: ByteWriter): void {
    let bytes = 0;
    for (const cell of this.clusteringKey) {
      bytes += out.getInt32(this.starts[cell]!);
      if (bytes > MAX_KEY_BYTES) throw locate(keyTooLong(bytes), this.bindings[cell]!, this.index);
    }
  }

  /** Returns the bytes of the partition key's values. */
  private assembleKey(out: ByteWriter): number {
    const bytes = this.routingKey.fromCells(out, this.starts, this.partitionKey);
    if (!this.routingKey.isStorable) this.refuseKey(out);
    return bytes;
  }

  private refuseKey(out: ByteWriter): never {
    const { length } = this.routingKey;
    const problem = length === 0 ? new ValueError('a partition key cannot be empty.') : keyTooLong(length);
    const lengthOf = (cell: number): number => out.getInt32(this.starts[cell]!);
    const longest = this.partitionKey.reduce((a, b) => (lengthOf(b) > lengthOf(a) ? b : a));
    throw locate(problem, this.bindings[longest]!, this.index);
  }
}

function keyTooLong(bytes: number): ValueError {
  return new ValueError(`the key has ${bytes} bytes, and Cassandra allows ${MAX_KEY_BYTES}.`);
}

/** The values of all of a row's entries, by column. A collection or a user type may be in several pieces. */
export function describeRow(
  bytes: Buffer,
  encoders: readonly EntryEncoder[],
  conversions: Conversions,
): unknown {
  const values = new Map<string, unknown>();
  for (let entry = 0; entry < bytes.length; entry = entryEnd(bytes, entry)) {
    for (const [name, value] of encoders[bytes[entry]!]!.describe(bytes, entry, conversions)) {
      values.set(name, joinPieces(values.get(name), value));
    }
  }
  return Object.fromEntries(values);
}

function joinPieces(a: unknown, b: unknown): unknown {
  if (a instanceof Set && b instanceof Set) return new Set<unknown>([...a, ...b]);
  if (a instanceof Map && b instanceof Map) return new Map<unknown, unknown>([...a, ...b]);
  return isPlainObject(a) && isPlainObject(b) ? { ...a, ...b } : (b ?? a ?? null);
}
