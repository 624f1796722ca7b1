import { columnNames, displayTable, type Page } from '../cluster/index.js';
import { asError, SchemaError } from '../errors.js';
import { ByteWriter, type ColumnSpec, RowCursor } from '../protocol/index.js';
import type { ReadPlan } from './planning/read-plan.js';

/** Keeps the pages of a `SELECT *` to the columns that were planned, if the table is altered meanwhile. */
export class Projection {
  private unchanged: readonly ColumnSpec[] | undefined;

  constructor(private readonly plan: ReadPlan) {}

  apply(page: Page): Page | Error {
    if (!this.plan.selectsAll || page.columns === this.unchanged || page.rowCount === 0) return page;
    const wanted = this.plan.table.columns;
    if (page.columnCount === wanted.length && wanted.every(({ name }, i) => name === page.columns[i]!.name)) {
      this.unchanged = page.columns;
      return page;
    }
    try {
      return this.project(page, columnNames(wanted));
    } catch (error) {
      return asError(error);
    }
  }

  private project(page: Page, names: readonly string[]): Page {
    const cells = names.map((name) => {
      const cell = columnNames(page.columns).indexOf(name);
      if (cell >= 0) return cell;
      throw new SchemaError(
        'SCHEMA_CHANGED',
        `${displayTable(this.plan.table)} lost column "${name}" while it was read.`,
      );
    });
    const out = new ByteWriter(page.data.length);
    for (const row = new RowCursor(page); row.next();) for (const cell of cells) out.bytes(row.cell(cell));
    return {
      ...page,
      columns: cells.map((cell) => page.columns[cell]!),
      columnCount: cells.length,
      data: out.written(),
    };
  }
}
