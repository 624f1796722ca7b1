import { Instant, Text } from '../values/index.js';

/** An int has 4 bytes. A long, a double and an instant's milliseconds have 8. Text and JSON have their length first. */
export const Tag = {
  null: 0,
  int: 1,
  long: 2,
  double: 3,
  utcInstant: 4,
  localInstant: 5,
  text: 6,
  json: 7,
} as const;

/** The JSON of a value that has no tag of its own. */
export class JsonText extends Text {}

export type CellValue = null | number | bigint | Instant | Text | JsonText;

/** Reads one column's cells from records. A value that is an object is reused for each row. */
export class CellReader {
  value: CellValue = null;
  private readonly text = new Text();
  private readonly json = new JsonText();
  private readonly instant = new Instant();

  /** Sets `value`, and returns the offset after the cell. `view` is of the same memory as `bytes`. */
  read(bytes: Buffer, view: DataView, at: number): number {
    const tag = bytes[at];
    const start = at + 1;
    switch (tag) {
      case Tag.int:
        this.value = view.getInt32(start);
        return start + 4;
      case Tag.null:
        this.value = null;
        return start;
      case Tag.text:
      case Tag.json: {
        const end = start + 4 + view.getInt32(start);
        this.value = (tag === Tag.text ? this.text : this.json).point(bytes, start + 4, end);
        return end;
      }
      case Tag.long:
        this.value = view.getBigInt64(start);
        return start + 8;
      case Tag.double:
        this.value = view.getFloat64(start);
        return start + 8;
      default:
        this.value = this.instant.set(view.getFloat64(start), tag === Tag.utcInstant);
        return start + 8;
    }
  }
}

/** The line of JSON that a record's cells stand for. */
export function recordAsJson(names: readonly string[], cells: Buffer): Buffer {
  const view = new DataView(cells.buffer, cells.byteOffset, cells.length);
  const reader = new CellReader();
  let at = 0;
  const members = names.map((name) => {
    at = reader.read(cells, view, at);
    const { value } = reader;
    const isString = value instanceof Instant || (value instanceof Text && !(value instanceof JsonText));
    return `${JSON.stringify(name)}:${isString ? JSON.stringify(String(value)) : String(value)}`;
  });
  return Buffer.from(`{${members.join()}}`);
}
