import { quoteName } from '../../../protocol/index.js';
import type { KeyspaceDefinition } from './definition.js';
import { StatementWriter } from './statement-writer.js';
import { tablePart } from './table-part.js';
import { typesUsedBy } from './user-types.js';

export interface CreateOptions {
  /** Only this table or view, with what it needs and what belongs to it, and without the keyspace. */
  readonly table?: string;
  readonly asKeyspace?: string;
  /** A new name for `table`. Its indexes and views are then named after that. */
  readonly asTable?: string;
  readonly ifNotExists?: boolean;
}

export interface CreateStatement {
  readonly kind: 'keyspace' | 'type' | 'function' | 'aggregate' | 'table' | 'index' | 'trigger' | 'view';
  /** The name that the statement creates. */
  readonly name: string;
  /** The table to which an index, a trigger or a view belongs, by its new name. */
  readonly table?: string;
  /** It has no `;` at its end. */
  readonly cql: string;
}

/** The statements that recreate a keyspace or one of its tables, in an order in which they can run. */
export function createStatements(
  definition: KeyspaceDefinition,
  options: CreateOptions = {},
): CreateStatement[] {
  const { table: only, asKeyspace = definition.name, asTable, ifNotExists = false } = options;
  const write = new StatementWriter(definition, asKeyspace, ifNotExists);
  const part = only === undefined ? definition : tablePart(definition, only, asTable ?? only);
  const statements: CreateStatement[] = [];
  const add = (kind: CreateStatement['kind'], name: string, cql: string, table?: string): void => {
    statements.push({ kind, name, ...(table !== undefined && { table }), cql });
  };

  if (only === undefined) add('keyspace', asKeyspace, write.keyspace());
  for (const type of typesUsedBy([...part.types.keys()].map(quoteName), part.types)) {
    add('type', type.name, write.type(type));
  }
  for (const each of part.functions) add('function', each.name, write.function(each));
  for (const each of part.aggregates) add('aggregate', each.name, write.aggregate(each));
  for (const table of part.tables.values()) {
    const { name, indexes, triggers } = table;
    add('table', name, write.table(table));
    for (const index of indexes) add('index', index.name, write.index(index, name), name);
    for (const trigger of triggers) add('trigger', trigger.name, write.trigger(trigger, name), name);
  }
  for (const view of part.views.values()) add('view', view.name, write.view(view), view.baseTable);
  return statements;
}
