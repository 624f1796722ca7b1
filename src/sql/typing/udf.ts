import type { ScriptedFunction } from '../../duckdb/index.js';
import { type Expr, freshName, namesIn } from './expr.js';
import { engineType, showType, type SqlType } from './sql-type.js';

const names = new Map<string, string>();
const functions = new Map<string, ScriptedFunction>();

/**
 * Calls a JavaScript function as a DuckDB UDF, for what DuckDB's SQL cannot compute exactly. It costs about a
 * microsecond a row. `run` is cached by label and types for the life of the process, so it must depend on
 * nothing else. See ScriptedFunction for the values that it takes and gives.
 */
export function callUdf(
  label: string,
  args: readonly Expr[],
  result: SqlType,
  run: ScriptedFunction['run'],
): Expr {
  const key = [label, ...args.map(({ type }) => showType(type)), showType(result)].join(' ');
  let name = names.get(key);
  if (name === undefined) {
    name = freshName('f');
    names.set(key, name);
    functions.set(name, {
      name: name.slice(1, -1),
      parameters: args.map(({ type }) => engineType(type)),
      result: engineType(result),
      run: (...values) => run(...(values.map(removeBomGuard) as never[])),
    });
  }
  return { type: result, sql: `${name}(${args.map(addBomGuard).join(', ')})` };
}

/** DuckDB's Node library drops a U+FEFF at the start of a string, so each string is sent with a dot before it. */
function addBomGuard({ type, sql }: Expr): string {
  if (type.kind === 'string') return `('.' || ${sql})`;
  if (type.kind !== 'array' || type.element.kind !== 'string') return sql;
  const item = freshName('v');
  return `list_transform(${sql}, lambda ${item}: '.' || ${item})`;
}

function removeBomGuard(value: unknown): unknown {
  if (typeof value === 'string') return value.slice(1);
  return Array.isArray(value) ? value.map(removeBomGuard) : value;
}

export function udfsIn(sql: string): ScriptedFunction[] {
  return namesIn(sql, 'f').map((name) => functions.get(name)!);
}
