import { ArgumentError, SchemaError } from '../../../errors.js';
import { NAME_PATTERN, showValue, unquoteName } from '../../../protocol/index.js';
import type { ControlConnection } from '../../network/control-connection.js';
import { createStatements } from './create-statements.js';
import type { KeyspaceDefinition } from './definition.js';
import { readKeyspaceDefinition } from './read-definition.js';

const NAME = new RegExp(`^(${NAME_PATTERN})(?:\\.(${NAME_PATTERN}))?$`);

/** The script that recreates `keyspace` or `keyspace.table`. A lone name that no keyspace has may be a table of `current`. */
export async function describeSchema(
  control: ControlConnection,
  name: unknown,
  current?: string,
): Promise<string> {
  const [, first, second] = (typeof name === 'string' ? NAME.exec(name) : null) ?? [];
  if (!first) {
    throw new ArgumentError(
      `${showValue(name)} is not the name of a keyspace or table, such as shop or shop."Words".`,
    );
  }
  const lead = unquoteName(first);
  try {
    return scriptOf(await readKeyspaceDefinition(control, lead), second && unquoteName(second));
  } catch (error) {
    if (!(error instanceof SchemaError) || second !== undefined || current === undefined) throw error;
    const definition = await readKeyspaceDefinition(control, current).catch(() => undefined);
    if (!definition?.tables.has(lead) && !definition?.views.has(lead)) throw error;
    return scriptOf(definition, lead);
  }
}

function scriptOf(definition: KeyspaceDefinition, table: string | undefined): string {
  return createStatements(definition, { table })
    .map(({ cql }) => `${cql};\n`)
    .join('\n');
}
