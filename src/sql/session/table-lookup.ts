import type { NamedTable, Tables } from '../analysis/context.js';
import { partsOf } from '../syntax/tree.js';

/**
 * Looks up every name that a statement has in a FROM, as analysis cannot wait. A failure is kept until
 * that name is asked for, since it may be that of a common table.
 */
export async function lookUpTables(
  tree: unknown,
  lookUp: (parts: readonly string[]) => Promise<NamedTable>,
): Promise<Tables> {
  const found = new Map<string, () => NamedTable>();
  for (const part of partsOf(tree)) {
    if (part.kind !== 'table' || found.has(JSON.stringify(part.parts))) continue;
    const outcome = await lookUp(part.parts).then(
      (table) => () => table,
      (error: unknown) => () => {
        throw error;
      },
    );
    found.set(JSON.stringify(part.parts), outcome);
  }
  return (parts) => found.get(JSON.stringify(parts))!();
}
