import { MAX_KEY_BYTES, nextTimestamp, RoutingKey, type TableSchema } from '../../cluster/index.js';
import { ValueError } from '../../errors.js';
import { type Conversions, locate, type ResultColumn } from '../../mapping/index.js';
import {
  ByteReader,
  type ByteWriter,
  type CqlType,
  type Encoder,
  isMultiCell,
  NULL_LENGTH,
  UNSET_LENGTH,
  writeCell,
} from '../../protocol/index.js';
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

interface Slot {
  readonly role: Role;
  readonly name: string;
  readonly type: CqlType;
  readonly source: number;
  readonly encode: Encoder;
  /** The commonest of cells skips the call to its encoder. */
  readonly isIntCell: boolean;
  /** Where the last row's value starts. */
  at: number;
}

export interface EntryOptions {
  readonly table: TableSchema;
  readonly ignoreNulls: boolean;
  /** Added to the message for a missing clustering value. */
  readonly keyAdvice?: string;
  encoderFor(marker: Marker, type: CqlType): Encoder;
  /** The name under which a failure reports a row's own TTL or timestamp. */
  timeName?(source: number): string | undefined;
}

function roleOf(marker: Marker): Role {
  if ('time' in marker) return marker.time;
  const { kind, type } = marker.column;
  if (kind === 'partition_key') return 'partition';
  if (kind === 'clustering') return 'clustering';
  if (type.kind === 'counter') return 'counter';
  if (marker.op !== undefined && marker.op !== 'overwrite') return 'operand';
  return isWholeList(marker) ? 'list' : isMultiCell(type) ? 'elements' : 'cell';
}

/** Encodes values for one prepared statement, with each marker's encoder chosen beforehand. */
export class EntryEncoder {
  private readonly slots: readonly Slot[];
  private readonly partitionKey: readonly Slot[];
  private readonly routingKey = new RoutingKey();
  /** In a compact table, a row that leaves all of these alone would not be stored. */
  private readonly neededCells: readonly Slot[];
  private clusteringBytes = 0;

  constructor(
    private readonly number: number,
    { markers }: StatementPlan,
    variables: readonly ResultColumn[],
    private readonly options: EntryOptions,
  ) {
    this.slots = markers.map((marker, i) => {
      const { type, name } = variables[i]!;
      return {
        role: roleOf(marker),
        name: 'time' in marker ? (options.timeName?.(marker.source) ?? name) : marker.column.name,
        type,
        source: marker.source,
        encode: options.encoderFor(marker, type),
        isIntCell: type.kind === 'int' && roleOf(marker) === 'cell',
        at: 0,
      };
    });
    this.partitionKey = options.table.partitionKey.map(({ name }) =>
      this.slots.find((slot) => slot.role === 'partition' && slot.name === name)!,
    );
    this.neededCells = options.table.isCompact
      ? this.slots.filter(({ role }) => role === 'cell' || role === 'counter')
      : [];
  }

  append(draft: Draft, values: readonly unknown[], index: number): void {
    const { out } = draft;
    const { slots } = this;
    out.uint8(this.number);
    const cells = out.openLength();
    this.clusteringBytes = 0;
    let i = 0;
    try {
      for (; i < slots.length; i++) {
        const slot = slots[i]!;
        const value = values[slot.source];
        if (value === undefined || value === null) {
          this.writeAbsent(draft, slot, value);
          continue;
        }
        if (slot.isIntCell && typeof value === 'number' && (value | 0) === value) {
          out.intCell(value);
          draft.size += 4;
          draft.weight += 4 + CELL_WEIGHT;
          continue;
        }
        const start = out.length + 4;
        writeCell(out, slot.encode, value);
        if (slot.role === 'cell') {
          draft.size += out.length - start;
          draft.weight += out.length - start + CELL_WEIGHT;
        } else {
          this.account(draft, slot, start);
        }
      }
    } catch (error) {
      throw locate(error, slots[i]!, index);
    }
    if (this.neededCells.length > 0) this.requireCell(values);
    out.closeLength(cells);
    draft.weight += ROW_WEIGHT;
    if (draft.entries++ === 0) this.route(draft, index);
  }

