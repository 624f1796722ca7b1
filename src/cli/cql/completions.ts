import type { Client } from '../../client/index.js';
import { displayTable, type TableName } from '../../cluster/index.js';
import { displayName, NAME_PATTERN } from '../../protocol/index.js';

const MENTIONED_TABLE = new RegExp(
  String.raw`\b(?:FROM|INTO|UPDATE|TABLE|ON)\s+((?:${NAME_PATTERN})(?:\.(?:${NAME_PATTERN}))?)`,
  'gi',
);

/** The keyspaces, the tables, and the columns of the tables in `input`, that begin with `word`. */
export async function completeCql(db: Client, input: string, word: string): Promise<string[]> {
  const list = async (from: string, column: string): Promise<TableName[]> =>
    (
      await db.execute<TableName>(
        `SELECT keyspace_name AS "keyspace", ${column} AS name FROM system_schema.${from}`,
      )
    ).rows;
  const tables = async (from: string, column: string): Promise<string[]> =>
    (await list(from, column)).flatMap((table) => {
      if (word.includes('.')) return displayTable(table);
      return table.keyspace === db.keyspace ? displayName(table.name) : [];
    });
  const keyspaces = async (): Promise<string[]> =>
    (await list('keyspaces', 'keyspace_name')).map(({ name }) => displayName(name));
  const columns = async (table: string): Promise<string[]> =>
    (await db.table(table).schema()).columns.map(({ name }) => displayName(name));

  // A name that is half typed, or a cluster that is away, only means fewer suggestions.
  const found = await Promise.allSettled([
    keyspaces(),
    tables('tables', 'table_name'),
    tables('views', 'view_name'),
    ...[...input.matchAll(MENTIONED_TABLE)].map((match) => columns(match[1]!)),
  ]);
  const names = new Set(found.flatMap((each) => (each.status === 'fulfilled' ? each.value : [])));
  return [...names].filter((name) => name.startsWith(word)).sort();
}
