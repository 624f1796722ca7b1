import type { RawRows, ResultColumn } from '../../../mapping/index.js';
import { RowCursor } from '../../../protocol/index.js';
import type { TaskFactory } from '../../../threads/index.js';
import type { CsvStyle } from '../file-style.js';
import { textRows } from './rows.js';

export interface TextStyle {
  readonly columns: readonly ResultColumn[];
  /** Absent for JSON Lines. */
  readonly csv: CsvStyle | undefined;
}

/** The task that spells a page of rows as text. */
export const pageFormatter: TaskFactory<TextStyle, Pick<RawRows, 'rowCount' | 'columnCount'>, void> = ({
  columns,
  csv,
}) => {
  const format = textRows(columns, csv);
  return ({ input, args }, out) => {
    const row = new RowCursor({ ...args, data: input });
    while (row.next()) format.write(out, row);
  };
};