  /** Where the value of a TTL or a timestamp is, among cells that start at `start`. */
  locateTime(out: ByteWriter, start: number, time: 'ttl' | 'timestamp'): number {
    let at = start;
    for (let i = 0; this.slots[i]!.role !== time; i++) at += 4 + Math.max(0, out.getInt32(at));
    return at + 4;
  }

  /** The columns that the entry at `entry` sets. */
  describe(bytes: Buffer, entry: number, conversions: Conversions): [string, unknown][] {
    const reader = new ByteReader(bytes, entry + ENTRY_HEADER, entryEnd(bytes, entry));
    return this.slots.flatMap(({ role, name, type, source }): [string, unknown][] => {
      const length = reader.int32();
      const start = reader.skip(Math.max(length, 0));
      const isOurs =
        (role === 'ttl' || role === 'timestamp') && this.options.timeName?.(source) === undefined;
      if (length === UNSET_LENGTH || isOurs) return [];
      return [[name, length < 0 ? null : conversions.decoderFor(type)(bytes, start, start + length)]];
    });
  }

  private requireCell(values: readonly unknown[]): void {
    const isSet = ({ source }: Slot): boolean =>
      values[source] !== undefined && !(values[source] === null && this.options.ignoreNulls);
    if (!this.neededCells.some(isSet)) {
      throw new ValueError('it has only its key, and a table with compact storage cannot hold such a row.');
    }
  }

  private writeAbsent(draft: Draft, { role }: Slot, value: null | undefined): void {
    const { out } = draft;
    if (role === 'timestamp') {
      out.int32(8);
      out.int64(draft.timestamp || nextTimestamp(draft.takenAt));
    } else if (role === 'partition' || role === 'clustering') {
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
    } else if (role === 'counter') {
      throw new ValueError('null cannot be added to a counter. Leave it undefined, or pass ignoreNulls.');
    } else {
      out.int32(NULL_LENGTH);
      draft.weight += CELL_WEIGHT;
    }
  }

  private account(draft: Draft, slot: Slot, start: number): void {
    const { role, type } = slot;
    if (role === 'ttl' || role === 'timestamp') return;
    const size = draft.out.length - start;
    draft.size += size;
    if (role === 'partition') {
      slot.at = start;
      return;
    }
    draft.weight += size;
    if (role === 'clustering') {
      this.clusteringBytes += size;
      if (this.clusteringBytes > MAX_KEY_BYTES) throw keyTooLong(this.clusteringBytes);
    } else if (role !== 'counter' && size > 0) {
      const elements = type.kind === 'udt' ? type.fields.length : draft.out.getInt32(start);
      draft.weight += CELL_WEIGHT + elements * ELEMENT_WEIGHT;
      if (role === 'list' && elements > 0) draft.holdsList = true;
    }
  }

  private route({ out, token }: Draft, index: number): void {
    const key = this.routingKey.begin(this.partitionKey.length);
    for (const { at } of this.partitionKey) key.add(out.buffer, at, at + out.getInt32(at - 4));
    if (!key.isStorable) {
      const problem =
        key.length === 0 ? new ValueError('a partition key cannot be empty.') : keyTooLong(key.length);
      const longest = this.partitionKey.reduce((a, b) =>
        out.getInt32(b.at - 4) > out.getInt32(a.at - 4) ? b : a,
      );
      throw locate(problem, longest, index);
    }
    const { high, low } = key.token();
    token.high = high;
    token.low = low;
  }
}

function keyTooLong(bytes: number): ValueError {
  return new ValueError(`the key has ${bytes} bytes, and Cassandra allows ${MAX_KEY_BYTES}.`);
}

/** The values of all of a row's entries, by column. */
export function describeRow(
  bytes: Buffer,
  encoders: readonly EntryEncoder[],
  conversions: Conversions,
): unknown {
  const values: [string, unknown][] = [];
  for (let entry = 0; entry < bytes.length; entry = entryEnd(bytes, entry)) {
    values.push(...encoders[bytes[entry]!]!.describe(bytes, entry, conversions));
  }
  return Object.fromEntries(values);
}
