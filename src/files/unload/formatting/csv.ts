import type { ByteWriter, CqlType } from '../../../protocol/index.js';
import type { CsvStyle } from '../file-style.js';
import { isComposite, plainFormatter } from './json.js';
import { isNumber, isText, type Formatter } from './scalars.js';

const QUOTE = 0x22;
const APOSTROPHE = 0x27;
const SPACE = 0x20;
const TAB = 0x09;

/** Matches text made only of the characters that scalars other than text can contain. */
const SCALAR_TEXT = /^[\w.:+-]+$/;
/** The start of a formula. It includes the full-width and small signs, which some spreadsheets treat as plain ones. */
const FORMULA = /^[\s\p{Cc}\p{Cf}]*[=+\-@\t\r＝＋－＠﹦﹢﹣﹫−]/u;
const NUMERAL = /^-?[\d.]+(?:e[+-]\d+)?$/i;
const LETTER_OR_DIGIT = Uint8Array.from({ length: 256 }, (_, code) =>
  Number(/\w/.test(String.fromCharCode(code))),
);

/** Makes formatters for whole CSV fields. Each writes the plain value, then quotes or escapes it in place if needed. */
export class CsvFieldFormat {
  /** The field for null. */
  readonly null: Buffer;
  /** By byte: whether a field that holds it needs quotes. */
  private readonly special = new Uint8Array(256);

  constructor(private readonly style: CsvStyle) {
    this.null = Buffer.from(style.spreadsheet && FORMULA.test(style.null) ? `'${style.null}` : style.null);
    // A spreadsheet may be set to split at any of these.
    for (const byte of Buffer.from(`"\r\n${style.delimiter}${style.spreadsheet ? ',;\t' : ''}`)) {
      this.special[byte] = 1;
    }
  }

  formatterFor(type: CqlType): Formatter {
    const plain = plainFormatter(type);
    const { delimiter, spreadsheet, null: nullText } = this.style;
    // A null text without a digit, such as NA, can equal a scalar only if it is one of these words or has a colon.
    const mayEqualNull = SCALAR_TEXT.test(nullText) && /\d|^(?:true|false|NaN|-?Infinity)$|:/.test(nullText);
    if (
      !isText(type) &&
      !isComposite(type) &&
      !spreadsheet &&
      !mayEqualNull &&
      !SCALAR_TEXT.test(delimiter)
    ) {
      return plain;
    }
    const numeric = isNumber(type);
    return (out, bytes, start, end) => {
      const from = out.length;
      plain(out, bytes, start, end);
      if (spreadsheet) escapeFormula(out, from, numeric);
      if (this.needsQuotes(out.buffer, from, out.length)) quote(out, from);
    };
  }

  private needsQuotes(bytes: Buffer, start: number, end: number): boolean {
    if (start === end) return true;
    const { special } = this;
    for (let i = start; i < end; i++) if (special[bytes[i]!] === 1) return true;
    const first = bytes[start];
    const last = bytes[end - 1];
    if (first === SPACE || first === TAB || last === SPACE || last === TAB) return true;
    // At the start of a file, U+FEFF would be taken for a byte-order mark.
    if (first === 0xef && bytes[start + 1] === 0xbb && bytes[start + 2] === 0xbf) return true;
    return (
      end - start === this.null.length && first === this.null[0] && this.null.compare(bytes, start, end) === 0
    );
  }
}

/** Puts what was written since `from` in quotes. */
function quote(out: ByteWriter, from: number): void {
  const end = out.length;
  let extra = 2;
  for (let i = from; i < end; i++) if (out.buffer[i] === QUOTE) extra++;
  out.reserve(extra);
  const { buffer } = out;
  let to = out.length;
  buffer[--to] = QUOTE;
  for (let i = end - 1; i >= from; i--) {
    const byte = buffer[i]!;
    buffer[--to] = byte;
    if (byte === QUOTE) buffer[--to] = QUOTE;
  }
  buffer[from] = QUOTE;
}

/** An apostrophe makes a spreadsheet take the rest for text. */
function escapeFormula(out: ByteWriter, from: number, numeric: boolean): void {
  if (from === out.length || LETTER_OR_DIGIT[out.buffer[from]!]) return;
  const text = out.buffer.toString('utf8', from, out.length);
  if (!FORMULA.test(text) || (numeric && NUMERAL.test(text))) return;
  const end = out.reserve(1);
  out.buffer.copyWithin(from + 1, from, end);
  out.buffer[from] = APOSTROPHE;
}
