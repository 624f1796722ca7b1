import { ValueError } from '../errors.js';
import { writeShortUtf8 } from './utf8.js';

const TWO_32 = 2 ** 32;

// Up to about these lengths, a loop beats the call into Buffer's native code.
const SHORT_RUN = 32;
const WORD_RUN = 512;

const KEPT_HEADS = 1024;

export const NULL_LENGTH = -1;
export const UNSET_LENGTH = -2;

function copyBytes(source: Uint8Array, from: number, target: Uint8Array, to: number, count: number): void {
  if (count > SHORT_RUN) target.set(new Uint8Array(source.buffer, source.byteOffset + from, count), to);
  else for (let i = 0; i < count; i++) target[to + i] = source[from + i]!;
}

type Bytes = Pick<ByteWriter, 'buffer' | 'view'>;

/** For a row's worth of bytes, a loop over words beats a native copy, which must allocate a view: 51 against 86 ns for 190. */
export function copyRange(source: Bytes, start: number, end: number, target: Bytes, to: number): void {
  if (end - start < 16 || end - start > WORD_RUN) {
    copyBytes(source.buffer, start, target.buffer, to, end - start);
    return;
  }
  const input = source.view;
  const output = target.view;
  // The last step overlaps the one before it, so that no tail is left.
  const last = end - 16;
  for (let from = start; ; from = Math.min(from + 16, last)) {
    const at = to + from - start;
    const a = input.getInt32(from, true);
    const b = input.getInt32(from + 4, true);
    const c = input.getInt32(from + 8, true);
    const d = input.getInt32(from + 12, true);
    output.setInt32(at, a, true);
    output.setInt32(at + 4, b, true);
    output.setInt32(at + 8, c, true);
    output.setInt32(at + 12, d, true);
    if (from === last) return;
  }
}

/** Appends the protocol's big-endian primitives to a buffer that grows, and can be reused. */
export class ByteWriter {
  /** `buffer` and `view` are replaced whenever the writer grows: do not keep them across a write. */
  buffer: Buffer;
  view: DataView;
  /** The number of bytes written. Lower it to take writes back. */
  length = 0;
  private heads: (Uint8Array | undefined)[] | undefined = undefined;

  constructor(private readonly initialCapacity = 256) {
    this.buffer = Buffer.allocUnsafeSlow(initialCapacity);
    this.view = new DataView(this.buffer.buffer);
  }

  /** Makes room for `count` more bytes without claiming them, and returns their offset. */
  ensure(count: number): number {
    const at = this.length;
    if (at + count > this.buffer.length) this.resize(Math.max(at + count, this.buffer.length * 2));
    return at;
  }

  /** Claims `count` bytes, and returns their offset. */
  reserve(count: number): number {
    const at = this.ensure(count);
    this.length = at + count;
    return at;
  }

  /** Starts again, giving back the memory that one large message claimed. */
  reset(): void {
    this.length = 0;
    if (this.buffer.length > Math.max(this.initialCapacity, 4 << 20)) this.resize(this.initialCapacity);
  }

  resize(capacity: number): void {
    const buffer = Buffer.allocUnsafeSlow(capacity);
    this.buffer.copy(buffer, 0, 0, this.length);
    this.buffer = buffer;
    this.view = new DataView(buffer.buffer);
    this.heads = undefined;
  }

