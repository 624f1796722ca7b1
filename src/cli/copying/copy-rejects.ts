import { appendFileSync, closeSync, fstatSync, openSync, rmSync } from 'node:fs';
import { accessError } from '../../disk/index.js';
import { ValueError } from '../../errors.js';
import { valueFormatters } from '../../files/index.js';
import type { Failure } from '../../writer/index.js';
import type { TablePair } from './table-pair.js';

/** The failed rows of a copy as JSON Lines, under the target's column names, so that `load` can take them. */
export class CopyRejects {
  count = 0;
  private readonly descriptor: number;

  /** The file is added to, as it may hold the rows of a run that this one resumes. */
  constructor(
    readonly path: string,
    private readonly columns: TablePair['columns'],
  ) {
    this.descriptor = this.access(() => openSync(path, 'a'));
  }

  /** The line is in the file before this returns, and so before a checkpoint can pass its row. */
  add({ values, error }: Failure): void {
    const row = values as Record<string, unknown>;
    const fields = this.columns.flatMap(({ from, to }) => {
      // A row that could not be encoded still has the source's names and types.
      const { name, type } = error instanceof ValueError ? from : to;
      const value = Object.hasOwn(row, name) ? row[name] : null;
      return value === null ? [] : `${JSON.stringify(to.name)}:${valueFormatters(type).json(value)}`;
    });
    this.access(() => appendFileSync(this.descriptor, `{${fields.join()}}\n`));
    this.count++;
  }

  close(): void {
    const stats = fstatSync(this.descriptor);
    closeSync(this.descriptor);
    if (stats.isFile() && stats.size === 0) rmSync(this.path, { force: true });
  }

  private access<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw accessError(this.path, error);
    }
  }
}
