import type { ColumnDifference, Difference } from '../../compare/index.js';
import { valueFormatters, type ValueFormatters } from '../../files/index.js';
import { printable } from '../running/screen.js';
import type { TablePair } from './table-pair.js';

type Side = 'source' | 'target';

/** Turns differences into JSON Lines, or into text for a terminal. */
export class DifferencePrinter {
  private readonly formatters: ReadonlyMap<string, Readonly<Record<Side, ValueFormatters>>>;

  /** `table` is given where the differences of several are printed. */
  constructor(
    { columns }: TablePair,
    private readonly table: string | undefined,
  ) {
    const options = { null: 'NULL' };
    this.formatters = new Map(
      columns.map(({ from, to }) => [
        to.name,
        { source: valueFormatters(from.type, options), target: valueFormatters(to.type, options) },
      ]),
    );
  }

  json({ kind, key, columns, repaired }: Difference): string {
    const objectOf = (fields: readonly (readonly [string, string | undefined])[]): string =>
      `{${fields.flatMap(([name, text]) => (text === undefined ? [] : `${JSON.stringify(name)}:${text}`)).join()}}`;
    const column = ({ column: name, source, target, ...times }: ColumnDifference): string =>
      objectOf([
        ['column', JSON.stringify(name)],
        ['source', this.formatters.get(name)!.source.json(source)],
        ['target', this.formatters.get(name)!.target.json(target)],
        ...Object.entries(times).map(([time, value]) => [time, String(value)] as const),
      ]);
    return `${objectOf([
      ['table', this.table && JSON.stringify(this.table)],
      ['kind', JSON.stringify(kind)],
      [
        'key',
        objectOf(
          Object.entries(key).map(([name, value]) => [name, this.keyFormatters(name, kind).json(value)]),
        ),
      ],
      ['columns', `[${columns.map(column).join()}]`],
      ['repaired', repaired?.toString()],
    ])}\n`;
  }

  /** A line for the row, and if both tables have it, a table of the columns that differ. */
  text({ kind, key, columns, repaired }: Difference): string {
    const place = Object.entries(key).map(
      ([name, value]) => `${name} = ${this.keyFormatters(name, kind).plain(value)}`,
    );
    const outcome = repaired === undefined ? '' : repaired ? '  (repaired)' : '  (not repaired)';
    const cell = (each: ColumnDifference, side: Side): string => {
      const [writetime, ttl] = [each[`${side}Writetime`], each[`${side}Ttl`]];
      const times = writetime === undefined ? '' : ` (written at ${writetime}${ttl ? `, TTL ${ttl}` : ''})`;
      return this.formatters.get(each.column)![side].plain(each[side]) + times;
    };
    const shown = kind === 'different' ? columns : [];
    const width = Math.max(0, ...shown.map(({ column }) => column.length));
    const lines = shown.flatMap((each) => [
      `  ${each.column.padEnd(width)} | source | ${cell(each, 'source')}`,
      `  ${''.padEnd(width)} | target | ${cell(each, 'target')}`,
    ]);
    return [
      `${kind.padEnd('different'.length)}  ${this.table ? `${this.table}: ` : ''}${place.join(', ')}${outcome}`,
      ...lines,
    ]
      .map((line) => `${printable(line)}\n`)
      .join('');
  }

  /** The key of a missing row has the source's values. */
  private keyFormatters(name: string, kind: Difference['kind']): ValueFormatters {
    return this.formatters.get(name)![kind === 'missing' ? 'source' : 'target'];
  }
}
