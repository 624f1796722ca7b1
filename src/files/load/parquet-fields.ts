import { ValueError } from '../../errors.js';
import { CellReader, type CellValue, JsonText, Tag } from '../parquet/record-cells.js';
import type { RecordScanner } from '../scanning/record-scanner.js';
import { Instant, parseJson, Text } from '../values/index.js';
import { type FieldReader, isBlankJson, isBlankText, type NullRules, type Slot } from './field-reader.js';

interface Column {
  readonly reader: CellReader;
  readonly slots: readonly Slot[];
  /** The index of its slot if it has just one, and otherwise -1. */
  readonly onlySlot: number;
}

/** Takes the values out of Parquet's records, by the same rules as those of the JSON that they stand for. */
export class ParquetFields implements FieldReader {
  private readonly columns: readonly Column[];
  private readonly nulls: readonly Buffer[];
  private readonly problem: string | undefined;
  /** Only then is an instant spelled out to be compared. */
  private readonly hasNullLikeTime: boolean;

  constructor(
    private readonly scanner: RecordScanner,
    columns: readonly { readonly name: string; readonly slots: readonly Slot[] }[],
    private readonly nullRules: NullRules,
  ) {
    this.columns = columns.map(({ slots }) => ({
      reader: new CellReader(),
      slots,
      onlySlot: slots.length === 1 ? slots[0]!.index : -1,
    }));
    this.nulls = nullRules.spellings.map((spelling) => Buffer.from(spelling));
    this.hasNullLikeTime = nullRules.spellings.some((spelling) => /^\d{4}-.*T/.test(spelling));
    const indexes = columns.map(({ slots }) => slots.map(({ index }) => index));
    const second = indexes.findIndex((own, i) =>
      indexes
        .slice(0, i)
        .flat()
        .some((index) => own.includes(index)),
    );
    if (second >= 0) {
      this.problem = `Field "${columns[second]!.name}" goes to the same column as an earlier one.`;
    }
  }

  fill(values: unknown[]): void {
    if (this.problem !== undefined) throw new ValueError(this.problem);
    const { columns } = this;
    const { bytes, window, start } = this.scanner;
    const { view } = window;
    for (let i = 0, at = start; i < columns.length; i++) {
      const column = columns[i]!;
      if (bytes[at] === Tag.int && column.onlySlot >= 0) {
        values[column.onlySlot] = view.getInt32(at + 1);
        at += 5;
        continue;
      }
      const { reader, slots } = column;
      at = reader.read(bytes, view, at);
      for (let j = 0; j < slots.length; j++) values[slots[j]!.index] = this.valueFor(slots[j]!, reader.value);
    }
  }

  private valueFor(slot: Slot, value: CellValue): unknown {
    const { nullRules } = this;
    if (typeof value !== 'object') return value;
    if (value instanceof JsonText || (value instanceof Instant && this.hasNullLikeTime)) {
      const json = value instanceof JsonText ? parseJson(String(value)) : String(value);
      return isBlankJson(json, slot, nullRules) ? nullRules.value : json;
    }
    const isBlank =
      value === null || (value instanceof Text && isBlankText(value, slot, nullRules, this.nulls));
    return isBlank ? nullRules.value : value;
  }
}
