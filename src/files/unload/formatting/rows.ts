import type { ResultColumn } from '../../../mapping/index.js';
import { ByteWriter, type RowCursor } from '../../../protocol/index.js';
import type { CsvStyle } from '../file-style.js';
import { CqlshFieldFormat } from './cqlsh.js';
import { CsvFieldFormat } from './csv.js';
import { jsonFormatter } from './json.js';

const LINE_FEED = 0x0a;

export interface RowFormat {
  /** What each file starts with. */
  readonly preamble: Buffer;
  /** The first cells of the row are the columns. */
  write(out: ByteWriter, row: RowCursor): void;
}

/** CSV in this style, or without one JSON Lines. */
export function textRows(columns: readonly ResultColumn[], csv: CsvStyle | undefined): RowFormat {
  return csv ? csvRows(columns, csv) : jsonRows(columns);
}

function csvRows(columns: readonly ResultColumn[], style: CsvStyle): RowFormat {
  const fields = style.dialect === 'cqlsh' ? new CqlshFieldFormat(style) : new CsvFieldFormat(style);
  const formatters = columns.map(({ type, name }) => fields.formatterFor(type, name));
  const delimiter = style.delimiter.charCodeAt(0);

  const preamble = new ByteWriter();
  // Without a byte-order mark, Excel does not take the file for UTF-8.
  if (style.spreadsheet) preamble.utf8('\ufeff');
  if (style.header) {
    const formatName = fields.formatterFor({ kind: 'text' }, 'header');
    for (const [i, { name }] of columns.entries()) {
      formatName(preamble, Buffer.from(name), 0, Buffer.byteLength(name));
      preamble.uint8(i < columns.length - 1 ? delimiter : LINE_FEED);
    }
  }

  return {
    preamble: preamble.toBuffer(),
    write(out, { data, starts, lengths }) {
      for (let i = 0; i < formatters.length; i++) {
        const length = lengths[i]!;
        if (length < 0) out.raw(fields.null);
        else formatters[i]!(out, data, starts[i]!, starts[i]! + length);
        out.uint8(delimiter);
      }
      out.buffer[out.length - 1] = LINE_FEED;
    },
  };
}

function jsonRows(columns: readonly ResultColumn[]): RowFormat {
  const formatters = columns.map(({ type }) => jsonFormatter(type));
  const labels = columns.map(({ name }, i) => {
    const label = new ByteWriter();
    label.utf8(`${i === 0 ? '{' : ','}${JSON.stringify(name)}:`);
    return label;
  });
  return {
    preamble: Buffer.alloc(0),
    write(out, { data, starts, lengths }) {
      for (let i = 0; i < formatters.length; i++) {
        out.append(labels[i]!, 0, labels[i]!.length);
        const length = lengths[i]!;
        if (length < 0) out.utf8('null');
        else formatters[i]!(out, data, starts[i]!, starts[i]! + length);
      }
      out.utf8('}\n');
    },
  };
}
