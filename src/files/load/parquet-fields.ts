import { ValueError } from '../../errors.js';
import { CellReader, type CellValue, JsonText } from '../parquet/record-cells.js';
import type { RecordScanner } from '../scanning/record-scanner.js';
import { Instant, parseJson, Text } from '../values/index.js';
import { type FieldReader, isBlankJson, isBlankText, type NullRules, type Slot } from './field-reader.js';

interface Column {
  readonly reader: CellReader;
  readonly slots: readonly Slot[];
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
    this.columns = columns.map(({ slots }) => ({ reader: new CellReader(), slots }));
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
    for (let i = 0, at = start; i < columns.length; i++) {
      const { reader, slots } = columns[i]!;
      at = reader.read(bytes, window.view, at);
      const { value } = reader;
      for (let j = 0; j < slots.length; j++) {
        values[slots[j]!.index] = typeof value === 'number' ? value : this.valueFor(slots[j]!, value);
      }
    }
  }

  private valueFor(slot: Slot, value: CellValue): unknown {
    const { nullRules } = this;
    if (value instanceof JsonText || (value instanceof Instant && this.hasNullLikeTime)) {
      const json = value instanceof JsonText ? parseJson(String(value)) : String(value);
      return isBlankJson(json, slot, nullRules) ? nullRules.value : json;
    }
    const isBlank = value === null || (value instanceof Text && isBlankText(value, slot, this.nulls));
    return isBlank ? nullRules.value : value;
  }
}
