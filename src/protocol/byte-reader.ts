import { ProtocolError } from '../errors.js';

/** The caller has checked that four bytes are there. */
export function int32At(bytes: Uint8Array, at: number): number {
  return (bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!;
}

/** Reads the protocol's primitives, and never past `end`. */
export class ByteReader {
  constructor(
    readonly buffer: Buffer,
    public position = 0,
    readonly end = buffer.length,
  ) {}

  get remaining(): number {
    return this.end - this.position;
  }

  /** Passes over `count` bytes, and returns their offset. */
  skip(count: number): number {
    const at = this.position;
    if (count < 0 || count > this.end - at) {
      throw new ProtocolError(`Expected ${count} more bytes at offset ${at}, but ${this.remaining} remain.`);
    }
    this.position = at + count;
    return at;
  }

  uint8(): number {
    return this.buffer[this.skip(1)]!;
  }

  uint16(): number {
    return this.buffer.readUInt16BE(this.skip(2));
  }

  int32(): number {
    return int32At(this.buffer, this.skip(4));
  }

  uvint(): bigint {
    const first = this.uint8();
    const extra = Math.clz32(~(first << 24));
    let value = BigInt(first & (0xff >> extra));
    for (let i = 0; i < extra; i++) value = (value << 8n) | BigInt(this.uint8());
    return value;
  }

  /** Returns a view of the next `count` bytes, not a copy. */
  raw(count: number): Buffer {
    return this.buffer.subarray(this.skip(count), this.position);
  }

  string(): string {
    return this.buffer.toString('utf8', this.skip(this.uint16()), this.position);
  }

  /** Returns a copy, so that keeping an id or a paging state does not keep its whole message in memory. */
  shortBytes(): Buffer {
    return Buffer.from(this.raw(this.uint16()));
  }

  bytes(): Buffer | null {
    const length = this.int32();
    return length < 0 ? null : Buffer.from(this.raw(length));
  }

  /** Reads `count` items. The count comes from the wire, so it is checked: every item takes at least one byte. */
  repeat<T>(count: number, read: () => T): T[] {
    if (count < 0 || count > this.remaining) {
      throw new ProtocolError(`A count of ${count} does not fit the ${this.remaining} bytes that remain.`);
    }
    const items: T[] = [];
    for (let i = 0; i < count; i++) items.push(read());
    return items;
  }

  stringList(): string[] {
    return this.repeat(this.uint16(), () => this.string());
  }

  stringMap<T>(read: () => T): Map<string, T> {
    return new Map(this.repeat(this.uint16(), () => [this.string(), read()] as const));
  }
}
