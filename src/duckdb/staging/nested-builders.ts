import type { Vector } from '@duckdb/node-bindings';
import { ProtocolError, ValueError } from '../../errors.js';
import {
  type CqlType,
  innerTypes,
  int32At,
  isByteString,
  NULL_LENGTH,
  splitElements,
} from '../../protocol/index.js';
import type { Native } from '../library.js';
import type { TypeMapping } from './engine-types.js';
import { scalarBuilder, type ValueStats } from './scalar-builders.js';
import { refuseEmpty, refuseLength, VectorBuilder } from './vector-builder.js';

/** Adds the length-prefixed value at `at`, and returns where it ends. */
function addCell(builder: VectorBuilder, data: Buffer, at: number, end: number): number {
  const length = int32At(data, at);
  const next = at + 4 + Math.max(length, 0);
  if (next > end) throw new ProtocolError('An element runs past the end of its value.');
  builder.add(data, at + 4, length);
  return next;
}

/** A tuple or a user type. It has no slots, only a vector for each field. */
class StructBuilder extends VectorBuilder {
  constructor(private readonly fields: readonly VectorBuilder[]) {
    super(0);
  }

  /** Adds an entry of a map. Unlike a struct, an entry has no length before its two fields. */
  addEntry(data: Buffer, start: number, end: number): number {
    this.claimSlot();
    const keyEnd = addCell(this.fields[0]!, data, start, end);
    return addCell(this.fields[1]!, data, keyEnd, end);
  }

  override moveTo(native: Native, vector: Vector): void {
    super.moveTo(native, vector);
    this.fields.forEach((field, i) => field.moveTo(native, native.struct_vector_get_child(vector, i)));
  }

  protected set(_index: number, data: Buffer, start: number, length: number): void {
    if (length === 0) refuseEmpty();
    const end = start + length;
    let at = start;
    for (const field of this.fields) {
      // A value stored before its type gained a field stops early.
      if (at < end) at = addCell(field, data, at, end);
      else field.add(data, 0, NULL_LENGTH);
    }
    while (at < end && int32At(data, at) < 0) at += 4;
    if (at < end) throw new ValueError('a value has more fields than its type had when the read began.');
  }

  override addNull(): void {
    super.addNull();
    for (const field of this.fields) field.addNull();
  }
}

/** Adds the elements of one value to the child builder, which holds the elements of all values. */
type Unpack = (data: Buffer, start: number, end: number) => void;

/** A slot is a 64-bit offset and a 64-bit count of elements. */
class ListBuilder extends VectorBuilder {
  constructor(
    private readonly elements: VectorBuilder,
    private readonly unpack: Unpack,
    private readonly isNeverNull = false,
  ) {
    super(16);
  }

  override moveTo(native: Native, vector: Vector): void {
    super.moveTo(native, vector);
    native.list_vector_reserve(vector, this.elements.count);
    native.list_vector_set_size(vector, this.elements.count);
    this.elements.moveTo(native, native.list_vector_get_child(vector));
  }

  protected override addAbsent(): void {
    if (!this.isNeverNull) {
      this.addNull();
      return;
    }
    const index = this.claimSlot();
    this.words[index * 4] = this.elements.count;
  }

  protected set(index: number, data: Buffer, start: number, length: number): void {
    if (length === 0) refuseEmpty();
    const offset = this.elements.count;
    this.unpack(data, start, start + length);
    this.words[index * 4] = offset;
    this.words[index * 4 + 2] = this.elements.count - offset;
  }
}

function unpackCollection(addElement: (data: Buffer, at: number, end: number) => number): Unpack {
  return (data, start, end) => {
    let at = start + 4;
    for (let left = int32At(data, start); left > 0; left--) at = addElement(data, at, end);
    if (at !== end) throw new ProtocolError('A collection does not end where its elements do.');
  };
}

function unpackVector(type: Extract<CqlType, { kind: 'vector' }>, elements: VectorBuilder): Unpack {
  if (type.element.kind !== 'float') {
    return (data, start, end) => {
      for (const part of splitElements(type, data.subarray(start, end))) elements.add(part!, 0, part!.length);
    };
  }
  return (data, start, end) => {
    if (end - start !== type.dimensions * 4) refuseLength(end - start, type.dimensions * 4);
    for (let at = start; at < end; at += 4) elements.add(data, at, 4);
  };
}

/** The builder of a column or a field. */
export function builderFor(type: CqlType, mapping: TypeMapping, stats: ValueStats): VectorBuilder {
  const builder = valueBuilder(type, mapping, stats);
  if (mapping.emptyIsNull && !isByteString(type)) builder.leastLength = 1;
  return builder;
}

function valueBuilder(type: CqlType, mapping: TypeMapping, stats: ValueStats): VectorBuilder {
  const innerBuilder = type.kind === 'tuple' || type.kind === 'udt' ? builderFor : valueBuilder;
  const inner = innerTypes(type).map((each) => innerBuilder(each, mapping, stats));
  const first = inner[0]!;
  switch (type.kind) {
    case 'list':
    case 'set':
      return new ListBuilder(
        first,
        unpackCollection((data, at, end) => addCell(first, data, at, end)),
        mapping.collectionsAreNeverNull,
      );
    case 'map': {
      const entries = new StructBuilder(inner);
      return new ListBuilder(
        entries,
        unpackCollection((data, at, end) => entries.addEntry(data, at, end)),
        mapping.collectionsAreNeverNull,
      );
    }
    case 'vector':
      return new ListBuilder(first, unpackVector(type, first));
    case 'tuple':
    case 'udt':
      return new StructBuilder(inner);
    default:
      return scalarBuilder(type.kind, mapping, stats);
  }
}
