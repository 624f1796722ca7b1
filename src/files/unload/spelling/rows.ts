import type { ResultColumn } from '../../../mapping/index.js';
import { ByteWriter, type RowCursor } from '../../../protocol/index.js';
import type { CsvStyle } from '../file-style.js';
import { CsvFields } from './csv.js';
import { jsonSpeller } from './json.js';

const LINE_FEED = 0x0a;

export interface RowFormat {
  /** What each file starts with. */
  readonly preamble: Buffer;
  /** The first cells of the row are the columns. */
  write(out: ByteWriter, row: RowCursor): void;
}

export function csvRows(columns: readonly ResultColumn[], style: CsvStyle): RowFormat {
  const fields = new CsvFields(style);
  const spellers = columns.map(({ type }) => fields.speller(type));
  const delimiter = style.delimiter.charCodeAt(0);

  const preamble = new ByteWriter();
  // Without a byte-order mark, Excel does not take the file for UTF-8.
  if (style.spreadsheet) preamble.utf8('\ufeff');
  if (style.header) {
    const spellName = fields.speller({ kind: 'text' });
    for (const [i, { name }] of columns.entries()) {
      spellName(preamble, Buffer.from(name), 0, Buffer.byteLength(name));
      preamble.uint8(i < columns.length - 1 ? delimiter : LINE_FEED);
    }
  }

  return {
    preamble: preamble.toBuffer(),
    write(out, { data, starts, lengths }) {
      for (let i = 0; i < spellers.length; i++) {
        const length = lengths[i]!;
        if (length < 0) out.raw(fields.null);
        else spellers[i]!(out, data, starts[i]!, starts[i]! + length);
        out.uint8(delimiter);
      }
      out.buffer[out.length - 1] = LINE_FEED;
    },
  };
}

export function jsonRows(columns: readonly ResultColumn[]): RowFormat {
  const spellers = columns.map(({ type }) => jsonSpeller(type));
  const labels = columns.map(({ name }, i) => {
    const label = new ByteWriter();
    label.utf8(`${i === 0 ? '{' : ','}${JSON.stringify(name)}:`);
    return label;
  });
  return {
    preamble: Buffer.alloc(0),
    write(out, { data, starts, lengths }) {
      for (let i = 0; i < spellers.length; i++) {
        out.append(labels[i]!, 0, labels[i]!.length);
        const length = lengths[i]!;
        if (length < 0) out.utf8('null');
        else spellers[i]!(out, data, starts[i]!, starts[i]! + length);
      }
      out.utf8('}\n');
    },
  };
}
