import { isUtf8 } from 'node:buffer';
import { BACKSLASH, CR, LF, QUOTE, type RecordScanner, SPACE, TAB } from '../scanning/record-scanner.js';
import { EXACT_DIGITS, type Json, parseJson, plainDouble, Text } from '../values/index.js';
import { isBlankJson, isBlankText, type NullRules, type Slot } from './field-reader.js';

const [COMMA, MINUS, POINT, ZERO, COLON] = [0x2c, 0x2d, 0x2e, 0x30, 0x3a];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];
// "null" and "true" as big-endian ints.
const [NULL_WORD, TRUE_WORD] = [0x6e756c6c, 0x74727565];

const MAX_KEYS = 1000;

/** What the methods that return an offset give for a record that is left to the parser. */
const UNUSUAL = -1;

interface Key {
  /** Its bytes with both quotes. */
  readonly quoted: DataView;
  readonly length: number;
  /** Where its value goes. An ignored key has none. */
  readonly slot: Slot | undefined;
  readonly text: Text;
  /** The key that followed it last time, and so probably does again. */
  next: Key | undefined;
  lastRow: number;
}

/**
 * Reads the usual JSON record straight from its bytes, with no string or Map between. It gives up on any record that is
 * unusual or wrong, which the parser then reads, and for which it has the errors.
 */
export class JsonTokens {
  private readonly keys = new Map<string, Key>();
  private readonly takenSlots = new Set<number>();
  private readonly nulls: readonly Buffer[];
  private firstKey: Key | undefined;
  private row = 0;
  /** The value that was read last. */
  private value: unknown;
  /** Has its top bit set if the record has a byte that is not ASCII. */
  private seenBits = 0;

  /** `slotsOf` returns `undefined` for a key that matches nothing. */
  constructor(
    private readonly scanner: RecordScanner,
    private readonly slotsOf: (key: string) => readonly Slot[] | undefined,
    private readonly nullRules: NullRules,
  ) {
    this.nulls = nullRules.spellings.map((spelling) => Buffer.from(spelling));
  }

  /** Returns false if it gives up. It may then have set some of the `values`. */
  fill(values: unknown[]): boolean {
    const { bytes, start, end } = this.scanner;
    const row = ++this.row;
    this.seenBits = 0;
    if (bytes[start] !== OPEN_OBJECT) return false;
    let at = start;
    let previous: Key | undefined;
    do {
      at = this.skipSpace(at + 1);
      let key = previous ? previous.next : this.firstKey;
      if (!key || !this.isAt(key, at)) key = this.follow(previous, at);
      if (!key || key.lastRow === row) return false;
      key.lastRow = row;
      previous = key;

      at = this.skipSpace(at + key.length);
      if (bytes[at] !== COLON) return false;
      at = this.readValue(this.skipSpace(at + 1), key);
      if (at === UNUSUAL) return false;
      if (key.slot) values[key.slot.index] = this.value;
      at = this.skipSpace(at);
    } while (bytes[at] === COMMA && at < end);
    if (at >= end || bytes[at] !== CLOSE_OBJECT || this.skipSpace(at + 1) < end) return false;
    return this.seenBits < 0x80 || isUtf8(bytes.subarray(start, end));
  }

  private skipSpace(from: number): number {
    const { bytes } = this.scanner;
    return bytes[from]! > SPACE ? from : this.skipSomeSpace(from);
  }

  private skipSomeSpace(from: number): number {
    const { bytes, end } = this.scanner;
    let at = from;
    while (at < end && (bytes[at] === SPACE || bytes[at] === TAB || bytes[at] === LF || bytes[at] === CR)) {
      at++;
    }
    return at;
  }

  private isAt({ quoted, length }: Key, at: number): boolean {
    const { view } = this.scanner.window;
    if (at + length > this.scanner.end) return false;
    let i = 0;
    for (; i + 4 <= length; i += 4) {
      if (view.getInt32(at + i, true) !== quoted.getInt32(i, true)) return false;
    }
    for (; i < length; i++) if (view.getUint8(at + i) !== quoted.getUint8(i)) return false;
    return true;
  }

  /** Looks up the key at `at`, and remembers that it followed `previous`. */
  private follow(previous: Key | undefined, at: number): Key | undefined {
    const { bytes } = this.scanner;
    const close = bytes[at] === QUOTE ? this.closingQuote(at + 1) : UNUSUAL;
    if (close === UNUSUAL) return undefined;
    const id = bytes.toString('latin1', at, close + 1);
    const key = this.keys.get(id) ?? this.addKey(id);
    if (previous) previous.next = key;
    else this.firstKey = key;
    return key;
  }

