import { asError, SchemaError } from '../../errors.js';
import { sharesEncoding } from '../../protocol/index.js';
import { notSent } from '../network/connection.js';
import type { Node } from '../network/node.js';
import type { SchemaCache } from '../schema/schema-cache.js';
import { displayTable } from '../schema/table-name.js';
import type { TableSchema } from '../schema/table-schema.js';

/** The table that a save or a read was planned for. It tells a node that is behind from a table that has changed. */
export class PlannedTable {
  private checking: Promise<boolean> | undefined;

  constructor(
    private readonly schemas: SchemaCache,
    readonly schema: TableSchema,
  ) {}

  /** A node has refused a request because its schema differs. Returns NOT_SENT if it is behind, else SCHEMA_CHANGED. */
  async explain(error: Error, node: Node): Promise<Error> {
    this.checking ??= this.hasChanged().finally(() => (this.checking = undefined));
    if (!(await this.checking)) {
      return notSent(node.address, new Error(`its schema is behind (${error.message})`, { cause: error }));
    }
    return error instanceof SchemaError ? error : changedWhileInUse(this.schema, error.message, error);
  }

  private async hasChanged(): Promise<boolean> {
    const fits = (table: TableSchema): boolean => hasColumnsOf(table, this.schema);
    try {
      return !fits(await this.schemas.freshTable(this.schema, fits));
    } catch (error) {
      // If no node could be asked, nothing is confirmed.
      return asError(error) instanceof SchemaError;
    }
  }
}

/** Whether statements that were made for `planned` still fit `table`. */
export function hasColumnsOf(table: TableSchema, planned: TableSchema): boolean {
  return planned.columns.every(({ name, type }) =>
    table.columns.some((column) => column.name === name && sharesEncoding(type, column.type)),
  );
}

export function changedWhileInUse(table: TableSchema, evidence: string, cause?: Error): SchemaError {
  const message = `Table ${displayTable(table)} was dropped or changed while in use: ${evidence}`;
  return new SchemaError('SCHEMA_CHANGED', message, [], cause && { cause });
}