  /** The bytes so far. Valid until the next write. */
  written(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  /** The first `count` bytes. Short views are kept, so that copying one row after another allocates nothing. */
  head(count: number): Uint8Array {
    const known = this.heads?.[count];
    if (known) return known;
    const head = new Uint8Array(this.buffer.buffer, 0, count);
    if (count < KEPT_HEADS) (this.heads ??= new Array<undefined>(KEPT_HEADS))[count] = head;
    return head;
  }

  /** A copy of the bytes from `start` on. */
  toBuffer(start = 0): Buffer {
    const copy = Buffer.allocUnsafe(this.length - start);
    copyBytes(this.buffer, start, copy, 0, copy.length);
    return copy;
  }

  uint8(value: number): void {
    const at = this.reserve(1);
    this.buffer[at] = value;
  }

  uint16(value: number): void {
    const at = this.reserve(2);
    this.view.setUint16(at, value);
  }

  int32(value: number): void {
    this.setInt32(this.reserve(4), value);
  }

  /** An int with its length before it. */
  intCell(value: number): void {
    const at = this.reserve(8);
    this.view.setInt32(at, 4);
    this.view.setInt32(at + 4, value);
  }

  setInt32(at: number, value: number): void {
    this.view.setInt32(at, value);
  }

  getInt32(at: number): number {
    return this.view.getInt32(at);
  }

  /** A `number` must be a safe integer. It is written without making a BigInt. */
  int64(value: number | bigint): void {
    this.setInt64(this.reserve(8), value);
  }

  setInt64(at: number, value: number | bigint): void {
    if (typeof value === 'bigint') {
      this.view.setBigInt64(at, value);
    } else {
      this.view.setInt32(at, Math.floor(value / TWO_32));
      this.view.setInt32(at + 4, value | 0);
    }
  }

  float32(value: number): void {
    const at = this.reserve(4);
    this.view.setFloat32(at, value);
  }

  float64(value: number): void {
    const at = this.reserve(8);
    this.view.setFloat64(at, value);
  }

  /** The leading one-bits of the first byte count the bytes that follow it. */
  uvint(value: bigint): void {
    let extra = 0;
    while (extra < 8 && value >> BigInt(7 * (extra + 1)) !== 0n) extra++;
    this.uint8((0xff00 >> extra) | Number(value >> BigInt(8 * extra)));
    for (let i = extra - 1; i >= 0; i--) this.uint8(Number((value >> BigInt(8 * i)) & 0xffn));
  }

  raw(source: Uint8Array, start = 0, end = source.length): void {
    const at = this.reserve(end - start);
    copyBytes(source, start, this.buffer, at, end - start);
  }

  /** Copies from a writer, which may be this one if the two places do not overlap. */
  append(source: Bytes, start: number, end: number): void {
    const at = this.reserve(end - start);
    copyRange(source, start, end, this, at);
  }

  utf8(text: string): void {
    const end = text.length <= SHORT_RUN ? this.shortUtf8(text) : this.longUtf8(text);
    if (end < 0) throw new ValueError('the text holds half of a surrogate pair, which UTF-8 cannot store.');
    this.length = end;
  }

  /** Leaves room for an int length, which `closeLength` fills in once the content is written. */
  openLength(): number {
    return this.reserve(4) + 4;
  }

  closeLength(start: number): void {
    this.setInt32(start - 4, this.length - start);
  }

  string(text: string): void {
    this.count(Buffer.byteLength(text), 'bytes in a name');
    this.utf8(text);
  }

  longString(text: string): void {
    const start = this.openLength();
    this.utf8(text);
    this.closeLength(start);
  }

  shortBytes(bytes: Uint8Array): void {
    this.count(bytes.length, 'bytes in an id');
    this.raw(bytes);
  }

  /** `undefined` is the protocol's "unset". */
  bytes(bytes: Uint8Array | null | undefined): void {
    this.int32(bytes === undefined ? UNSET_LENGTH : (bytes?.length ?? NULL_LENGTH));
    if (bytes) this.raw(bytes);
  }

  /** Writes a count as a [short], and throws if it does not fit. */
  count(count: number, what: string): void {
    if (count > 0xffff) throw new ValueError(`${count} ${what} are more than the protocol's 65535.`);
    this.uint16(count);
  }

  /** These two return the offset after the text, or -1 if it is not well formed. */
  private shortUtf8(text: string): number {
    const at = this.ensure(3 * text.length);
    return writeShortUtf8(this.view, at, text);
  }

  private longUtf8(text: string): number {
    const size = Buffer.byteLength(text);
    const at = this.ensure(size);
    // ASCII is also Latin-1, which is copied and not encoded.
    if (size === text.length) return at + this.buffer.write(text, at, 'latin1');
    return text.isWellFormed() ? at + this.buffer.write(text, at) : -1;
  }
}
