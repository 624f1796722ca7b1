import { isUtf8 } from 'node:buffer';
import { ValueError } from '../../errors.js';
import type { RecordScanner } from '../scanning/record-scanner.js';
import { type Json, parseJson } from '../values/index.js';
import type { FieldMatcher } from './field-matcher.js';
import { type FieldReader, isBlankJson, type NullRules, type Slot, type SlotsOf } from './field-reader.js';

// With keys that never repeat, the cache would grow with the file.
const MAX_CACHED_KEYS = 10_000;

/** Parses the scanner's current record. A trailing comma is allowed, as lines are often cut out of an array. */
export function parseRecord({ bytes, start, end }: RecordScanner): Map<string, Json> {
  const text = bytes.toString('utf8', start, end).trimEnd();
  if (text.includes('\uFFFD') && !isUtf8(bytes.subarray(start, end))) {
    throw new ValueError('The row is not UTF-8. Mend it, or set option "encoding".');
  }
  const record = parseJson(text.endsWith('},') ? text.slice(0, -1) : text);
  if (!(record instanceof Map)) throw new ValueError('The row is not a JSON object.');
  return record;
}

export class JsonFields implements FieldReader {
  private readonly slots = new Map<string, readonly Slot[]>();
  /** The row in which each slot was last filled. */
  private readonly lastFilledRow: number[] = [];
  private rows = 0;

  constructor(
    private readonly scanner: RecordScanner,
    private readonly matcher: FieldMatcher,
    private readonly slotsOf: SlotsOf,
    private readonly nullRules: NullRules,
  ) {}

  fill(values: unknown[]): void {
    const { nullRules, lastFilledRow } = this;
    const row = ++this.rows;
    for (const [key, value] of parseRecord(this.scanner)) {
      for (const slot of this.slots.get(key) ?? this.lookUpSlots(key)) {
        const { index } = slot;
        if (lastFilledRow[index] === row) {
          throw new ValueError(`Field "${key}" goes to the same column as an earlier one.`);
        }
        lastFilledRow[index] = row;
        values[index] = isBlankJson(value, slot, nullRules) ? nullRules.value : value;
      }
    }
  }

  private lookUpSlots(key: string): readonly Slot[] {
    const route = this.matcher.route(key);
    if (!route) {
      throw new ValueError(this.matcher.table ? this.matcher.explainUnmatched(key) : 'A field has no name.');
    }
    if (this.slots.size >= MAX_CACHED_KEYS) this.slots.clear();
    const slots = this.slotsOf(route);
    this.slots.set(key, slots);
    return slots;
  }
}
