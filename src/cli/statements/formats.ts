import stringWidth from 'string-width';
import { valueFormatters } from '../../files/index.js';
import type { ResultColumn } from '../../mapping/index.js';
import { printable } from '../running/screen.js';
import type { Format } from './flags.js';

type Row = readonly unknown[];

/** Turns one result into text, a page at a time. */
export interface Printer {
  page(rows: readonly Row[]): string;
  end(): string;
}

const NUMERIC = ['tinyint', 'smallint', 'int', 'bigint', 'counter', 'varint', 'decimal', 'float', 'double'];

// Column widths are measured on this many rows before any is printed. A later row can still widen a column.
const MEASURED_ROWS = 1000;

export function printerFor(format: Format, columns: readonly ResultColumn[]): Printer {
  if (format === 'table') return new TablePrinter(columns);
  if (format === 'vertical') return verticalPrinter(columns);
  const formatters = columns.map(({ type }) => valueFormatters(type));
  const text = valueFormatters({ kind: 'text' });
  if (format === 'jsonl') {
    const keys = columns.map(({ name }) => text.json(name));
    const line = (row: Row): string =>
      `{${keys.map((key, i) => `${key}:${formatters[i]!.json(row[i])}`).join()}}\n`;
    return { page: (rows) => rows.map(line).join(''), end: () => '' };
  }
  let header = `${columns.map(({ name }) => text.csv(name)).join()}\n`;
  const takeHeader = (): string => {
    const taken = header;
    header = '';
    return taken;
  };
  const line = (row: Row): string => `${formatters.map(({ csv }, i) => csv(row[i])).join()}\n`;
  return { page: (rows) => takeHeader() + rows.map(line).join(''), end: takeHeader };
}

/** Prints one column, which holds statements, as a script. */
export function scriptPrinter(column: number): Printer {
  return { page: (rows) => rows.map((row) => `${String(row[column])}\n\n`).join(''), end: () => '' };
}

function verticalPrinter(columns: readonly ResultColumn[]): Printer {
  const formatters = plainFormatters(columns);
  const names = columns.map(({ name }) => printable(name));
  const width = Math.max(...names.map(widthOf));
  const labels = names.map((name) => ` ${name}${' '.repeat(width - widthOf(name))} | `);
  let count = 0;
  const block = (row: Row): string => {
    const lines = labels.map((label, i) => `${label}${printable(formatters[i]!(row[i]))}\n`);
    return `${count > 0 ? '\n' : ''}Row ${++count}\n${lines.join('')}`;
  };
  return { page: (rows) => rows.map(block).join(''), end: () => '' };
}

function plainFormatters(columns: readonly ResultColumn[]): ((value: unknown) => string)[] {
  return columns.map(({ type }) => valueFormatters(type, { null: 'NULL' }).plain);
}

class TablePrinter implements Printer {
  private readonly formatters: readonly ((value: unknown) => string)[];
  private readonly widths: number[];
  private heldRows: string[][] | undefined = [];

  constructor(private readonly columns: readonly ResultColumn[]) {
    this.formatters = plainFormatters(columns);
    this.widths = columns.map(({ name }) => stringWidth(printable(name)));
  }

  page(rows: readonly Row[]): string {
    const texts = rows.map((row) => this.formatters.map((formatters, i) => printable(formatters(row[i]))));
    for (const cells of texts) {
      cells.forEach((cell, i) => (this.widths[i] = Math.max(this.widths[i]!, widthOf(cell))));
    }
    if (!this.heldRows) return this.lines(texts);
    this.heldRows = this.heldRows.concat(texts);
    return this.heldRows.length < MEASURED_ROWS ? '' : this.end();
  }

  end(): string {
    const { heldRows } = this;
    if (!heldRows) return '';
    this.heldRows = undefined;
    const rule = `-${this.widths.map((width) => '-'.repeat(width)).join('-+-')}-\n`;
    return this.lines([this.columns.map(({ name }) => printable(name))]) + rule + this.lines(heldRows);
  }

  private lines(rows: readonly (readonly string[])[]): string {
    const pad = (cell: string, i: number): string => {
      const gap = ' '.repeat(this.widths[i]! - widthOf(cell));
      if (NUMERIC.includes(this.columns[i]!.type.kind)) return gap + cell;
      return i === this.columns.length - 1 ? cell : cell + gap;
    };
    return rows.map((cells) => ` ${cells.map(pad).join(' | ')}\n`).join('');
  }
}

function widthOf(cell: string): number {
  return /^[ -~]*$/.test(cell) ? cell.length : stringWidth(cell);
}
