// Finds rows by their keys: for tables that cannot be walked side by side, and to read a difference again.
import { displayTable } from '../cluster/index.js';
import type { KeyOf } from '../copy/index.js';
import { ArgumentError } from '../errors.js';
import { type ReadRequest, RowLookup, type TableSource } from '../reader/index.js';
import type { Examiner, Finding, ReadRow } from './findings.js';
import type { Side, Unit } from './layout.js';

export type Reading = Readonly<Record<Side, { readonly table: TableSource; readonly options: ReadRequest }>>;

export class Counterparts {
  static async prepare(examiner: Examiner, reading: Reading): Promise<Counterparts> {
    const { layout } = examiner;
    const lookups = new Map<string, RowLookup>();
    for (const side of ['source', 'target'] as const) {
      for (const unit of layout.hasStatics ? (['row', 'static'] as const) : (['row'] as const)) {
        const { table, options } = reading[side];
        const lookup = await RowLookup.prepare(
          table,
          layout.tables[side],
          layout.keyColumns(side, unit),
          layout.outputs[side],
          options,
        );
        lookups.set(`${side} ${unit}`, lookup);
      }
    }
    return new Counterparts(examiner, lookups);
  }

  private constructor(
    readonly examiner: Examiner,
    private readonly lookups: ReadonlyMap<string, RowLookup>,
  ) {}

  /** Examines each row of one table with its counterpart in the other. */
  async examine(
    side: Side,
    unit: Unit,
    rows: readonly (ReadRow | undefined)[],
  ): Promise<(Finding | undefined)[]> {
    const { layout } = this.examiner;
    const other = side === 'source' ? 'target' : 'source';
    const found = await this.find(other, unit, layout.keyOf(side, other, unit)!, rows);
    const [targetKeyOf, ownKeyOf] = [
      layout.keyOf('source', 'target', unit)!,
      layout.keyOf('target', 'target', unit)!,
    ];
    return rows.map((row, i) => {
      if (side === 'source') return this.examiner.examine(unit, { source: row, target: found[i] });
      // If the target's key has other columns too, the source's row may belong to another row of the target.
      const belongs =
        row &&
        found[i] &&
        targetKeyOf(found[i].cursor)?.every((part, at) => part.equals(ownKeyOf(row.cursor)![at]!));
      return this.examiner.examine(unit, { source: belongs ? found[i] : undefined, target: row });
    });
  }

  /** Reads both tables again for each finding, which another examiner may have made. */
  async reexamine(findings: readonly Finding[], by: Examiner): Promise<(Finding | undefined)[]> {
    const results = new Map<Finding, Finding | undefined>();
    for (const side of ['source', 'target'] as const) {
      for (const unit of ['row', 'static'] as const) {
        const own = findings.filter(
          (each) => each.unit === unit && (each.rows.source ? 'source' : 'target') === side,
        );
        if (own.length === 0) continue;
        const keyOf = by.layout.keyOf(side, side, unit)!;
        const rows = own.map((each) => each.rows[side]!);
        if (!rows.every(({ cursor }) => keyOf(cursor))) {
          throw new ArgumentError(
            `A row of ${displayTable(by.layout.tables[side])} that lacks part of its key differs, and cannot be looked up.`,
          );
        }
        const fresh = await this.find(side, unit, keyOf, rows);
        (await this.examine(side, unit, fresh)).forEach((finding, i) => results.set(own[i]!, finding));
      }
    }
    return findings.map((each) => results.get(each));
  }

  private async find(
    side: Side,
    unit: Unit,
    keyOf: KeyOf,
    rows: readonly (ReadRow | undefined)[],
  ): Promise<(ReadRow | undefined)[]> {
    const readAt = performance.now();
    const found = await this.lookups
      .get(`${side} ${unit}`)!
      .find(rows.map((row) => row && keyOf(row.cursor)));
    return found.map((cursor) => cursor && { cursor, readAt });
  }
}
