import { ByteWriter, int32At } from '../../protocol/index.js';
import { murmur3, type Token } from './murmur3.js';

/** The server's limit on a partition key, and on the clustering values of a row together. */
export const MAX_KEY_BYTES = 0xffff;

/** Assembles a partition key from its columns, as the server does before hashing it. */
export class RoutingKey {
  private readonly out = new ByteWriter();
  private composite = false;

  get length(): number {
    return this.out.length;
  }

  /** The server refuses a key that is empty or too long, so no stored row has one. */
  get isStorable(): boolean {
    return this.length > 0 && this.length <= MAX_KEY_BYTES;
  }

  begin(columns: number): this {
    this.out.reset();
    this.composite = columns > 1;
    return this;
  }

  add(bytes: Uint8Array, start = 0, end = bytes.length): void {
    if (this.composite) this.out.uint16(end - start);
    this.out.raw(bytes, start, end);
    if (this.composite) this.out.uint8(0);
  }

  /** From the cells of `source` that start at `starts[cell]`, for each of `cells`. Returns the bytes of their values. */
  fromCells(source: ByteWriter, starts: Int32Array, cells: readonly number[]): number {
    const { out } = this;
    const isComposite = cells.length > 1;
    // Values are copied in whole words, which may reach past their ends.
    source.ensure(3);
    const input = source.view;
    let total = 0;
    out.length = 0;
    for (let i = 0; i < cells.length; i++) {
      const start = starts[cells[i]!]! + 4;
      const length = input.getInt32(start - 4);
      let at = out.ensure(2 + length + 3);
      const { view } = out;
      if (isComposite) {
        view.setUint16(at, length);
        at += 2;
      }
      for (let done = 0; done < length; done += 4) {
        view.setInt32(at + done, input.getInt32(start + done, true), true);
      }
      at += length;
      if (isComposite) view.setUint8(at++, 0);
      out.length = at;
      total += length;
    }
    return total;
  }

  of(parts: readonly Uint8Array[]): this {
    this.begin(parts.length);
    for (const part of parts) this.add(part);
    return this;
  }

  /** From the cells at these indexes, unless one of them has no value. */
  among(cells: Buffer, indexes: readonly number[]): this | undefined {
    this.begin(indexes.length);
    for (const index of indexes) {
      let at = 0;
      for (let i = 0; i < index; i++) at += 4 + Math.max(0, int32At(cells, at));
      const length = int32At(cells, at);
      if (length < 0) return undefined;
      this.add(cells, at + 4, at + 4 + length);
    }
    return indexes.length > 0 ? this : undefined;
  }

  /** Overwritten by the next token that is computed. */
  token(): Readonly<Token> {
    return murmur3(this.out.view, this.out.length);
  }
}
