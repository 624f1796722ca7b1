import type { Vector } from '@duckdb/node-bindings';
import { ProtocolError, ValueError } from '../../errors.js';
import type { Native } from '../library.js';

const INITIAL_CAPACITY = 2048;

/**
 * Lays out values as a DuckDB vector does: a slot of fixed width for each, and a validity bit that is clear for null.
 * They are then handed over in one copy, where the appender would need a native call for each value.
 */
export abstract class VectorBuilder {
  count = 0;
  /** A value of fewer bytes is absent. */
  leastLength = 0;
  /** Two views of the slots, replaced when they grow. DuckDB runs only on little-endian machines. */
  protected bytes: Uint8Array<ArrayBuffer>;
  protected words: Int32Array;
  private validity = new Uint8Array(INITIAL_CAPACITY / 8).fill(0xff);
  private capacity = INITIAL_CAPACITY;
  private hasNulls = false;

  constructor(private readonly width: number) {
    this.bytes = new Uint8Array(INITIAL_CAPACITY * width);
    this.words = new Int32Array(this.bytes.buffer);
  }

  /** Takes a value's wire bytes, which must stay as they are until `moveTo`. A negative length is null. */
  add(data: Buffer, start: number, length: number): void {
    if (length >= this.leastLength) this.set(this.claimSlot(), data, start, length);
    else this.addAbsent();
  }

  addNull(): void {
    const index = this.claimSlot();
    this.validity[index >> 3]! &= ~(1 << (index & 7));
    this.hasNulls = true;
  }

  /** Fills a vector that has room for the values, and starts again. */
  moveTo(native: Native, vector: Vector): void {
    const size = this.count * this.width;
    if (size > 0) native.copy_data_to_vector(vector, 0, this.bytes.buffer, 0, size);
    this.bytes.fill(0, 0, size);
    if (this.hasNulls) {
      native.vector_ensure_validity_writable(vector);
      native.copy_data_to_vector_validity(vector, 0, this.validity.buffer, 0, Math.ceil(this.count / 8));
      this.validity.fill(0xff);
    }
    this.count = 0;
    this.hasNulls = false;
  }

  /** The slot is all zeros beforehand. */
  protected abstract set(index: number, data: Buffer, start: number, length: number): void;

  protected addAbsent(): void {
    this.addNull();
  }

  protected claimSlot(): number {
    if (this.count === this.capacity) this.grow();
    return this.count++;
  }

  private grow(): void {
    const { bytes, validity } = this;
    this.capacity *= 2;
    this.bytes = new Uint8Array(this.capacity * this.width);
    this.bytes.set(bytes);
    this.words = new Int32Array(this.bytes.buffer);
    this.validity = new Uint8Array(this.capacity / 8).fill(0xff);
    this.validity.set(validity);
  }
}

export function refuseEmpty(): never {
  throw new ValueError('the zero-length value (EMPTY) has no counterpart in DuckDB.');
}

export function refuseLength(length: number, expected: number): never {
  if (length === 0) refuseEmpty();
  throw new ProtocolError(`A value has ${length} bytes, where its type has ${expected}.`);
}