  /** Keys that share a column, or that feed several slots, are left to the parser. */
  private addKey(id: string): Key | undefined {
    const quoted = Buffer.from(id, 'latin1');
    if (this.keys.size >= MAX_KEYS || !isUtf8(quoted)) return undefined;
    const slots = this.slotsOf(quoted.toString('utf8', 1, quoted.length - 1));
    const slot = slots?.[0];
    if (!slots || slots.length > 1 || (slot && this.takenSlots.has(slot.index))) return undefined;
    if (slot) this.takenSlots.add(slot.index);
    const view = new DataView(quoted.buffer, quoted.byteOffset, quoted.length);
    const key = { quoted: view, length: quoted.length, slot, text: new Text(), next: undefined, lastRow: 0 };
    this.keys.set(id, key);
    return key;
  }

  /** UNUSUAL for a string with an escape or a control character. */
  private closingQuote(from: number): number {
    const { bytes, end } = this.scanner;
    let bits = 0;
    for (let at = from; at < end; at++) {
      const byte = bytes[at]!;
      if (byte === QUOTE) {
        this.seenBits |= bits;
        return at;
      }
      if (byte < SPACE || byte === BACKSLASH) break;
      bits |= byte;
    }
    return UNUSUAL;
  }

  /** Sets `value`, and returns the offset after it. */
  private readValue(at: number, key: Key): number {
    const { bytes, end, window } = this.scanner;
    const first = bytes[at]!;
    if (first === QUOTE) return this.readString(at, key);
    if (first === MINUS || (first >= ZERO && first <= ZERO + 9)) return this.readNumber(at, key);
    const word = at + 4 <= end ? window.view.getInt32(at) : 0;
    if (word !== NULL_WORD && word !== TRUE_WORD) return this.parse(at, key);
    this.value = word === TRUE_WORD ? true : this.nullRules.value;
    return at + 4;
  }

  private readString(at: number, key: Key): number {
    const close = this.closingQuote(at + 1);
    if (close === UNUSUAL) return this.parse(at, key);
    const { text, slot } = key;
    text.point(this.scanner.bytes, at + 1, close);
    this.value = slot && isBlankText(text, slot, this.nullRules, this.nulls) ? this.nullRules.value : text;
    return close + 1;
  }

  /** A short integer becomes a number, and so does a plain fraction that goes to a double. */
  private readNumber(start: number, key: Key): number {
    const { bytes } = this.scanner;
    const first = bytes[start] === MINUS ? start + 1 : start;
    let at = first;
    let magnitude = 0;
    for (let digit; (digit = bytes[at]! - ZERO) >= 0 && digit <= 9; at++) magnitude = magnitude * 10 + digit;
    const isPlain = at > first && at - first <= EXACT_DIGITS && (bytes[first] !== ZERO || at === first + 1);
    if (
      isPlain &&
      (bytes[at] === COMMA || bytes[at] === CLOSE_OBJECT) &&
      (magnitude > 0 || first === start)
    ) {
      this.value = first === start ? magnitude : -magnitude;
      return at;
    }
    return isPlain && bytes[at] === POINT && key.slot?.kind === 'double'
      ? this.readFraction(start, at, key)
      : this.parse(start, key);
  }

  private readFraction(start: number, point: number, key: Key): number {
    const { bytes } = this.scanner;
    let at = point + 1;
    while (bytes[at]! >= ZERO && bytes[at]! <= ZERO + 9) at++;
    const number =
      bytes[at] === COMMA || bytes[at] === CLOSE_OBJECT ? plainDouble(key.text.point(bytes, start, at)) : NaN;
    if (Number.isNaN(number)) return this.parse(start, key);
    this.value = number;
    return at;
  }

  /** Gives one value to the parser. */
  private parse(start: number, { slot }: Key): number {
    const end = this.endOfValue(start);
    this.seenBits |= 0x80;
    try {
      // In brackets, it is as deeply nested as it is in its record.
      const [value] = parseJson(`[${this.scanner.bytes.toString('utf8', start, end)}]`) as Json[];
      if (value === undefined) return UNUSUAL;
      this.value = slot && isBlankJson(value, slot, this.nullRules) ? this.nullRules.value : value;
      return end;
    } catch {
      return UNUSUAL;
    }
  }

  /** Where the comma or the brace after a valid value is. */
  private endOfValue(start: number): number {
    const { bytes, end } = this.scanner;
    let depth = 0;
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      if (byte === QUOTE) {
        for (at++; at < end && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
      } else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) {
        depth++;
      } else if (byte === COMMA || byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) {
        if (depth === 0) return at;
        if (byte !== COMMA) depth--;
      }
    }
    return end;
  }
}
